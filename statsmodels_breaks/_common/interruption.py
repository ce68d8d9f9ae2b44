"""A prompt Ctrl-C, however long one compiled call takes."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from .progress import report_share
from .types import Flags

Result = TypeVar("Result")
# Calls of fewer floating-point operations than this end within a moment.
_LONG_WORK = 5e8
POLL_SECONDS = 0.05
_NEVER = np.zeros(1, bool)
_thread = threading.local()


@contextmanager
def ended_by(event: threading.Event) -> Iterator[None]:
    """Let an event interrupt this thread's long calls, as Ctrl-C does the main thread's."""
    _thread.event = event
    try:
        yield
    finally:
        del _thread.event


def interruptibly(work: float, call: Callable[[Flags], Result]) -> Result:
    """``call(stop)``. Python handles no signal during compiled code, so long work gets a thread.

    On an interruption ``stop[0]`` is set, for the call to end early if it can.
    """
    report_share(0.0)  # lets a bar appear before any draw has ended
    if work < _LONG_WORK:
        return call(_NEVER)
    stop = np.zeros(1, bool)
    future = Future[Result]()

    def run() -> None:
        try:
            future.set_result(call(stop))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        while wait([future], POLL_SECONDS).not_done:
            report_share(0.0)
            if hasattr(_thread, "event") and _thread.event.is_set():
                raise KeyboardInterrupt
        return future.result()
    finally:
        stop[0] = True
