"""Find the complete rows that make up the sample, or say why there are none."""

from collections.abc import Mapping

import numpy as np

from .._common.messages import quoted
from .._common.types import Flags, Ints


def _remedy(columns: Mapping[str, Flags]) -> str:
    for name, missing in columns.items():
        steps = np.diff(np.flatnonzero(~missing))
        if len(steps) > 1 and steps.min() > 1:
            return (
                f"{name!r} has a value only every {np.median(steps):g} rows, as a series of a "
                f"lower frequency does. Keep those rows alone, with data.dropna(subset=[{name!r}])."
            )
    return "Check the columns, the lags and subset."


def complete_rows(
    missing: Mapping[str, Flags], chosen: Flags, columns: Mapping[str, Flags]
) -> Ints:
    """Find the chosen rows with no missing term. ``columns`` flags the missing inputs."""
    complete = ~np.any([~chosen, *missing.values()], axis=0)
    if not complete.any():
        empty = [name for name, rows in missing.items() if rows[chosen].all()]
        if not chosen.any():
            cause = "subset selects none"
        elif empty:
            cause = f"{quoted(empty)} has no value"
        else:
            cause = "each row lacks some value"
        raise ValueError(f"No complete row is left: {cause}. {_remedy(columns)}")
    return np.flatnonzero(complete)
