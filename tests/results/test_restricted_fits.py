"""Fits in differences, with joined lines or without outliers do not pass for ordinary ones."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.stats import diagnostic
from statsmodels.stats.outliers_influence import OLSInfluence

from statsmodels_breaks import IVBreakModel

build = IVBreakModel.from_formula
RUN = {"reps": 39, "rng": 0, "n_jobs": 1}
TIME = np.arange(160)


def dated(**columns):
    frame = pd.DataFrame(columns)
    return frame.set_axis(pd.period_range("1950", periods=len(frame), freq="Q"))


def walk():
    x, shocks = np.random.default_rng(0).standard_normal((2, 160)).cumsum(axis=1)
    return dated(y=x + shocks + 8.0 * (TIME >= 100), x=x)


def in_differences():
    return build("y ~ trend() + x", walk()).analyze(form="differences", outliers=None, **RUN)


def bent():
    noise = np.random.default_rng(0).standard_normal(160)
    return build("y ~ trend()", dated(y=0.3 * np.maximum(TIME - 80, 0) + noise))


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC1", "HC2", "HC3", "HAC"])
def test_a_fit_in_differences_is_the_regression_on_the_changes(cov_type):
    keywords = {"maxlags": 3} if cov_type == "HAC" else None
    selection = in_differences().selection
    ours = [selection.fit(k, cov_type=cov_type, cov_kwds=keywords) for k in (0, 1)]
    changes = walk().diff().dropna()
    columns = sm.add_constant(changes["x"]).to_numpy()
    later = (changes.index > ours[1].break_dates[0])[:, None]
    y = changes["y"].to_numpy()
    designs = columns, np.c_[columns * ~later, columns * later]
    theirs = [sm.OLS(y, d).fit(cov_type=cov_type, cov_kwds=keywords) for d in designs]
    members = """nobs df_resid df_model ssr ess scale rsquared rsquared_adj llf aic bic mse_model
        condition_number resid_pearson wresid"""
    for own, other in zip(ours, theirs, strict=True):
        for name in members.split():
            assert_allclose(getattr(own, name), getattr(other, name), err_msg=name)
        assert_allclose(own.regime_bse[["trend()", "x"]].to_numpy().ravel(), other.bse)
        assert own.wresid.index.equals(changes.index)
        assert own.get_influence().summary_frame()["student_resid"].idxmax() == walk().index[100]
    assert_allclose(ours[0].fvalue, theirs[0].fvalue)
    if cov_type == "nonrobust":
        for name in ("compare_f_test", "compare_lr_test", "compare_lm_test"):
            assert_allclose(getattr(ours[1], name)(ours[0]), getattr(theirs[1], name)(theirs[0]))


def test_fits_of_other_rows_or_of_another_form_are_not_compared():
    analysis = in_differences()
    without = analysis.model.analyze(form="levels", outliers=["1975Q1"], **RUN)
    for fit in (analysis.selection.fit(1), without.selection.fit(1)):
        with pytest.raises(ValueError, match="same left side on the same periods"):
            fit.compare_f_test(analysis.model.fit())


@pytest.mark.parametrize(
    "make", [lambda: in_differences().fit(), lambda: bent().fit(1, joined=True)]
)
def test_what_would_refit_the_models_own_columns_is_refused(make):
    for fit in (make(), pickle.loads(pickle.dumps(make()))):
        for tool in (OLSInfluence, diagnostic.linear_reset, lambda fit: fit.el_test):
            with pytest.raises((NotImplementedError, TypeError)):
                tool(fit).resid_studentized_external  # noqa: B018
        assert np.isfinite(OLSInfluence(fit.model.fit()).resid_studentized_external).all()


@pytest.mark.parametrize("count", [1, 2, 3])
def test_each_count_of_a_joined_analysis_has_lines_that_meet(count):
    selection = bent().analyze(joined=True, **RUN).selection
    fit = selection.fit(count)
    assert_allclose(fit.params, bent().fit(fit.break_dates, joined=True).params)
    if count != selection.n_breaks:
        assert fit.break_dates == bent().fit(count, joined=True, trim=16).break_dates
        assert_allclose(selection.table.loc[count, "ssr"], fit.ssr)


@pytest.mark.parametrize("errors", ["white", "ar"])
def test_a_forecast_in_differences_counts_the_last_periods_that_were_set_aside(errors):
    data = dated(y=np.random.default_rng(0).normal(2, 0.4, 200).cumsum())
    fit = build("y ~ 1", data).analyze(outliers=list(data.index[-4:]), **RUN).fit()
    drift = data["y"][:-4].diff().mean()
    assert_allclose(fit.forecast(2, errors=errors), data["y"].iloc[-5] + drift * np.array([5, 6]))


@pytest.mark.filterwarnings("ignore:The sample has gaps")
@pytest.mark.parametrize("absent", [range(587, 599), [598], range(3, 598, 7)])
def test_the_errors_forecast_counts_lags_by_period(absent):
    """The Kalman filter knows what absent periods are."""
    shocks = np.random.default_rng(0).standard_normal(600)
    shocks[584:587] = 2.5
    data = dated(y=10 + lfilter([1], [1, -1.2, 0.6], shocks))
    data.iloc[list(absent)] = np.nan
    theirs = sm.tsa.ARIMA(data["y"], order=(2, 0, 0)).fit().forecast(4)
    assert_allclose(build("y ~ 1", data).fit().forecast(4, errors="ar"), theirs, atol=0.2)
