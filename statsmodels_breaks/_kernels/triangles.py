"""Triangular factorisations of one small matrix in each lane."""

from .._common.types import Floats
from .jit import helper
from .lanes import Lanes, exceeds, load, maximum, splat, sqrt, store

# Fourth moments lose the square of a pivot's share, so this keeps about ten digits.
_SAFE_PIVOT = 1e-3
# Shares of the meat's trace: the least pivot used, and the least that is not noise.
_LEAST_PIVOT = 1e-15
_SINGULAR_PIVOT = 1e-12


@helper
def fit_gram(gram: Floats, inverses: Floats, negligible: float) -> Lanes:
    """Turn the Gram matrix of (w, y) into its Cholesky factor, with the SSR last.

    ``inverses[0]`` receives the reciprocal diagonal. The result is positive in the
    lanes where cancellation cost too many digits.
    """
    d = len(gram) - 1
    imprecise = splat(0.0)
    for i in range(d + 1):
        before = load(gram, (i, i))
        pivot = before
        for k in range(i):
            pivot -= load(gram, (k, i)) * load(gram, (k, i))
        if i == d:
            store(gram, (d, d), maximum(pivot, splat(0.0)))
            imprecise += exceeds(_SAFE_PIVOT * (before - negligible), pivot)
            break
        imprecise += exceeds(_SAFE_PIVOT * before, pivot)
        inverse = 1.0 / sqrt(pivot)
        store(inverses, (0, i), inverse)
        store(gram, (i, i), pivot * inverse)
        for j in range(i + 1, d + 1):
            value = load(gram, (i, j))
            for k in range(i):
                value -= load(gram, (k, i)) * load(gram, (k, j))
            store(gram, (i, j), value * inverse)
    return imprecise


@helper
def residual_combination(factor: Floats, inverses: Floats, combination: Floats) -> None:
    """Solve for (-b, 1), which turns (w, y) into the segment's residual."""
    d = len(factor) - 1
    store(combination, (0, d), splat(1.0))
    for i in range(d - 1, -1, -1):
        value = splat(0.0)
        for j in range(i + 1, d + 1):
            value -= load(factor, (i, j)) * load(combination, (0, j))
        store(combination, (0, i), value * load(inverses, (0, i)))


@helper
def factor_meat(factor: Floats, inverses: Floats, meat: Floats, floor: float) -> Lanes:
    """Write the meat, in the segment's own orthonormal basis, as U U' with U upper.

    U replaces the upper triangle, with its diagonal inverted. A vanishing pivot is
    raised to rounding level, which makes the precision huge in that direction but
    finite. The result is 1.0 in the lanes where that happened.
    """
    d = len(meat)
    for i in range(d):
        for j in range(d):
            value = load(meat, (i, j))
            for k in range(i):
                value -= load(factor, (k, i)) * load(meat, (k, j))
            store(meat, (i, j), value * load(inverses, (0, i)))
    trace = splat(0.0)
    for j in range(d):
        for i in range(j, d):
            value = load(meat, (i, j))
            for k in range(j):
                value -= load(factor, (k, j)) * load(meat, (i, k))
            store(meat, (i, j), value * load(inverses, (0, j)))
        trace += load(meat, (j, j))
    singular = splat(0.0)
    for j in range(d - 1, -1, -1):
        inverse = splat(0.0)
        for i in range(j, -1, -1):
            value = load(meat, (j, i))
            for k in range(j + 1, d):
                value -= load(meat, (i, k)) * load(meat, (j, k))
            if i == j:
                vanishes = exceeds(_SINGULAR_PIVOT * trace + floor, value)
                singular = maximum(singular, vanishes)
                least = maximum(_LEAST_PIVOT * trace, splat(floor))
                inverse = 1.0 / sqrt(maximum(value, least))
                store(meat, (j, j), inverse)
            else:
                store(meat, (i, j), value * inverse)
    return singular


@helper
def whiten(factor: Floats, meat_factor: Floats, basis: Floats, root: Floats) -> None:
    """Write [K | K b] to ``root``: K is upper triangular and K'K = inv(V).

    ``basis`` is the triangle that led from the raw rows to the sweep's local ones.
    """
    d = len(meat_factor)
    for j in range(d + 1):
        top = min(j, d - 1)
        for i in range(top, -1, -1):
            value = load(factor, (i, d)) if j == d else splat(0.0)
            for k in range(i, top + 1):
                value += load(factor, (i, k)) * basis[k, j]
            for k in range(i + 1, top + 1):
                value -= load(meat_factor, (i, k)) * load(root, (k, j))
            store(root, (i, j), value * load(meat_factor, (i, i)))


@helper
def absorb(root: Floats, other: Floats) -> Lanes:
    """Rotate the system ``other`` into ``root``; return what no common c explains.

    Both hold [K | K b]. Summed over a partition's segments, the result is the minimum
    over c of the sum of |K (b - c)| ** 2, which is the Wald statistic. Givens
    rotations keep their digits where the precisions differ by many orders.
    """
    d = len(root)
    unexplained = splat(0.0)
    for row in range(d):
        for i in range(row, d):
            upper = load(root, (i, i))
            lower = load(other, (row, i))
            squared = upper * upper + lower * lower
            inverse = 1.0 / sqrt(squared)
            cosine = upper * inverse
            sine = lower * inverse
            store(root, (i, i), squared * inverse)
            for j in range(i + 1, d + 1):
                upper = load(root, (i, j))
                lower = load(other, (row, j))
                store(root, (i, j), cosine * upper + sine * lower)
                store(other, (row, j), cosine * lower - sine * upper)
        unexplained += load(other, (row, d)) * load(other, (row, d))
    return unexplained
