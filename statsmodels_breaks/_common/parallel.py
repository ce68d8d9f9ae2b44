"""Batches of work on threads, with a progress bar and a prompt Ctrl-C."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from itertools import islice
from multiprocessing.pool import ThreadPool
from typing import Any

import numpy as np

from .interruption import POLL_SECONDS, ended_by
from .progress import Progress, report_share
from .types import Floats

Work = Callable[[Any], Floats]
Batches = Generator[Floats, None, None]
# Work of fewer seconds than this does not repay starting threads.
_WORTH_THREADS = 0.02


def thread_count(n_jobs: int | None) -> int:
    """As in joblib, where None defers to ``parallel_config``."""
    if n_jobs is not None and n_jobs > 0:
        return n_jobs
    from joblib import cpu_count, effective_n_jobs

    if n_jobs is None:
        return int(effective_n_jobs(None))
    # This is how joblib tells each of its processes its share of the cores.
    share = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(min(cpu_count(), int(share) if share.isdigit() else sys.maxsize) + 1 + n_jobs, 1)


def _on_threads(work: Work, inputs: Iterator[Any], threads: int, queued: int) -> Batches:
    """The results in order. So many batches are ``queued`` beside those that are running."""
    try:
        abandoned = threading.Event()
        pool = ThreadPool(threads)
    except (ImportError, OSError):  # the pool needs semaphores, which some containers lack
        yield from map(work, inputs)
        return

    def run(item: Any) -> Floats | None:
        with ended_by(abandoned), suppress(KeyboardInterrupt):
            return None if abandoned.is_set() else work(item)
        return None

    try:
        tasks = (pool.apply_async(run, [item]) for item in inputs)
        pending: deque[Any] = deque(islice(tasks, threads + queued))
        while pending:
            while not pending[0].ready():  # on Windows, only a timed wait lets Ctrl-C through
                pending[0].wait(POLL_SECONDS)
            yield pending.popleft().get()
            pending.extend(islice(tasks, 1))
    finally:
        abandoned.set()
        pool.close()
        pool.join()


def map_batches(
    work: Work,
    source: Callable[[range], Any],
    total: int,
    batch: int,
    *,
    n_jobs: int | None,
    progress: Progress,
    most_threads: int | None = None,
    enough: Callable[[Floats], bool] | None = None,
) -> Floats:
    """``work(source(items))`` for ``total`` items, at most ``batch`` at a time, joined in order.

    ``source`` is called in order and by this thread, so random inputs do not depend on
    ``n_jobs``. The results end with the first that ``enough`` accepts.
    """
    inputs = (source(range(total)[start : start + batch]) for start in range(0, total, batch))

    def all_batches() -> Batches:
        started = time.perf_counter()
        yield work(next(inputs))  # it compiles any kernel, and shows what the rest will cost
        is_long = (time.perf_counter() - started) * (total / batch - 1) > _WORTH_THREADS
        most = most_threads if most_threads else total
        threads = min(thread_count(n_jobs), most) if is_long else 1
        queued = 0 if enough else threads  # a queue keeps threads busy, but is wasted by a stop
        if threads == 1:
            yield from map(work, inputs)
        else:
            yield from _on_threads(work, inputs, threads, queued)

    results = []
    with progress, closing(all_batches()) as batches:
        for result in batches:
            results.append(result)
            progress.advance(len(result))
            report_share(len(result) / total)
            if enough is not None and enough(result):
                break
    return np.concatenate(results)
