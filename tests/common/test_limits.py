"""Sizes that are refused before anything is allocated, and the estimates behind that."""

import tracemalloc
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._common import progress
from statsmodels_breaks._common.messages import collected_warnings
from statsmodels_breaks._inference.engine.request import segments as layouts
from statsmodels_breaks._inference.engine.request import workload
from statsmodels_breaks._inference.engine.request.checks import fit_bytes
from statsmodels_breaks._inference.engine.request.hypothesis import Hypothesis
from statsmodels_breaks._inference.engine.request.options import read_options
from statsmodels_breaks.simulation import monte_carlo

from ..datasets import steps, words


def sized(nobs, d, **options):
    y, *x = np.random.default_rng(0).standard_normal((d, nobs))
    return IVBreakModel(y, np.column_stack([np.ones(nobs), *x]), **options)


def peak_bytes(call):
    """numba's arrays are traced too, since it takes them from Python's allocator."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def formula(text, nobs=3000):
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.integers(50, size=(nobs, 20)), columns=list("abcdefghijklmnopqrsy"))
    return partial(IVBreakModel.from_formula, text, data)


OVERSIZED = {
    "9,000 breaks": lambda: partial(sized(100_000, 1).fit, 9000, trim=10),
    "9,000 counts": lambda: partial(sized(100_000, 1).select_breaks, 9000, trim=10),
    "399 dates tested": lambda: partial(sized(10_000, 20).test_breaks, at=range(24, 9999, 25)),
    "399 dates fitted": lambda: partial(sized(10_000, 20).fit, range(24, 9999, 25)),
    "wide HAC": lambda: partial(sized(80_000, 60).test_breaks, cov_type="HAC"),
    "a long sieve": lambda: partial(
        sized(100_000, 1).test_breaks, cov_type="HAC", cov_kwds={"order": 40_000}
    ),
    "a long end": lambda: partial(sized(100_000, 1).test_end, 40_000),
    "lags": lambda: formula("y ~ lag(y, range(1, 10000))"),
    "a spline": lambda: formula("y ~ bs(a, df=100000)"),
    "an interaction": lambda: formula("y ~ C(a):C(b):C(c):C(d):C(e)"),
    "products": lambda: formula("y ~ " + "*".join("abcdefghijklmnopqrs")),
    "powers": lambda: formula(f"y ~ ({'+'.join('abcdefghijklmnopqrs')})**9"),
    "samples": lambda: partial(monte_carlo, samples=10**10),
}


@pytest.mark.parametrize("name", OVERSIZED)
def test_an_oversized_call_is_refused_before_it_allocates(name):
    call = OVERSIZED[name]()

    def refused():
        with pytest.raises(ValueError, match="the limit of"):
            call()

    assert peak_bytes(refused) < 100e6


@pytest.mark.parametrize(
    ("nobs", "d", "nonbreaking", "options"),
    [
        (20_000, 8, None, {}),
        (20_000, 8, None, {"cov_type": "HAC"}),
        (20_000, 8, None, {"cov_type": "HAC", "cov_resid": "alternative"}),
        (20_000, 8, None, {"statistic": "f"}),
        (20_000, 4, None, {"statistic": "bai-perron", "cov_type": "HAC"}),
        (20_000, 8, ["x1", "x2"], {"cov_type": "HAC"}),
        (20_000, 8, None, {"at": range(999, 19_000, 1000)}),
        (1000, 4, None, {"k": 3}),
        (1000, 4, None, {"k": 3, "cov_type": "HAC"}),
    ],
    ids=str,
)
@pytest.mark.system
def test_the_estimate_of_a_draws_memory_is_near_its_real_peak(nobs, d, nonbreaking, options):
    model, options = sized(nobs, d, nonbreaking=nonbreaking), dict(options)
    run = partial(model.test_breaks, reps=1, n_jobs=1, rng=0, **options)
    run()  # compiling is no part of it
    at = options.pop("at", None)
    hypothesis = Hypothesis(options.pop("k", len(at or [0])), int(0.15 * nobs), at=at)
    estimate = workload.draw_bytes(model._sample, read_options(nobs, **options), hypothesis)
    assert 0.4 * estimate < peak_bytes(run) < 1.25 * estimate


def test_the_estimate_of_a_fits_memory_is_near_its_real_peak():
    run = partial(sized(5000, 10).fit, range(199, 4900, 200))
    assert 0.4 < peak_bytes(run) / fit_bytes(5000, 250) < 1


def test_a_call_that_will_take_minutes_says_so_before_it_starts():
    with pytest.raises(UserWarning, match=r"about [\d,]+ minutes.*one break at a time.*'f'"):
        sized(5000, 4).test_breaks(3, reps=9999)  # the tests turn the warning into an error


def test_a_remedy_is_one_that_the_call_offers():
    with pytest.raises(UserWarning, match="minutes. Quicker: max_breaks=1") as warning:
        sized(5000, 4).select_breaks(3, cov_type="HAC", reps=9999)
    assert "null=" not in str(warning.value)


def test_a_long_analysis_first_points_to_its_dummies():
    hours = {"y": np.random.default_rng(0).standard_normal(17_520), "hour": np.arange(17_520) % 24}
    with pytest.raises(UserWarning, match="minutes. Quicker: name the 23 dummies in.*fewer reps"):
        IVBreakModel.from_formula("y ~ C(hour)", hours).analyze(n_jobs=1)


@pytest.mark.parametrize(
    ("reps", "remedy"), [(400, "fewer observations or regressors"), (4000, "fewer reps")]
)
def test_any_loop_warns_once_by_its_own_pace(reps, remedy, monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    with collected_warnings() as warnings, progress.progress_of_draws(reps, "Draws", False) as bar:
        clock.now = 500.0  # compiling is no part of the pace
        for _ in range(reps):
            bar.advance(1)
            clock.now += 400 / reps
    assert warnings == [f"This will take about 6 minutes. Quicker: {remedy}."]


def test_an_announced_wait_mutes_its_own_loops_and_no_later_ones(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(perf_counter=lambda: clock.now))

    def slow_loop():
        with progress.Progress(400, "Steps", False) as bar:
            for _ in range(20):
                bar.advance(1)
                clock.now += 1

    with collected_warnings() as warnings:
        with pytest.raises(KeyboardInterrupt), progress.announced_wait(3600, "fewer reps"):
            slow_loop()
            raise KeyboardInterrupt
        assert warnings == ["This will take about 60 minutes. Quicker: fewer reps."]
        slow_loop()
    assert "about 6 minutes" in warnings[1]


def test_a_wide_analysis_warns_even_with_few_draws():
    with pytest.raises(UserWarning, match="minutes. Quicker: fewer observations or regressors"):
        sized(80_000, 40).analyze(reps=19, n_jobs=1)


def test_an_analysis_that_is_too_long_is_refused_before_any_warning():
    with pytest.raises(ValueError, match="above the limit of 100,000.*or max_breaks=1"):
        sized(400_000, 2).analyze(n_jobs=1)


def test_udmax_waits_to_be_asked_for_and_then_gives_the_same():
    model, options = steps([0, 1], [250, 250]), {"reps": 39, "rng": 0}
    selection = model.select_breaks(2, **options)
    assert "ask for .double_max" in words(selection) and "UDmax:" not in words(selection)
    assert_allclose(selection.against_none.loc[2, "pvalue"], model.test_breaks(2, **options).pvalue)
    assert "UDmax:" in words(selection)


def test_offsets_do_not_wrap_where_default_integers_have_32_bits(monkeypatch):
    def narrowed(function):
        def call(*args, **kwargs):
            result = function(*args, **kwargs)
            given = [arg for arg in args if isinstance(arg, np.ndarray)]
            by_default = "dtype" not in kwargs and all(arg.dtype != np.int64 for arg in given)
            return result.astype(np.int32) if by_default and result.dtype == np.int64 else result

        return call

    expected = layouts.partition_sweeps.__wrapped__(100_000, 5000, 3, 3)
    for name in ("arange", "cumsum"):
        monkeypatch.setattr(np, name, narrowed(getattr(np, name)))
    found = layouts.partition_sweeps.__wrapped__(100_000, 5000, 3, 3)
    assert found.dtype == np.int64 and found[-1, -1] == expected[-1, -1] > 2**31
