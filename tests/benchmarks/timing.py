"""What the benchmarks share."""

import subprocess
import sys
import time
from pathlib import Path

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks.simulation import simulate

FORMULA = "y ~ r1 + y_lag + [x ~ r2 + r3 + r4 + x_lag]"
DRAWS = {"bootstrap": "wr", "rf_breaks": 0, "n_jobs": 1, "rng": 0, "progress": False}
ROOT = Path(__file__).parents[2]


def paper_model():
    """T = 240, d = 4, q = 7."""
    return IVBreakModel.from_formula(FORMULA, simulate(nobs=240, rng=0))


def seconds(call):
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def fastest(calls, rounds):
    """Each call's least time. They take turns, so that a busy spell slows all alike."""
    return [
        min(times)
        for times in zip(*([seconds(c) for c in calls] for _ in range(rounds + 1)), strict=True)
    ]


def in_new_process(script, **options):
    command = [sys.executable, "-c", script]
    return subprocess.run(
        command, cwd=ROOT, capture_output=True, text=True, check=True, **options
    ).stdout


def readable(duration):
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if duration >= size or unit == "µs":
            return f"{duration / size:,.{0 if duration >= 100 * size else 1}f} {unit}"
