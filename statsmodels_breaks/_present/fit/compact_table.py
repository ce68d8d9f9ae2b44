"""The short table of an analysis's coefficients."""

import numpy as np

from ..._common.messages import plural
from ..._common.sample import Sample
from ..parts.tables import WIDTH, Table
from .table import Cells, Labels, estimate_rows, header_rows
from .view import Tabulated

# Three, as for quarters, are few enough to show.
_LEAST_FOLDED = 4


def _blocks_of_dummies(sample: Sample) -> list[range]:
    """Runs of columns of zeros and ones, no two of which are one in the same period."""
    blocks: list[range] = []
    taken = np.zeros(sample.nobs, bool)
    for column, values in enumerate(sample.exog.T):
        ones = values == 1
        if ones.all() or not np.all(ones | (values == 0)):
            continue
        goes_on = blocks and blocks[-1].stop == column and not np.any(taken & ones)
        if goes_on and sample.breaking[column] == sample.breaking[column - 1]:
            blocks[-1] = range(blocks[-1].start, column + 1)
            taken |= ones
        else:
            blocks.append(range(column, column + 1))
            taken = ones
    return [block for block in blocks if len(block) >= _LEAST_FOLDED]


def _name_of(sample: Sample, block: range, n_regimes: int) -> str:
    """Such as "C(month): 11 terms"."""
    first, *_, last = (sample.exog_names[column] for column in block)
    term = first.partition("[")[0]
    name = term if last.startswith(f"{term}[") else f"{first} to {last}"
    held = "" if sample.breaking[block.start] or n_regimes == 1 else " (all regimes)"
    return f"{name}: {plural(len(block), 'term')}{held}"


def _pairs(view: Tabulated, labels: Labels) -> list[Cells]:
    """Each term's row of estimates, and its row of standard errors."""
    sample = view.sample
    rows = estimate_rows(view, False, None, labels)
    blanks = [""] * (len(view.spans) - 1)
    pairs = {}
    for column, (name, breaks) in enumerate(zip(sample.exog_names, sample.breaking, strict=True)):
        pair = rows[2 * column : 2 * column + 2]
        if labels.get(name, name):
            pairs[column] = pair if breaks else [[*row[:2], *blanks] for row in pair]
    for block in _blocks_of_dummies(sample):
        for column in block:
            del pairs[column]
        pairs[block.start] = [[_name_of(sample, block, len(view.spans)), "see fit()", *blanks]]
    return [pairs[column] for column in sorted(pairs)]


def compact_table(view: Tabulated, labels: Labels, title: str) -> Table:
    """With each standard error beside its coefficient if that fits. An empty label omits one."""
    pairs = _pairs(view, labels)
    header, *dates = header_rows(view)
    rows = [[" ".join(cells).strip() for cells in zip(*pair, strict=True)] for pair in pairs]
    width = sum(max(map(len, cells)) + 2 for cells in zip(*rows, *dates, strict=True))
    if width > WIDTH:
        rows = [row for pair in pairs for row in pair]
    if len(view.spans) == 1:
        return Table(rows, ["", "Whole sample"], title)
    return Table([*dates, *rows], header, title)
