"""Growth in T, d and the number of draws, and the exact search on hard data."""

import re
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

from .timing import DRAWS, fastest, in_new_process, paper_model, readable, seconds


def sized_model(nobs, d, noise=None, size=0.0):
    """A constant, y's lag, d - 3 controls and one x; four excluded instruments; two breaks."""
    rng, time = np.random.default_rng(0), np.arange(nobs + 1)
    draw = rng.standard_normal if noise is None else partial(rng.standard_t, noise)
    r, (u, v) = draw((nobs + 1, d + 1)), draw((2, nobs + 1))
    x = r[:, -4:].sum(axis=1) + v + 0.5 * u
    shifts = (time > nobs // 3) * (1 + r[:, 0]) - (time > 2 * nobs // 3) * x
    y = lfilter([1], [1, -0.3], 1 + r[:, 0] + 0.5 * x + size * shifts + u)
    z = np.column_stack([np.ones(nobs), y[:-1], r[1:]])
    return IVBreakModel(y[1:], np.column_stack([z[:, :-4], x[1:]]), z)


def peak_megabytes():
    """On Linux. ``getrusage`` would also count the process that started this one."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def measure(nobs, d, reps, options):
    """Prints the time of a test without draws, of one draw, and the peak memory in MB."""
    model = sized_model(nobs, d)
    sized_model(120, 4).test_breaks(reps=2, **DRAWS | options)
    run = partial(model.test_breaks, reps=reps, **DRAWS | options)
    rounds = int(seconds(partial(run, n_jobs=2)) < 2)  # two threads count in the peak too
    whole, sample = fastest([run, partial(run, bootstrap=None)], rounds)
    dates = seconds(lambda: run(bootstrap=None).breakpoints)
    print(dates, (whole - sample) / reps, peak_megabytes())


def growth():
    one, further = ("k = 1", {}), ("1 against 2", {"k": 2, "null": 1})
    wald, f = ("sup-Wald, k = 3", {"k": 3}), ("sup-F, k = 3", {"k": 3, "statistic": "f"})
    cells = [
        (one, nobs, d, 2_000_000 // (nobs * d) + 3)
        for d in (4, 12)
        for nobs in (240, 2400, 100_000)
    ]
    cells += [(one, 240, 4, 200_000)]
    cells += [(further, nobs, 4, 1_000_000 // nobs) for nobs in (240, 2400, 100_000)]
    cells += [
        (test, nobs, d, 100 if nobs == 240 else 3)
        for test in (wald, f)
        for d in (4, 12)
        for nobs in (240, 2400)
    ]
    for (name, options), nobs, d, reps in cells:
        script = f"from tests.benchmarks.scaling import measure; measure{nobs, d, reps, options}"
        sample, draw, memory = map(float, in_new_process(script).split())
        times = {"sample and dates": readable(sample), "a draw": readable(draw)}
        yield {"test": name, "T": nobs, "d": d, "draws": reps, **times, "peak MB": round(memory)}


def search():
    models = {
        "the paper's, no break": paper_model(),
        "breaks of 20 deviations": sized_model(240, 4, size=20),
        "breaks of a million deviations": sized_model(240, 4, size=1e6),
        "t(1.5) errors and regressors": sized_model(240, 4, noise=1.5),
    }
    paper_model().test_breaks(3, reps=2, **DRAWS)
    warnings.simplefilter("ignore", UserWarning)
    for name, model in models.items():
        for k, trim in ((3, 0.15), (5, 0.15), (3, 0.05), (5, 0.05)):
            run = partial(model.test_breaks, k, trim=trim, reps=50, **DRAWS)
            sample = seconds(partial(run, bootstrap=None))
            times = {"sample": readable(sample), "a draw": readable((seconds(run) - sample) / 50)}
            yield {"data": name, "k": k, "trim": trim, **times}
