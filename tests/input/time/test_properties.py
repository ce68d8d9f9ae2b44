"""Labels as statistical offices publish them, and reported dates given back."""

import datetime as dt
import pickle

import numpy as np
import pandas as pd
import pytest
from dateutil import tz
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ...datasets import quarterly
from .test_dates import INDEXES

CLEAN = quarterly().reset_index(drop=True)
YEARS, MONTHS = range(1940, 2020), pd.date_range("2000", periods=80, freq="MS")
WEEKS = pd.date_range("2019-12-02", periods=80, freq="W-MON").isocalendar().values[:, :2].tolist()


def parts(pattern, each):
    return [pattern.format(1960 + i // each, 1 + i % each) for i in range(80)]


PUBLISHED = {
    **{
        p: parts(p, 4)
        for p in ["{}-Q0{}", "FY{}Q{}", "{} T{}", "{}K{}", "{}KW0{}", "{}-{}", "Q{1}-{0}"]
    },
    **{p: parts(p, 2) for p in ["{}H{}", "H{1} {0}", "{} S{}", "{}:{}", "{}{}", "{}.{}"]},
    **{p: parts(p, 12) for p in ["{}M{:02}", "{}MM{:02}", "{}-{:02}", "{1:02}/{0}"]},
    **{p: parts(p, 1) for p in ["FY{}", "FY {}", "{0} [YR{0}]", "{}-A1", "{}JJ00"]},
    "days of the year": pd.date_range("2019-12-01", periods=80).strftime("%Y%j").astype(int),
    "fiscal quarters": [
        f"{1990 + i // 4}-{(91 + i // 4) % 100:02} Q{1 + i % 4}" for i in range(80)
    ],
    "Stata weeks": [f"{2020 + i // 52}w{1 + i % 52}" for i in range(80)],
    "US weeks": [f"{2014 + (i > 52)}-W{1 + i % 53:02}" for i in range(80)],
    "ISO weeks": [f"{year}-W{week:02}" for year, week in WEEKS],
    "week codes": [100 * year + week for year, week in WEEKS],
    "Roman quarters": [f"{1960 + i // 4}-{['I', 'II', 'III', 'IV'][i % 4]}" for i in range(80)],
    "fiscal years": [f"{year}/{year + 1}" for year in YEARS],
    "short fiscal years": [f"FY{year}-{(year + 1) % 100:02}" for year in YEARS],
    "year, month name": MONTHS.strftime("%Y %b").str.upper(),
    "twice a month": pd.date_range("2000", periods=80, freq="SMS"),
    "ten days": MONTHS[:27].repeat(3)[:80] + pd.to_timedelta(np.arange(80) % 3 * 10, "D"),
    "five weeks": pd.date_range("2000", periods=80, freq="5W"),
    "thirty days": pd.date_range("2000", periods=80, freq="30D"),
    "three workdays": pd.date_range("2000", periods=80, freq="3B"),
    "twelve hours on the wall": pd.date_range("2021-10-10", periods=80, freq="720min").tz_localize(
        "Europe/Paris"
    ),
    "elapsed": pd.to_timedelta(np.arange(80) * 12, "h"),
}
ZONES = [
    None,
    "UTC",
    "Europe/Paris",
    "America/Sao_Paulo",
    "Australia/Lord_Howe",
    tz.tzoffset("IST", 19800),
    dt.timezone(dt.timedelta(hours=9), "CET"),
]
if int(pd.__version__.split(".")[0]) >= 3:  # pandas 2.0 cannot read today's zone files by dateutil
    ZONES.append(tz.gettz("America/New_York"))
# Shortly before the clocks change in one zone or another.
STARTS = ["2021-10-30 12:00", "2021-03-27 12:00", "2021-11-06 18:00", "2018-02-17", "2021-04-03"]


def build(labels, **options):
    return IVBreakModel.from_formula("y ~ lag(x) + trend()", CLEAN.set_axis(labels), **options)


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_labels_are_ordered_spaced_and_continued(name):
    data, formula = CLEAN.set_axis(PUBLISHED[name]), "y ~ lag(x) + trend()"
    with pytest.warns(UserWarning, match="not in time order"):
        shuffled = IVBreakModel.from_formula(formula, data.sample(frac=1, random_state=0))
    assert_allclose(shuffled.fit(1).params, build(CLEAN.index).fit(1).params)
    with pytest.warns(UserWarning, match="gaps"):
        assert len(IVBreakModel.from_formula(formula, data.drop(data.index[30])).endog) == 77
    early, expected = (IVBreakModel.from_formula(formula, own[:70]).fit(1) for own in (data, CLEAN))
    assert_allclose(early.predict(data[-3:]), expected.predict(CLEAN[-3:]))


@st.composite
def stamps(draw):
    step = draw(st.sampled_from(["1s", "30min", "60min", "360min", "1D", "7D", "MS"]))
    index = pd.date_range(draw(st.sampled_from(STARTS)), periods=80, freq=step, tz="UTC")
    zone = draw(st.sampled_from(ZONES))
    index = index.tz_convert(zone)
    return draw(
        st.sampled_from([index, index.astype(str), pd.Index([t.isoformat() for t in index])])
    )


def periods():
    frequencies = [
        "Y",
        pd.offsets.YearEnd(month=6),
        "Q",
        "Q-MAR",
        "2Q",
        "M",
        "3M",
        "W",
        "W-WED",
        "D",
        "60min",
        "s",
    ]
    return st.sampled_from(frequencies).map(lambda f: pd.period_range("1990", periods=80, freq=f))


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    labels=st.one_of(
        stamps(), periods(), st.sampled_from([*INDEXES.values(), *PUBLISHED.values()])
    ),
    row=st.integers(10, 70),
    saved=st.booleans(),
)
def test_every_reported_date_is_accepted_back_as_the_same_row(labels, row, saved):
    fit = build(labels).fit([pd.Index(labels)[row]])
    fit = pickle.loads(pickle.dumps(fit)) if saved else fit
    assert fit.breakpoints == [row]  # the lag costs a row
    printed = str(fit).split("Break dates:")[1].split("(given)")[0].strip()
    for date in (fit.break_dates[0], str(fit.break_dates[0]), printed, fit.regimes["end"][1]):
        assert fit.model.test_breaks(at=[date], bootstrap=None).breakpoints == [row]
        assert len(build(labels, subset=slice(None, date)).endog) == row
    assert_allclose(
        fit.predict(CLEAN.set_axis(labels).iloc[row - 1 : row + 2]).iloc[1:],
        fit.fittedvalues.iloc[row - 1 : row + 1],
    )


def test_the_column_settles_how_a_given_date_is_read():
    days = pd.date_range("2020-01-20", periods=80)
    assert build(days.strftime("%d/%m/%Y")).fit(["1/3/2020"]).break_dates == ["01/03/2020"]
    with pytest.raises(ValueError, match="2020-03-01 or 2020-01-03"):
        build(days).fit(["1/3/2020"])
    assert build(pd.period_range("2005-01", periods=80, freq="M")).fit(["2009-10"]).breakpoints == [
        57
    ]
    assert build(pd.period_range("1940", periods=80, freq=pd.offsets.YearEnd(month=3))).fit(
        [1980]
    ).breakpoints == [40]


def test_dates_at_the_end_of_a_period_take_its_regime():
    fit = IVBreakModel.from_formula("y ~ x", CLEAN.set_axis(MONTHS)).fit(1)
    assert_allclose(fit.predict(CLEAN.set_axis(MONTHS + pd.offsets.MonthEnd())), fit.fittedvalues)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([f"harvest of {2020 - i}" for i in range(80)], "running backwards"),
        ([f"wave {80 - i}" for i in range(80)], "running backwards"),
        (parts("{}-0{}", 4), "read as months, but may be quarters"),
        (
            MONTHS[:20].append(pd.date_range("2002", periods=60, freq="YS")),
            "frequency changes after 2001-08",
        ),
    ],
)
def test_doubtful_labels_get_a_warning(labels, message):
    with pytest.warns(UserWarning) as caught:
        build(labels)
    assert any(message in str(warning.message) for warning in caught)


def test_subset_takes_what_statsmodels_takes():
    data = CLEAN.assign(year=YEARS)
    for subset in (
        lambda frame: frame["year"] >= 1960,
        slice(20, None),
        range(20, 80),
        (data["year"] >= 1960)[::-1],
        slice(1960, None),
    ):
        model = IVBreakModel.from_formula("y ~ x", data, subset=subset, time="year")
        assert_allclose(model.endog, data["y"][20:])
    panel = pd.concat({"a": data, "b": data.assign(y=data["z"])})
    for subset in ("b", panel.index.get_level_values(0) == "b"):
        assert_allclose(
            IVBreakModel.from_formula("y ~ x", panel, subset=subset, time="year").endog, data["z"]
        )
