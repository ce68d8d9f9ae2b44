"""What a draw costs: how to batch it, when to refuse it, and when to say that it takes long."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...._common.limits import MAX_NOBS_NONBREAKING, THREADS_TABLE_BYTES, check_bytes, refuse_beyond
from ...._common.parallel import thread_count
from ...._common.progress import LESS_DATA, LONG_WAIT, announced_wait
from ...._common.sample import Sample
from ...._kernels.segments import table_height
from .checks import check_order
from .hypothesis import Hypothesis
from .options import Options
from .segments import sums_serve, table_bytes

# Batches of about this many bytes stay in the cache and keep Python's share small.
_BYTES_A_BATCH = 2**22
# In seconds.
_MOMENT = 2.0
_BRIEF = 30.0
# An analysis's other steps cost about as much as so many of its draws.
_DRAWS_OF_THE_OTHER_STEPS = 200
# Nonbreaking terms spare an analysis its widest Wald tests.
_SHARE_IF_PARTIAL = 0.8
_MANY_DUMMIES = 6


class Workload(NamedTuple):
    batch: int
    most_threads: int

    @classmethod
    def of(cls, size: int) -> "Workload":
        """For draws of ``size`` bytes."""
        return cls(max(_BYTES_A_BATCH // size, 1), max(THREADS_TABLE_BYTES // size, 1))


def _has_own_residuals(options: Options) -> bool:
    return options.statistic == "wald" and options.cov_resid == "alternative"


def _search_numbers(sample: Sample, options: Options, hypothesis: Hypothesis, fewest: int) -> int:
    """The floats that the statistic needs beside the rows."""
    nobs = sample.nobs
    d = len(sample.exog_names)
    b = sample.n_breaking
    k = hypothesis.k
    wald = options.statistic == "wald"
    added = (k - len(hypothesis.null)) * b
    pairs = (d + 1) * (d + 2) // 2 if _has_own_residuals(options) else d
    history = nobs * pairs if wald and options.maxlags > 0 else 0
    theirs = 10 * nobs * (added + d) if options.statistic == "bai-perron" else 0
    if hypothesis.at is not None:
        return max(theirs, 2 * nobs * added + 2 * (added + d) ** 2)
    if hypothesis.adds_one and sample.is_partial:
        a_split = d + 2 + b if wald else d + 2
        return theirs + history + nobs * b * a_split
    if hypothesis.adds_one:
        segments = 2 * (nobs - 2 * hypothesis.shortest + 1)
        return theirs + history + segments * (table_height(d) if wald else 1)
    a_count = 2 + 4 * b if sample.is_partial else 2
    dating = min(nobs**2 // 4, 2**22) + nobs * (k + 1) * a_count
    if wald and not sample.is_partial:
        exact = table_bytes(nobs, d, hypothesis.shortest, range(fewest or k, k + 1)) // 8
        return history + (max(exact, dating) if options.blends else exact)
    return theirs + dating


def draw_bytes(sample: Sample, options: Options, hypothesis: Hypothesis, fewest: int = 0) -> int:
    """The memory of one draw. With ``fewest``, it serves all counts from that one on."""
    d = len(sample.exog_names)
    q = len(sample.instrument_names)
    n = 1 + len(sample.endogenous)
    copies = 5 if options.blends else 3
    of_the_sieve = 0 if options.order == 0 else n * n
    rows = 2 * (n + q) + copies * (d + 2) + 8 + of_the_sieve
    null_fit = 4 * sample.nobs * d  # freed before the search
    search = _search_numbers(sample, options, hypothesis, fewest)
    return 8 * (sample.nobs * rows + max(null_fit, search))


def check_memory(sample: Sample, options: Options, hypothesis: Hypothesis, fewest: int = 0) -> None:
    d = len(sample.exog_names)
    what = "one draw"
    remedy = "Use statistic='f', or fewer columns or observations."
    if hypothesis.at is None and not hypothesis.adds_one:
        what = "a search for several breaks"
        fewer = "lower max_breaks to 1" if fewest else "add one break at a time (null=k - 1)"
        remedy = f"Use statistic='f', {fewer}, or raise trim."
    size = draw_bytes(sample, options, hypothesis, fewest)
    check_bytes(f"{what} at T = {sample.nobs:,}, d = {d}", size, remedy)
    check_order(sample.nobs, 1 + len(sample.endogenous), options.order or 0)
    searches_partial = sample.is_partial and hypothesis.at is None
    if searches_partial and not sums_serve(sample.nobs, d, sample.n_breaking, options):
        what = f"T in a search with {d} regressors, some nonbreaking, on each split's own residuals"
        remedy = "Use cov_resid='null' or cov_type='HAC'."
        refuse_beyond(what, sample.nobs, MAX_NOBS_NONBREAKING, remedy)


def draw_seconds(sample: Sample, options: Options, hypothesis: Hypothesis) -> float:
    """Roughly, on one core of the benchmark machine."""
    nobs = sample.nobs
    d = len(sample.exog_names)
    b = sample.n_breaking
    wald = options.statistic == "wald"
    own = _has_own_residuals(options)
    ssr_cost = 1e-9 * (d + 1) ** 2
    cost = ssr_cost
    if wald:  # for each segment
        cost = 5e-8 + 7e-11 * (d + 1) ** 4 if own else 2e-8 + 3e-10 * (d + 1) ** 3
    if options.blends:
        cost *= 2
    stages = 3e-10 * nobs * (len(sample.instrument_names) ** 2 * len(sample.endogenous) + d * d)
    if hypothesis.at is not None:
        return stages + 5e-10 * nobs * (hypothesis.k * b + d) ** 2
    if not hypothesis.adds_one:
        inner = max(nobs - 3 * hypothesis.shortest, 0) ** 2 / 2
        return stages + inner * (6 * ssr_cost if sample.is_partial else cost)
    if sample.is_partial and not sums_serve(nobs, d, b, options):
        cost = 3e-10 * nobs * b * d
    return stages + 2 * max(nobs - 2 * hypothesis.shortest, 0) * cost


def _n_samples(options: Options) -> int:
    """The observed one and the draws."""
    return 1 if options.bootstrap is None else 1 + options.draws


def is_brief(sample: Sample, options: Options, hypothesis: Hypothesis) -> bool:
    """Whether a summary may run this unasked."""
    return _n_samples(options) * draw_seconds(sample, options, hypothesis) <= _BRIEF


def is_slow_to_observe(sample: Sample, options: Options, hypothesis: Hypothesis) -> bool:
    """Whether the sample's own statistic needs a bar, before the draws get theirs."""
    return draw_seconds(sample, options, hypothesis) > _MOMENT


