"""Andrews' (2003) test for a change in the last few periods."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solve_triangular

from ..._common.limits import MAX_END_PERIODS, refuse_beyond
from ..._common.linalg import independent_columns, leverages, qr
from ..._common.parallel import map_batches
from ..._common.progress import Progress
from ..._common.sample import Sample
from ..._common.tolerances import COLLINEAR, FULL_LEVERAGE
from ..._common.types import FirstStageRequests, Floats
from ..engine.draws.pvalues import Verdict
from ..engine.fit.blocks import Strength, weak_instruments
from ..engine.fit.two_stage import FirstStageChoice, RegimeFit
from ..engine.request.checks import DegenerateError, check_residuals
from ..engine.request.options import Options
from ..engine.request.workload import Workload
from ..engine.statistics.pretest import choose_first_stage
from ..engine.statistics.problem import Problem

# A direction that keeps less of its sum of squares lay wholly in the rows left out.
_LOST_DIRECTION = 1e-12


@dataclass(frozen=True, eq=False)
class EndTest:
    options: Options
    first_stage: tuple[FirstStageChoice, ...]
    periods: int
    statistic: float
    windows: Floats  # the statistic of each earlier window, by its first row
    residuals: Floats
    weak: list[Strength]

    @property
    def verdict(self) -> Verdict:
        return Verdict.by_draws(self.statistic, self.windows)


class _Subsamples:
    """2SLS on the rows before the end, less any few of them.

    All columns are held as coordinates in one orthonormal basis. A subsample's cross
    products are then the identity less those of the rows left out, whatever T is.

    The estimates are departures from the whole sample's. So a coefficient that a subsample
    cannot estimate, such as that of a short dummy, keeps the whole sample's value.
    """

    def __init__(self, fit: RegimeFit, nobs: int) -> None:
        sample = fit.sample
        parts = [fit.residuals[:, None], sample.exog, *(e.design for e in fit.first.equations)]
        columns = np.hstack(parts)[:nobs]
        self._basis = qr(columns[:, independent_columns(columns, 1e-14)])[0]
        norms = np.linalg.norm(columns, axis=0)
        self._units = np.where(norms > 0, norms, 1.0)
        cuts = np.cumsum([part.shape[1] for part in parts])[:-1]
        coordinates = self._basis.T @ (columns / self._units)
        self._y, self._exog, *self._designs = np.split(coordinates, cuts, 1)
        self._endogenous = sample.endogenous

    def coefficients(self, starts: range, length: int) -> Floats:
        """For each start, without ``length`` rows from there on."""
        left_out = sliding_window_view(self._basis, length, axis=0)[starts.start : starts.stop]
        gram = np.eye(self._basis.shape[1]) - left_out @ left_out.swapaxes(1, 2)
        sizes, axes = np.linalg.eigh(gram)
        lengths = np.sqrt(np.where(sizes > _LOST_DIRECTION, sizes, 0.0))
        root = (axes * lengths[:, None]).swapaxes(1, 2)
        fitted = root @ self._exog
        for column, design in zip(self._endogenous, self._designs, strict=True):
            own = root @ design
            fitted[:, :, [column]] = own @ (np.linalg.pinv(own, COLLINEAR) @ fitted[:, :, [column]])
        params = (np.linalg.pinv(fitted, COLLINEAR) @ (root @ self._y))[:, :, 0]
        return params * self._units[0] / self._units[1 : 1 + params.shape[1]]


def _statistics(residuals: Floats, instruments: Floats, whitener: Floats) -> Floats:
    """S for each window, from its residuals and its instruments, one row a period."""
    white = (whitener @ residuals[:, :, None])[:, :, 0]  # window by window, whatever the batch
    if instruments.shape[2] >= len(whitener):
        return np.sum(white**2, axis=1)
    basis, sizes, _ = np.linalg.svd(whitener @ instruments, full_matrices=False)
    return np.sum((white[:, None] @ basis)[:, 0] ** 2 * (sizes > COLLINEAR * sizes[:, :1]), axis=1)


def _check_periods(sample: Sample, periods: int) -> None:
    # Each estimate needs residuals, and the windows' covariance needs as many windows as periods.
    most = min((sample.nobs - 1) // 2, (2 * (sample.nobs - len(sample.instrument_names)) - 3) // 3)
    if periods > most:
        raise ValueError(
            f"The last {periods} of {sample.nobs} periods leave too few earlier ones to compare "
            f"with. Test {max(most, 0)} at most, or use test_breaks(at=[...]) for a long stretch."
        )
    remedy = "Use test_breaks(at=[...]) for a long stretch."
    refuse_beyond("periods", periods, MAX_END_PERIODS, remedy)


def run_end_test(
    sample: Sample, options: Options, rf_breaks: FirstStageRequests, periods: int
) -> EndTest:
    _check_periods(sample, periods)
    check_residuals(sample)
    problem = Problem(sample, choose_first_stage(sample, rf_breaks, options), options)
    earlier = sample.nobs - periods
    fit = problem.fit(())
    if any(point >= earlier for points in fit.first.breakpoints for point in points):
        raise ValueError(
            "The first stage breaks within the periods tested, so the earlier windows are no "
            "guide to them. Use rf_breaks=0, or give earlier dates."
        )
    # A period with a dummy of its own has no residual, in any window.
    counts = leverages(fit.second.design) < 1 - FULL_LEVERAGE
    if not counts[earlier:].any():
        raise ValueError(
            "The model's dummies fit the last periods exactly. Drop them to test those periods."
        )
    rows = np.column_stack([fit.residuals, sample.exog]) * counts[:, None]
    residuals = fit.residuals * counts
    stretches = sliding_window_view(residuals, periods)
    try:
        root = np.linalg.cholesky(np.einsum("wi,wj->ij", stretches, stretches) / len(stretches))
    except np.linalg.LinAlgError:
        raise DegenerateError(
            f"The residuals are zero or repeat exactly, so windows of {periods} have no "
            "covariance. Test fewer periods."
        ) from None
    whitener = solve_triangular(root, np.eye(periods), lower=True)
    instruments = sample.instrument[:, sample.breaking_instruments]
    instruments = sliding_window_view(qr(instruments)[0], periods, axis=0).swapaxes(1, 2)
    subsamples = _Subsamples(fit, earlier)
    data = sliding_window_view(rows, periods, axis=0)

    def window_statistics(starts: range) -> Floats:
        params = subsamples.coefficients(starts, -(-periods // 2))
        own = slice(starts.start, starts.stop)
        errors = data[own, 0] - (params[:, None] @ data[own, 1:])[:, 0]
        return _statistics(errors, instruments[own], whitener)

    total = earlier - periods + 1
    width = 1 + len(sample.exog_names) + sum(e.design.shape[1] for e in fit.first.equations)
    batch = Workload.of(8 * width * (periods + 4 * width)).batch
    progress = Progress(total, "Windows", options.progress)
    windows = map_batches(
        window_statistics, lambda own: own, total, batch, n_jobs=options.n_jobs, progress=progress
    )
    statistic = float(_statistics(stretches[-1:], instruments[-1:], whitener)[0])
    weak = weak_instruments(sample, problem.first, options.maxlags)
    return EndTest(options, problem.first_stage, periods, statistic, windows, residuals, weak)
