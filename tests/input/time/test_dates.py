"""Dates in every ordinary form, their order, and gaps."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ...datasets import DYNAMIC, numbers, quarterly

CLEAN = quarterly()
QUARTERS = CLEAN.index
STAMPS = QUARTERS.to_timestamp()
ENDS = QUARTERS.to_timestamp(how="end").normalize()
TRADING = pd.bdate_range("2020-01-02", periods=83).delete([12, 32, 70])
HOURS = pd.date_range("2020-01-06", periods=24 * 16, freq="60min")
INDEXES = {
    "periods": QUARTERS,
    "stamps": STAMPS,
    "no frequency": pd.DatetimeIndex(list(ENDS)),
    "time zone": STAMPS.tz_localize("America/New_York"),
    "dates": pd.Index(STAMPS.date),
    "years": pd.Index(range(1900, 1980)),
    "nullable years": pd.Index(pd.array(range(1900, 1980), dtype="Int64")),
    "every fifth year": pd.Index(range(1600, 2000, 5)),
    "early periods": pd.period_range("0622", periods=80, freq="Y"),
    "year fractions": pd.Index(np.round(1980 + np.arange(80) / 12, 3)),
    "1980.1": pd.Index(QUARTERS.year + QUARTERS.quarter / 10),
    "198001": pd.Index(STAMPS.year * 100 + STAMPS.month),
    "19800101": pd.Index(STAMPS.strftime("%Y%m%d").astype(int)),
    "1980Q1": QUARTERS.astype(str),
    "1980q1": QUARTERS.astype(str).str.lower(),
    "Q1 1980": QUARTERS.strftime("Q%q %Y"),
    "1980:1": QUARTERS.strftime("%Y:%q"),
    "1980m1": pd.Index([f"{s.year}m{s.month}" for s in STAMPS]),
    "ISO": STAMPS.strftime("%Y-%m-%d"),
    "ISO with offsets": STAMPS.tz_localize("Europe/Paris").astype(str),
    "day first": ENDS.strftime("%d/%m/%Y"),
    "month first": ENDS.strftime("%m/%d/%Y"),
    "day first, by spacing": STAMPS.strftime("%d.%m.%Y"),
    "month first, by spacing": STAMPS.strftime("%m/%d/%Y"),
    "month names": STAMPS.strftime("%b %Y"),
    "Stata days": STAMPS.strftime("%d%b%Y").str.lower(),
    "weeks": pd.date_range("2020-01-03", periods=80, freq="7D"),
    "days": pd.period_range("2020-01-01", periods=80, freq="D"),
    "trading days": TRADING,
    "trading hours": HOURS[(HOURS.hour >= 9) & (HOURS.hour < 16) & (HOURS.day_of_week < 5)][:80],
    "none": pd.RangeIndex(80),
}


def build(data, **options):
    return IVBreakModel.from_formula(DYNAMIC, data, **options)


@pytest.fixture(scope="module")
def expected():
    return numbers(build(CLEAN))


@pytest.mark.parametrize("name", INDEXES)
def test_any_spelling_and_order_of_dates(name, expected):
    labels = INDEXES[name]
    indexed, with_column = CLEAN.set_axis(labels), CLEAN.reset_index(drop=True).assign(when=labels)
    date = labels[int(expected[-1])]  # the first row is lost to the lags
    for frame, options in ((indexed, {}), (with_column, {"time": "when"})):
        model = build(frame, **options)
        assert_allclose(numbers(model), expected, rtol=1e-12)
        assert model.fit(1).break_dates == [date]
        assert model.fit([date]).breakpoints == [expected[-1]]
        for disordered in (frame[::-1], frame.sample(frac=1, random_state=0)):
            with pytest.warns(UserWarning, match="not in time order"):
                assert_allclose(numbers(build(disordered, **options)), expected, rtol=1e-12)


@pytest.mark.parametrize("name", [name for name in INDEXES if "trading" not in name])
def test_absent_periods_act_as_missing_values(name):
    frame = CLEAN.set_axis(INDEXES[name])
    blanked = CLEAN.copy()
    blanked.iloc[20:22] = np.nan
    with pytest.warns(UserWarning, match="gaps.*1985Q1 to 1985Q3"):
        reference = build(blanked)
    with pytest.warns(UserWarning, match="gaps"):
        model = build(frame.drop(frame.index[20:22]))
    assert len(model.endog) == 80 - 1 - 3
    assert_allclose(numbers(model), numbers(reference), rtol=1e-12)
    assert model.fit(1).break_dates == [
        frame.index[QUARTERS.get_loc(reference.fit(1).break_dates[0])]
    ]


def test_the_gap_warning_names_absent_dates_and_the_summary_keeps_it():
    with pytest.warns(UserWarning, match="1985-03-31 to 1985-06-30"):
        model = build(CLEAN.set_axis(ENDS).drop(ENDS[20]))
    assert "1985-03-31 to 1985-06-30" in " ".join(str(model.test_breaks(1, None)).split())


def test_shifting_by_rows_is_refused_where_periods_are_absent():
    with pytest.raises(ValueError, match=r"counts rows.*Use lag\(\)"):
        IVBreakModel.from_formula("y ~ y.shift(1)", CLEAN.drop(QUARTERS[20]))


def test_a_ready_made_lag_stays_recursive_despite_a_gap():
    data = CLEAN.drop(QUARTERS[20]).assign(old=lambda frame: frame["y"].shift(2))
    with pytest.warns(UserWarning, match="gaps"):
        model = IVBreakModel.from_formula("y ~ old", data)
    assert model.test_breaks(1, None).recursive_terms == {"old": ("y", 2)}


@pytest.mark.parametrize(
    "date", ["1989Q4", "1989-10-01", "1989-10", pd.Timestamp("1989-10-01"), pd.Period("1989Q4")]
)
@pytest.mark.parametrize("name", ["periods", "stamps", "time zone", "1980Q1", "ISO", "dates"])
def test_dates_are_found_in_any_spelling(name, date):
    assert build(CLEAN.set_axis(INDEXES[name])).fit([date]).breakpoints == [39]


def test_labels_that_are_no_dates_keep_their_order(expected):
    model = build(CLEAN.set_axis([f"obs {80 - i}" for i in range(80)]))
    assert_allclose(numbers(model), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ([f"01/07/{year}" for year in range(1900, 1980)], "day-first or month-first"),
        ([*ENDS[:40].strftime("%d/%m/%Y"), *ENDS[40:].strftime("%m/%d/%Y")], "neither all"),
        (ENDS.strftime("%m/%d/%y"), "four-digit year"),
        ([*QUARTERS[:-1].astype(str), "Total"], "'Total'"),
        (QUARTERS[:40].repeat(2), "repeated: 1980Q1.*one time series"),
        (pd.MultiIndex.from_product([["a", "b"], QUARTERS[:40]]), "panel.*one time series"),
        ([*STAMPS[:-1], pd.NaT], "Row 79 .* no date"),
    ],
)
def test_dates_that_cannot_be_trusted(labels, message):
    with pytest.raises(ValueError, match=message):
        build(CLEAN.set_axis(labels))


def test_a_date_column_that_contradicts_the_row_order_is_pointed_out():
    newest_first = CLEAN.assign(date=STAMPS.astype(str))[::-1].reset_index(drop=True)
    with pytest.warns(UserWarning, match="not in time order.*time='date'"):
        build(newest_first)


def test_the_callers_variables_move_with_the_rows(expected):
    backwards = CLEAN[::-1]
    outside = {"series": backwards["w"], "arrays": [backwards["z"].to_numpy()]}
    with pytest.warns(UserWarning, match="not in time order"):
        model = IVBreakModel.from_formula(
            "y ~ series + lag(y) + [x ~ arrays[0] + lag(x)]", backwards, eval_env=outside
        )
    assert_allclose(numbers(model), expected, rtol=1e-12)


def test_lags_are_taken_before_the_subset():
    for subset in (QUARTERS >= "1985Q1", QUARTERS[20:], slice("1985Q1", None)):
        assert_allclose(numbers(build(CLEAN, subset=subset)), numbers(build(CLEAN[19:])))


def test_missing_values_at_the_ends_are_dropped_in_step():
    ragged = CLEAN.copy()
    ragged.iloc[:4, ragged.columns.get_loc("z")] = np.nan
    ragged.iloc[-2:] = np.nan
    model = build(ragged)
    assert_allclose(numbers(model), numbers(build(CLEAN[3:-2])))
    assert "1981Q1 to 1999Q2 (74 observations)" in str(model.test_breaks(1, None))


CSV_VARIATIONS = {
    "plain": ({}, {}, None),
    "byte-order mark": ({"encoding": "utf-8-sig"}, {}, None),
    "UTF-16": ({"encoding": "utf-16"}, {"encoding": "utf-16"}, None),
    "Windows lines": ({"lineterminator": "\r\n"}, {}, None),
    "semicolons, declared": ({"sep": ";", "decimal": ","}, {"sep": ";", "decimal": ","}, None),
    "semicolons, undeclared": ({"sep": ";"}, {}, "no column"),
    "decimal commas, undeclared": ({"sep": ";", "decimal": ","}, {"sep": ";"}, "numbers as text"),
    "all as text": ({}, {"dtype": str}, "numbers as text"),
    "Arrow": ({}, {"dtype_backend": "pyarrow"}, None),
    "Arrow dates": ({}, {"dtype_backend": "pyarrow", "engine": "pyarrow"}, None),
    "parsed dates": ({}, {"parse_dates": ["date"]}, None),
}


@pytest.mark.parametrize("empty_rows", [[], [-1, 30.5, 80, 81]], ids=["full", "empty rows"])
@pytest.mark.parametrize("name", CSV_VARIATIONS)
def test_csv_files_give_the_same_numbers_or_an_error(name, empty_rows, expected):
    writing, reading, message = CSV_VARIATIONS[name]
    table = CLEAN.reset_index(drop=True).assign(date=STAMPS.astype(str))
    file = io.BytesIO()
    table.reindex(sorted([*table.index, *empty_rows])).to_csv(file, index=False, **writing)
    frame = pd.read_csv(io.BytesIO(file.getvalue()), **reading)
    if message:
        with pytest.raises(ValueError, match=message):
            build(frame, time="date")
    else:
        assert_allclose(numbers(build(frame, time="date")), expected, rtol=1e-10)


def test_a_missing_value_next_to_the_start_is_not_dropped_in_silence():
    data = CLEAN.copy()
    data.loc["1980Q2", "y"] = np.nan
    with pytest.warns(UserWarning, match="missing at 1980Q2.*from 1980Q4"):
        build(data)


def test_a_row_of_totals_is_not_taken_in_silence():
    data = CLEAN.reset_index(drop=True).assign(date=[*STAMPS[:-1].astype(str), "Total"])
    with pytest.warns(UserWarning, match="'date' looks like dates.*'Total'"):
        build(data)
