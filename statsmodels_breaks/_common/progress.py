"""Progress bars, and the warning of a long wait."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

from .messages import warn

# In seconds.
_BAR_DELAY = 2.0
_LONG_ENOUGH_TO_JUDGE = 10.0
LONG_WAIT = 120.0
LESS_DATA = "fewer observations or regressors"
_DEFAULT_REPS = 999
_listener: ContextVar[Callable[[float], None] | None] = ContextVar("listener", default=None)
_is_announced = ContextVar("is_announced", default=False)


def _warn_of_a_wait(seconds: float, quicker: str) -> None:
    warn(f"This will take about {seconds / 60:,.0f} minutes. Quicker: {quicker}.")


@contextmanager
def _without_more_warnings() -> Iterator[None]:
    token = _is_announced.set(True)
    try:
        yield
    finally:
        _is_announced.reset(token)


def announced_wait(seconds: float, quicker: str) -> AbstractContextManager[None]:
    """Warn now if the wait is long. The work within the context then gives no second warning."""
    if seconds < LONG_WAIT or _is_announced.get():
        return nullcontext()
    _warn_of_a_wait(seconds, quicker)
    return _without_more_warnings()


class Progress:
    """A bar that, with ``show=None``, appears only once the work has lasted a while.

    Shown or not, it warns if its pace promises a long wait that nobody has announced.
    """

    def __init__(self, total: int, label: str, show: bool | None, quicker: str = LESS_DATA) -> None:
        self._quicker = quicker
        self._total = total
        self._label = label
        self._show = show
        self._started = time.perf_counter()
        self._done = 0
        self._bar: Any = None
        self._has_warned = _is_announced.get()
        self._first: tuple[float, int] | None = None  # the time and the count, after any compiling

    def __enter__(self) -> "Progress":
        self.advance(0)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def _judge_the_pace(self) -> None:
        now = time.perf_counter()
        if self._first is None:
            self._first = now, self._done
        since, done_then = self._first
        if now - since <= _LONG_ENOUGH_TO_JUDGE:
            return
        left = (self._total - self._done) * (now - since) / (self._done - done_then)
        if left >= LONG_WAIT:
            _warn_of_a_wait(left, self._quicker)
            self._has_warned = True

    def advance(self, amount: int) -> None:
        self._done += amount
        if amount and not self._has_warned:
            self._judge_the_pace()
        elapsed = time.perf_counter() - self._started
        is_slow = elapsed > _BAR_DELAY and self._done < self._total
        is_due = is_slow if self._show is None else self._show
        if self._bar is not None:
            if amount or elapsed > _LONG_ENOUGH_TO_JUDGE:  # in a long step its clock should run
                self._bar.update(amount)
        elif sys.stderr is not None and is_due:
            from tqdm import tqdm

            self._bar = tqdm(
                total=self._total, initial=self._done, desc=self._label, leave=False, miniters=0
            )


def progress_of_draws(reps: int, label: str, show: bool | None) -> Progress:
    """Some calls draw without having ``reps``, so it is a remedy only where it was raised."""
    return Progress(reps, label, show, "fewer reps" if reps > _DEFAULT_REPS else LESS_DATA)


@contextmanager
def one_bar(runs: int, label: str, show: bool | None) -> Iterator[None]:
    """One bar for about so many calls of ``map_batches``, which should show none themselves."""
    with Progress(100, label, show) as bar:
        done = 0.0

        def advance(share: float) -> None:
            nonlocal done
            before = done
            done = min(done + 100 * share / runs, 99.0)
            bar.advance(int(done) - int(before))

        token = _listener.set(advance)
        try:
            yield
        finally:
            _listener.reset(token)


def report_share(share: float) -> None:
    """Tell the bar of ``one_bar``, if there is one, that this share of a run is done."""
    listener = _listener.get()
    if listener is not None:
        listener(share)
