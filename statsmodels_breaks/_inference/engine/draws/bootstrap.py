"""The wild bootstrap of a fitted model, recursive (WR), with fixed regressors (WF), or a system."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import ndtr

from ...._common.messages import quoted
from ...._common.parallel import Progress, map_batches
from ...._common.sample import Sample
from ...._common.types import Floats
from ...._kernels.recursion import generate
from ..fit.rows import Rows, Stages
from ..fit.two_stage import RegimeFit
from ..request.options import Options
from ..request.regimes import spans_of
from ..request.workload import Workload
from .feedback import find_feedback, no_feedback
from .sieve import Persistence, fit_sieve

_ROOT_5 = np.sqrt(5.0)
_WEBB = np.sqrt([1.5, 1.0, 0.5, 0.5, 1.0, 1.5]) * [-1, -1, -1, 1, 1, 1]
LEVELS = (0.10, 0.05, 0.01)
# A fit is explosive if a shock can grow by this factor within one stretch.
_EXPLOSIVE_GROWTH = 10.0


def _quantiles(law: str, uniform: Floats) -> Floats:
    if law == "rademacher":
        return np.copysign(1.0, uniform - 0.5)
    if law == "mammen":
        low = uniform < (_ROOT_5 + 1) / (2 * _ROOT_5)
        return np.where(low, (1 - _ROOT_5) / 2, (1 + _ROOT_5) / 2)
    return _WEBB[np.minimum(6 * uniform, 5).astype(np.intp)]


def _draw(law: str, window: int, generator: np.random.Generator, rows: int, nobs: int) -> Floats:
    """Row by row from the stream, so that the size of a batch does not matter.

    Dependent weights are moving sums of normals, mapped to the law's quantiles. The sums
    themselves stay large or small for a whole window, which makes the draws' statistics
    too small; their signs, the default, do not.
    """
    if window == 1 and law != "normal":
        return _quantiles(law, generator.random((rows, nobs)))
    normals = generator.standard_normal((rows, nobs + window - 1))
    if window > 1:
        sums = np.cumsum(np.pad(normals, ((0, 0), (1, 0))), axis=1)
        normals = (sums[:, window:] - sums[:, :-window]) / np.sqrt(window)
    return normals if law == "normal" else _quantiles(law, ndtr(normals))


def weight_source(
    options: Options, nobs: int, stream: tuple[int, ...]
) -> Callable[[range], Floats]:
    """A function that gives the next draws' weights, of mean zero and variance one."""
    if (given := options.given_weights) is not None:
        return lambda draws: given[draws.start : draws.stop]
    generator = np.random.default_rng(np.random.SeedSequence(options.seed, spawn_key=stream))
    return lambda draws: _draw(options.law, options.window, generator, len(draws), nobs)


@dataclass(frozen=True, eq=False, kw_only=True)
class Drawn:
    """A bootstrap's draws, one row each, and how they were made. The records of tests extend it."""

    draws: Floats | None = None
    scheme: str | None = None
    explosive_root: float | None = None
    persistence: Persistence | None = None
    joined: tuple[int, ...] = ()  # the instruments that the system bootstrap adds to the lags

    def warnings(self, sample: Sample) -> dict[str, str]:
        """Say what makes the draws unreliable, by the key of its caution."""
        found, name = {}, {"wr": "WR", "system": "system"}.get(str(self.scheme))
        rebuilt = [sample.instrument_names[column] for column in self.joined]
        if name and self.explosive_root is not None:
            found["explosive"] = (
                f"The fitted model is explosive (largest root {self.explosive_root:.3f}), so the "
                f"{name} bootstrap is unreliable. Use bootstrap='wf' or 'auto'."
            )
        if name and (held := [column for column in sample.held_fixed if column not in rebuilt]):
            found["held_fixed"] = (
                f"The {name} bootstrap held fixed {quoted(held)}: built from the dependent "
                "variable or an endogenous regressor, but no plain lag of it. Write plain lags, "
                "use bootstrap='wf', or accept this with lags={column: None}."
            )
        draws = np.zeros(1) if self.draws is None else self.draws
        if failed := np.sum(~np.isfinite(draws.reshape(len(draws), -1)).all(axis=1)):
            found["degenerate_draws"] = (
                f"{failed} of {len(draws)} draws were degenerate (collinear, or fitted exactly). "
                "They count as infinitely large, which makes the result conservative. Longer "
                "regimes may avoid them, as may naming rare dummies in nonbreaking=[...]."
            )
        return found


Record = TypeVar("Record", bound=Drawn)


