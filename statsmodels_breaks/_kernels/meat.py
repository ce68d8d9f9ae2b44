"""The meat of the sandwich covariance, for ``LANES`` nested segments at once."""

import numpy as np

from .._common.types import Floats
from .jit import helper
from .lanes import (
    LANES,
    aligned_rows,
    first_lanes,
    load,
    running_sum,
    splat,
    store,
    total,
    workspace,
)
from .plan import Plan


@helper
def moment_buffers(plan: Plan, width: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Room for the products, their smoothed form, the moments and the terms' factors."""
    kept = len(plan.pairs) - plan.first_kept
    maxlags = len(plan.kernel)
    one = np.intp(1)
    # Only lagged products need a history; without it they stay in the cache.
    products = aligned_rows(kept, maxlags + LANES + (width if maxlags else 0))
    return (
        products,
        workspace(one, kept),
        workspace(one, len(plan.moments)),
        workspace(one, len(plan.factors)),
    )


@helper
def advance_moments(
    plan: Plan, local: Floats, at: int, start: int, products: Floats, smoothed: Floats, sums: Floats
) -> None:
    """Carry the moments' running sums over the observations from ``at``.

    Before ``start`` no segment ends, so each lane just keeps a sum of its own. With a
    kernel, each product is also paired with its weighted lags.
    """
    moments = plan.moments
    kernel = plan.kernel
    pairs = plan.pairs
    column = len(kernel) + at if len(kernel) else 0
    for pair in range(len(products)):
        i = pairs[plan.first_kept + pair, 0]
        j = pairs[plan.first_kept + pair, 1]
        store(products, (pair, column), load(local, (i, at)) * load(local, (j, at)))
    if at == 0 or at == start:
        for m in range(len(moments)):
            store(sums, (0, m), splat(total(load(sums, (0, m))) if at else 0.0))
    if len(kernel):
        for pair in range(len(products)):
            value = 0.5 * load(products, (pair, column))
            for lag in range(len(kernel)):
                value += kernel[lag] * load(products, (pair, column - lag - 1))
            store(smoothed, (0, pair), value)
        for m in range(len(moments)):
            left = moments[m, 0]
            right = moments[m, 1]
            step = load(products, (left, column)) * load(smoothed, (0, right))
            step += load(smoothed, (0, left)) * load(products, (right, column))
            if at < start:
                store(sums, (0, m), load(sums, (0, m)) + step)
            else:
                store(sums, (0, m), running_sum(step) + sums[0, m, LANES - 1])
    elif at < start:
        for m in range(len(moments)):
            step = load(products, (moments[m, 0], 0)) * load(products, (moments[m, 1], 0))
            store(sums, (0, m), load(sums, (0, m)) + step)
    else:
        for m in range(len(moments)):
            step = load(products, (moments[m, 0], 0)) * load(products, (moments[m, 1], 0))
            store(sums, (0, m), running_sum(step) + sums[0, m, LANES - 1])


@helper
def meat_from_moments(
    plan: Plan, sums: Floats, combination: Floats, factors: Floats, meat: Floats
) -> None:
    """Expand the squared residuals ``combination @ (w, y)`` in the moments."""
    terms = plan.terms
    n_terms = len(plan.factors)
    for term in range(n_terms):
        first = plan.factors[term, 0]
        second = plan.factors[term, 1]
        product = load(combination, (0, first)) * load(combination, (0, second))
        store(factors, (0, term), product * (2.0 if first < second else 1.0))
    # Two entries at a time share the factors' loads, and hide each other's latency.
    i = j = 0
    for entry in range(0, len(terms), 2):
        other = min(entry + 1, len(terms) - 1)
        value = splat(0.0)
        second_value = splat(0.0)
        for term in range(n_terms):
            factor = load(factors, (0, term))
            value += factor * load(sums, (0, terms[entry, term]))
            second_value += factor * load(sums, (0, terms[other, term]))
        for _ in range(entry, other + 1):
            store(meat, (i, j), value)
            store(meat, (j, i), value)
            value = second_value
            i, j = (i, j + 1) if j + 1 < len(meat) else (i + 1, i + 1)


@helper
def meat_directly(
    kernel: Floats, local: Floats, at: int, combination: Floats, work: Floats, meat: Floats
) -> None:
    """Sum over the observations; lane j holds the segment that ends at ``at + j``."""
    d = len(meat)
    stop = at + LANES
    for t in range(stop):
        residual = splat(0.0)
        for i in range(d + 1):
            residual += local[i, t] * load(combination, (0, i))
        store(work, (0, t), first_lanes(t - at, splat(0.0), residual))
    for i in range(d):
        for j in range(d):
            store(meat, (i, j), splat(0.0))
    for j in range(d):
        for t in range(stop):
            score = 0.5 * local[j, t] * load(work, (0, t))
            for lag in range(1, min(len(kernel), t) + 1):
                score += kernel[lag - 1] * local[j, t - lag] * load(work, (0, t - lag))
            store(work, (1, t), score * load(work, (0, t)))
        for i in range(d if len(kernel) else j + 1):
            even = splat(0.0)
            odd = splat(0.0)
            for t in range(0, stop, 2):
                even += local[i, t] * load(work, (1, t))
                odd += local[i, t + 1] * load(work, (1, t + 1))
            half = (even + odd) * (1.0 if len(kernel) or i == j else 2.0)
            store(meat, (i, j), load(meat, (i, j)) + half)
            store(meat, (j, i), load(meat, (j, i)) + half)
