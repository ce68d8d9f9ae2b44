"""Containers, dtypes, faulty values and degenerate samples."""

import re
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal

from statsmodels_breaks import IVBreakModel

from .. import literal
from ..datasets import DYNAMIC, numbers, quarterly

CLEAN = quarterly()
WHOLE = (20 * CLEAN).round().assign(flag=lambda frame: 1.0 * (frame["z"].shift(3) > 0))
FORMULA = "y ~ flag + I(w ** 2) + lag(y) + [x ~ z + lag(x)]"


def build(data, formula=DYNAMIC, **options):
    return IVBreakModel.from_formula(formula, data, **options)


def arrays(frame=CLEAN):
    frame = sm.add_constant(frame)
    return frame["y"], frame[["const", "w", "x"]], frame[["const", "w", "z"]]


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame.astype("int16"),
        lambda frame: frame.astype("float32"),
        lambda frame: frame.astype({"flag": bool}),
        lambda frame: frame.astype("Int64").astype({"flag": "boolean"}),
        lambda frame: frame.astype("Float64"),
        lambda frame: frame.astype("double[pyarrow]").astype({"flag": "bool[pyarrow]"}),
        lambda frame: frame.astype(object),
        lambda frame: frame.assign(w=frame["w"].map(Decimal)),
        lambda frame: frame.assign(flag=frame["flag"].map({0: "no", 1: "yes"})),
        lambda frame: frame.assign(flag=pd.Categorical(frame["flag"], [0, 1, 2])),
        lambda frame: frame.to_dict("list"),
        lambda frame: dict(frame.items()),
        lambda frame: frame.to_records(index=False),
        lambda frame: pl.DataFrame(frame.to_dict("list")),
    ],
)
def test_dtypes_and_containers_give_the_same_numbers(convert):
    assert_allclose(numbers(build(convert(WHOLE), FORMULA)), numbers(build(WHOLE, FORMULA)), 1e-12)


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "int64[pyarrow]"])
def test_nullable_dtypes_with_missing_values(dtype):
    ragged = WHOLE.copy()
    ragged.iloc[-1] = np.nan
    assert_allclose(numbers(build(ragged.astype(dtype))), numbers(build(WHOLE[:-1])), 1e-12)


def read_only(frame):
    array = np.array(frame)
    array.setflags(write=False)
    return array


@pytest.mark.parametrize(
    "convert",
    [
        read_only,
        lambda part: part.to_numpy().tolist(),
        lambda part: np.asfortranarray(part, dtype=np.float32),
        lambda part: part.astype("Int64"),
        lambda part: pl.from_pandas(part),
    ],
)
def test_array_arguments_give_the_same_numbers(convert):
    expected = numbers(build(WHOLE, "y ~ w + [x ~ z]"))
    assert_allclose(numbers(IVBreakModel(*map(convert, arrays(WHOLE)))), expected, rtol=1e-10)


def test_the_users_data_are_neither_changed_nor_shared():
    data = CLEAN.copy()
    model = build(data)
    before = numbers(model)
    model.select_breaks(2, reps=19).fit().summary()
    pd.testing.assert_frame_equal(data, CLEAN)
    data.iloc[:, :] = 0.0
    assert_array_equal(numbers(model), before)


def with_value(column, value, row=10):
    data = CLEAN.astype({column: object}) if isinstance(value, str) else CLEAN.copy()
    data.loc[data.index[row], column] = value
    return data


def test_missing_and_infinite_values_name_the_column_and_the_date():
    with pytest.raises(ValueError, match="'z' is missing.*1982Q3"):
        build(with_value("z", np.nan), missing="raise")
    with pytest.raises(ValueError, match="'z' is missing.*1982Q3"):
        IVBreakModel(*arrays(with_value("z", np.nan)))
    with pytest.raises(ValueError, match="'x2' is missing.*at 10"):
        IVBreakModel(*(part.to_numpy() for part in arrays(with_value("x", np.nan))))
    with pytest.raises(ValueError, match=r"'np.log\(abs\(w\)\)' is infinite.*1982Q3"):
        build(with_value("w", 0.0), "y ~ np.log(abs(w))")
    with pytest.raises(ValueError, match="'w' has no value"):
        build(CLEAN.assign(w=np.nan))
    assert len(build(CLEAN, missing="raise").endog) == 79
    assert len(IVBreakModel(*arrays(with_value("z", np.nan, 0)), missing="drop").endog) == 79


@pytest.mark.parametrize("formula", [DYNAMIC, "y ~ np.exp(w)", "w ~ x", "y ~ lag(w)"])
@pytest.mark.parametrize("text", ["1,5", "3.2%", ".", "$1,200", "n/a"])
def test_numbers_read_as_text(text, formula):
    with pytest.raises(ValueError, match="'w' holds numbers as text") as error:
        build(with_value("w", text), formula)
    assert repr(text) in str(error.value)


