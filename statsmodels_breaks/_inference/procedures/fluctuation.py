"""Fluctuation tests: CUSUM, MOSUM, recursive CUSUM, Nyblom's and Elliott and Müller's qLL."""

from dataclasses import dataclass

import numpy as np

from ..._common.arguments import FluctuationKind
from ..._common.linalg import qr
from ..._common.messages import warn
from ..._common.sample import Sample
from ..._common.tolerances import SINGULAR_RATIO
from ..._common.types import FirstStageRequests, Floats, Ints
from ..._kernels.recursive import recursive_residuals
from ..engine.draws.doubts import doubts_about
from ..engine.draws.drawn import Drawn
from ..engine.draws.pvalues import Verdict, against_rejection, critical_value, p_value
from ..engine.fit.covariance import long_run
from ..engine.fit.rows import Rows, is_rounding
from ..engine.fit.sweeps import fit_splits
from ..engine.fit.two_stage import FirstStageChoice
from ..engine.request.checks import check_residuals, check_trim
from ..engine.request.options import Options, floor_share
from ..engine.request.regimes import edges_of
from ..engine.request.workload import Workload
from ..engine.statistics.pretest import choose_first_stage
from ..engine.statistics.problem import Problem
from ..engine.statistics.testing import bootstrap_of

# Elliott and Müller's choice, near which the test is best.
_QLL_DRIFT = 10


@dataclass(frozen=True, eq=False)
class Fluctuation(Drawn):
    options: Options
    first_stage: tuple[FirstStageChoice, ...]
    kind: FluctuationKind
    bandwidth: float
    rows: Ints  # those at which the process is defined
    path: Floats
    shape: Floats  # of the band about it
    # The statistic, signed so that large values reject; the path's greatest share of the shape;
    # and for "nyblom" each coefficient's statistic. A draw holds the same.
    values: Floats

    @property
    def sign(self) -> int:
        return -1 if self.kind == "qll" else 1

    @property
    def is_two_sided(self) -> bool:
        return self.kind not in ("nyblom", "qll")

    @property
    def verdict(self) -> Verdict | None:
        if self.draws is None:
            return None
        observed = float(self.values[0])
        statistic, pvalue, critical, least = Verdict.by_draws(observed, self.draws[:, 0])
        return Verdict(self.sign * statistic, pvalue, [self.sign * c for c in critical], least)

    def by_coefficient(self) -> tuple[Floats, Floats]:
        """Each breaking coefficient's own statistic, and its p-value."""
        statistics = self.values[2:]
        if self.draws is None:
            return statistics, np.full(len(statistics), np.nan)
        return statistics, np.array(list(map(p_value, statistics, self.draws[:, 2:].T)))

    def band(self, alpha: float) -> Floats | None:
        """What the process of a stable model stays within, but for a share ``alpha`` of samples."""
        return None if self.draws is None else self.shape * critical_value(self.draws[:, 1], alpha)


