"""Batches of work on threads, with a progress bar and a prompt Ctrl-C."""

import itertools
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import numpy as np

from .interruption import ended_by
from .types import Floats

_BAR_DELAY = 2.0
# Starting threads and collecting their results costs joblib about this long.
_WORTH_THREADS = 0.04
_TASK_SECONDS = 0.1
_BATCHES_A_TASK = 64
_listener: ContextVar[Callable[[float], None] | None] = ContextVar("listener", default=None)


class Progress:
    """A bar that, with ``show=None``, appears only once the work has lasted a while."""

    def __init__(self, total: int, label: str, show: bool | None) -> None:
        self._total, self._label, self._show = total, label, show
        self._started, self._done = time.perf_counter(), 0
        self._bar: Any = None

    def __enter__(self) -> "Progress":
        self.advance(0)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, amount: int) -> None:
        self._done += amount
        is_slow = time.perf_counter() - self._started > _BAR_DELAY and self._done < self._total
        if self._bar is not None:
            self._bar.update(amount)
        elif sys.stderr is not None and (is_slow if self._show is None else self._show):
            from tqdm import tqdm

            self._bar = tqdm(total=self._total, initial=self._done, desc=self._label, leave=False)


@contextmanager
def one_bar(runs: int, label: str, show: bool | None) -> Iterator[None]:
    """One bar for about so many calls of ``map_batches``, which should show none themselves."""
    with Progress(100, label, show) as bar:
        done = 0.0

        def advance(share: float) -> None:
            nonlocal done
            before, done = done, min(done + 100 * share / runs, 99.0)
            bar.advance(int(done) - int(before))

        token = _listener.set(advance)
        try:
            yield
        finally:
            _listener.reset(token)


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


def counter() -> Callable[[int], range]:
    """A source for ``map_batches`` that hands out the numbers from 0 on."""
    numbers = itertools.count()

    def take(size: int) -> range:
        taken = list(itertools.islice(numbers, size))
        return range(taken[0], taken[-1] + 1)

    return take


def map_batches(
    work: Callable[[Any], Floats],
    source: Callable[[int], Any],
    total: int,
    batch: int,
    *,
    n_jobs: int | None,
    progress: Progress,
    most_threads: int | None = None,
    enough: Callable[[Floats], bool] | None = None,
) -> Floats:
    """``work(source(n))`` for ``total`` items, at most ``batch`` at a time, joined in order.

    ``source`` is called in order and by one thread at a time, so random inputs do not
    depend on ``n_jobs``. The results end with the first that ``enough`` accepts.
    """
    results: list[Floats] = []
    finished, abandoned = threading.Event(), threading.Event()
    issued = 0

    def take() -> Any:
        nonlocal issued
        size = min(batch, total - issued)
        issued += size
        return source(size)

    def record(result: Floats) -> None:
        if finished.is_set():
            return  # how many more the threads had begun is a matter of chance
        results.append(result)
        progress.advance(len(result))
        if listener := _listener.get():
            listener(len(result) / total)
        if enough is not None and enough(result):
            finished.set()

    def run_task(inputs: list[Any]) -> list[Floats]:
        with ended_by(abandoned), suppress(KeyboardInterrupt):
            return [work(item) for item in inputs if not finished.is_set()]
        return []

    def tasks(seconds: float, threads: int) -> Iterator[list[Any]]:
        while issued < total and not finished.is_set():
            left = -((issued - total) // batch)
            size = min(int(_TASK_SECONDS / seconds), left // (2 * threads), _BATCHES_A_TASK)
            yield [take() for _ in range(max(size, 1))]

    with progress:
        seconds, threads = np.inf, 1
        while issued < total and not finished.is_set() and threads == 1:
            started = time.perf_counter()
            record(work(take()))
            seconds = min(seconds, time.perf_counter() - started + 1e-6)
            # The first batch may have loaded a kernel, so it is no guide alone.
            if len(results) > 1 and seconds * (total - issued) / batch > _WORTH_THREADS:
                threads = min(thread_count(n_jobs), most_threads or total)
        if threads > 1:
            from joblib import Parallel, delayed

            pool = Parallel(threads, backend="threading", return_as="generator", batch_size=1)
            try:
                for done in pool(delayed(run_task)(task) for task in tasks(seconds, threads)):
                    for result in done:
                        record(result)
            finally:
                finished.set()
                abandoned.set()
    return np.concatenate(results)
