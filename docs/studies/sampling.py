"""Means over seeded samples."""

import warnings

import numpy as np
from joblib import Parallel, delayed

from statsmodels_breaks.simulation import monte_carlo

QUIET = {"n_jobs": 1, "progress": False}
SAMPLES, REPS = 1000, 199


def _batch(measure, seed, numbers):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return [measure(np.random.default_rng([seed, number])) for number in numbers]


def averages(measure, samples=SAMPLES, seed=0):
    """The mean of ``measure(rng)`` over seeded samples."""
    batches = np.array_split(range(samples), 20)
    found = Parallel(-1)(delayed(_batch)(measure, seed, numbers) for numbers in batches)
    return np.mean([row for rows in found for row in rows], axis=0)


def rejected(make_model, reps=REPS, **options):
    rates = monte_carlo(make_model, samples=SAMPLES, reps=reps, rng=0, progress=False, **options)
    return 100 * rates.loc[0.05, "rate"]