def test_text_in_arrays_and_in_a_column_of_many_labels():
    with pytest.raises(ValueError, match="'w' holds numbers as text, such as '1,5'"):
        IVBreakModel(CLEAN["y"], with_value("w", "1,5")[["x", "w"]])
    with pytest.raises(ValueError, match="80 different labels"):
        build(CLEAN.assign(w=[f"{value} points" for value in CLEAN["w"]]))


def test_digits_can_be_categories():
    seasons = CLEAN.assign(q=CLEAN.index.quarter)
    expected = build(seasons, "y ~ C(q)").fit().params
    assert_allclose(build(seasons.astype({"q": str}), "y ~ C(q)").fit().params, expected)


def test_arguments_that_do_not_line_up():
    y, exog, instrument = arrays()
    with pytest.raises(ValueError, match="index of 'instrument' differs"):
        IVBreakModel(y, exog, instrument[::-1])
    with pytest.raises(ValueError, match="lengths differ"):
        IVBreakModel(y.to_numpy()[1:], exog, instrument)
    with pytest.raises(ValueError, match="index of 'other' differs"):
        build(CLEAN, "y ~ other", eval_env={"other": y.reset_index(drop=True)})
    with pytest.raises(ValueError, match="'w' has different values"):
        IVBreakModel(y, exog, instrument.assign(w=instrument["w"].round(2)))


def test_ols_is_never_unannounced():
    y, exog, instrument = arrays()
    for formula in ("y ~ [x ~ x + z]", "y ~ x + [x ~ z]", "y ~ [x ~ I(2 * x) + z]"):
        with pytest.raises(ValueError, match="'x' is its own instrument"):
            build(CLEAN, formula)
    with pytest.raises(ValueError, match="constant 'const' is a regressor but no instrument"):
        IVBreakModel(y, exog, instrument.drop(columns="const"))
    with pytest.warns(UserWarning, match="so this is OLS"):
        build(CLEAN, "y ~ x | x + z")


@pytest.mark.parametrize("options", [{}, {"k": 2}, {"statistic": "f"}, {"k": 2, "statistic": "f"}])
@pytest.mark.parametrize(
    ("rows", "span"), [(slice(0, 15), "1980Q1 to 1982Q4"), (slice(65, 80), "1997Q1 to 1999Q4")]
)
def test_a_column_that_is_constant_within_a_candidate_regime(rows, span, options):
    data = CLEAN.copy()
    data.iloc[rows, data.columns.get_loc("w")] = 2.0
    with pytest.raises(ValueError, match=f"{span}.*'w' is constant.*nonbreaking.*trim"):
        build(data, "y ~ x + w").test_breaks(**options)
    with pytest.raises(ValueError, match=f"first stage of 'x'.*{span}.*'w'.*rf_breaks=0"):
        build(data, "y ~ [x ~ w + z]").test_breaks(rf_breaks=1, **options)
    with pytest.warns(UserWarning, match="'w' hardly varies.*regimes of 18 or more"):
        build(data, "y ~ [x ~ w + z]").test_breaks(reps=19, rng=0, **options)


@pytest.mark.parametrize(
    "options", [{"k": 2}, {"k": 2, "statistic": "f"}, {"at": ["1987Q2", "1990Q2"]}]
)
def test_a_column_that_is_zero_in_the_middle(options):
    data = CLEAN.copy()
    data.iloc[30:44, data.columns.get_loc("w")] = 0.0
    with pytest.raises(ValueError, match="1987Q3 to 1990Q2.*'w' is zero"):
        build(data, "y ~ x + w").test_breaks(**options)


def test_a_nonbreaking_step_beside_a_breaking_intercept():
    model = build(CLEAN.assign(late=CLEAN.index > "1990Q4"), "y ~ w + late", nonbreaking=["late"])
    assert model.test_breaks(reps=19, rng=0).path["1990Q4"] == 0
    with pytest.raises(ValueError, match="the nonbreaking 'late"):
        model.test_breaks(at=["1990Q4"])


@pytest.mark.parametrize("options", [{}, {"statistic": "f"}, {"k": 2}, {"at": ["1989Q4"]}], ids=str)
def test_samples_without_residuals(options):
    with pytest.raises(ValueError, match="'y' is constant"):
        build(CLEAN.assign(y=3.0), "y ~ w").test_breaks(**options)
    with pytest.raises(ValueError, match="fit is perfect.*'w', 'x'"):
        build(CLEAN.assign(y=CLEAN["w"] - CLEAN["x"]), "y ~ w + [x ~ z]").test_breaks(**options)
    with pytest.raises(ValueError, match="fitted exactly"):
        build(CLEAN.assign(y=np.repeat([1.0, 2.0], 40)), "y ~ w").test_breaks(**options)


