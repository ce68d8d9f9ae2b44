"""What a draw costs in memory: how to batch it, and when to refuse it."""

from typing import NamedTuple

from ..._common.limits import MAX_TABLE_BYTES, THREADS_TABLE_BYTES, refuse_beyond
from ..._common.sample import Sample
from ..._kernels.segments import table_height
from .hypothesis import Hypothesis
from .options import Options
from .supremum import table_bytes

# Batches of about this many bytes stay in the cache and keep Python's share small.
_BYTES_A_BATCH = 2**21


class Workload(NamedTuple):
    batch: int
    most_threads: int

    @classmethod
    def of(cls, size: int) -> "Workload":
        """For draws of ``size`` bytes."""
        return cls(max(_BYTES_A_BATCH // size, 1), max(THREADS_TABLE_BYTES // size, 1))


def draw_bytes(sample: Sample, options: Options, hypothesis: Hypothesis, fewest: int = 0) -> int:
    """The memory of one draw. With ``fewest``, it serves all counts from that one on."""
    nobs, d, wald = sample.nobs, len(sample.exog_names), options.statistic == "wald"
    several = hypothesis.at is None and not hypothesis.adds_one
    if options.statistic == "bai-perron":
        return 8 * nobs * (10 * (hypothesis.k + 1) * d + 8) + several * 2 * min(nobs**2, 2**24)
    if several and wald and not sample.is_partial:
        counts = range(fewest or hypothesis.k, hypothesis.k + 1)
        return table_bytes(nobs, d, hypothesis.shortest, counts)
    if several or (sample.is_partial and hypothesis.at is None):
        return 2 * min(nobs**2, 2**24)
    return 8 * nobs * (2 * d + 8 + (3 * table_height(d) // 2 if wald else 0))


def check_memory(sample: Sample, options: Options, hypothesis: Hypothesis, fewest: int = 0) -> None:
    what, remedy = "one draw", "Use statistic='f', or fewer columns or observations."
    if hypothesis.at is None and not hypothesis.adds_one:
        what = "the exact sup-Wald with several breaks"
        remedy = "Use statistic='f', add one break at a time (null=k - 1), or raise trim."
    refuse_beyond(
        f"The memory in MB for {what} at T = {sample.nobs:,}, d = {len(sample.exog_names)}",
        draw_bytes(sample, options, hypothesis, fewest) / 1e6,
        MAX_TABLE_BYTES / 1e6,
        remedy,
    )
