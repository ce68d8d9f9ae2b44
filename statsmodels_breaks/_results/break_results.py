"""The results of a test for breaks."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.messages import warn
from .._common.types import Breakpoints, Floats
from .._inference.asymptotic import SearchLimit, known_dates_limit
from .._inference.engine.bootstrap import critical_value, p_value
from .._inference.engine.options import Options, shortest_regime, trim_share
from .._inference.engine.pretest import FirstStageChoice, first_stage_of
from .._inference.engine.problem import Outcome, Problem
from .._present import plots
from .._present.summaries import summarise_test
from .resampled import ResampledResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._model.iv_break_model import IVBreakModel

LEVELS = (0.10, 0.05, 0.01)


def _by_level(values: list[float]) -> pd.Series:
    return pd.Series(values, pd.Index(LEVELS, name="level"), name="critical value")


class BreakTestResults(ResampledResults):
    """
    The results of :meth:`IVBreakModel.test_breaks`.

    ``breakpoints``, ``break_dates`` and ``break_fractions`` describe the ``k`` breaks
    of least SSR, which are the consistent estimates, or else the dates given in ``at``.
    Where the statistic peaks is in ``sup_breakpoints`` and ``sup_dates``.

    Attributes
    ----------
    model : IVBreakModel
        The model that was tested.
    """

    _TAG = "test_results"

    def __init__(
        self,
        model: "IVBreakModel",
        options: Options,
        first_stage: tuple[FirstStageChoice, ...],
        outcome: Outcome,
        breakpoints: Breakpoints | None,
    ) -> None:
        self.model, self._options, self._first_stage = model, options, first_stage
        self._outcome, self._dates_estimated = outcome, not outcome.known_dates
        if breakpoints is not None:
            self._points = breakpoints

    _restore = __init__

    @cached_property
    def _points(self) -> Breakpoints:  # type: ignore[override]
        sample, options = self._sample, self._options
        first = first_stage_of(sample, self._first_stage)
        problem = Problem(sample, first, shortest_regime(options.trim, sample.nobs), options)
        return problem.least_ssr(self._outcome.k)[1]

    def _state(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "options": self._options,
            "first_stage": self._first_stage,
            "outcome": self._outcome,
            "breakpoints": self._points,
        }

    @property
    def statistic(self) -> float:
        """The sample's statistic. A Wald statistic is not divided by ``k``."""
        return self._outcome.statistic

    @property
    def pvalue(self) -> float | None:
        """The bootstrap p-value; None with ``bootstrap=None``."""
        draws = self._outcome.draws
        return None if draws is None else p_value(self.statistic, draws)

    @property
    def critical_values(self) -> pd.Series | None:
        """Bootstrap critical values at 0.10, 0.05 and 0.01; inf where draws are too few."""
        draws = self._outcome.draws
        return None if draws is None else _by_level([critical_value(draws, a) for a in LEVELS])

    @property
    def bootstrap_distribution(self) -> Floats:
        """The draws' statistics, in order. A degenerate draw is inf."""
        return np.empty(0) if self._outcome.draws is None else self._outcome.draws.copy()

    @property
    def n_degenerate(self) -> int:
        """The number of draws that gave no statistic. They count against rejection."""
        return int(np.isinf(self.bootstrap_distribution).sum())

    @property
    def bootstrap(self) -> str | None:
        """The scheme that was used: "wr", "wf" or None."""
        return self._outcome.scheme

    @property
    def sup_breakpoints(self) -> list[int]:
        """All ``k`` breakpoints of the partition where the statistic peaks."""
        return list(self._outcome.peak)

    @property
    def sup_dates(self) -> list[Any]:
        """The dates of ``sup_breakpoints``."""
        return self._sample.dates(self._outcome.peak)

    @property
    def null_breakpoints(self) -> list[int]:
        """The breakpoints under the null hypothesis."""
        return list(self._outcome.null)

    @property
    def null_break_dates(self) -> list[Any]:
        """The dates of ``null_breakpoints``."""
        return self._sample.dates(self._outcome.null)

    @property
    def path(self) -> pd.Series | None:
        """The statistic by candidate date where one break is added; else None."""
        outcome = self._outcome
        if outcome.splits is None:
            return None
        dates = self._sample.index[outcome.splits - 1]
        return pd.Series(outcome.path, dates, name=self._options.statistic, copy=True)

    @property
    def recursive_terms(self) -> dict[str, tuple[str, int]]:
        """The columns that the WR bootstrap rebuilds, each with its variable and shift."""
        return self._sample.recursive_terms

    def _limit(self) -> Any:
        sample, outcome, options = self._sample, self._outcome, self._options
        if any(choice.breakpoints for choice in self._first_stage):
            warn(
                "The first stage breaks, so the asymptotic p-value and critical values are "
                "invalid: the limit then depends on the data. Use the bootstrap's."
            )
        d, is_wald = sample.n_breaking, options.statistic == "wald"
        added = outcome.k - len(outcome.null)
        if outcome.known_dates:
            freedom = sample.nobs - len(sample.exog_names) - added * d
            return known_dates_limit(added * d, freedom, is_wald)
        divisor = 1 if is_wald or options.functional == "exp" else added * d
        trim = trim_share(options.trim, sample.nobs)
        return SearchLimit(d, added, len(outcome.null) + 1, trim, options.functional, divisor)

    @property
    def asymptotic_pvalue(self) -> float:
        """
        The p-value by the limiting distribution, for comparison with published work.

        The limit is simulated on first use, from a fixed seed, and gives no p-value below
        about 1 / 20,000. It is invalid where the first stage breaks, which gives a warning,
        and for the F statistic under heteroskedasticity.
        """
        return float(self._limit().sf(self.statistic))

    @property
    def asymptotic_critical_values(self) -> pd.Series:
        """Critical values by the limiting distribution, on the scale of ``statistic``."""
        limit = self._limit()
        return _by_level([float(limit.isf(level)) for level in LEVELS])

    def summary(self, alpha: float = 0.05) -> Summary:
        """
        Summarise the test.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the decision in words.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_test(self, alpha)

    def plot(self, ax: Any = None, *, kind: str | None = None) -> "Figure":
        """
        Plot the statistic by candidate date, and the bootstrap distribution.

        Where several breaks are added or the dates are given, the series with its
        breaks takes the place of the path.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.
        kind : {"path", "distribution"}, optional
            One panel only.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plots.plot_test(self, ax, kind)
