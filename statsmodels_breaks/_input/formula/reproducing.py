"""Detect the terms that new rows cannot reproduce."""

import inspect
import warnings
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ..._common.messages import quoted
from ..._common.types import Floats, Ints
from .code import Code
from .evaluation import Memory, is_plain
from .factors import Factor, Kind, evaluate_factor
from .missingness import has_rows
from .operators import Categories, by_period
from .recipe import Recipe, Witness
from .scope import Scope

_WITNESS_ROWS = 24


def agree(first: Floats, second: Floats) -> bool:
    if first.shape != second.shape or object in (first.dtype, second.dtype):
        return np.array_equal(first, second)
    scale = np.abs(second[np.isfinite(second)]).max(initial=0.0)
    return np.allclose(first, second, rtol=0, atol=1e-9 * scale, equal_nan=True)


def _replayed(factor: Factor, scope: Scope, memory: Memory) -> Factor | None:
    kind: Kind = "categories" if isinstance(factor.values, Categories) else "numbers"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return evaluate_factor(factor.code, scope, memory, kind)
    except ValueError:
        return None


def _reads_outside_rows(factor: Factor, scope: Scope) -> bool:
    """Then other rows than the data's get an error in any case."""
    return any(has_rows(scope.borrowed.get(name), len(scope)) for name in factor.code.names)


def is_contextual(factor: Factor, scope: Scope, memory: Memory) -> bool:
    """Whether a factor's values depend on which rows are present, as a running sum's do."""
    nobs = len(scope)
    if not factor.is_opaque or _reads_outside_rows(factor, scope):
        return False
    if "interpolate" in factor.code.text:  # differs only where a stretch ends at a gap
        return True
    starts = [nobs * share // 7 for share in range(1, 7)]
    short_stretches = [slice(start, start + 1 + start % 5) for start in starts]
    for rows in [slice(nobs // 2), slice(nobs // 3, None), *short_stretches]:
        again = _replayed(factor, scope.stretch(rows), memory)
        if again:
            given = ~again.missing
            if factor.missing[rows][given].any():
                return True
            if not agree(again.cells()[given], factor.cells()[rows][given]):
                return True
    return False


def take_witness(
    factors: Iterable[Factor], scope: Scope, memory: Memory, periods: Ints
) -> Witness | None:
    borrowed = scope.borrowed.items()
    user_code = {name for name, v in borrowed if not (is_plain(v) or inspect.ismodule(v))}
    tail = scope.stretch(slice(-_WITNESS_ROWS, None))
    cells = {}
    for factor in factors:
        if user_code & factor.code.names and not _reads_outside_rows(factor, scope):
            again = _replayed(factor, tail, memory)
            if again:
                cells[factor.code.text] = again.cells()
    return Witness(tail.columns, periods[-_WITNESS_ROWS:], cells) if cells else None


def check_witness(recipe: Recipe, outside: Mapping[str, object]) -> None:
    """Refuse a function of the user's that no longer does what it did at the fit."""
    witness = recipe.witness
    if witness is None:
        return
    frame = pd.DataFrame(witness.columns, None if witness.columns else range(len(witness.periods)))
    scope = Scope(
        frame,
        np.arange(len(frame)),
        outside,
        rows_before=by_period(witness.periods),
        elapsed=recipe.elapsed_at(witness.periods),
    )
    for text, cells in witness.cells.items():
        code = Code(text)
        if text not in recipe.contextual and not agree(
            evaluate_factor(code, scope, recipe.memory, recipe.kind(code)).cells(), cells
        ):
            changed = quoted(sorted(code.names.intersection(recipe.outside)))
            raise ValueError(
                f"{text!r} no longer gives what it gave at the fit: {changed} has changed. "
                "Define it as it was then, or fit again."
            )
