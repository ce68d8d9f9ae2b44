"""Find the rows that a formula has no use for, because they are closed days."""

import ast
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ..._common.types import Flags
from ..columns import plain_column
from ..time.closures import closed_rows
from ..time.timeline import Timeline
from .code import Code
from .missingness import fills_on_purpose
from .operators import SHIFTS


def _calls(code: Code) -> list[ast.Call]:
    return [node for node in ast.walk(code.tree) if isinstance(node, ast.Call)]


def _counts_days(code: Code) -> bool:
    """As ``lag(y, 7)`` and ``trend() % 7`` do, whose week needs all seven rows."""
    if code.row_methods or (code.trends and ast.unparse(code.tree) != "trend()"):
        return True
    shifts = [call for call in _calls(code) if ast.unparse(call.func) in SHIFTS]
    lengths = [n for call in shifts for n in [*call.args[1:], *(k.value for k in call.keywords)]]
    return any(ast.unparse(length) != "1" for length in lengths)


def _reads_other_rows(code: Code) -> bool:
    for call in _calls(code):
        name = ast.unparse(call.func)
        is_ufunc = isinstance(getattr(np, name.removeprefix("np."), None), np.ufunc)
        if not is_ufunc and name not in ("C", "I", "Q", "trend"):
            return True
    return False


def closed_rows_of(
    codes: Sequence[Code], frame: pd.DataFrame, timeline: Timeline, time: Hashable | None
) -> Flags:
    """Closed rows have no left side, the first of ``codes``, and nothing that other rows read."""
    none = np.zeros(len(timeline.order), bool)
    if any(_counts_days(code) or fills_on_purpose(code) for code in codes):
        return none
    left = codes[0]
    if "lead" in left.text and left.shifts:  # a row may have a left side without a value of its own
        watched = set().union(*(code.names for code in codes))
    else:
        watched = left.names.union(*(code.names for code in codes if _reads_other_rows(code)))
    columns = {str(name): column for name, column in frame.items() if name != time}
    if left.names.isdisjoint(columns):
        return none
    is_empty = np.all([plain_column(columns[n]).isna() for n in watched & set(columns)], axis=0)
    return closed_rows(timeline.time, is_empty[timeline.order])