@pytest.mark.parametrize("floor", [0.0, 0.25])
def test_a_rate_at_its_floor(floor):
    data = CLEAN.assign(y=np.where(np.arange(80) < 60, CLEAN["y"] + 5, floor))
    model, w = build(data, "y ~ w"), sm.add_constant(data["w"]).to_numpy()
    for k in (1, 2):
        values = literal.Test(k, 12).values(
            literal.Data(data["y"].to_numpy(), np.empty((80, 0)), w, 2)
        )
        result = model.test_breaks(k, reps=19, rng=0)
        assert_allclose(result.statistic, max(values.values()), rtol=1e-7)
    assert "nan" not in str(result) + str(model.fit(1))
    assert "Regime 2 is fitted exactly" in str(model.fit(1))
    with pytest.raises(ValueError, match="fitted exactly.*subset"):
        model.test_breaks(2, null=1, trim=8)


def test_degenerate_draws_are_counted_and_reported():
    weights = np.ones((20, 80))
    weights[[3, 7]] = 0.0
    for options in ({}, {"statistic": "f"}, {"k": 2}, {"at": ["1989Q4"]}):
        with pytest.warns(UserWarning, match="2 of 20 draws were degenerate"):
            result = build(CLEAN, "y ~ w").test_breaks(weights=weights, **options)
        assert np.flatnonzero(np.isinf(result.bootstrap_distribution)).tolist() == [3, 7]
        assert result.n_degenerate == 2 and "degenerate" in str(result)


def test_a_sample_that_is_too_short():
    with pytest.raises(ValueError, match="3 complete observations for 5"):
        build(CLEAN[:4])
    with pytest.raises(ValueError, match="9 observations are too few"):
        build(CLEAN[:10]).test_breaks()
    with pytest.raises(ValueError, match="no rows"):
        build(CLEAN[:0])


def test_limits_are_refused_with_the_size_and_a_remedy():
    rng = np.random.default_rng(0)
    with pytest.raises(ValueError, match="1,000,001, above the limit of 1,000,000"):
        IVBreakModel(np.zeros(1_000_001), np.zeros(1_000_001))
    with pytest.raises(ValueError, match="61, above the limit of 60"):
        IVBreakModel(rng.random(200), rng.random((200, 61)))
    with pytest.raises(ValueError, match="reps is 1,000,000,000, above"):
        build(CLEAN).test_breaks(reps=10**9)
    long = IVBreakModel(rng.random(50_000), rng.random((50_000, 2)))
    for call in (lambda: long.test_breaks(3), lambda: long.select_breaks(cov_type="HAC")):
        with pytest.raises(ValueError, match="memory in MB.*T = 50,000.*statistic='f'"):
            call()


@pytest.mark.parametrize("options", [{}, {"joined": True}])
def test_breaking_month_dummies_get_a_trim_that_works(options):
    days = pd.date_range("2013-01-01", periods=1336)
    y = np.random.default_rng(0).standard_normal(len(days))
    data = pd.DataFrame({"y": y, "month": days.month}, days)
    model = IVBreakModel.from_formula("y ~ trend() + C(month)", data)
    with pytest.raises(ValueError, match=r"nonbreaking.*trim=(\d+)") as error:
        model.fit(2, progress=False, **options)
    trim = int(re.search(r"trim=(\d+)", str(error.value))[1])
    assert trim < 365 and len(model.fit(2, trim=trim, progress=False, **options).break_dates) == 2
    with pytest.raises(ValueError, match="nonbreaking.*no room for 3 breaks"):
        model.fit(3, progress=False, **options)
    with pytest.raises(ValueError, match=r"is zero.*nonbreaking=\[...\].$"):
        model.fit(["2013-06-30"])


@pytest.mark.filterwarnings("ignore:.*absent")
def test_month_dummies_with_gaps_near_the_ends_still_get_a_trim_and_an_analysis():
    months = pd.period_range("2000-03", periods=110, freq="M").delete([5, 17, 90, 102])
    y = np.random.default_rng(0).standard_normal(len(months))
    data = pd.DataFrame({"y": y, "month": months.month}, months)
    model = IVBreakModel.from_formula("y ~ C(month)", data)
    with pytest.raises(ValueError, match="trim=30"):
        model.fit(1)
    assert len(model.fit(1, trim=30).break_dates) == 1
    assert "regimes of 30" in model.analyze(reps=39, rng=0).cautions["untested_count"]