@dataclass(frozen=True, eq=False)
class _Process:
    """One kind of process, as a function of second-stage rows."""

    kind: FluctuationKind
    window: int
    options: Options
    shortest: int

    def _scaling_residuals(self, rows: Rows) -> list[Floats]:
        """Under HAC the null's residuals hold the break, so those of one break join them."""
        if self.options.cov_type != "HAC":
            return [rows.residuals]
        splits, ssr, _ = fit_splits(rows, edges_of((), rows.nobs), 0, self.shortest)
        return [rows.residuals, rows.deleted(splits[ssr.argmin(axis=1), None]).residuals]

    def _of_residuals(self, rows: Rows) -> tuple[Floats, Floats]:
        """The path, NaN where it is not defined, and the shape of its band."""
        nobs = rows.nobs
        residuals = rows.residuals
        shape = np.ones(rows.residuals.shape)
        count = nobs
        variance = rows.unless_exact(rows.ssr()) / (nobs - rows.n_regressors)
        if self.kind == "recursive":
            residuals = recursive_residuals(rows.array)
            count = nobs - rows.n_regressors
            centred = residuals - np.nansum(residuals, axis=1, keepdims=True) / count
            variance = rows.unless_exact(np.nansum(centred**2, axis=1)) / (count - 1)
            shape += 2 * np.cumsum(np.isfinite(residuals), axis=1) / count
        if self.options.cov_type == "HAC":
            first, second = (
                long_run(e[:, :, None], self.options.maxlags)[:, 0, 0]
                for e in self._scaling_residuals(rows)
            )
            variance = rows.unless_exact(np.sqrt(first * second)) / nobs
        sums = np.nancumsum(residuals, axis=1) + 0 * residuals
        if self.kind == "mosum":
            sums[:, self.window :] -= sums[:, : -self.window].copy()
            sums[:, : self.window - 1] = np.nan
        return sums / np.sqrt(variance * count)[:, None], shape

    def _of_scores(self, rows: Rows) -> tuple[Floats, Floats, Floats]:
        """The squared length of the standardised sums of scores, the statistic, and its parts."""
        columns = np.nan_to_num(rows.breaking).swapaxes(1, 2)
        basis, triangle = qr(columns)
        scores = basis * rows.residuals[:, :, None]
        found = []
        is_exact = is_rounding(rows.ssr(), rows.y)[:, None]
        for residuals in self._scaling_residuals(rows):
            meat = np.nan_to_num(long_run(basis * residuals[:, :, None], self.options.maxlags))
            sizes, axes = np.linalg.eigh(meat)
            usable = (sizes[:, :1] > SINGULAR_RATIO * sizes[:, -1:]) & ~is_exact
            white = scores @ (axes / np.sqrt(np.where(usable, sizes, np.nan))[:, None])
            path = np.sum(np.cumsum(white, axis=1) ** 2, axis=2)
            parts = np.empty((len(rows), 0))
            if self.kind == "nyblom":
                variances = np.einsum("sij,sik,skj->sj", triangle, meat, triangle)
                parts = np.mean((np.cumsum(scores, axis=1) @ triangle) ** 2, axis=1) / variances
            statistic = path.mean(axis=1) if self.kind == "nyblom" else _minus_qll(white)
            found.append((path, statistic, parts))
        path, statistic, parts = (
            a if a is b else np.sqrt(a * b) for a, b in zip(found[0], found[-1], strict=True)
        )
        return path, statistic, parts

    def __call__(self, rows: Rows) -> tuple[Floats, Floats, Floats]:
        """The values, the path and the band's shape."""
        with np.errstate(all="ignore"):  # a degenerate sample gets NaN
            if self.kind in ("nyblom", "qll"):
                path, statistic, parts = self._of_scores(rows)
                values = np.column_stack([statistic, path.max(axis=1), parts])
                return values, path, np.ones(path.shape)
            path, shape = self._of_residuals(rows)
            peak = np.fmax.reduce(np.abs(path) / shape, axis=1)
            return np.column_stack([peak, peak]), path, shape


def _minus_qll(white: Floats) -> Floats:
    from scipy.signal import lfilter  # slow to import

    root = 1 - _QLL_DRIFT / white.shape[1]
    filtered = lfilter([1, -1], [1, -root], white, axis=1)
    decay = root ** np.arange(white.shape[1])
    explained = np.sum((decay @ filtered) ** 2, axis=1) / (decay @ decay)
    ssr = np.sum(filtered**2, axis=(1, 2)) - explained
    return white.shape[1] * np.maximum(np.sum(white**2, axis=(1, 2)) - root * ssr, 0.0)


def _check(sample: Sample, kind: FluctuationKind, bandwidth: float) -> int:
    """The length of the moving sums."""
    least = len(sample.exog_names) + 3
    if kind == "qll":
        least = max(least, _QLL_DRIFT + 1)
    if sample.nobs < least:
        raise ValueError(
            f"{sample.nobs} observations are too few for kind={kind!r}. It needs {least}."
        )
    window = floor_share(bandwidth, sample.nobs)
    if kind == "mosum" and window < 1:
        raise ValueError(
            f"bandwidth={bandwidth} spans none of {sample.nobs} observations. Use a larger one."
        )
    return window


def fluctuate(problem: Problem, kind: FluctuationKind, bandwidth: float) -> Fluctuation:
    sample = problem.sample
    options = problem.options
    shortest = check_trim(sample, options.trim, 1) if options.cov_type == "HAC" else 0
    process = _Process(kind, _check(sample, kind, bandwidth), options, shortest)
    if shortest:
        problem.least_ssr(1)  # or the reason why the break that sets the scale cannot be dated
    values, path, shape = (part[0] for part in process(problem.stages().sample_rows))
    problem.checked(values.sum(keepdims=True), np.empty((1, 0), np.intp), sample.nobs)
    rows = np.flatnonzero(np.isfinite(path))
    path = path[rows]
    shape = shape[rows]
    observed = Fluctuation(options, problem.first_stage, kind, bandwidth, rows, path, shape, values)
    if options.bootstrap is None:
        return observed
    bootstrap = bootstrap_of(problem, ())
    workload = Workload.of(8 * sample.nobs * (10 * len(sample.exog_names) + 10))
    draws = bootstrap.draw(lambda rows: against_rejection(process(rows)[0]), workload)
    return bootstrap.recorded(observed, draws)


def run_fluctuation_test(
    sample: Sample,
    options: Options,
    rf_breaks: FirstStageRequests,
    kind: FluctuationKind,
    bandwidth: float,
) -> Fluctuation:
    _check(sample, kind, bandwidth)
    check_residuals(sample)
    problem = Problem(sample, choose_first_stage(sample, rf_breaks, options), options)
    found = fluctuate(problem, kind, bandwidth)
    warn(*doubts_about(found, sample).values())
    return found
