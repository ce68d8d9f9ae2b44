"""The main tests' size and the date sets' coverage, on few enough samples for every change.

A correct test falls outside a bound about once in a thousand seeds. So this catches a gross
fault, and ``test_size_and_coverage.py`` the finer ones.
"""

import numpy as np
import pytest
from scipy import stats

from statsmodels_breaks import IVBreakModel

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning"),
]
SAMPLES = 1000
DRAWS = {"reps": 99, "n_jobs": 1}
NOBS = 120
BREAKPOINT = 50
# Larger than usual, so that a test that never rejects stands out too.
ALPHA = 0.1


def assert_near(events, probability):
    least, most = stats.binom.interval(0.999, len(events), probability)
    assert least <= sum(events) <= most


def generators():
    return map(np.random.default_rng, np.random.SeedSequence(0).spawn(SAMPLES))


def by_ols(rng, shift=0.0):
    x, u = rng.standard_normal((2, NOBS))
    y = 1 + x + shift * (np.arange(NOBS) >= BREAKPOINT) + u
    return IVBreakModel(y, np.column_stack([np.ones(NOBS), x]))


def by_2sls(rng, shift=0.0):
    z1, z2, v, e = rng.standard_normal((4, NOBS))
    x = z1 + z2 + v
    y = 1 + x + shift * (np.arange(NOBS) >= BREAKPOINT) + 0.5 * v + 0.85 * e
    ones = np.ones(NOBS)
    return IVBreakModel(y, np.column_stack([ones, x]), np.column_stack([ones, z1, z2]))


@pytest.mark.parametrize(
    ("design", "options"),
    [
        (by_ols, {}),
        (by_ols, {"statistic": "f"}),
        (by_ols, {"cov_type": "HAC"}),
        (by_2sls, {"rf_breaks": 0}),
    ],
    ids=["sup-Wald", "sup-F", "HAC", "2SLS"],
)
def test_size_of_the_tests_for_breaks(design, options):
    tests = (design(rng).test_breaks(rng=rng, **DRAWS, **options) for rng in generators())
    assert_near([test.pvalue <= ALPHA for test in tests], ALPHA)


def test_size_of_the_variance_test():
    tests = (by_ols(rng).fit().test_variance(rng=rng, **DRAWS) for rng in generators())
    assert_near([test.pvalue <= ALPHA for test in tests], ALPHA)


@pytest.mark.parametrize("design", [by_ols, by_2sls])
def test_the_dates_sets_cover(design):
    """Dates are whole periods, so a set may cover more often than it says, but not any date."""
    fits = (design(rng, shift=1.5).fit(1, rf_breaks=0) for rng in generators())
    sets = [fit.break_conf_set(ALPHA)[1] for fit in fits]

    def times_covered(date):
        return sum(any(first <= date <= last for first, last in runs) for runs in sets)

    assert times_covered(BREAKPOINT - 1) >= stats.binom.ppf(0.001, SAMPLES, 1 - ALPHA)
    assert times_covered(BREAKPOINT + NOBS // 4) < SAMPLES / 2
