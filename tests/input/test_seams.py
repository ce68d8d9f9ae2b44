"""The parts of the input that know no timeline, used on a panel."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks._input.complete import complete_rows
from statsmodels_breaks._input.formula.grammar import parse_formula
from statsmodels_breaks._input.formula.scope import Scope
from statsmodels_breaks._input.formula.to_columns import EvaluatedFormula
from statsmodels_breaks._input.roles import Equation, assign_roles

# Stacked by year, so that the row above is another firm's. One firm lacks a year.
INDEX = pd.MultiIndex.from_product([range(2000, 2010), list("abc")]).drop([(2004, "b")])
VALUES = np.random.default_rng(0).standard_normal((len(INDEX), 4))
PANEL = pd.DataFrame(VALUES, INDEX, list("yxwz")).assign(firm=INDEX.get_level_values(1))
YEARS = INDEX.get_level_values(0).to_numpy()
EVERY_ROW = np.arange(len(INDEX))


def within_firms(shift):
    return INDEX.get_indexer(pd.MultiIndex.from_arrays([YEARS - shift, PANEL["firm"]]))


def panel_scope():
    return Scope(PANEL, EVERY_ROW, {}, rows_before=within_firms, elapsed=YEARS - 2000)


def evaluated(formula):
    return EvaluatedFormula(parse_formula(formula), panel_scope())


def shifted(name, periods):
    return PANEL[name].unstack().shift(periods).unstack().swaplevel().reindex(INDEX)


def test_lags_stay_within_an_entity():
    factors = evaluated("y ~ lag(x) + lead(x, 2) + diff(x) + lag(lag(x))").factors
    assert_allclose(factors["lag(x)"].values, shifted("x", 1))
    assert_allclose(factors["lead(x, 2)"].values, shifted("x", -2))
    assert_allclose(factors["diff(x)"].values, PANEL["x"] - shifted("x", 1))
    assert_allclose(factors["lag(lag(x))"].values, shifted("x", 2) + 0 * shifted("x", 1))


def test_a_stretch_of_rows_keeps_its_lags_to_itself():
    scope = panel_scope().stretch(slice(3, 9))
    lagged = scope.function("lag")(scope.lookup("x"))
    assert_allclose(lagged, [np.nan] * 3 + PANEL["x"].iloc[3:6].tolist())


def test_shifting_by_rows_is_refused_across_entities():
    with pytest.raises(ValueError, match="counts rows"):
        evaluated("y ~ x.shift()")


def test_a_formula_gives_its_columns_though_the_dates_repeat():
    formula = evaluated("y ~ lag(w) + trend() + firm + [x ~ z]")
    rows = complete_rows(formula.missing_factors, np.ones(len(PANEL), bool), columns={})
    equation, coding = formula.columns(rows)
    expected = PANEL.assign(lagged=shifted("w", 1), t=YEARS - 1999).dropna()
    assert_allclose(equation.y, expected["y"])
    assert_allclose(equation.exog["lag(w)"], expected["lagged"])
    assert_allclose(equation.exog["trend()"], expected["t"])
    assert_allclose(equation.instrument["z"], expected["z"])
    assert coding.terms["firm"] == ["firm[T.b]", "firm[T.c]"]
    assert equation.declared_endogenous == ["x"]


def test_roles_are_checked_on_demeaned_columns():
    numbers = PANEL[list("yxwz")]
    y, x, w, z = (numbers - numbers.groupby(level=1).transform("mean")).to_numpy().T
    roles = assign_roles(Equation("y", y, {"x": x, "w": w}, {"control": w, "z": z}), ["control"])
    assert list(roles.endogenous) == ["x"]
    assert list(roles.instrument) == ["w", "z"]
    assert roles.nonbreaking == ("w",)
    with pytest.raises(ValueError, match="Too few instruments: 'x'"):
        assign_roles(Equation("y", y, {"x": x, "w": w}, {"w": w}), None)
