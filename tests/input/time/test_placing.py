"""New rows take their place on the sample's own calendar."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ...datasets import quarterly

DATA = quarterly(200).reset_index(drop=True)
DAYS = pd.bdate_range("2021-01-04", periods=200)
HOURS = pd.to_timedelta(np.tile(np.arange(9.5, 16), 200)[:200], unit="h")
SESSIONS = DAYS.repeat(7)[:200] + HOURS
SIX_DAYS = pd.offsets.CustomBusinessDay(weekmask="Mon Tue Wed Thu Fri Sat")
CALENDARS = {
    "days": pd.date_range("2021-01-04", periods=200),
    "workdays": DAYS,
    "workday periods": DAYS.to_period("D"),
    "workdays as text": DAYS.strftime("%Y-%m-%d"),
    "six days": pd.DatetimeIndex(pd.date_range("2021-01-04", periods=200, freq=SIX_DAYS).values),
    "Sunday to Thursday": DAYS - pd.Timedelta(days=1),
    "sessions": SESSIONS,
    "sessions in a zone": (SESSIONS + pd.Timedelta(days=49)).tz_localize("America/New_York"),
    "months": pd.date_range("2000-01-01", periods=200, freq="MS"),
    "year fractions": np.round(2000 + np.arange(200) / 12, 3),
    "nanoseconds": pd.date_range("2020-01-01", periods=200, freq="100ns"),
}
CHOICES = {
    "next": range(150, 200),
    "every fifth": range(154, 200, 5),
    "scattered": [199, 152, 153, 170],
    "across the end": range(148, 153),
    "earlier": [3, 4, 17],
}


def predictions(index, rows, formula):
    data = DATA.set_axis(index)
    fit = IVBreakModel.from_formula(formula, data.iloc[20:150]).fit([index[90]])
    return fit.predict(data.iloc[list(rows)])


@pytest.mark.parametrize("rows", CHOICES)
@pytest.mark.parametrize("calendar", CALENDARS)
def test_any_rows_keep_their_distance(calendar, rows):
    for formula in ("y ~ trend()", "y ~ lag(w)"):
        found, expected = (
            predictions(index, CHOICES[rows], formula)
            for index in (CALENDARS[calendar], range(1800, 2000))
        )
        assert_allclose(found, expected)


def test_holidays_are_no_periods_where_the_sample_has_them():
    days = pd.bdate_range("2021-01-04", periods=203).delete([40, 99, 170])
    for formula in ("y ~ trend()", "y ~ lag(w)"):
        found, expected = (predictions(i, CHOICES["next"], formula) for i in (days, DAYS))
        assert_allclose(found, expected)
    assert predictions(days, CHOICES["every fifth"], "y ~ lag(w)").isna().all()
    with pytest.raises(ValueError, match="holidays leave the count in doubt"):
        predictions(days, CHOICES["every fifth"], "y ~ trend()")


@pytest.mark.parametrize("formula", ["y ~ w + trend()", "y ~ trend()"])
@pytest.mark.parametrize("length", [2, 300])
@pytest.mark.parametrize("remove_data", [False, True])
def test_a_trend_does_not_restart_unannounced(formula, length, remove_data):
    fit = IVBreakModel.from_formula(formula, DATA).fit(1)
    expected = fit.fittedvalues[:5]
    if remove_data:
        fit.remove_data()
    with pytest.warns(UserWarning, match=r"trend\(\) starts again"):
        fit.predict(pd.DataFrame({"w": np.zeros(length)}), regime=-1)
    assert_allclose(fit.predict(DATA[:5]), expected)


def test_a_band_has_the_variance_of_its_regime():
    data = DATA.assign(y=DATA["w"] + DATA["z"] * np.where(DATA.index < 120, 4, 1))
    fit = IVBreakModel.from_formula("y ~ w", data).fit([119])
    parts = [
        IVBreakModel.from_formula("y ~ w", own).fit(cov_type="HC0")
        for own in (data[:120], data[120:])
    ]
    expected = pd.concat(part.get_prediction().summary_frame() for part in parts)
    assert_allclose(fit.get_prediction().summary_frame(), expected)
    assert_allclose(
        fit.get_prediction(data[:3], regime=-1, weights=[1, 2, 4]).var_resid,
        parts[1].scale / np.array([1, 2, 4]),
    )
