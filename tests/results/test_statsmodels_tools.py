"""statsmodels' free functions and OLS members give the right number here, or an error."""

import inspect

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from statsmodels.sandbox.regression.gmm import IV2SLS
from statsmodels.stats import diagnostic, outliers_influence, sandwich_covariance

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._results.members import allow_only

from ..datasets import quarterly

DATA = quarterly().assign(q=lambda frame: frame.index.quarter)
GROUPS = np.arange(80) // 8
# Each takes a fit, and a rival fit of the same kind.
TOOLS = {
    **{
        f"cov_hc{i}": lambda fit, _, i=i: getattr(sandwich_covariance, f"cov_hc{i}")(fit._results)
        for i in range(4)
    },
    "cov_hac": lambda fit, _: sandwich_covariance.cov_hac(fit, 3),
    "cov_white_simple": lambda fit, _: sandwich_covariance.cov_white_simple(fit),
    "cov_cluster": lambda fit, _: sandwich_covariance.cov_cluster(fit, GROUPS),
    "cov_cluster_2groups": lambda fit, _: sandwich_covariance.cov_cluster_2groups(
        fit, GROUPS, DATA["q"].to_numpy()
    )[0],
    "cov_nw_panel": lambda fit, _: sandwich_covariance.cov_nw_panel(fit, 2, [(0, 40), (40, 80)]),
    "cov_nw_groupsum": lambda fit, _: sandwich_covariance.cov_nw_groupsum(fit, 2, GROUPS),
    "linear_reset": lambda fit, _: diagnostic.linear_reset(fit, test_type="exog").pvalue,
    "linear_rainbow": lambda fit, _: diagnostic.linear_rainbow(fit)[1],
    "linear_harvey_collier": lambda fit, _: diagnostic.linear_harvey_collier(fit)[1],
    "recursive_olsresiduals": lambda fit, _: diagnostic.recursive_olsresiduals(fit)[0][5:],
    "compare_cox": lambda fit, rival: diagnostic.compare_cox(fit, rival)[1],
    "compare_j": lambda fit, rival: diagnostic.compare_j(fit, rival)[1],
    "compare_encompassing": lambda fit, rival: diagnostic.compare_encompassing(fit, rival),
    "OLSInfluence": lambda fit, _: outliers_influence.OLSInfluence(fit).cooks_distance[0],
    "dfbeta": lambda fit, _: outliers_influence.OLSInfluence(fit).dfbeta,
    "cov_ratio": lambda fit, _: outliers_influence.OLSInfluence(fit).cov_ratio,
    "summary_table": lambda fit, _: outliers_influence.summary_table(fit)[1],
    "outlier_test": lambda fit, _: outliers_influence.outlier_test(fit),
}


def ours(formula, **options):
    return IVBreakModel.from_formula(formula, DATA).fit(**options)


@pytest.mark.parametrize("name", TOOLS)
def test_a_tool_is_right_for_ols_and_refuses_2sls(name):
    if (
        name == "linear_reset"
        and "cov_kwds" not in inspect.signature(diagnostic.linear_reset).parameters
    ):
        pytest.skip("this statsmodels passes fit a misspelt keyword, which gives an error here")
    tool, formulas = TOOLS[name], ["y ~ w + x", "y ~ z + q"]
    expected = tool(*(smf.ols(formula, DATA).fit() for formula in formulas))
    assert_allclose(tool(*map(ours, formulas)), expected, rtol=1e-7)
    with pytest.raises((NotImplementedError, TypeError, AttributeError)):
        tool(ours("y ~ w + [x ~ z]"), ours("y ~ q + [x ~ z]"))


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC2"])
@pytest.mark.filterwarnings("ignore:.*invalid with robust covariance")
def test_ols_has_all_that_ols_results_have(cov_type):
    formula = "y ~ w + C(q, Sum)"
    fit, theirs = ours(formula, cov_type=cov_type), smf.ols(formula, DATA).fit(cov_type=cov_type)
    assert not [
        name for name in dir(type(theirs._results)) if name[0] != "_" and not hasattr(fit, name)
    ]
    small = ours("y ~ w"), smf.ols("y ~ w", DATA).fit()
    members = [
        lambda fit, _: [fit.llf, fit.aic, fit.bic, fit.info_criteria("hqic")],
        lambda fit, _: [fit.HC2_se, fit.bse],
        lambda fit, _: fit.model.loglike(np.ones(5)),
        lambda fit, _: fit.get_influence().summary_frame(),
        lambda fit, _: fit.t_test_pairwise("C(q, Sum)").result_frame.astype(float),
        lambda fit, small: fit.compare_f_test(small) + fit.compare_lr_test(small),
    ]
    for member in members:
        assert_allclose(member(fit, small[0]), member(theirs, small[1]), rtol=1e-7)
    fit.remove_data()
    assert_allclose(fit.aic, theirs.aic)


