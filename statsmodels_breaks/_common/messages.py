"""Warnings, and the wording that they share with errors."""

import difflib
import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from statsmodels.tools.sm_exceptions import ValueWarning

_PACKAGE = __name__.partition(".")[0] + "."
_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather this package's warnings instead of giving them. Safe on threads."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def warn(*messages: str) -> None:
    """Give each warning at the user's line, however deep the call is."""
    collected = _collector.get()
    if collected is not None:
        collected.extend(messages)
        return
    frame = inspect.currentframe()
    level = 1
    while frame and str(frame.f_globals.get("__name__")).startswith(_PACKAGE):
        frame = frame.f_back
        level += 1
    for message in messages:
        warnings.warn(message, ValueWarning, stacklevel=level)


def listing(items: Iterable[object], most: int = 8) -> str:
    """Items separated by commas, with a count in place of a long tail."""
    words = [str(item) for item in items]
    tail = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + tail


def quoted(names: Iterable[object]) -> str:
    return listing(repr(name) for name in names)


def plural(count: int, noun: str) -> str:
    if count == 0:
        return f"no {noun}s"
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def suggestion(name: object, known: Iterable[object]) -> str:
    """The nearest known name, if one is near, and the list of them."""
    known = list(known)
    by_text = {str(k).lower(): k for k in known}
    near = difflib.get_close_matches(str(name).lower(), by_text, n=1, cutoff=0.55)
    guess = f"Did you mean {by_text[near[0]]!r}? " if near else ""
    choices = listing(map(repr, known), 20) if known else "none"
    return f"{guess}Choose from: {choices}."
