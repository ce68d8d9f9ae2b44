"""Breakpoints as spans of rows, and as numbers of parameters."""

import numpy as np

from ...._common.types import Breakpoints, Flags, Floats, Ints


def edges_of(breakpoints: Breakpoints, nobs: int) -> Ints:
    return np.array([0, *breakpoints, nobs], np.intp)


def spans_of(breakpoints: Breakpoints, nobs: int) -> list[tuple[int, int]]:
    return list(zip((0, *breakpoints), (*breakpoints, nobs), strict=True))


def among_all(breakpoints: Breakpoints, rows: Ints) -> Breakpoints:
    """The same breaks in a longer sample, of which only ``rows`` were used."""
    return tuple(int(rows[point - 1]) + 1 for point in breakpoints)


def among_rows(breakpoints: Breakpoints, rows: Ints) -> Breakpoints:
    """The same breaks in a sample of these rows alone."""
    return tuple(np.unique(np.searchsorted(rows, breakpoints)).tolist())


def regime_numbers(breakpoints: Breakpoints, nobs: int) -> Ints:
    return np.searchsorted(breakpoints, np.arange(nobs), side="right")


def parameter_map(breaking: Flags, n_regimes: int) -> Ints:
    """Each regime's parameter numbers: regime by regime, then those that do not break."""
    if n_regimes == 1:
        return np.arange(len(breaking), dtype=np.intp)[None]
    n_breaking = int(breaking.sum())
    numbers = np.empty((n_regimes, len(breaking)), np.intp)
    numbers[:, breaking] = np.arange(n_regimes * n_breaking).reshape(n_regimes, -1)
    numbers[:, ~breaking] = n_regimes * n_breaking + np.arange(len(breaking) - n_breaking)
    return numbers


def by_regime(columns: Floats, breaking: Flags, breakpoints: Breakpoints) -> Floats:
    """The design with a set of breaking columns for each regime."""
    numbers = parameter_map(breaking, len(breakpoints) + 1)
    return spread(columns, numbers, regime_numbers(breakpoints, len(columns)))


def spread(columns: Floats, numbers: Ints, regimes: Ints) -> Floats:
    """The design with one column a parameter, for rows in the given regimes."""
    design = np.zeros((len(columns), numbers.max() + 1))
    np.put_along_axis(design, numbers[regimes], columns, axis=1)
    return design
