"""The wild bootstrap of a fitted model, recursive (WR), with fixed regressors (WF), or a system."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from ...._common.parallel import map_batches
from ...._common.progress import progress_of_draws
from ...._common.types import Flags, Floats, Ints
from ...._kernels.recursion import generate
from ..fit.rows import Rows
from ..fit.stages import Stages
from ..fit.two_stage import RegimeFit
from ..request.options import Options
from ..request.regimes import spans_of
from ..request.workload import Workload
from .drawn import Drawn
from .feedback import Feedback, find_feedback, no_feedback
from .sieve import Persistence, fit_sieve
from .weights import weight_source

# A fit is explosive if a shock can grow by this factor within one stretch.
_EXPLOSIVE_GROWTH = 10.0


Record = TypeVar("Record", bound=Drawn)


class _Errors(NamedTuple):
    """What the weights multiply. Without a sieve, the last two are empty."""

    shocks: Floats
    sieve: Floats
    mixing: Floats


class _Recursion(NamedTuple):
    """How a draw's errors go on through its columns. ``generate`` explains each field."""

    moving_rows: Ints
    lag_variables: Ints
    lag_sources: Ints
    responses: Floats
    follows: Flags
    transition: Floats
    impact: Floats


class Bootstrap:
    """Draws from a fitted model. ``scheme`` is the one in use once "auto" is settled."""

    def __init__(self, fit: RegimeFit, stages: Stages, options: Options) -> None:
        self.fit = fit
        self._stages = stages
        self._options = options
        self.explosive_root = self._explosive_root()
        self.scheme = options.bootstrap
        if self.scheme in ("auto", None):
            self.scheme = "wr" if self.explosive_root is None else "wf"
        feedback = find_feedback(fit) if self.scheme == "system" else no_feedback(fit)
        self.answering = feedback.answering
        self._recursion = self._recursion_with(feedback)
        self._errors, self.persistence = self._errors_to_weigh()

    def _errors_to_weigh(self) -> tuple[_Errors, Persistence | None]:
        fit = self.fit
        of_first_stage = [equation.residuals for equation in fit.first.equations]
        if self._options.order == 0:
            shocks = np.array([fit.second.residuals, *of_first_stage])
            return _Errors(shocks, sieve=np.empty((0, 0, 0)), mixing=np.empty((0, 0, 0))), None
        sieve = fit_sieve(np.column_stack([fit.residuals, *of_first_stage]), self._options.order)
        mixing = np.tile(sieve.mixing.T, (fit.sample.nobs, 1, 1))
        # y moves with its own error and with those of the endogenous regressors.
        mixing[:, 0] += fit.second.coefficients[:, fit.sample.endogenous] @ sieve.mixing.T[1:]
        innovations = np.ascontiguousarray(sieve.innovations.T)
        return _Errors(innovations, sieve.coefficients, mixing), sieve.persistence

    def _recursion_with(self, feedback: Feedback) -> _Recursion:
        sample = self.fit.sample
        lags = () if self.scheme == "wf" else sample.lags
        moving = [*(lag.column for lag in lags), *feedback.answering]
        # The kernel has y's reduced-form shock, which holds the first stages' errors too.
        impact = np.tile(feedback.impact, (sample.nobs, 1, 1))
        slopes = self.fit.second.coefficients[:, None, sample.endogenous]
        impact[:, :, 1:] -= impact[:, :, :1] * slopes
        sources = np.array([lag.sources for lag in lags], np.intp).reshape(-1, sample.nobs)
        return _Recursion(
            moving_rows=self._stages.first_instrument + np.array(moving, np.intp),
            lag_variables=np.array([lag.variable for lag in lags], np.intp),
            lag_sources=np.ascontiguousarray(sources.T),
            responses=self._responses(moving),
            follows=sample.follows,
            transition=np.ascontiguousarray(feedback.transition),
            impact=np.ascontiguousarray(impact),
        )

    def _responses(self, columns: list[int]) -> Floats:
        """Of y and x to some of the instruments, in each period."""
        sample = self.fit.sample
        first = self.fit.first
        second = self.fit.second
        responses = np.zeros((sample.nobs, 1 + len(first.equations), len(columns)))
        for regressor, column in enumerate(sample.instrument_of):
            if column in columns:
                responses[:, 0, columns.index(column)] = second.coefficients[:, regressor]
        for i, equation in enumerate(first.equations):
            responses[:, 1 + i] = equation.coefficients[:, columns]
            responses[:, 0] += second.coefficients[:, [sample.endogenous[i]]] * responses[:, 1 + i]
        return responses

    def _explosive_root(self) -> float | None:
        """The companion root of the stretch that grows most, if that is explosive."""
        sample = self.fit.sample
        responses = self._responses([lag.column for lag in sample.lags])
        # One state for each variable and shift up to that variable's longest lag.
        depths = np.zeros(responses.shape[1], int)
        for lag in sample.lags:
            depths[lag.variable] = max(depths[lag.variable], lag.shift)
        firsts = np.cumsum(depths) - depths
        lagged = depths > 0
        changes = sorted(set(self.fit.second.breakpoints).union(*self.fit.first.breakpoints))
        worst = None
        most_growth = math.log(_EXPLOSIVE_GROWTH)
        for start, stop in spans_of(tuple(changes), sample.nobs) if sample.lags else ():
            companion = np.eye(depths.sum(), k=-1)
            companion[firsts[lagged]] = 0.0
            for j, lag in enumerate(sample.lags):
                state = firsts[lag.variable] + lag.shift - 1
                companion[firsts[lagged], state] += responses[start, lagged, j]
            root = float(np.abs(np.linalg.eigvals(companion)).max())
            if root > 1 and (stop - start) * math.log(root) > most_growth:
                worst = root
                most_growth = (stop - start) * math.log(root)
        return worst

    def draw(
        self,
        function: Callable[[Rows], Floats],
        workload: Workload,
        stream: tuple[int, ...] = (0,),
        label: str = "Bootstrap",
        enough: Callable[[Floats], bool] | None = None,
    ) -> Floats:
        """``function`` of each draw's second-stage rows, until ``enough`` accepts a batch."""
        options = self._options
        observed = self._stages.observed

        def work(weights: Floats) -> Floats:
            samples = generate(
                observed, weights, **self._errors._asdict(), **self._recursion._asdict()
            )
            with np.errstate(all="ignore"):  # degenerate draws are NaN, and get counted
                return function(self._stages.rows(samples))

        return map_batches(
            work,
            weight_source(options, observed.shape[1], stream),
            options.draws,
            workload.batch,
            n_jobs=options.n_jobs,
            progress=progress_of_draws(options.draws, label, options.progress),
            most_threads=workload.most_threads,
            enough=enough,
        )

    def recorded(self, record: Record, draws: Floats) -> Record:
        """The record with these draws, and with how they were made."""
        record = replace(record, draws=draws, scheme=self.scheme, answering=self.answering)
        return replace(record, explosive_root=self.explosive_root, persistence=self.persistence)
