import subprocess
import sys
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks.simulation import monte_carlo, simulate

SMALL = {"samples": 25, "reps": 19, "rf_breaks": 0, "bootstrap": "wf", "rng": 0}


def errors(data, scenario=(0, 0), g=0.0, early_r=0.1):
    """The shocks that the paper's equations leave in a sample."""
    time, r = np.arange(1, len(data) + 1) / len(data), data[["r1", "r2", "r3", "r4"]].sum(axis=1)
    v = data["x"] - (0.5 + 1.5 * r + 0.5 * data["x_lag"] + 0.2 * data["y_lag"])
    if scenario[0]:
        early = data["x"] - (0.1 + early_r * r + 0.1 * data["x_lag"] + 0.1 * data["y_lag"])
        v = v.where(time > 0.25, early)
    level, own = 1 + data["x"] + data["r1"], data["y_lag"]
    first, second = 0.5 * level + 0.8 * own, -0.5 * level + 0.1 * own
    mean = (
        first.where(time <= 0.5, (second if scenario[1] else first) + g * (level + own))
        if g
        else first
    )
    return np.array([data["y"] - (mean.where(time <= 0.75, second) if scenario[1] else mean), v])


@pytest.mark.parametrize("scenario", [(0, 0), (1, 0), (0, 1), (1, 1)])
@pytest.mark.parametrize(("g", "rf_shift", "early_r"), [(0, "large", 0.1), (-0.05, "small", 1.0)])
def test_every_scenario_follows_its_equations(scenario, g, rf_shift, early_r):
    data = simulate(scenario, nobs=120, g=g, rf_shift=rf_shift, rng=1)
    assert_allclose(errors(data, scenario, g, early_r), errors(simulate(rng=1)), atol=1e-9)
    assert list(data) == ["y", "x", "r1", "r2", "r3", "r4", "y_lag", "x_lag"]
    assert len(data.dropna()) == 120
    assert_allclose(data[["y_lag", "x_lag"]][1:], data[["y", "x"]][:-1])


def test_the_burn_in():
    assert simulate(rng=0).equals(simulate(burn=120, rng=0))
    assert simulate(burn=0, rng=0).loc[0, ["y_lag", "x_lag"]].tolist() == [0, 0]


@pytest.mark.parametrize(("case", "late", "r_late"), [("A", 1, 1), ("C", 2, 1), ("D", 2, 1.5)])
def test_variances_by_case(case, late, r_late):
    data = simulate(case=case, nobs=150_000, burn=0, rng=0)
    shocks = errors(data)
    assert_allclose(np.cov(shocks[:, :50_000]), [[1, 0.5], [0.5, 1]], atol=0.03)
    assert_allclose(np.cov(shocks[:, 50_000:]), [[late, 0.5], [0.5, late]], atol=0.04)
    assert_allclose([data["r3"][:90_000].var(), data["r3"][90_000:].var()], [1, r_late], atol=0.04)


def test_garch_errors_follow_their_recursion():
    garch, normal = (errors(simulate(case=case, rng=0)) for case in "BA")
    variance = 0.5 * (garch / normal) ** 2
    assert_allclose(variance[:, 1:], (0.1 + 0.4 * 0.5 * garch**2 + 0.4 * variance)[:, :-1], 1e-6)


def test_rates_and_their_errors():
    table = monte_carlo(g=-0.007, n_jobs=1, levels=[0.1, 0.05], **SMALL)
    rate = np.mean(np.array(table.attrs["pvalues"]) <= 0.1)
    assert 0 < rate < 1
    assert table.loc[0.1].tolist() == [rate, np.sqrt(rate * (1 - rate) / 25)]
    assert table.attrs["rf_counts"] == {0: 1.0}


@pytest.mark.system
def test_a_function_and_a_formula_give_what_the_scenario_gives():
    expected = monte_carlo((0, 1), n_jobs=1, **SMALL)
    formula = "y ~ r1 + y_lag + [x ~ r2 + r3 + r4 + x_lag]"
    own = monte_carlo(
        lambda rng: simulate((0, 1), rng=rng), formula=formula, k=2, null=1, n_jobs=2, **SMALL
    )
    assert own.attrs["pvalues"] == expected.attrs["pvalues"]


@pytest.mark.system
def test_a_dask_cluster_gives_identical_results():
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client, joblib.parallel_config(backend="dask"):
        remote = monte_carlo(**SMALL)
        loaded = client.run(lambda: "statsmodels_breaks" in sys.modules)
    assert any(loaded.values())
    assert remote.attrs["pvalues"] == monte_carlo(n_jobs=1, **SMALL).attrs["pvalues"]


def test_warnings_of_many_samples_become_one():
    with pytest.warns(UserWarning, match="25 of 25 samples gave warnings.*gaps") as caught:
        monte_carlo(lambda rng: simulate(rng=rng).drop(50), formula="r1 ~ r2", n_jobs=1, **SMALL)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenario": (2, 0)}, "scenario must be"),
        ({"case": "E"}, "'A', 'B', 'C', 'D'"),
        ({"bootstrap": None}, "need a bootstrap"),
        ({"scenario": lambda rng: simulate(rng=rng)}, "give a formula"),
        ({"scenario": print, "nobs": 50}, "do not reach a function"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        monte_carlo(**options)


@pytest.mark.slow
def test_the_replication_script_keeps_finished_cells(tmp_path):
    script, results = Path(__file__).parents[2] / "docs/replication/run.py", tmp_path / "runs.csv"
    command = [sys.executable, script, "--results", results, "--table", "tabhm=10true2"]
    command += ["--nobs", "120", "--samples", "2", "--reps", "19", "--n-jobs", "1"]
    subprocess.run(command, check=True, capture_output=True)
    whole = pd.read_csv(results)
    whole[:-3].to_csv(results, index=False)
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert printed.count("finished") == 3 and "tabhm=10true2" in printed
    assert pd.read_csv(results).equals(whole)
