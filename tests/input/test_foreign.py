"""polars and Arrow data give what the same data give in pandas."""

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ..datasets import quarterly

LEVELS = ["low", "mid", "high"]
DATA = quarterly(90).assign(
    time=pd.date_range("2021-03-01", periods=90, freq="60min", tz="Asia/Tokyo"),
    grade=pd.Categorical(LEVELS * 30, LEVELS, ordered=True),
)
DATA = DATA.reset_index(drop=True)
FORMULA = "y ~ lag(w) + C(grade, Poly)"


def in_polars(data):
    return pl.from_pandas(data.astype({"grade": str})).cast({"grade": pl.Enum(LEVELS)})


CONTAINERS = {
    "polars": in_polars,
    "lazy": lambda data: in_polars(data).lazy(),
    "polars columns": lambda data: in_polars(data).to_dict(),
    "Arrow": pa.Table.from_pandas,
    "backed by Arrow": lambda data: pa.Table.from_pandas(data).to_pandas(
        types_mapper=pd.ArrowDtype
    ),
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_zones_and_orders_survive(name):
    found, expected = (
        IVBreakModel.from_formula(FORMULA, data, time="time").fit([DATA["time"][40]])
        for data in (CONTAINERS[name](DATA), DATA)
    )
    assert str(found.break_dates) == str(expected.break_dates)
    pd.testing.assert_series_equal(found.params, expected.params)
    assert_allclose(found.predict(CONTAINERS[name](DATA[30:50])), expected.predict(DATA[30:50]))


@pytest.mark.parametrize(
    "mask",
    [
        pl.Series([None, False] * 5 + [True] * 80),
        pa.array([False] * 10 + [True] * 80),
        pl.col("time") >= DATA["time"][10],
    ],
    ids=["polars", "Arrow", "expression"],
)
def test_a_mask_selects_rows(mask):
    model = IVBreakModel.from_formula("y ~ w", in_polars(DATA), mask, time="time")
    assert_allclose(model.endog, DATA["y"][10:])


def test_a_callers_column_is_sorted_with_the_rows():
    shuffled = in_polars(DATA.sample(frac=1, random_state=0))
    with pytest.warns(UserWarning, match="not in time order"):
        model = IVBreakModel.from_formula(
            "y ~ v", shuffled, time="time", eval_env={"v": shuffled["w"]}
        )
    assert_allclose(model.exog[:, 1], DATA["w"])
