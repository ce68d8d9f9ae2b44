"""Checks of single arguments."""

import numbers
from collections.abc import Sequence
from typing import TypeGuard, TypeVar

import numpy as np

from .messages import suggestion

Option = TypeVar("Option")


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
