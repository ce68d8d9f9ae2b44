import dataclasses
import enum
import io
import pickle

import numpy as np
import pandas as pd
import patsy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel, IVBreakResults
from statsmodels_breaks._storage import codec
from statsmodels_breaks._storage.schema import RECORDS

from ..data.make_stored import RUN, labelled
from ..datasets import DATA, DYNAMIC, macrodata, phillips, quarterly, words
from ..input.time.test_dates import INDEXES
from ..kinds import KINDS, assert_holds, figures_of
from ..panel.kinds import PANEL_KINDS, stored_model
from ..results.test_common_checks import OneName

STORED = {
    f"{file.stem}: {name}": entry
    for file in sorted(DATA.glob("kinds_*.pickle"))
    for name, entry in pickle.loads(file.read_bytes()).items()
}
BY_IV = "breakpoints break_dates pvalues table moved verdicts variance_dates"
CORRECTED = {
    "kinds_3: variance test": "regime_sd",
    "kinds_3: analysis": BY_IV,
    "kinds_3: analysis with outliers": BY_IV,
}


def corrected(name):
    """The figures that "Upgrading" lists as wrong in that release."""
    return CORRECTED.get(name, "").split()


@pytest.mark.parametrize("name", STORED)
def test_each_stored_result_opens_whole(name):
    saved, figures = STORED[name]
    result = pickle.loads(saved)
    for opened in (result, pickle.loads(pickle.dumps(result))):
        assert_holds(figures_of(opened), figures, rtol=1e-11)
    assert "observations" in str(result.summary())
    if "labels" in name or "stateful" in name:
        data = labelled(name.split(": ")[-1].replace("stateful", "periods"))
        assert_allclose(result.predict(data[-9:])[1:], result.fittedvalues[-8:])
        assert result.model.fit(result.break_dates).breakpoints == result.breakpoints


@pytest.mark.parametrize(
    "name", [name for name, (_, figures) in STORED.items() if name.split(": ")[1] in KINDS]
)
def test_the_same_call_gives_the_stored_numbers(name):
    (file, kind), run = name.split(": "), RUN
    if file == "kinds_1" and "HAC (Bartlett" in str(pickle.loads(STORED[name][0])):
        run = RUN | {"cov_resid": "null", "cov_kwds": {"window": 16}}  # the defaults of its day
    result = KINDS[kind](IVBreakModel.from_formula(DYNAMIC, quarterly(60)), run)
    expected = {key: own for key, own in STORED[name][1].items() if key not in corrected(name)}
    assert_holds(figures_of(result), expected, rtol=1e-8)


@pytest.mark.parametrize("name", [name for name in STORED if name.split(": ")[1] in PANEL_KINDS])
def test_the_same_call_on_a_panel_gives_the_stored_numbers(name):
    result = PANEL_KINDS[name.split(": ")[1]](stored_model(), RUN)
    assert_holds(figures_of(result), STORED[name][1], rtol=1e-8)


def test_a_stored_hac_test_describes_the_set_up_that_made_it():
    text = words(pickle.loads(STORED["kinds_1: test of one more"][0]))
    assert "null residuals" in text and "dependent over 16 periods" in text
    assert "Sieve:" not in text and "blend" not in text


@pytest.mark.parametrize("tag", RECORDS)
def test_the_schema_covers_each_records_fields(tag):
    fields = {field.name for field in dataclasses.fields(RECORDS[tag].record)}
    assert set(RECORDS[tag].fields.values()) == fields


class Subclass(IVBreakModel):
    pass


def test_a_subclass_stays_one():
    assert type(pickle.loads(pickle.dumps(Subclass.from_formula(DYNAMIC, quarterly())))) is Subclass


@pytest.mark.parametrize("name", INDEXES)
def test_labels_survive(name):
    fit = IVBreakModel.from_formula(DYNAMIC, quarterly().set_axis(INDEXES[name])).fit(1)
    loaded = pickle.loads(pickle.dumps(fit))
    assert loaded.resid.index.tolist() == fit.resid.index.tolist()
    assert loaded.model.fit(fit.break_dates).params.equals(fit.params)


