"""Long simulations. Most run the studies that the manual publishes."""

import importlib
from pathlib import Path

import pandas as pd
import pytest

from statsmodels_breaks.simulation import monte_carlo

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.* samples gave warnings")]


@pytest.fixture
def study(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "docs" / "studies")
    return lambda name: pd.DataFrame(getattr(importlib.import_module("studies"), name)())


def test_size_in_the_papers_first_scenario():
    rates = monte_carlo(
        (0, 0), nobs=120, samples=1000, bootstrap="wr", rf_breaks=0, reps=399, rng=0
    )
    assert 0.035 <= rates.loc[0.05, "rate"] <= 0.075


def test_coverage(study):
    table = study("coverage").query("`break` != 'paper'")
    assert table["coefficients, least"].min() >= 92 and table["coefficients, most"].max() <= 97
    assert table["bootstrap date"].min() >= 92


def test_sequential_selection(study):
    assert study("selection")["sequential"].min() >= 90


def test_size_under_serial_correlation(study):
    assert study("serial").query("`AR(1)` <= 0.5")["HAC size"].max() <= 8


def test_size_of_the_extensions(study):
    assert study("extensions")["size"].between(3, 7.5).all()
