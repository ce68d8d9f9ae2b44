"""The rows that a fit predicts, with a column for each of its parameters."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from ..._common.types import Breakpoints, Floats, Ints
from ..._inference.engine.request.regimes import parameter_map, spread
from ..._input.new_rows import new_rows
from ..sample_model import SampleModel


class Prediction(NamedTuple):
    design: Floats
    regimes: Ints  # each row's, from 0
    labels: pd.Index | None


def rows_to_predict(
    model: SampleModel,
    points: Breakpoints,
    exog: Any,
    transform: bool,
    regime: int | None,
    caller: Mapping[str, object],
) -> Prediction:
    """Without ``exog``, those of the sample."""
    sample = model._sample
    if exog is None:
        own = pd.DataFrame(sample.require_data().exog, sample.index, list(sample.exog_names))
        rows = rows_to_predict(model, points, own, False, regime, caller)
        return rows._replace(labels=sample.index if sample.labelled else None)
    recipe = model._recipe if transform else None
    columns, regimes, index = new_rows(sample, recipe, points, exog, regime, caller)
    numbers = parameter_map(sample.breaking, len(points) + 1)
    return Prediction(spread(columns, numbers, regimes), regimes, index)