def test_what_2sls_lacks_is_passed_over_by_inspect():
    fit = ours("y ~ w + C(q) + [x ~ z]", breaks=1)
    assert "params" in dict(inspect.getmembers(fit)) and "fit" in dict(
        inspect.getmembers(fit.model)
    )
    with pytest.raises(ValueError, match="HC2.*use 'HC3'"):
        fit.get_robustcov_results("HC2")
    with pytest.raises(NotImplementedError, match="one set of levels a regime"):
        fit.t_test_pairwise("C(q)")
    fit.remove_data()
    assert "cov_HC0" not in [
        name for name, value in inspect.getmembers(fit) if isinstance(value, np.ndarray)
    ]


@pytest.mark.parametrize(
    ("typed", "own"),
    [
        ("lag(x,1)[1] = 2*lag(x,2)[ 2 ]", "lag(x, 1)[1] = 2 * lag(x, 2)[2]"),
        ('(I(w**2)[1] - Q("z")[2])/2 = 1e-3', "(I(w ** 2)[1] - Q('z')[2]) / 2 = 1e-3"),
        (["lag(x)[1]", "z:w[2]"], ["lag(x, 1)[1]", "w:z[2]"]),
    ],
)
def test_constraints_take_names_as_typed(typed, own):
    fit = ours("y ~ lag(x,[1,2]) + I(w**2) + Q('z') + w:z", breaks=1)
    assert_allclose(fit.t_test(typed).statistic, fit.t_test(own).statistic)
    assert_allclose(fit.f_test(typed).statistic, fit.f_test(own).statistic)


def public(value):
    return [name for name in dir(value) if not name.startswith("_")]


def test_each_inherited_member_of_2sls_is_refused_or_equals_that_of_iv2sls():
    fit = ours("y ~ w + [x ~ z + q]")._results
    theirs = IV2SLS(fit.model.endog, fit.model.exog, fit.model.instrument).fit()._results
    inherited = [
        name
        for name in public(type(theirs))
        if not any(
            name in vars(own) for own in type(fit).__mro__ if own not in type(theirs).__mro__
        )
    ]
    figures = [name for name in inherited if not callable(getattr(fit, name))]
    assert {"bse", "rsquared_adj", "mse_resid"} <= set(figures)
    for name in figures:
        assert_allclose(getattr(fit, name), getattr(theirs, name), rtol=1e-7, err_msg=name)
    assert set(inherited) - set(figures) == {"conf_int", "cov_params", "f_test", "initialize"}


def test_a_member_that_statsmodels_adds_is_refused():
    class Later:
        known, added = 1, 2

    @allow_only(Later, "known", "it is untried.")
    class Ours(Later):
        _sample = ours("y ~ [x ~ z]").model._sample

    assert Ours().known == 1 and not hasattr(Ours(), "added")


def test_no_measure_of_influence_treats_2sls_as_ols():
    influence = outliers_influence.OLSInfluence(ours("y ~ w + [x ~ z]"))
    measures = [n for n in public(type(influence)) if not callable(getattr(type(influence), n))]
    assert "cooks_distance" in measures
    for name in measures:
        with pytest.raises(NotImplementedError):
            getattr(influence, name)


@pytest.mark.parametrize("name", ["compare_f_test", "compare_lm_test", "compare_lr_test"])
def test_an_ols_fit_is_not_compared_with_2sls(name):
    with pytest.raises(NotImplementedError, match="do not compare 2SLS"):
        getattr(ours("y ~ w + x + z"), name)(ours("y ~ w + [x ~ z]"))


@pytest.mark.parametrize("breaks", [0, 1])
def test_fvalue_where_dummies_span_the_constant(breaks):
    implicit, explicit = (ours(f, breaks=breaks) for f in ("y ~ 0 + C(q) + x", "y ~ C(q) + x"))
    assert_allclose(implicit.fvalue, explicit.fvalue)
    assert breaks or np.isclose(implicit.fvalue, smf.ols("y ~ 0 + C(q) + x", DATA).fit().fvalue)


def test_delta_method_takes_names_as_typed():
    fit = ours("y ~ lag(y,1) + I(x**2)")
    found = fit.delta_method(lambda b: b["I(x**2)"] / b.loc["lag(y)"] + b[["lag(y,1)"]].sum())
    assert_allclose(found["estimate"], fit.params.iloc[2] / fit.params.iloc[1] + fit.params.iloc[1])


@pytest.mark.parametrize(
    "term",
    [
        "C(wave, Treatment(wave.iloc[1]))",
        "C(wave, Sum(wave.iloc[0]))",
        "C(C(q, levels=[4, 3, 2, 1]), Sum)",
    ],
)
def test_categories_are_coded_as_by_patsy(term):
    data = DATA.assign(wave=np.resize(pd.date_range("2000-01-01", periods=3), 80))
    fit = IVBreakModel.from_formula(f"y ~ {term}", data).fit()
    assert_allclose(fit.params, smf.ols(f"y ~ {term}", data).fit().params)


def test_summary2_escapes_names_in_latex():
    fit = IVBreakModel(DATA["y"], DATA[["x"]].set_axis(["a^2_{b}~5%"], axis=1)).fit()
    assert r"a\textasciicircum{}2\_\{b\}\textasciitilde{}5\%" in fit.summary2().as_latex()
