"""Progress bars."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_BAR_DELAY = 2.0
_listener: ContextVar[Callable[[float], None] | None] = ContextVar("listener", default=None)


class Progress:
    """A bar that, with ``show=None``, appears only once the work has lasted a while."""

    def __init__(self, total: int, label: str, show: bool | None) -> None:
        self._total = total
        self._label = label
        self._show = show
        self._started = time.perf_counter()
        self._done = 0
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
