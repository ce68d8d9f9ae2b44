"""The results of a test for breaks."""

from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Date, Estimator, Figure, FitCovType, Keywords, Panels
from .._common.checking import level
from .._common.messages import warn
from .._common.types import Breakpoints, Floats
from .._inference.engine.draws.pvalues import LEVELS, critical_value
from .._inference.engine.fit.fit_request import refit, request_after_a_test
from .._inference.engine.fit.two_stage import estimator_for
from .._inference.engine.statistics.limiting import Limit, limit_of
from .._inference.inquiries.tests import TestInquiry
from .._inference.procedures.breaks import BreakTest, verdict_of
from .._inference.procedures.dates import ssr_profile
from .._inference.procedures.diagnosis.evidence import Robust
from .._inference.procedures.sensitivity import vary
from .._present.break_plots import plot_test
from .._present.break_summary import summarise_test
from .._present.parts.cautions import of_a_test
from .base import WithBreakDates, by_level
from .fit.regime_results import wrap_estimates
from .fit.wrapper import IVBreakResultsWrapper
from .sample_model import SampleModel
from .series import FirstStageResults


class BreakTestResults(FirstStageResults[BreakTest], WithBreakDates):
    """
    The results of :meth:`IVBreakModel.test_breaks`.

    ``breakpoints``, ``break_dates`` and ``break_fractions`` describe the ``k`` breaks
    of least SSR, which are the consistent estimates, or else the dates given in ``at``.
    Where the statistic peaks is in ``sup_breakpoints`` and ``sup_dates``.

    Attributes
    ----------
    model : IVBreakModel
        The model that these results came from.
    statistic, pvalue : float
        The test. ``robust_pvalue`` is that of its HAC version.
    break_dates : list
        The last period before each break.
    cautions : dict
        Why the verdict may not hold.
    """

    _TAG = "test_results"

    def __init__(self, model: SampleModel, record: BreakTest, robust: Robust | None = None) -> None:
        super().__init__(model, record)
        self._inquiry = TestInquiry(model._sample, record, robust)

    def _state(self) -> dict[str, object]:
        inquiry = self._inquiry
        return {"model": self.model, "record": inquiry.dated, "robust": inquiry.robust.known}

    @property
    def _points(self) -> Breakpoints:
        return self._inquiry.breakpoints

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return self._sample.nobs

    @property
    def seed(self) -> int:
        """The integer that, given as ``rng``, repeats this run."""
        return self._record.options.seed

    @property
    def estimator(self) -> Estimator:
        """The estimator behind these results, "2sls" or "iv". OLS counts as "2sls"."""
        return estimator_for(self._sample, self._record.options.estimator)

    @property
    def statistic(self) -> float:
        """The sample's statistic. A Wald statistic is not divided by ``k``."""
        return self._record.outcome.statistic

    @property
    def pvalue(self) -> float | None:
        """The bootstrap p-value; None with ``bootstrap=None``."""
        return self._record.outcome.pvalue

    @property
    def robust_pvalue(self) -> float | None:
        """
        The p-value of the same hypothesis with ``cov_type="HAC"``; None without a bootstrap.

        It keeps the first stage and the seed, and is computed when first asked for.
        """
        return self._inquiry.robust.pvalue(self._inquiry.problem, self._record.outcome)

    @property
    def cautions(self) -> dict[str, str]:
        """Why the verdict at 5% may not hold: a sentence with a remedy, under a fixed key."""
        evidence = self._inquiry.evidence(alpha=0.05)
        return of_a_test(self._sample, self._inquiry.dated, evidence, alpha=0.05)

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
        if any(choice.breakpoints for choice in self._record.first_stage):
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
        found, left_out = vary(self._inquiry.problem, self._record.outcome, self._points)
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
        request = request_after_a_test(
            self._sample,
            self._record.options,
            self._record.first_stage,
            self._points,
            dates_estimated=not self._record.outcome.known_dates,
            cov_type=cov_type,
            cov_kwds=cov_kwds,
        )
        return wrap_estimates(self.model, request, refit(self._sample, request), use_t)

    def summary(self, alpha: float = 0.05) -> Summary:
        """
        Summarise the verdict, its cautions and the set-up.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the decision in words.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        alpha = level("alpha", alpha)
        verdict = verdict_of(self._sample, self._record)
        evidence = self._inquiry.evidence(alpha)
        return summarise_test(self._sample, self._inquiry.dated, verdict, evidence, alpha)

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
        profile = partial(ssr_profile, self._inquiry.problem, self._points)
        return plot_test(self._sample, self._inquiry.dated, profile, ax, kind)
