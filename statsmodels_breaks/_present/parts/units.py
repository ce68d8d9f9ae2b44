"""What a sample's left side and its periods are called."""

from ..._common.calendar import periods_a_year
from ..._common.sample import Sample
from .logarithms import logarithm_of_a_level

_PERIODS_A_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52.18, "day": 365.25, "hour": 8766}


def variable_name(sample: Sample) -> str:
    """The left side, without any logarithm about it."""
    log = logarithm_of_a_level(sample)
    return log.variable if log else sample.y_name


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
