"""The results of a test for breaks."""

from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Date, Figure, FitCovType, Keywords, Panels
from .._common.messages import warn
from .._common.types import Breakpoints, Floats
from .._inference.engine.draws.pvalues import LEVELS, critical_value
from .._inference.engine.statistics.limiting import Limit, limit_of
from .._inference.engine.statistics.testing import Outcome
from .._inference.procedures.breaks import BreakTest, verdict_of, with_dates
from .._inference.procedures.diagnosis.evidence import (
    Diagnosis,
    diagnose,
    pvalue_without_sieve,
    rejects_one_more,
)
from .._inference.procedures.sensitivity import vary
from .._present.break_plots import plot_test
from .._present.break_summary import summarise_test
from .._present.parts.cautions import Evidence, of_a_test
from .base import Verdicts, by_level
from .fit.regime_results import IVBreakResultsWrapper
from .resampled import ResampledResults


class BreakTestResults(ResampledResults[BreakTest], Verdicts):
    """
    The results of :meth:`IVBreakModel.test_breaks`.

    ``breakpoints``, ``break_dates`` and ``break_fractions`` describe the ``k`` breaks
    of least SSR, which are the consistent estimates, or else the dates given in ``at``.
    Where the statistic peaks is in ``sup_breakpoints`` and ``sup_dates``.
    """

    _TAG = "test_results"

    def _state(self) -> dict[str, object]:
        return super()._state() | {"record": self._dated}

    @property
    def _dated(self) -> BreakTest:
        self._record = with_dates(self._sample, self._record)
        return self._record

    @property
    def _points(self) -> Breakpoints:
        return self._dated.breakpoints or ()

    @property
    def _decisive(self) -> Outcome:
        return self._record.outcome

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        outcome, is_estimated = self._record.outcome, not self._record.outcome.known_dates
        return diagnose(self._problem, self._points, outcome.peak, is_estimated, outcome.null)

    @cached_property
    def _pvalue_without_sieve(self) -> float:
        outcome = self._record.outcome
        return pvalue_without_sieve(self._problem, outcome.k, len(outcome.null), outcome.at)

    @cached_property
    def _rejects_one_more(self) -> bool:
        return rejects_one_more(self._problem, self._record.outcome.k)

    def _evidence(self, alpha: float) -> Evidence:
        outcome, robust = self._record.outcome, self._shown_robust()
        hac = outcome if self._record.options.cov_type == "HAC" else robust and robust.outcome
        accepts = bool(hac and hac.draws is not None and not hac.rejects(alpha))
        return Evidence(
            self._diagnosis,
            robust,
            self._pvalue_without_sieve if accepts and outcome.persistence else None,
            accepts and not outcome.known_dates and self._rejects_one_more,
        )

    def _cautions(self, alpha: float) -> dict[str, str]:
        return of_a_test(self._sample, self._dated, self._evidence(alpha), alpha)

    @property
    def statistic(self) -> float:
        """The sample's statistic. A Wald statistic is not divided by ``k``."""
        return self._record.outcome.statistic

    @property
    def pvalue(self) -> float | None:
        """The bootstrap p-value; None with ``bootstrap=None``."""
        return self._record.outcome.pvalue

    @property
    def critical_values(self) -> pd.Series | None:
        """Bootstrap critical values at 0.10, 0.05 and 0.01; inf where draws are too few."""
        draws = self._record.outcome.draws
        return None if draws is None else by_level([critical_value(draws, a) for a in LEVELS])

    @property
    def bootstrap_distribution(self) -> Floats:
        """The draws' statistics, in order. A degenerate draw is inf."""
        draws = self._record.outcome.draws
        return np.empty(0) if draws is None else draws.copy()

    @property
    def n_degenerate(self) -> int:
        """The number of draws that gave no statistic. They count against rejection."""
        return int(np.isinf(self.bootstrap_distribution).sum())

    @property
    def bootstrap(self) -> str | None:
        """The scheme that was used: "wr", "wf", "system" or None."""
        return self._record.outcome.scheme

    @property
    def sup_breakpoints(self) -> list[int]:
        """All ``k`` breakpoints of the partition where the statistic peaks."""
        return list(self._record.outcome.peak)

    @property
    def sup_dates(self) -> list[Date]:
        """The dates of ``sup_breakpoints``."""
        return self._sample.dates(self._record.outcome.peak)

    @property
    def null_breakpoints(self) -> list[int]:
        """The breakpoints under the null hypothesis."""
        return list(self._record.outcome.null)

    @property
    def null_break_dates(self) -> list[Date]:
        """The dates of ``null_breakpoints``."""
        return self._sample.dates(self._record.outcome.null)

    @property
    def path(self) -> pd.Series | None:
        """The statistic by candidate date where one break is added; else None."""
        outcome = self._record.outcome
        if outcome.splits is None:
            return None
        dates = self._sample.index[outcome.splits - 1]
        return pd.Series(outcome.path, dates, name=self._record.options.statistic, copy=True)

    @property
    def recursive_terms(self) -> dict[str, tuple[str, int]]:
        """The columns that the WR bootstrap rebuilds, each with its variable and shift."""
        return self._sample.recursive_terms

    def _limit(self) -> Limit:
        if any(choice.breakpoints for choice in self._first_stage):
            warn(
                "The first stage breaks, so the asymptotic p-value and critical values are "
                "invalid: the limit then depends on the data. Use the bootstrap's."
            )
        return limit_of(self._sample, self._record.options, self._record.outcome)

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
        return by_level([float(limit.isf(alpha)) for alpha in LEVELS])

    def sensitivity(self) -> pd.DataFrame:
        """
        Test the same hypothesis under nearby choices.

        Each row changes one thing: the trimming, the residuals, the statistic, HAC, the
        bootstrap, or the first stage to a stable one. All keep this test's seed, and all but
        the last its first-stage dates.

        Returns
        -------
        DataFrame
            The ``statistic``, ``pvalue`` and ``break_dates`` of each set-up. One that these
            data do not allow is left out, with its reason in ``attrs["left_out"]``.
        """
        found, left_out = vary(self._problem, self._record.outcome, self._points)
        rows = [(value, p or np.nan, self._sample.dates(at)) for value, p, at in found.values()]
        columns = ["statistic", "pvalue", "break_dates"]
        table = pd.DataFrame(rows, pd.Index(found, name="set-up"), columns)
        table.attrs["left_out"] = left_out
        return table

    def fit(
        self,
        *,
        cov_type: FitCovType | None = None,
        cov_kwds: Keywords | None = None,
        use_t: bool | None = None,
    ) -> IVBreakResultsWrapper:
        """
        Estimate the regimes' coefficients at these dates, with this first stage.

        Parameters
        ----------
        cov_type : {"nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC"}, optional
            By default "HAC" after a HAC test, and otherwise as in :meth:`IVBreakModel.fit`.
        cov_kwds : dict, optional
            As in :meth:`IVBreakModel.fit`. By default the test's ``maxlags``.
        use_t : bool, optional
            As in :meth:`IVBreakModel.fit`.

        Returns
        -------
        IVBreakResults
            The estimates.
        """
        is_estimated = not self._record.outcome.known_dates
        return self._fit(self._request(self._points, is_estimated, cov_type, cov_kwds), use_t)

    def _summary(self, alpha: float) -> Summary:
        verdict = verdict_of(self._sample, self._record)
        return summarise_test(self._sample, self._dated, verdict, self._evidence(alpha), alpha)

    def plot(
        self, ax: Panels = None, *, kind: Literal["path", "distribution", "ssr"] | None = None
    ) -> Figure:
        """
        Plot the statistic by candidate date, and the bootstrap distribution.

        Where several breaks are added or the dates are given, the series with its
        breaks takes the place of the path.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.
        kind : {"path", "distribution", "ssr"}, optional
            One panel only. "ssr" is the SSR by date.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plot_test(self._sample, self._dated, self._profile, ax, kind)
