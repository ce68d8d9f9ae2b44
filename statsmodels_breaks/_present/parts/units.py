"""What a sample's left side and its periods are called."""

import ast
import re

from ..._common.calendar import periods_a_year
from ..._common.sample import Sample

_PERIODS_A_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52.18, "day": 365.25, "hour": 8766}


def is_log(sample: Sample) -> bool:
    """Whether the left side as a whole is a natural logarithm."""
    if not re.match(r"(\w+\.)?log\(", sample.y_name):
        return False
    try:
        call = ast.parse(sample.y_name, mode="eval").body
    except SyntaxError:
        return False
    return isinstance(call, ast.Call) and ast.unparse(call.func).split(".")[-1] == "log"


def variable_name(sample: Sample) -> str:
    """The left side, without any logarithm about it."""
    return sample.y_name.partition("(")[2][:-1] if is_log(sample) else sample.y_name


def period_name(sample: Sample) -> str:
    """Such as "month"; or "period", where the dates have no such step."""
    frequency = periods_a_year(sample) or 0.0
    for name, usual in _PERIODS_A_YEAR.items():
        if abs(frequency / usual - 1) < 0.005:
            return name
    return "period"


def per_period(sample: Sample) -> str:
    """Such as "a month"."""
    name = period_name(sample)
    return f"an {name}" if name == "hour" else f"a {name}"


def as_argument(sample: Sample, row: int) -> str:
    """A row's date as the user would type it."""
    return sample.label(row) if sample.index.dtype.kind in "iuf" else repr(sample.label(row))
