"""Wording and checks that errors and warnings share."""

import difflib
import inspect
import numbers
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeGuard, TypeVar

import numpy as np
from statsmodels.tools.sm_exceptions import ValueWarning

Option = TypeVar("Option")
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


def choice(argument: str, value: object, allowed: Sequence[Option]) -> Option:
    """The allowed value that ``value`` spells, in either case."""
    for option in allowed:
        if value is option or (
            isinstance(value, str) and isinstance(option, str) and value.lower() == option.lower()
        ):
            return option
    raise ValueError(f"{argument}={value!r} is unknown. {suggestion(value, allowed)}")


def flag(argument: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{argument} must be True or False, not {value!r}.")
    return bool(value)


def is_count(value: object) -> TypeGuard[int]:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool | np.bool_)


def count(argument: str, value: object, least: int) -> int:
    """``value`` as an integer of at least ``least``."""
    if not is_count(value) or value < least:
        raise ValueError(f"{argument} must be an integer of at least {least}, not {value!r}.")
    return int(value)


def level(argument: str, value: object) -> float:
    """``value`` as a significance level."""
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise ValueError(f"{argument} must lie between 0 and 1, such as 0.05, not {value!r}.")
    return float(value)
