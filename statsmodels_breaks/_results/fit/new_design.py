"""The rows that a fit predicts, with a column for each of its parameters."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from ..._common.types import Floats, Ints
from ..._inference.engine.request.regimes import parameter_map, spread
from ..._inference.procedures.estimates import Estimates
from ..._input.new_rows import new_rows
from ..sample_model import SampleModel


class Prediction(NamedTuple):
    design: Floats
    regimes: Ints  # each row's, from 0
    labels: pd.Index | None


def rows_to_predict(
    model: SampleModel,
    estimates: Estimates,
    exog: Any,
    transform: bool,
    regime: int | None,
    caller: Mapping[str, object],
) -> Prediction:
    """Without ``exog``, those of the sample."""
    sample = model._sample
    points = estimates.request.breakpoints
    if exog is None:
        own = pd.DataFrame(sample.require_data().exog, sample.index, list(sample.exog_names))
        rows = rows_to_predict(model, estimates, own, False, regime, caller)
        return rows._replace(labels=sample.index if sample.labelled else None)
    recipe = model._recipe if transform else None
    columns, regimes, index = new_rows(sample, recipe, points, exog, regime, caller)
    for kink in estimates.kinks_in_gaps if regime is None else ():
        regimes[(regimes == kink.which + 1) & kink.is_before(columns)] = kink.which
    numbers = parameter_map(sample.breaking, len(points) + 1)
    return Prediction(spread(columns, numbers, regimes), regimes, index)
