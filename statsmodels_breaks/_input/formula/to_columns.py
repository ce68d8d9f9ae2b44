"""Evaluate a formula to named columns. All that this knows of time is in the ``Scope``."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from patsy import Term

from ..._common.types import Flags, Floats, Ints
from ..columns import as_floats
from ..names import find_name
from ..roles import Equation
from .code import Code
from .design import Levels, design_columns, factor_codes, observed_levels
from .evaluation import Memory
from .factors import Factor, evaluate_factor
from .grammar import Terms
from .operators import Categories
from .scope import Scope

_ONE_VARIABLE = "The left of ~ must be one variable. For a sum, write I(a + b)."


@dataclass(frozen=True, eq=False)
class Coding:
    """How the factors became the equation's regressors."""

    levels: Levels
    terms: dict[str, list[str]]  # the columns of each term
    contrasts: dict[str, Floats]  # of the categorical main effects, one row a level


def codes_of(terms: Terms) -> list[Code]:
    """Each factor once, the left side's first."""
    return [Code(text) for text in factor_codes([*terms.y, *terms.regressors, *terms.instruments])]


def as_dependent(factor: Factor) -> Floats:
    values = factor.values
    if isinstance(values, Categories):
        return as_floats(factor.code.text, values.data)
    if values.size != len(values):
        raise ValueError(_ONE_VARIABLE)
    return values.ravel()


class EvaluatedFormula:
    """A formula's factors in all rows of a scope, before any row is dropped."""

    def __init__(self, terms: Terms, scope: Scope) -> None:
        self.terms = terms
        self.scope = scope
        self.memory = Memory()
        self.factors = {c.text: evaluate_factor(c, scope, self.memory) for c in codes_of(terms)}

    @property
    def missing_factors(self) -> dict[str, Flags]:
        return {text: factor.missing for text, factor in self.factors.items()}

    @property
    def missing_inputs(self) -> dict[str, Flags]:
        """In the data's columns that the formula reads."""
        return {name: column.isna().to_numpy() for name, column in self.scope.columns.items()}

    @property
    def left(self) -> Factor:
        codes = factor_codes(self.terms.y)
        if len(codes) != 1 or len(self.terms.y) != 1:
            raise ValueError(_ONE_VARIABLE)
        return self.factors[codes[0]]

    @property
    def predictors(self) -> list[Factor]:
        return [self.factors[code] for code in factor_codes(self.terms.regressors)]

    @property
    def plain_variables(self) -> dict[str, Floats]:
        """The factors that are one column of numbers."""
        return {
            text: factor.values.ravel()
            for text, factor in self.factors.items()
            if isinstance(factor.values, np.ndarray) and factor.values.size == len(factor.values)
        }

    def _variables(self, term: Term, with_shifted: bool) -> set[str]:
        codes = [self.factors[factor.code].code for factor in term.factors]
        names = {name for code in codes if with_shifted or not code.shifts for name in code.names}
        return names.intersection(self.scope.columns)

    def columns(
        self, rows: Ints, drop_cols: Sequence[str] | None = None
    ) -> tuple[Equation, Coding]:
        """The columns in some complete rows, which decide the categories' levels."""
        y_name = self.left.code.text
        y = as_dependent(self.left)
        levels = observed_levels(self.factors, rows)
        exog = design_columns(self.terms.regressors, self.factors, rows, levels)
        instrument = design_columns(self.terms.instruments, self.factors, rows, levels)
        for given in np.atleast_1d([] if drop_cols is None else drop_cols).tolist():
            name = find_name("drop_cols", given, exog.columns | instrument.columns, "column")
            exog.columns.pop(name, None)
            instrument.columns.pop(name, None)

        kept = exog.columns | instrument.columns
        columns_of: dict[str, list[str]] = {}
        term_of: dict[str, Term] = {}
        for term, names in [*instrument.names.items(), *exog.names.items()]:
            columns_of.setdefault(term.name(), []).extend(name for name in names if name in kept)
            term_of |= dict.fromkeys(names, term)
        term_of[y_name] = self.terms.y[0]

        def numeric_part(term: Term) -> set[str]:
            return {factor.code for factor in term.factors} - set(levels)

        def names_in(terms: list[Term]) -> list[str]:
            return [name for term in terms for name in exog.names.get(term, ())]

        instrumented = [numeric_part(term) for term in instrument.names]
        equation = Equation(
            y_name=y_name,
            y=y[rows],
            exog=exog.columns,
            instrument=instrument.columns,
            declared_endogenous=names_in(self.terms.endogenous),
            recoded=names_in([term for term in exog.names if numeric_part(term) in instrumented]),
            terms=columns_of,
            built_from={n: self._variables(t, with_shifted=True) for n, t in term_of.items()},
            current={n: self._variables(t, with_shifted=False) for n, t in term_of.items()},
        )
        regressors_of = {
            term.name(): [name for name in names if name in exog.columns]
            for term, names in exog.names.items()
        }
        return equation, Coding(levels, regressors_of, exog.contrasts)
