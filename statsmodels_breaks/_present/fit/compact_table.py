"""The short table of an analysis's coefficients."""

from ..._common.messages import plural
from ..._common.sample import Sample
from ..parts.tables import WIDTH, Table
from ..parts.terms import folded_blocks
from .table import Cells, Labels, estimate_rows, header_rows
from .view import Tabulated


def _label(sample: Sample, name: str, block: range, n_regimes: int) -> str:
    """Such as "C(month): 11 terms"."""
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
    for name, block in folded_blocks(sample).items():
        for column in block:
            del pairs[column]
        pairs[block.start] = [[_label(sample, name, block, len(view.spans)), "see fit()", *blanks]]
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
