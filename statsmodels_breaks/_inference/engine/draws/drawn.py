"""The record of a bootstrap's draws."""

from dataclasses import dataclass

from ...._common.types import Floats
from .sieve import Persistence


@dataclass(frozen=True, eq=False, kw_only=True)
class Drawn:
    """A bootstrap's draws, one row each, and how they were made. The records of tests extend it."""

    draws: Floats | None = None
    scheme: str | None = None
    explosive_root: float | None = None
    persistence: Persistence | None = None
    answering: tuple[int, ...] = ()  # the instruments that the system bootstrap adds to the lags
