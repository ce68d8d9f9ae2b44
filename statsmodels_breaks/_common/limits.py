"""Sizes beyond which a call is refused before it allocates anything."""

MAX_NOBS = 1_000_000
MAX_COLUMNS = 60
MAX_REPS = 1_000_000
MAX_SAMPLES = 1_000_000
MAX_TERMS = 10_000  # in a formula, before those that repeat are dropped
# These searches take time in proportion to T ** 2.
MAX_NOBS_SEVERAL_BREAKS = 100_000
MAX_NOBS_NONBREAKING = 10_000
MAX_END_PERIODS = 500
MAX_STEPS = 5_000
MAX_TABLE_BYTES = 2 * 10**9
# Threads are held back so that their tables together stay within this.
THREADS_TABLE_BYTES = 6 * 10**8


def refuse_beyond(what: str, asked: float, limit: float, remedy: str) -> None:
    if asked > limit:
        raise ValueError(f"{what} is {asked:,.0f}, above the limit of {limit:,.0f}. {remedy}")


def check_bytes(what: str, size: int, remedy: str, limit: int = MAX_TABLE_BYTES) -> None:
    refuse_beyond(f"The memory in MB for {what}", size / 1e6, limit / 1e6, remedy)


def check_length(nobs: int) -> None:
    remedy = "Test a shorter span, or a lower frequency."
    refuse_beyond("The number of observations", nobs, MAX_NOBS, remedy)


def check_width(width: int) -> None:
    remedy = "Use fewer columns; a categorical variable gives one for each level."
    refuse_beyond("The number of regressors or instruments", width, MAX_COLUMNS, remedy)
