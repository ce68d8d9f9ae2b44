"""The test statistics: one function of second-stage rows, for the sample and its draws."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ...._common.types import Breakpoints, Floats, Ints
from ..fit.dating import Partitions, least_ssr
from ..fit.rows import Rows
from ..fit.sweeps import Splits, fit_jointly, fit_splits
from ..request.hypothesis import Hypothesis
from ..request.options import Options
from ..request.regimes import edges_of, spans_of
from .bai_perron import bai_perron_at, bai_perron_split
from .supremum import largest_walds


class Evaluation(NamedTuple):
    """Each sample's statistic and peak; with one break added, also the whole path."""

    values: Floats
    peaks: Ints
    splits: Ints | None = None
    paths: Floats | None = None


def summarise_path(walds: Floats, functional: str) -> Floats:
    """The sup, ave or exp of Andrews and Ploberger along the last axis."""
    if functional == "ave":
        return walds.mean(axis=-1)
    peak = walds.max(axis=-1)
    if functional == "sup":
        return peak
    return peak / 2 + np.log(np.exp((walds - peak[..., None]) / 2).mean(axis=-1))


def f_statistic(rows: Rows, ssr: Floats, k: int) -> Floats:
    restrictions = k * rows.n_breaking
    freedom = rows.nobs - rows.n_regressors - restrictions
    gain = np.maximum(rows.ssr() - ssr.T, 0.0).T
    return gain / rows.unless_exact(ssr) * freedom / restrictions


def against_each(
    rows: Rows, shortest: int, counts: range, options: Options, step: int = 1
) -> dict[int, Partitions]:
    """The statistic of no break against each of several counts, from shared fits."""
    dates = cache(lambda: least_ssr(rows, shortest, counts, step=step))

    def at_least_ssr(k: int, ssr: Floats, points: Ints) -> Floats:
        if options.statistic == "f":
            return f_statistic(rows, ssr, k)
        return np.where(np.isnan(ssr), np.nan, bai_perron_at(rows, points, options))

    if options.statistic != "wald":
        return {k: Partitions(at_least_ssr(k, *d), d.breakpoints) for k, d in dates().items()}
    found = largest_walds(rows, shortest, counts, options, dates)
    for k in counts if options.blends else ():
        deleted = rows.deleted(dates()[k].breakpoints)
        own = range(k, k + 1)
        values, peaks = largest_walds(deleted, shortest, own, options, dates)[k]
        peaks = np.where(np.isnan(found[k].values)[:, None], found[k].breakpoints, peaks)
        found[k] = Partitions(np.sqrt(found[k].values * values), peaks)
    return found


def _at_dates(rows: Rows, at: Breakpoints, options: Options) -> Evaluation:
    edges = edges_of((), rows.nobs)
    cuts = np.array([at], np.intp)
    points = np.repeat(cuts, len(rows), axis=0)
    if options.statistic == "bai-perron":
        return Evaluation(bai_perron_at(rows, points, options), points)
    ssr, wald = fit_jointly(rows, edges, 0, cuts, options)[:, :, 0]
    if options.blends:
        wald = np.sqrt(wald * fit_jointly(rows.deleted(points), edges, 0, cuts, options)[1, :, 0])
    values = wald if options.statistic == "wald" else f_statistic(rows, ssr, len(at))
    return Evaluation(values, points)


def _one_more(rows: Rows, hypothesis: Hypothesis, options: Options) -> Evaluation:
    null = hypothesis.null
    d = rows.n_breaking
    is_f = options.statistic == "f"
    edges = edges_of(null, rows.nobs)
    margins = hypothesis.margins(rows.nobs, d, options)

    def by_split(rows: Rows) -> Splits:
        found = [fit_splits(rows, edges, *margin, options) for margin in margins.items()]
        return found[0] if len(found) == 1 else Splits(*map(np.hstack, zip(*found, strict=True)))

    def beside_null(chosen: Ints) -> Ints:
        points = np.empty((len(rows), hypothesis.k), np.intp)
        points[:, :-1] = null
        points[:, -1] = splits[chosen]
        return np.sort(points)

    splits, ssr, paths = by_split(rows)
    if is_f and null:
        own_ssr = np.column_stack([rows.ssr(*span) for span in spans_of(null, rows.nobs)])
        regimes = np.searchsorted(null, splits)
        gain = np.maximum(rows.ssr()[:, None] - ssr, 0.0)
        paths = gain / rows.unless_exact(own_ssr)[:, regimes] * (np.diff(edges)[regimes] - d) / d
    elif is_f:
        paths = f_statistic(rows, ssr, 1)
    elif options.blends:
        second = by_split(rows.deleted(beside_null(ssr.argmin(axis=1)))).wald
        # Where the first factor fails, its NaN alone shows the date at fault.
        paths = np.sqrt(paths * np.where(np.isnan(paths).any(1, keepdims=True), 1.0, second))
    # exp is not linear, so it takes F on the Wald scale for which it was derived.
    scaled = paths * d if is_f and options.functional == "exp" else paths
    peaks = beside_null(paths.argmax(axis=1))
    return Evaluation(summarise_path(scaled, options.functional), peaks, splits, paths)


def _one_more_by_regime(rows: Rows, hypothesis: Hypothesis, options: Options) -> Evaluation:
    spans = spans_of(hypothesis.null, rows.nobs)
    margins = hypothesis.margins(rows.nobs, rows.n_breaking, options)
    found = [
        bai_perron_split(rows, *spans[regime], margin, options)
        for regime, margin in margins.items()
    ]
    values = np.column_stack([v for v, _ in found])
    splits = np.hstack([p for _, p in found])
    points = np.empty((len(rows), hypothesis.k), np.intp)
    points[:, :-1] = hypothesis.null
    points[:, -1] = splits[range(len(rows)), values.argmax(axis=1)]
    return Evaluation(values.max(axis=1), np.sort(points))


def evaluate(rows: Rows, hypothesis: Hypothesis, options: Options) -> Evaluation:
    """The same function for the sample and its draws. NaN marks a degenerate one."""
    k = hypothesis.k
    with np.errstate(all="ignore"):
        if hypothesis.adds_one and options.statistic == "bai-perron":
            result = _one_more_by_regime(rows, hypothesis, options)
        elif hypothesis.adds_one:
            result = _one_more(rows, hypothesis, options)
        elif hypothesis.at is not None:
            result = _at_dates(rows, hypothesis.at, options)
        else:
            found = against_each(rows, hypothesis.shortest, range(k, k + 1), options)
            result = Evaluation(*found[k])
    result.values[~rows.usable] = np.nan
    return result
