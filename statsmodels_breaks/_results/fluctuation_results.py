"""The results of a fluctuation test."""

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Estimator, Figure, Panels
from .._common.checking import level
from .._common.types import Floats
from .._inference.engine.fit.two_stage import estimator_for
from .._inference.inquiries.tests import FluctuationInquiry
from .._inference.procedures.fluctuation import Fluctuation
from .._present.fluctuation_report import of_a_fluctuation, plot_fluctuation, summarise_fluctuation
from .base import by_level
from .sample_model import SampleModel
from .series import FirstStageResults


class FluctuationTestResults(FirstStageResults[Fluctuation]):
    """
    The results of :meth:`IVBreakModel.test_fluctuation`.

    Attributes
    ----------
    model : IVBreakModel
        The model that these results came from.
    statistic, pvalue : float
        The test. ``robust_pvalue`` is that of its HAC version.
    path : Series
        The process by date.
    cautions : dict
        Why the verdict may not hold.
    """

    _TAG = "fluctuation_results"

    def __init__(self, model: SampleModel, record: Fluctuation) -> None:
        super().__init__(model, record)
        self._inquiry = FluctuationInquiry(model._sample, record)

    @property
    def seed(self) -> int:
        """The integer that, given as ``rng``, repeats this run."""
        return self._record.options.seed

    @property
    def statistic(self) -> float:
        """The statistic. That of "qll" is negative, and rejects where it is small."""
        return float(self._record.sign * self._record.values[0])

    @property
    def pvalue(self) -> float | None:
        """The bootstrap p-value; None with ``bootstrap=None``."""
        verdict = self._record.verdict
        return verdict.pvalue if verdict else None

    @property
    def critical_values(self) -> pd.Series | None:
        """Bootstrap critical values at 0.10, 0.05 and 0.01."""
        verdict = self._record.verdict
        return by_level(verdict.critical) if verdict else None

    @property
    def bootstrap_distribution(self) -> Floats:
        """The draws' statistics, in order. A degenerate draw is infinite."""
        draws = self._record.draws
        return np.empty(0) if draws is None else self._record.sign * draws[:, 0]

    @property
    def estimator(self) -> Estimator:
        """The estimator behind these results, "2sls" or "iv". OLS counts as "2sls"."""
        return estimator_for(self._sample, self._record.options.estimator)

    @property
    def path(self) -> pd.Series:
        """The process by date. For "nyblom" and "qll", the squared length of the summed scores."""
        record = self._record
        return pd.Series(record.path, self._sample.index[record.rows], name=record.kind, copy=True)

    @property
    def by_coefficient(self) -> pd.DataFrame | None:
        """For "nyblom", each breaking coefficient's own ``statistic`` and ``pvalue``; else None."""
        if self._record.kind != "nyblom":
            return None
        names = pd.Index(self._sample.exog_names)[self._sample.breaking]
        figures = np.column_stack(self._record.by_coefficient())
        return pd.DataFrame(figures, names, ["statistic", "pvalue"])

    @property
    def robust_pvalue(self) -> float | None:
        """The p-value with ``cov_type="HAC"``, on the same first stage and seed."""
        return self._inquiry.robust_pvalue

    @property
    def cautions(self) -> dict[str, str]:
        """Why the verdict at 5% may not hold: a sentence with a remedy, under a fixed key."""
        diagnosis = self._inquiry.diagnosis
        robust = self._inquiry.robust_pvalue_if_quick()
        return of_a_fluctuation(self._sample, self._record, diagnosis, robust, alpha=0.05)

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
        diagnosis = self._inquiry.diagnosis
        robust = self._inquiry.robust_pvalue_if_quick()
        return summarise_fluctuation(self._sample, self._record, diagnosis, robust, alpha)

    def plot(self, ax: Panels = None, *, alpha: float = 0.05) -> Figure:
        """
        Plot the process within its bootstrap band.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.
        alpha : float, default 0.05
            The share of stable models whose process leaves the band somewhere. For "nyblom"
            and "qll" the verdict rests on the statistic, and not on the band.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plot_fluctuation(self._sample, self._record, level("alpha", alpha), ax)