@pytest.mark.parametrize("remove_data", [False, True])
def test_a_loaded_formula_predicts(remove_data, tmp_path):
    data = quarterly().assign(q=lambda frame: frame.index.quarter)
    names = {"root": np.cbrt, "numpy": np, "power": 2, "twice": lambda values: 2 * values}
    formula = "y ~ center(w) + C(q) + root(z) + numpy.abs(z) + I(x ** power) + twice(lag(y))"
    fit = IVBreakModel.from_formula(formula, data, eval_env=names).fit(1)
    expected = fit.fittedvalues
    fit.save(tmp_path / "fit.pickle", remove_data=remove_data)
    loaded = IVBreakResults.load(tmp_path / "fit.pickle")
    with pytest.raises(ValueError, match="'twice'.*defined where it is called"):
        loaded.predict(data)
    twice = names["twice"]  # noqa: F841
    assert_allclose(loaded.predict(data[-3:])[1:], expected[-2:])
    assert (loaded.resid is None) == remove_data


def test_a_file_of_format_1_opens_whole():
    saved = pickle.loads((DATA / "format_1.pickle").read_bytes())
    test, fit, bare = saved["test"], saved["fit"], saved["bare"]
    assert_allclose(test.statistic, 64.20604773717758, rtol=1e-9)
    assert test.bootstrap_distribution.tolist() == saved["draws"]
    assert test.rf_breakpoints == {"lead(infl)": [87], "unemp": [170]}
    assert test.recursive_terms["lag(unemp, 2)"] == ("unemp", 2)
    again = saved["model"].test_breaks(1, "wr", rf_breaks=1, reps=99, rng=test.seed)
    assert_allclose(again.bootstrap_distribution, saved["draws"], rtol=1e-8)
    for estimates in (fit, bare):
        assert_allclose(estimates.bse["lead(infl)[1]"], 0.40882377, atol=1e-8)
        assert_allclose(estimates.predict(macrodata())[2:-1], fit.fittedvalues)
    assert saved["selection"].table.loc[1, "break_dates"] == [pd.Period("1981Q3")]
    for result in (test, test.fit(), fit, bare, saved["selection"]):
        assert "1959Q4 to 2009Q2" in str(result.summary())


def test_a_later_format_asks_for_an_upgrade():
    with pytest.raises(pickle.UnpicklingError, match="version 99.*Upgrade"):
        phillips().__setstate__(phillips().__getstate__() | {"format": 99})


class Colour(enum.IntEnum):
    RED = 1


ATOMS = st.one_of(
    st.integers(-5, 5),
    st.text("ab", max_size=2),
    st.booleans(),
    st.binary(max_size=2),
    st.times(),
    st.dates(),
    st.fractions(),
    st.sampled_from([Colour.RED, np.float32(0.5), 1j, pd.Interval(0, 1)]),
)
LABELS = st.recursive(
    ATOMS, lambda own: st.tuples(own, own) | st.frozensets(own, max_size=2), max_leaves=4
)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(label=LABELS, name=LABELS, key=LABELS)
def test_whatever_is_saved_opens(label, name, key):
    index = pd.Index([(label, f"row {chr(65 + i)}") for i in range(20)], tupleize_cols=False)
    data = quarterly(20).set_axis(index.rename(name))
    names = {"table": {key: 1.0, "used": 2.0}}
    fit = IVBreakModel.from_formula("y ~ I(w * table['used'])", data, eval_env=names).fit(1)
    loaded = OneName(io.BytesIO(pickle.dumps(fit))).load()
    assert loaded.params.equals(fit.params) and loaded.break_dates[0][1] == fit.break_dates[0][1]


def test_what_would_not_open_is_not_saved(monkeypatch):
    monkeypatch.delitem(codec._READERS, "array")
    with pytest.raises(pickle.PicklingError, match="would not open again"):
        pickle.dumps(phillips())


def test_a_loaded_fit_finds_the_callers_object():
    data, coding = quarterly().assign(group=list("abcd") * 20), patsy.Treatment("b")  # noqa: F841
    fit = IVBreakModel.from_formula("y ~ C(group, coding)", data).fit()
    assert_allclose(pickle.loads(pickle.dumps(fit)).predict(data), fit.fittedvalues)


@pytest.mark.parametrize("damage", ["empty", "cut short", "one bit", "no pickle"])
def test_a_damaged_file_says_so(damage, tmp_path):
    fit = phillips().fit()
    whole = pickle.dumps(fit)
    number = whole.index(np.asarray(fit.params).tobytes())
    flipped = whole[:number] + bytes([whole[number] ^ 1]) + whole[number + 1 :]
    contents = {"empty": b"", "cut short": whole[:-50], "one bit": flipped, "no pickle": b"y,x"}
    path = tmp_path / "fit.pickle"
    path.write_bytes(contents[damage])
    with pytest.raises(pickle.UnpicklingError, match="^This file is damaged"):
        type(fit).load(path)
