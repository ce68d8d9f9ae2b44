"""Recipes of format 1, which kept the data's columns in place of what was learnt from them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._common.types import Floats
from .._input.formula.evaluation import Memory
from .._input.formula.factors import evaluate_factor
from .._input.formula.operators import by_period
from .._input.formula.recipe import Recipe
from .._input.formula.replay import regressor_codes
from .._input.formula.scope import Scope


@dataclass(frozen=True, eq=False, kw_only=True)
class RelearningRecipe(Recipe):
    """It learns again at each replay, since only then are the user's own functions at hand."""

    learnt_from: dict[str, Floats]

    def memory_with(self, outside: Mapping[str, object]) -> Memory:
        frame = pd.DataFrame(self.learnt_from)
        memory = Memory()
        rows = np.arange(len(frame))
        scope = Scope(frame, rows, outside, rows_before=by_period(rows), elapsed=rows)
        for code in regressor_codes(self):
            if code.names.intersection(frame.columns):
                with suppress(ValueError):  # it has no transform, and reads other columns too
                    evaluate_factor(code, scope, memory)
        return Memory({}, memory.transforms)


def recipe_from(learnt_from: dict[str, Floats], **fields: Any) -> Recipe:
    return RelearningRecipe(**fields, learnt_from=learnt_from) if learnt_from else Recipe(**fields)
