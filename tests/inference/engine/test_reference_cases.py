"""Against figures from other implementations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel

from ...datasets import macrodata, nile, signs, stored

PEERS = stored("peers")
OLS = {"nile": ("volume ~ 1", nile, 1), "macrodata": ("infl ~ unemp + tbilrate", macrodata, 3)}


@pytest.fixture(params=list(OLS))
def ols(request):
    formula, load, d = OLS[request.param]
    return IVBreakModel.from_formula(formula, load()), PEERS[request.param], d


@pytest.mark.parametrize("case", stored("cases"), ids=lambda case: str(case["options"]))
def test_independent_implementation(case):
    data = {"macrodata": macrodata, "nile": nile}[case["data"]]()
    model = IVBreakModel.from_formula(case["formula"], data)
    result = model.test_breaks(**case["options"], weights=signs(case["nobs"]))
    expected = case["expected"]
    assert_allclose(result.statistic, expected["statistic"], rtol=1e-7)
    assert_allclose(result.bootstrap_distribution, expected["bootstrap_distribution"], rtol=1e-7)
    assert result.breakpoints == expected["breakpoints"]
    assert result.sup_breakpoints == expected["sup_breakpoints"]
    assert list(result.rf_breakpoints.values()) == expected["rf_breakpoints"]


@pytest.mark.parametrize("case", stored("hac_cases"), ids=lambda case: str(case["options"]))
def test_independent_implementation_of_the_blend_and_the_sieve(case):
    data = {"macrodata": macrodata, "nile": nile}[case["data"]]()
    model = IVBreakModel.from_formula(case["formula"], data)
    result = model.test_breaks(**case["options"], weights=signs(case["nobs"]))
    for name, expected in case["expected"].items():
        assert_allclose(getattr(result, name), expected, rtol=1e-7)


def test_paths_equal_strucchange(ols):
    model, expected, d = ols
    assert_allclose(model.test_breaks(1, None).path, expected["wald_path"], rtol=1e-9)
    f = model.test_breaks(1, None, statistic="f")
    assert_allclose(d * f.path, expected["f_path"], rtol=1e-9)
    assert_allclose(d * f.statistic, max(expected["f_path"]), rtol=1e-9)


def test_ave_and_exp_equal_strucchange(ols):
    model, expected, d = ols
    ave, exp = (model.test_breaks(1, None, statistic="f", functional=f) for f in ("ave", "exp"))
    assert_allclose([d * ave.statistic, exp.statistic], [expected["ave"], expected["exp"]], 1e-9)


def test_dates_and_ssr_equal_strucchange(ols):
    model, expected, _ = ols
    table = model.select_breaks(3, "bic", bootstrap=None).table
    assert_allclose(table["ssr"], expected["ssr"], rtol=1e-10)
    for k, breakpoints in enumerate(expected["breakpoints"], start=1):
        assert model.test_breaks(k, None).breakpoints == breakpoints


def test_chow_test_equals_strucchange(ols):
    model, expected, _ = ols
    date = model.data.row_labels[expected["chow"]["point"] - 1]
    result = model.test_breaks(at=[date], statistic="f", bootstrap=None)
    assert_allclose(result.statistic, expected["chow"]["statistic"], rtol=1e-10)
    assert_allclose(result.asymptotic_pvalue, expected["chow"]["pvalue"], rtol=1e-6, atol=1e-15)


@pytest.mark.filterwarnings("ignore:The interval for the break")
@pytest.mark.parametrize("k", [1, 2])
def test_asymptotic_intervals_equal_strucchange(ols, k):
    model, expected, _ = ols
    table, labels = model.fit(k).break_conf_int(method="asymptotic"), model.data.row_labels
    found = [labels.get_indexer(table[column]) + 1 for column in table]
    # strucchange lets intervals leave the sample.
    assert (
        np.transpose(found).tolist()
        == np.clip(expected["intervals"][k - 1], 1, len(labels)).tolist()
    )


def test_nile_in_years():
    selection = IVBreakModel.from_formula("volume ~ 1", nile()).select_breaks(method="bic", reps=19)
    assert selection.break_dates == [1898]
    assert_allclose(100 * np.diff(selection.table["bic"][:4]), np.diff(PEERS["nile"]["bic"]), 1e-8)
    assert selection.fit().break_conf_int(method="asymptotic").values.tolist() == [
        [1895, 1898, 1902]
    ]


def test_sup_f_equals_tsecon():
    model = IVBreakModel.from_formula("infl ~ unemp + tbilrate", macrodata())
    result = model.test_breaks(1, None, statistic="f", trim=31)  # tsecon rounds up
    assert_allclose(3 * result.statistic, PEERS["tsecon"]["sup_f"], rtol=1e-9)
