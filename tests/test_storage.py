import copy
import io
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import statsmodels_breaks
from statsmodels_breaks import IVBreakModel, IVBreakResults

from .datasets import DATA, DYNAMIC, macrodata, phillips, quarterly
from .test_input_dates import INDEXES


@pytest.fixture(scope="module")
def results():
    model = phillips(nonbreaking=["lag(infl)"])
    test = model.test_breaks(reps=19, rf_breaks=1, cov_type="HAC", rng=0)
    return [test, test.fit(), model.fit(), model.select_breaks(2, reps=19, rf_breaks=0, rng=0)]


class PublicOnly(pickle.Unpickler):
    def find_class(self, module, name):
        assert module == "statsmodels_breaks" and name in statsmodels_breaks.__all__
        return super().find_class(module, name)


def test_pickles_hold_plain_data_and_public_names_only(results):
    for result in results:
        loaded = PublicOnly(io.BytesIO(pickle.dumps(result))).load()
        assert type(loaded) is type(result)
        assert str(loaded) == str(result) == str(copy.deepcopy(result))
    model = PublicOnly(io.BytesIO(pickle.dumps(results[0].model))).load()
    assert model.fit(1).params.equals(results[0].model.fit(1).params)


def test_saved_results_open_in_a_new_process(results, tmp_path):
    for i, result in enumerate(results):
        result.save(tmp_path / f"{i}.pickle")
    script = "import pickle\nfor i in range(4): print(pickle.load(open(f'{i}.pickle', 'rb')))"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed == "".join(f"{result}\n" for result in results)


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