def _dummies_to_hold(sample: Sample) -> list[str]:
    """Those that may break, if they are many, and leave another coefficient that may."""
    dummies = np.array(sample.exog_names)[sample.is_dummy & sample.breaking].tolist()
    return dummies if _MANY_DUMMIES <= len(dummies) < sample.n_breaking else []


def _announced(
    sample: Sample,
    options: Options,
    cost: Callable[[Sample], float],
    choices: list[str],
    can_hold: bool,
) -> AbstractContextManager[None]:
    """``cost`` gives the seconds on one core. ``can_hold``: whether nonbreaking is allowed."""
    seconds = cost(sample)
    if seconds < LONG_WAIT:  # counting the cores is slow
        return nullcontext()
    dummies = _dummies_to_hold(sample) if can_hold else []
    if dummies and cost(replace(sample, nonbreaking=(*sample.nonbreaking, *dummies))) < seconds:
        choices = [f"name the {len(dummies)} dummies in the model's nonbreaking=[...]", *choices]
    return announced_wait(seconds / thread_count(options.n_jobs), ", or ".join(choices))


def announced_tests(
    sample: Sample, options: Options, hypotheses: Sequence[Hypothesis], is_a_count: bool = False
) -> AbstractContextManager[None]:
    """Warn, before any of it starts, of tests that will take minutes."""

    def cost(variant: Sample) -> float:
        return _n_samples(options) * sum(draw_seconds(variant, options, own) for own in hypotheses)

    several = any(not own.adds_one and own.at is None for own in hypotheses)
    helps = {
        "one break at a time (null=k - 1)": several and not is_a_count,
        "max_breaks=1": is_a_count and (several or len(hypotheses) > 1),
        "cov_resid='null'": _has_own_residuals(options) and len(sample.exog_names) > 6,
        "statistic='f'": options.statistic == "wald",
        "fewer reps": options.bootstrap is not None,
    }
    choices = [name for name in helps if helps[name]] or ["fewer observations"]
    return _announced(sample, options, cost, choices, can_hold=sample.nobs <= MAX_NOBS_NONBREAKING)


def announced_analysis(sample: Sample, options: Options) -> AbstractContextManager[None]:
    """It counts on a break: all draws for the verdict, and as many again for the count."""

    def cost(variant: Sample) -> float:
        first_stages = [len(variant.instrument_names)] * len(variant.endogenous)
        widths = 1 + np.array([len(variant.exog_names), *first_stages])
        a_draw = variant.nobs * float(np.sum(3e-7 + 1e-7 * widths + 3e-9 * widths**2))
        share = _SHARE_IF_PARTIAL if variant.is_partial else 1.0
        return share * a_draw * (_DRAWS_OF_THE_OTHER_STEPS + 2 * options.draws)

    choices = [LESS_DATA]
    if options.draws > _DRAWS_OF_THE_OTHER_STEPS:
        choices = ["fewer reps"]
    return _announced(sample, options, cost, choices, can_hold=True)
