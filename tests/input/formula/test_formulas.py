import numpy as np
import patsy
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._input.formula.grammar import parse_formula

from ...datasets import DYNAMIC, numbers, quarterly

DATA = quarterly().assign(q=lambda frame: frame.index.quarter)


def build(formula, data=DATA, **options):
    return IVBreakModel.from_formula(formula, data, **options)


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ w + lag(y) + x | w + lag(y) + z + lag(x)",
        "y ~ [x ~ z + lag(x)] + 1 + w + lag(y, 1)",
        "y ~ w + lag(y) + [x ~ 1 + z + lag(x)]",
        "y ~ w + lag(y) + [x ~ w + z + lag(x) + lag(y, [1])]",
        "y ~ w + lag(y, n=1) + [x ~ z + I(x - diff(x))]",
        "y ~ w  # controls [a ~ b] | c\n  + lag(y)\n  + [x ~ z\n + lag(x)]\n",
        "y ~ 0 + I(1 + 0 * w) + w + lag(y) + [x ~ z + lag(x)]",
        "y ~ w + lag(y) + [x ~ z + lag(x)] - 1 + I(w ** 0)",
    ],
)
def test_spellings_of_one_model(formula):
    assert_allclose(numbers(build(formula)), numbers(build(DYNAMIC)), rtol=1e-9)


@pytest.mark.parametrize("name", ["a b", "é", "a[1]", "a ~ b", "a | b", "[a ~ b]", "it's #1", "1"])
def test_any_name_can_be_quoted(name):
    formula = DYNAMIC.replace("x", f"Q({name!r})")
    assert_allclose(
        numbers(build(formula, DATA.rename(columns={"x": name}))), numbers(build(DYNAMIC))
    )


@pytest.mark.parametrize("name", ["lag", "diff", "C", "I", "Q", "np", "inf", "nan", "π", "max"])
def test_a_column_may_share_its_name_with_a_function(name):
    formula = DYNAMIC.replace("x", name)
    assert_allclose(
        numbers(build(formula, DATA.rename(columns={"x": name}))), numbers(build(DYNAMIC))
    )


@pytest.mark.parametrize(
    "right",
    [
        "C(q) * w",
        "0 + C(q) + w",
        "C(q, Treatment(3)) + C(q, Sum):w",
        "C(q, levels=[4, 3, 2, 1])",
        "I((w > 0) | (z > 1)) + center(x) + standardize(z)",
        "bs(w, df=4) + np.abs(z)",
        "(w + z + x) ** 2 - w:z",
        "double(w) + matrix[0] + matrix[1][~mask]",
    ],
)
def test_terms_are_coded_as_statsmodels_codes_them(right):
    matrix, mask = np.random.default_rng(0).random((2, 80)), np.zeros(80, bool)  # noqa: F841

    def double(values):
        return 2 * values

    ours = IVBreakModel.from_formula(f"y ~ {right}", DATA).fit()
    theirs = smf.ols(f"y ~ {right}", DATA).fit()
    assert list(ours.params.index) == list(theirs.params.index)
    assert_allclose(ours.params, theirs.params, rtol=1e-8)
    if "matrix" not in right:
        assert_allclose(ours.predict(DATA[5:8]), theirs.predict(DATA[5:8]), rtol=1e-8)


def test_lag_lead_and_diff():
    model = build("diff(y) ~ lag(w, [1, 3]) + lead(z, 2) + lag(diff(x, 4))")
    assert model.exog_names == [
        "Intercept",
        "lag(w, 1)",
        "lag(w, 3)",
        "lead(z, 2)",
        "lag(diff(x, 4))",
    ]
    y, x, w, z = (DATA[name] for name in "yxwz")
    expected = np.column_stack([y.diff(), w.shift(1), w.shift(3), z.shift(-2), x.diff(4).shift(1)])
    assert_allclose(np.column_stack([model.endog, model.exog[:, 1:]]), expected[5:-2])


def test_levels_and_columns_can_be_left_out():
    with pytest.warns(UserWarning, match="gaps"):
        assert build("y ~ C(q)", subset=DATA["q"] > 1).exog_names[1:] == ["C(q)[T.3]", "C(q)[T.4]"]
    assert_allclose(numbers(build(DYNAMIC + " + q", drop_cols=["q"])), numbers(build(DYNAMIC)))


def test_dummies_coded_differently_in_the_two_parts_stay_exogenous():
    expected = numbers(build("y ~ C(q) + [x ~ z]"))
    for formula in ("y ~ 0 + C(q) + x | C(q) + z", "y ~ C(q) + x | 0 + C(q) + z"):
        assert_allclose(numbers(build(formula)), expected, rtol=1e-9)


@pytest.mark.parametrize(
    "formula",
    ["y", "y ~", "~ x", "y ~ x ~ z", "y ~ [x]", "y ~ [x ~ ]", "y ~ [x ~ z", "y ~ w:[x ~ z]",
     "y ~ [x ~ z] | w", "y ~ x | z | w", "y ~ x +", "y ~ Q('x", "y ~ x) + (z"],
)  # fmt: skip
def test_malformed_formulas_show_the_grammars(formula):
    with pytest.raises(ValueError, match=r"Cannot read the formula.*\[endog ~ instruments\]"):
        build(formula)


def sums(stem):
    """Sums of terms in variables that begin with ``stem``, full of the grammar's own signs."""
    shapes = ["{}", "{}[0]", "{}[~m]", "I({} | b)", "I(~{})", "Q('{} ~ [a | b]')", 'Q("]{}#")',
              "C({}, levels=[1, 2])", "f({}, {{'|': [-1]}})", "np.log({} + 1e-3)",
              "Q('\\'{}')"]  # fmt: skip
    factors = st.builds(str.format, st.sampled_from(shapes), st.sampled_from([stem, stem + "2"]))
    joins = st.sampled_from(["{} + {}", "{}+\n{}", "{}:{}", "({}) * ({})", "({} + {}) ** 2"])
    return st.recursive(
        factors, lambda parts: st.builds(str.format, joins, parts, parts), max_leaves=4
    )


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(sums("w"), sums("x"), sums("z"), st.sampled_from(["", "0 + ", "1 + "]), st.booleans())
def test_the_splitter_agrees_with_patsys_parser(exog, endog, excluded, start, brackets_first):
    def terms(text):
        return set(patsy.ModelDesc.from_formula(text).rhs_termlist)

    parts = [exog, f"[{endog} ~ {excluded}]"][:: -1 if brackets_first else 1]
    regressors, instruments = f"{start}{exog} + {endog}", f"{start}{exog} + {excluded}"
    for formula in (f"y ~ {start}{' + '.join(parts)}", f"y ~ {regressors} | {instruments}"):
        parsed = parse_formula(formula)
        assert set(parsed.regressors) == terms(regressors)
        assert set(parsed.instruments) == terms(instruments)
