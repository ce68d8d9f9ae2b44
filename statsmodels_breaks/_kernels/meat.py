"""The meat of the sandwich covariance, for ``LANES`` nested segments at once."""

from .._common.types import Floats, Ints
from .jit import helper
from .lanes import LANES, first_lanes, lane, load, running_sum, splat, store
from .plan import Plan


@helper
def advance_moments(moments: Ints, products: Floats, at: int, sums: Floats) -> None:
    """Carry the running sums of the moments over the products from column ``at``."""
    for m in range(len(moments)):
        step = load(products, (moments[m, 0], at)) * load(products, (moments[m, 1], at))
        store(sums, (0, m), running_sum(step) + lane(load(sums, (0, m)), LANES - 1))


@helper
def advance_lagged_moments(
    moments: Ints, kernel: Floats, products: Floats, at: int, smoothed: Floats, sums: Floats
) -> None:
    """As ``advance_moments``, with each product also paired with its weighted lags."""
    for pair in range(len(products)):
        value = 0.5 * load(products, (pair, at))
        for lag in range(len(kernel)):
            value += kernel[lag] * load(products, (pair, at - lag - 1))
        store(smoothed, (0, pair), value)
    for m in range(len(moments)):
        left, right = moments[m, 0], moments[m, 1]
        step = load(products, (left, at)) * load(smoothed, (0, right))
        step += load(smoothed, (0, left)) * load(products, (right, at))
        store(sums, (0, m), running_sum(step) + lane(load(sums, (0, m)), LANES - 1))


@helper
def meat_from_moments(
    plan: Plan, sums: Floats, combination: Floats, factors: Floats, meat: Floats
) -> None:
    """Expand the squared residuals ``combination @ (w, y)`` in the moments."""
    terms, n_terms = plan.terms, len(plan.factors)
    for term in range(n_terms):
        first, second = plan.factors[term, 0], plan.factors[term, 1]
        product = load(combination, (0, first)) * load(combination, (0, second))
        store(factors, (0, term), product * (2.0 if first < second else 1.0))
    entry = 0
    for i in range(len(meat)):
        for j in range(i, len(meat)):
            value = splat(0.0)
            for term in range(n_terms):
                value += load(factors, (0, term)) * load(sums, (0, terms[entry, term]))
            store(meat, (i, j), value)
            store(meat, (j, i), value)
            entry += 1


@helper
def meat_directly(
    kernel: Floats, local: Floats, at: int, combination: Floats, work: Floats, meat: Floats
) -> None:
    """Sum over the observations; lane j holds the segment that ends at ``at + j``."""
    d, stop = len(meat), at + LANES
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
            even, odd = splat(0.0), splat(0.0)
            for t in range(0, stop, 2):
                even += local[i, t] * load(work, (1, t))
                odd += local[i, t + 1] * load(work, (1, t + 1))
            half = (even + odd) * (1.0 if len(kernel) or i == j else 2.0)
            store(meat, (i, j), load(meat, (i, j)) + half)
            store(meat, (j, i), load(meat, (j, i)) + half)
