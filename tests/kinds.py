"""Every kind of result. Each one listed here gets the common checks, and is stored."""

import numpy as np
import pandas as pd

HAC = {"cov_type": "HAC"}
# From a model of quarterly data, and the options of its draws.
KINDS = {
    "test": lambda model, run: model.test_breaks(**run),
    "test without draws": lambda model, run: model.test_breaks(2, None, statistic="f", **run),
    "test of two breaks": lambda model, run: model.test_breaks(2, "wf", rf_breaks=1, **run),
    "test of one more": lambda model, run: model.test_breaks(2, null=1, **HAC, **run),
    "test of known dates": lambda model, run: model.test_breaks(at=["1989Q4"], **HAC, **run),
    "exp test": lambda model, run: model.test_breaks(functional="exp", weights="webb", **run),
    "system test": lambda model, run: model.test_breaks(1, "system", **HAC, **run),
    "selection": lambda model, run: model.select_breaks(2, **run),
    "HAC selection": lambda model, run: model.select_breaks(2, **HAC, **run),
    "selection by BIC": lambda model, run: model.select_breaks(2, "bic", bootstrap=None, **run),
    "Bai-Perron test": lambda model, run: model.test_breaks(
        2, statistic="bai-perron", **HAC, **run
    ),
    "asymptotic selection": lambda model, run: model.select_breaks(2, bootstrap=None, **run),
    "fit of each regime apart": lambda model, run: model.fit(
        1, rf_breaks="same", cov_kwds={"kernel": "qs"}, **HAC
    ),
    "end test": lambda model, run: model.test_end(4, rf_breaks=1, n_jobs=run.get("n_jobs", 1)),
    "CUSUM test": lambda model, run: model.test_fluctuation(**run),
    "recursive test": lambda model, run: model.test_fluctuation("recursive", bootstrap=None, **run),
    "Nyblom test": lambda model, run: model.test_fluctuation("nyblom", **HAC, **run),
    "qLL test": lambda model, run: model.test_fluctuation("qll", **run),
    "monitor": lambda model, run: model.monitor("1989Q4"),
    "monitor of scores": lambda model, run: model.monitor("1989Q4", kind="score", **HAC),
    "analysis": lambda model, run: model.analyze(**run),
    "analysis with outliers": lambda model, run: model.analyze(
        alpha=0.6, outliers=["1985Q1"], **run
    ),
    "forecast": lambda model, run: model.fit(1).get_forecast(3, np.ones((3, 2))),
    "AR forecast": lambda model, run: model.fit().get_forecast(3, np.ones((3, 2)), errors="ar"),
    "rolling": lambda model, run: model.rolling(30, **HAC),
    "variance test": lambda model, run: model.fit(1).test_variance(alpha=0.9, **run),
    "IV test": lambda model, run: model.test_breaks(2, null=1, estimator="iv", **run),
    "IV selection": lambda model, run: model.select_breaks(2, estimator="iv", **HAC, **run),
    "IV Nyblom test": lambda model, run: model.test_fluctuation("nyblom", estimator="iv", **run),
    "IV fit": lambda model, run: model.fit(1, estimator="iv"),
    "impact": lambda model, run: model.impact(start="1992Q1"),
    "impact with uncorrelated errors": lambda model, run: model.impact(
        start="1992Q1", end="1994Q4", order=0
    ),
    "projections": lambda model, run: model.local_projections(model.exog_names[-1], 3, **run),
    "multipliers at a date": lambda model, run: model.local_projections(
        model.exog_names[-1], 3, at=["1989Q4"], cumulative="both", **run
    ),
    "fit": lambda model, run: model.fit(),
    "fit of dated breaks": lambda model, run: model.fit(1, rf_breaks=1),
    "fit of known dates": lambda model, run: model.fit(["1989Q4"], **HAC),
}
FIGURES = """statistic pvalue critical_values bootstrap_distribution path breakpoints break_dates
    sup_breakpoints null_breakpoints rf_breakpoints seed n_breaks table double_max params bse
    pvalues rsquared fvalue resid first_stage regimes iv_tests
    by_coefficient alarm_date boundary regime_sd verdicts variance_dates outliers moved
    predicted_mean se_mean effects counterfactual responses""".split()


def _plain(value):
    if isinstance(value, pd.MultiIndex):
        value = value.tolist()
    if isinstance(value, pd.Series):
        value = value.to_frame("values")
    if isinstance(value, pd.DataFrame):
        return {"labels": _plain(value.index)} | {name: _plain(value[name].array) for name in value}
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, list | np.ndarray | pd.Index | pd.api.extensions.ExtensionArray):
        return [
            _plain(item)
            for item in pd.Series(value, dtype=object if isinstance(value, list) else None)
        ]
    return float(value) if isinstance(value, int | float | np.number) else str(value)


def figures_of(result):
    """A result's public numbers and dates, as built-in data."""
    return {name: _plain(getattr(result, name)) for name in FIGURES if hasattr(result, name)}


def assert_holds(found, expected, rtol=0.0):
    """All that ``expected`` has is in ``found``, which may have more."""
    if isinstance(expected, dict):
        for name, item in expected.items():
            assert_holds(found[name], item, rtol)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair, rtol)
    elif isinstance(expected, float):
        np.testing.assert_allclose(found, expected, rtol=rtol, atol=rtol)
    else:
        assert found == expected
