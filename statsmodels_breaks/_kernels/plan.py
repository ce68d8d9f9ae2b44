"""Index tables that tell the segment kernel which sums its covariance needs."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._common.types import Floats, Ints

SSR_ONLY = 0
FROM_MOMENTS = 1
DIRECT = 2


class Plan(NamedTuple):
    """How to get the meat, the sum of w w' e ** 2 or its HAC form, of each segment.

    Rows are numbered as second-stage rows: d regressors, y, null residuals. With
    c = (-b, 1), entry (i, j) of the meat is a sum of c[k] c[l] times the running sum
    of a *moment*, the product of the *pairs* (i, k) and (j, l).
    """

    method: int
    pairs: Ints  # two rows each; those of the Gram matrix come first
    first_kept: int  # the pairs from here on make the moments
    moments: Ints  # two of those each
    terms: Ints  # for each entry i <= j of the meat, the moment of each term
    factors: Ints  # for each term (k, l); k < l stands for both orders
    kernel: Floats  # weights of the lags 1, 2, ...


def bartlett(maxlags: int) -> Floats:
    """Kernel weights of the lags 1 to ``maxlags``."""
    return 1.0 - np.arange(1, maxlags + 1) / (maxlags + 1)


def _frozen(method: int, tables: list[Ints], maxlags: int, first_kept: int = 0) -> Plan:
    pairs, moments, terms, factors = (np.ascontiguousarray(t, np.uint32) for t in tables)
    return Plan(method, pairs, first_kept, moments, terms, factors, bartlett(maxlags))


def _upper(size: int) -> Ints:
    return np.column_stack(np.triu_indices(size))


@lru_cache(maxsize=16)
def _plain_plan(method: int, d: int, maxlags: int) -> Plan:
    return _frozen(method, [_upper(d + 1), *[np.empty((0, 2))] * 3], maxlags, len(_upper(d + 1)))


def ssr_plan(d: int) -> Plan:
    """The plan that skips the covariance."""
    return _plain_plan(SSR_ONLY, d, 0)


@lru_cache(maxsize=16)
def moment_plan(d: int, null_residuals: bool, maxlags: int) -> Plan:
    pairs = _upper(d + 1)
    entries = _upper(d)
    if null_residuals:
        with_scores = np.vstack([pairs, [(i, d + 1) for i in range(d)]])
        tables = [with_scores, entries, np.arange(len(entries))[:, None], np.array([[d, d]])]
        return _frozen(FROM_MOMENTS, tables, maxlags, len(pairs))
    number = np.empty((d + 1, d + 1), np.int64)
    number[pairs[:, 0], pairs[:, 1]] = range(len(pairs))
    number[pairs[:, 1], pairs[:, 0]] = range(len(pairs))
    factors = np.indices((d + 1, d + 1)).reshape(2, -1).T if maxlags else pairs
    rows = np.stack(
        np.broadcast_arrays(entries[:, :1], factors[:, 0], entries[:, 1:], factors[:, 1])
    )
    if maxlags:
        factors = np.sort(factors)[:, ::-1]
    else:  # without lags the order of the four rows does not matter
        rows = np.sort(rows, axis=0)
    both = np.sort([number[rows[0], rows[1]], number[rows[2], rows[3]]], axis=0)
    codes, terms = np.unique(both[0] * len(pairs) + both[1], return_inverse=True)
    moments = np.column_stack(np.divmod(codes, len(pairs)))
    terms = terms.reshape(len(entries), -1)
    return _frozen(FROM_MOMENTS, [pairs, moments, terms, factors], maxlags)


def wald_plan(d: int, nobs: int, null_residuals: bool, maxlags: int) -> Plan:
    """The cheaper way to the meat: moments cost d ** 4 a segment, sums d ** 2 * T."""
    if not null_residuals and 4 * (d + 1) * (d + 2) > 3 * nobs:
        return _plain_plan(DIRECT, d, maxlags)
    return moment_plan(d, null_residuals, maxlags)