class Bootstrap:
    """Draws from a fitted model. ``scheme`` is the one in use once "auto" is settled."""

    def __init__(self, fit: RegimeFit, stages: Stages, options: Options) -> None:
        self.fit, self._stages, self._options = fit, stages, options
        sample, first = fit.sample, fit.first
        shocks = np.array([fit.second.residuals, *(e.residuals for e in first.equations)])
        self.explosive_root = self._explosive_root()
        self.scheme = options.bootstrap
        if self.scheme in ("auto", None):
            self.scheme = "wr" if self.explosive_root is None else "wf"
        lags = sample.lags if self.scheme != "wf" else ()
        feedback = find_feedback(fit) if self.scheme == "system" else no_feedback(fit)
        self.joined = feedback.joined
        moving = [*(lag.column for lag in lags), *self.joined]
        # The kernel has y's reduced-form shock, which holds the first stages' errors too.
        impact = np.tile(feedback.impact, (sample.nobs, 1, 1))
        impact[:, :, 1:] -= impact[:, :, :1] * fit.second.coefficients[:, None, sample.endogenous]
        sources = np.array([lag.sources for lag in lags], np.intp).reshape(-1, fit.sample.nobs)
        self.persistence: Persistence | None = None
        self._errors = shocks, np.empty((0, 0, 0)), np.empty((0, 0, 0))
        if options.order != 0:
            sieve = fit_sieve(np.column_stack([fit.residuals, *shocks[1:]]), options.order)
            mixing = np.tile(sieve.mixing.T, (fit.sample.nobs, 1, 1))
            # y moves with its own error and with those of the endogenous regressors.
            mixing[:, 0] += fit.second.coefficients[:, fit.sample.endogenous] @ sieve.mixing.T[1:]
            self._errors = np.ascontiguousarray(sieve.innovations.T), sieve.coefficients, mixing
            self.persistence = sieve.persistence
        self._recursion = (
            stages.first_instrument + np.array(moving, np.intp),
            np.array([lag.variable for lag in lags], np.intp),
            np.ascontiguousarray(sources.T),
            self._responses(moving),
            sample.follows,
            np.ascontiguousarray(feedback.transition),
            np.ascontiguousarray(impact),
        )

    def _responses(self, columns: list[int]) -> Floats:
        """Of y and x to some of the instruments, in each period."""
        sample, first, second = self.fit.sample, self.fit.first, self.fit.second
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
        firsts, lagged = np.cumsum(depths) - depths, depths > 0
        changes = sorted(set(self.fit.second.breakpoints).union(*self.fit.first.breakpoints))
        worst, most_growth = None, math.log(_EXPLOSIVE_GROWTH)
        for start, stop in spans_of(tuple(changes), sample.nobs) if sample.lags else ():
            companion = np.eye(depths.sum(), k=-1)
            companion[firsts[lagged]] = 0.0
            for j, lag in enumerate(sample.lags):
                state = firsts[lag.variable] + lag.shift - 1
                companion[firsts[lagged], state] += responses[start, lagged, j]
            root = float(np.abs(np.linalg.eigvals(companion)).max())
            if root > 1 and (stop - start) * math.log(root) > most_growth:
                worst, most_growth = root, (stop - start) * math.log(root)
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
        options, observed = self._options, self._stages.observed

        def work(weights: Floats) -> Floats:
            samples = generate(observed, weights, *self._errors, *self._recursion)
            with np.errstate(all="ignore"):  # degenerate draws are NaN, and get counted
                return function(self._stages.rows(samples))

        return map_batches(
            work,
            weight_source(options, observed.shape[1], stream),
            options.draws,
            workload.batch,
            n_jobs=options.n_jobs,
            progress=Progress(options.draws, label, options.progress),
            most_threads=workload.most_threads,
            enough=enough,
        )

    def recorded(self, record: Record, draws: Floats) -> Record:
        """The record with these draws, and with how they were made."""
        record = replace(record, draws=draws, scheme=self.scheme, joined=self.joined)
        return replace(record, explosive_root=self.explosive_root, persistence=self.persistence)


def against_rejection(draws: Floats) -> Floats:
    """Degenerate draws as infinite, so that they can only raise a p-value."""
    return np.where(np.isfinite(draws), draws, np.inf)


def p_value(statistic: float, draws: Floats) -> float:
    # With few distinct values, draws tie with the statistic but for rounding.
    reached = draws >= statistic - 1e-10 * abs(statistic)
    return (1 + int(reached.sum())) / (len(draws) + 1)


def critical_value(draws: Floats, level: float) -> float:
    """Order statistic ceil((1 - level) (B + 1)); infinite if there are too few draws."""
    rank = math.ceil((1 - Fraction(str(level))) * (len(draws) + 1))
    return float(np.partition(draws, rank - 1)[rank - 1]) if rank <= len(draws) else math.inf


class Verdict(NamedTuple):
    statistic: float
    pvalue: float
    critical: list[float]  # at ``LEVELS``
    least_pvalue: float

    @classmethod
    def by_draws(cls, statistic: float, draws: Floats) -> "Verdict":
        critical = [critical_value(draws, alpha) for alpha in LEVELS]
        return cls(statistic, p_value(statistic, draws), critical, 1 / (len(draws) + 1))
