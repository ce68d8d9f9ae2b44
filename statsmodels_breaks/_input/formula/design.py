"""From evaluated factors to named columns, coded by patsy."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import patsy
from patsy import Term

from ..._common.limits import check_width
from ..._common.types import Floats, Ints
from ..columns import Columns
from .factors import Factor
from .operators import Categories

Levels = dict[str, list[Any]]


class Design(NamedTuple):
    columns: Columns
    names: dict[Term, list[str]]  # of each term's columns
    contrasts: dict[str, Floats]  # of the categorical main effects, one row a level


def factor_codes(terms: Sequence[Term]) -> list[str]:
    return list(dict.fromkeys(factor.code for term in terms for factor in term.factors))


def _plain(values: Iterable[object]) -> list[Any]:
    """Levels that can be stored: intervals, dates and the like become text."""
    return [
        value if isinstance(value, str | int | float) else str(value)
        for value in pd.Series(list(values), dtype=object).map(_unboxed)
    ]


def _unboxed(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _on_plain_levels(contrast: Any) -> object:
    """A contrast whose reference or omitted level is spelt as the levels are."""
    for kind, name in ((patsy.Treatment, "reference"), (patsy.Sum, "omit")):
        if type(contrast) is kind and getattr(contrast, name) is not None:
            (level,) = _plain(pd.Series([getattr(contrast, name)]))
            return kind(level)
    return contrast


def observed_levels(factors: Mapping[str, Factor], rows: Ints) -> Levels:
    """Each categorical factor's levels: those given, or those in the sample's rows."""
    levels = {}
    for code, factor in factors.items():
        if isinstance(factor.values, Categories):
            given = factor.values.levels
            column = factor.values.data.iloc[rows]
            if given is None and column.dtype == bool:
                given = [False, True]
            elif given is None:
                given = pd.Categorical(column).remove_unused_categories().categories
            check_width(len(given) - 1)
            levels[code] = _plain(given)
    return levels


def design_columns(
    terms: Sequence[Term], factors: Mapping[str, Factor], rows: Ints, levels: Levels
) -> Design:
    """The terms' columns in some rows."""

    def width(code: str) -> int:
        return max(len(levels[code]) - 1, 1) if code in levels else factors[code].cells().shape[1]

    # patsy lists every column before it counts them.
    check_width(sum(math.prod(width(factor.code) for factor in term.factors) for term in terms))
    data: dict[str, Any] = {}
    renames: dict[str, str] = {}
    for code in factor_codes(terms):
        values = factors[code].values
        if isinstance(values, Categories):
            labels = np.array(_plain(values.data.iloc[rows]), dtype=object)
            data[code] = patsy.builtins.C(labels, _on_plain_levels(values.contrast), levels[code])
        else:
            data[code] = values[rows]
        own_names = factors[code].column_names
        if own_names is None:
            continue
        renames |= {f"{code}[{i}]": name for i, name in enumerate(own_names)}
        if len(own_names) == 1:
            renames[code] = own_names[0]
    if not data:  # patsy cannot tell the number of rows from an intercept alone
        intercept = {"Intercept": np.ones(len(rows))} if terms else {}
        return Design(intercept, {term: list(intercept) for term in terms}, {})
    lookups = {
        Term([patsy.LookupFactor(factor.code) for factor in term.factors]): term for term in terms
    }
    try:
        (info,) = patsy.design_matrix_builders(
            [list(lookups)], lambda: iter([data]), patsy.EvalEnvironment([])
        )
        check_width(len(info.column_names))
        (matrix,) = patsy.build_design_matrices([info], data, NA_action="raise")
    except patsy.PatsyError as error:
        raise ValueError(f"Cannot code the formula's terms: {error.message}") from None
    names = info.column_names
    for old, new in renames.items():
        names = [name.replace(old, new) for name in names]
    columns = dict(zip(names, np.asarray(matrix).T, strict=True))
    codings = {
        lookups[term].name(): contrast.matrix
        for term, parts in info.term_codings.items()
        if len(term.factors) == len(parts) == 1
        for contrast in parts[0].contrast_matrices.values()
    }
    by_term = {lookups[term]: names[at] for term, at in info.term_slices.items()}
    return Design(columns, by_term, codings)
