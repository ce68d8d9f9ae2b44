"""What a user waits for: whole calls, threads, compiling, and where a draw's time goes."""

import cProfile
import os
import pstats
import re
import tempfile
from functools import partial

from ..datasets import phillips
from .timing import DRAWS, fastest, in_new_process, paper_model, readable

FIRST_CALL = """
import time
from tests.datasets import phillips
model, started = phillips(), time.perf_counter()
model.{call}.summary()
first = time.perf_counter()
model.{call}.summary()
print(2 * first - started - time.perf_counter())
"""
FIRST_SESSION = """
import time
from tests.datasets import phillips
model, started = phillips(), time.perf_counter()
model.test_breaks(k=1, bootstrap="wr", rng=0).summary()
model.select_breaks(rng=0).summary()
print(time.perf_counter() - started)
"""
ASSEMBLY = """
from tests.benchmarks.timing import paper_model
from statsmodels_breaks._kernels import projection, search, segments, wald
paper_model().test_breaks(1, None, rf_breaks=0), paper_model().test_breaks(3, None, rf_breaks=0)
for kernel in (
    projection.second_stage_rows, segments.fit_segments, wald.split_walds, search.bound_completions
):
    print("@@", kernel.compiled.__name__, *kernel.compiled.inspect_asm().values())
"""


def calls():
    model, options = phillips(), {"rng": 0, "progress": False}
    timed = {
        "the README's test and summary, pre-test included": lambda: model.test_breaks(
            1, "wr", **options
        ).summary(),
        "select_breaks().summary() on that model": lambda: model.select_breaks(**options).summary(),
        "fit(1).summary(), with its date set": lambda: model.fit(1).summary(),
    }
    for name, duration in zip(timed, fastest(timed.values(), 5), strict=True):
        yield {"call": name, "time": readable(duration)}
    for call in ('test_breaks(k=1, bootstrap="wr", rng=0)', "analyze(rng=0)"):
        with tempfile.TemporaryDirectory() as cache:
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            for when in ("after installing", "in a later process"):
                extra = float(in_new_process(FIRST_CALL.format(call=call), env=environment))
                name = f"extra on the first {call.partition('(')[0]} {when}"
                yield {"call": name, "time": readable(extra)}
    with tempfile.TemporaryDirectory() as cache:
        whole = float(in_new_process(FIRST_SESSION, env=os.environ | {"NUMBA_CACHE_DIR": cache}))
    yield {"call": "the first two rows together, after installing", "time": readable(whole)}


def threads():
    model = paper_model()
    for k, statistic, reps in ((1, "wald", 40_000), (3, "wald", 1500), (3, "f", 6000)):
        run = partial(model.test_breaks, k, statistic=statistic, reps=reps, **DRAWS)
        one, two = fastest([partial(run, n_jobs=n) for n in (1, 2)], 4)
        times = {"one thread": readable(one), "two threads": readable(two)}
        yield {"statistic": statistic, "k": k, "draws": reps, **times, "gain": round(one / two, 2)}


def profile():
    run = partial(paper_model().test_breaks, reps=40_000, **DRAWS)
    run()
    profiler = cProfile.Profile()
    profiler.runcall(run)
    spent = {key[2]: value[2] for key, value in pstats.Stats(profiler).stats.items()}
    parts = {
        "fit_segments": "segment fits and covariances",
        "second_stage_rows": "first stage and null fit",
        "split_walds": "Wald statistics",
        "generate": "recursion",
    }
    shares = {label: spent[name] / sum(spent.values()) for name, label in parts.items()}
    shares["weights, and Python"] = 1 - sum(shares.values())
    for label, share in shares.items():
        yield {"part": label, "share": f"{share:.0%}"}


def vectorisation():
    """Floating-point instructions in the x86 machine code, packed and scalar."""
    with tempfile.TemporaryDirectory() as cache:  # cached code cannot be inspected
        listing = in_new_process(ASSEMBLY, env=os.environ | {"NUMBA_CACHE_DIR": cache})
    for code in listing.split("@@")[1:]:
        kinds = re.findall(r"\bv?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)([ps])d\b", code)
        yield {"kernel": code.split()[0], "packed": kinds.count("p"), "scalar": kinds.count("s")}
