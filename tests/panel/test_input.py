import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from statsmodels.tools.sm_exceptions import ValueWarning

from statsmodels_breaks import IVBreakModel, PanelBreakModel

from .panels import IV, OLS, RUN, long_frame, model_of

FRAME = long_frame(absent=0.15, change=1)
DYNAMIC = "y ~ lag(w) + [x ~ z1 + diff(z2)]"
NAMED = {"entity": "firm", "time": "year"}
YEAR = FRAME["year"]
SHUFFLED = FRAME.sample(frac=1, random_state=0)
TEXT = FRAME.assign(firm=FRAME["firm"].map("firm {:02}".format))
WAVES = pd.Categorical.from_codes(YEAR - 2000, list("qwertyuiop"), ordered=True)
SHAPES = {
    "any order": (SHUFFLED, NAMED),
    "a repeated index": (SHUFFLED.set_axis(np.zeros(len(FRAME), int)), NAMED),
    "a MultiIndex": (SHUFFLED.set_index(["firm", "year"]), {}),
    "the dates first": (SHUFFLED.set_index(["year", "firm"]), {"time": "year"}),
    "dates as the index": (SHUFFLED.set_index("year"), {"entity": "firm"}),
    "polars": (pl.DataFrame(TEXT[::-1].to_dict("list")), NAMED),
    "a dict": (FRAME.to_dict("list"), NAMED),
    "text": (TEXT.assign(year=[f"{1990 + y // 4}q{y % 4 + 1}" for y in YEAR - 2000]), NAMED),
    "weeks as text": (FRAME.assign(year=[f"2020w{y - 1995}" for y in YEAR]), NAMED),
    "stamps": (FRAME.assign(year=pd.to_datetime(YEAR.astype(str))), NAMED),
    "periods": (FRAME.assign(year=pd.PeriodIndex(YEAR.astype(str), freq="Y")), NAMED),
    "every fifth year": (FRAME.assign(year=5 * YEAR - 8040), NAMED),
    "numbered waves": (FRAME.assign(year=[f"wave {y - 1995}" for y in YEAR]), NAMED),
    "ordered waves": (FRAME.assign(year=WAVES), NAMED),
    "categories": (TEXT.astype({"firm": "category", "year": "category"}), NAMED),
    "nullable types": (TEXT.convert_dtypes(), NAMED),
    "empty rows": (FRAME.reindex(range(len(FRAME) + 2)), NAMED),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_same_numbers(shape):
    data, keys = SHAPES[shape]
    before = data.copy(deep=True) if isinstance(data, pd.DataFrame) else None
    options = {"weights": "size", "cluster": "region"}
    found = PanelBreakModel.from_formula(DYNAMIC, data, **keys, **options).test_breaks(**RUN)
    expected = model_of(FRAME, DYNAMIC, **options).test_breaks(**RUN)
    assert_allclose(found.path, expected.path)
    assert_allclose(found.bootstrap_distribution, expected.bootstrap_distribution)
    again = found.model.fit(found.break_dates)
    assert again.breakpoints == expected.breakpoints
    assert_allclose(again.resid, expected.fit().resid, atol=1e-10)
    if before is not None:
        pd.testing.assert_frame_equal(data, before)


def test_shifts_stay_within_an_entity_and_respect_gaps():
    frame = FRAME[YEAR != 2005].copy()
    frame.loc[frame.index[::17], "w"] = np.nan

    def shifted(name, years):
        other = frame.assign(year=frame["year"] + years)[["firm", "year", name]]
        return frame[["firm", "year"]].merge(other, how="left")[name].to_numpy()

    by_hand = frame.assign(a=shifted("x", 2), b=shifted("w", -1), c=frame["z1"] - shifted("z1", 1))
    with pytest.warns(ValueWarning, match="gaps"):
        found = model_of(frame, "y ~ lag(x, 2) + lead(w) + diff(z1)").fit()
        expected = model_of(by_hand, "y ~ a + b + c").fit()
    assert found.nobs == len(by_hand.dropna(subset=["a", "b", "c"]))
    assert_allclose(found.params, expected.params)


def test_entities_seen_once_change_no_estimate():
    once = FRAME[:30].assign(firm=100 + np.arange(30))
    found = model_of(pd.concat([FRAME, once])).fit(1)
    expected = model_of(FRAME).fit(1)
    assert_allclose(found.params, expected.params)
    assert_allclose(found.bse, expected.bse)
    assert found.nobs == expected.nobs + 30 and "24 clusters" in str(found)


def test_effects_in_the_formula_replace_the_default():
    def params(formula, **options):
        return model_of(FRAME, formula, **options).fit().params.to_dict()

    assert params("y ~ x + EntityEffects") == params("y ~ x", effects="entity")
    assert params(f"{IV} + TimeEffects") == params(IV, effects=["time"])
    both = params("y ~ x", effects=["time", "trend"])
    assert params("y ~ x + TimeEffects", effects="trend") == both != params("y ~ x")


def test_arrays_outside_names_and_levels_follow_their_rows():
    data = SHUFFLED.set_index(["firm", "year"])
    outside = data["w"].to_numpy()  # noqa: F841
    found = PanelBreakModel.from_formula(
        "y ~ lag(outside) + I(x * (year - 2000))",
        data,
        weights=data["size"].to_numpy(),
        cluster=data["region"],
        subset=data["z2"] > -1,
    )
    by_hand = FRAME.assign(y=FRAME["y"].where(FRAME["z2"] > -1))
    expected = model_of(
        by_hand, "y ~ lag(w) + I(x * (trend() - 1))", weights="size", cluster="region"
    )
    assert_allclose(found.fit().bse, expected.fit().bse)


def changed(name, value):
    frame = FRAME.astype({name: float})
    frame.loc[1, name] = value
    return frame


REFUSED = [
    (pd.concat([FRAME, FRAME[3:4]]), OLS, {}, r"repeated, first entity 0 at 200\d.*drop the dup"),
    (FRAME, "y ~ x + region", {}, "'region' is absorbed by the effects.*Drop it"),
    (FRAME, "y ~ x + np.log(year)", {"weights": "size"}, "is absorbed"),
    (FRAME, "y ~ x + I(year - firm)", {}, "is absorbed"),
    (FRAME, "y ~ x + I(year * firm)", {"effects": "trend"}, "is absorbed"),
    (FRAME, "y ~ [x ~ region]", {}, "instrument 'region' is absorbed"),
    (FRAME, "y ~ x + I(x + firm)", {}, "collinear with 'x' once the effects"),
    (FRAME, "y ~ 1", {}, "absorb the constant.*effects='entity'"),
    (FRAME, "y ~ x", {"nonbreaking": ["x"]}, "No coefficient is left to break"),
    (FRAME, IV, {"nonbreaking": ["z1", "z2"]}, "too few instruments in each regime"),
    (FRAME, "y ~ x.shift(1)", {}, r"shift counts rows.*lag\(\)"),
    (FRAME, "y ~ x.diff()", {}, "diff counts rows"),
    (FRAME, "y ~ np.cumsum(x)", {}, "cumsum counts rows"),
    (changed("size", 0), OLS, {"weights": "size"}, "must be positive.*is 0. Drop"),
    (changed("size", -1), OLS, {"weights": "size"}, "must be positive"),
    (changed("size", np.nan), OLS, {"weights": "size"}, "must be positive"),
    (FRAME, OLS, {"weights": [1, 2]}, "one value for each"),
    (FRAME, OLS, {"weights": "sise"}, "Did you mean 'size'"),
    (FRAME, OLS, {"cluster": "year"}, "split an entity.*one cluster"),
    (changed("region", np.nan), OLS, {"cluster": "region"}, "cluster of entity 0 .* is missing"),
    (FRAME.assign(region=1), OLS, {"cluster": "region"}, "one cluster"),
    (changed("x", np.inf), OLS, {}, "'x' is infinite .* entity 0"),
    (changed("firm", np.nan), OLS, {}, "Row 1 .* no entity"),
    (changed("year", np.nan), OLS, {}, "Row 1 .* no date"),
    (FRAME.assign(year=np.asarray(WAVES)), OLS, {}, "Cannot read .* as a date"),
    (FRAME[FRAME["firm"] == 0], OLS, {}, "one entity.*IVBreakModel"),
    (FRAME[YEAR == 2000], OLS, {}, "one period"),
    (FRAME.assign(firm=FRAME.index), OLS, {}, "seen more than once"),
    (FRAME, OLS, {"effects": "entities"}, "Did you mean 'entity'"),
    (FRAME, OLS, {"subset": FRAME["x"]}, "True or False"),
    (FRAME[:0], OLS, {}, "no rows"),
]


@pytest.mark.parametrize(("frame", "formula", "options", "message"), REFUSED)
def test_bad_input_names_its_cause(frame, formula, options, message):
    with pytest.raises(ValueError, match=message):
        model_of(frame, formula, **options)


def test_the_entity_and_the_date_must_be_known():
    with pytest.raises(ValueError, match="entity= and time="):
        PanelBreakModel.from_formula(OLS, FRAME, entity="firm")
    with pytest.raises(ValueError, match="swaplevel"):
        PanelBreakModel.from_formula(OLS, FRAME.set_index(["year", "firm"]))


def test_bad_requests_name_their_cause():
    tiny = model_of(long_frame(8, 4))
    for call in (tiny.analyze, tiny.test_breaks):
        with pytest.raises(ValueError, match="too few for either test.*more entities"):
            call()
    model = model_of(FRAME)
    with pytest.raises(ValueError, match="at most trim=3"):
        model.test_breaks(2, trim=4)
    with pytest.raises(ValueError, match="no period follows 2009"):
        model.fit([2009])
    with pytest.raises(ValueError, match="driscoll-kraay"):
        model.fit(cov_type="HAC")
    with pytest.raises(ValueError, match="fit is perfect"):
        model_of(FRAME.assign(y=2 * FRAME["x"] + FRAME["firm"])).analyze()


@pytest.mark.parametrize(
    ("entities", "periods", "message"),
    [(2, 2_001, "periods times breaking coefficients"), (20_000, 1_900, "entities times periods")],
)
def test_limits_are_checked_before_allocating(entities, periods, message):
    rows = np.arange(max(2 * entities, 2 * periods))
    frame = pd.DataFrame(np.random.default_rng(0).random((len(rows), 3)), columns=list("yxw"))
    frame["firm"] = rows * entities // len(rows)
    frame["year"] = rows % periods
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"{message}.*above the limit"):
            model_of(frame)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_the_time_series_model_points_here():
    with pytest.raises(ValueError, match="PanelBreakModel"):
        IVBreakModel.from_formula(OLS, FRAME, time="year")
    with pytest.raises(ValueError, match="PanelBreakModel"):
        IVBreakModel.from_formula(OLS, FRAME.set_index(["firm", "year"]))
