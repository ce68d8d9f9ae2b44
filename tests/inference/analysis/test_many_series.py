"""The manual's recipe for many series, run from its page."""

import doctest
import textwrap
from functools import partial

import pandas as pd
import pytest
from joblib import parallel_config
from numpy.testing import assert_allclose

from ...datasets import DATA

PAGE = (DATA.parents[1] / "docs" / "many_series.rst").read_text("utf-8")


def recipe(backend):
    names = {}
    with parallel_config(backend=backend):
        for example in doctest.DocTestParser().get_examples(PAGE):
            exec(example.source, names)
    return names


def test_each_series_gets_its_own_rows_and_a_corrected_pvalue():
    names = recipe("threading")
    alone = names["findings"](names["data"]["cpi"])
    pd.testing.assert_frame_equal(names["table"].loc["cpi"].rename_axis(None), alone)
    tests = names["tests"].sort_values("pvalue")
    by_hand = (tests["pvalue"] * 4 / [1, 2, 3, 4])[::-1].cummin()[::-1]
    assert_allclose(tests["adjusted"], by_hand)


@pytest.mark.system
def test_processes_and_a_dask_cluster_give_the_same_table(monkeypatch):
    import distributed

    local = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": None}
    monkeypatch.setattr(distributed, "LocalCluster", partial(distributed.LocalCluster, **local))
    names = recipe("loky")
    expected = names.pop("table")
    exec(textwrap.dedent(PAGE.partition(".. code-block:: python")[2]), names)
    pd.testing.assert_frame_equal(names["table"], expected)
