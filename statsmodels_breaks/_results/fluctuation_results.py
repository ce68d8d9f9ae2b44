"""The results of a fluctuation test."""

from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Estimator, Figure, Panels
from .._common.checking import level
from .._common.types import Floats
from .._inference.engine.request.options import robust_options
from .._inference.procedures.diagnosis.evidence import LONGEST_ROBUST, Diagnosis, diagnose
from .._inference.procedures.fluctuation import Fluctuation, fluctuate
from .._present.fluctuation_report import of_a_fluctuation, plot_fluctuation, summarise_fluctuation
from .base import SeededResults, Verdicts, by_level


class FluctuationTestResults(SeededResults[Fluctuation], Verdicts):
    """The results of :meth:`IVBreakModel.test_fluctuation`."""

    _TAG = "fluctuation_results"

    @property
    def statistic(self) -> float:
        """The statistic. That of "qll" is negative, and rejects where it is small."""
        return float(self._record.sign * self._record.values[0])

    @property
    def pvalue(self) -> float | None:
        """The bootstrap p-value; None with ``bootstrap=None``."""
        return verdict.pvalue if (verdict := self._record.verdict) else None

    @property
    def critical_values(self) -> pd.Series | None:
        """Bootstrap critical values at 0.10, 0.05 and 0.01."""
        return by_level(verdict.critical) if (verdict := self._record.verdict) else None

    @property
    def bootstrap_distribution(self) -> Floats:
        """The draws' statistics, in order. A degenerate draw is infinite."""
        draws = self._record.draws
        return np.empty(0) if draws is None else self._record.sign * draws[:, 0]

    @property
    def estimator(self) -> Estimator:
        """The estimator behind these results, "2sls" or "iv". OLS counts as "2sls"."""
        return self._problem.estimator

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

    @cached_property
    def robust_pvalue(self) -> float | None:
        """The p-value with ``cov_type="HAC"``, on the same first stage and seed."""
        record = self._record
        if record.options.cov_type != "HAC" and record.draws is not None:
            problem = self._problem.under(robust_options(record.options, self._sample.nobs))
            record = fluctuate(problem, record.kind, record.bandwidth)
        return record.verdict.pvalue if record.verdict else None

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        return diagnose(self._problem, (), (), False)

    def _shown_robust(self) -> float | None:
        wanted = self._sample.nobs <= LONGEST_ROBUST or "robust_pvalue" in vars(self)
        with suppress(ValueError):  # asking for it gives the reason
            return self.robust_pvalue if wanted and self._record.options.cov_type != "HAC" else None
        return None

    def _cautions(self, alpha: float) -> dict[str, str]:
        evidence = self._diagnosis, self._shown_robust()
        return of_a_fluctuation(self._sample, self._record, *evidence, alpha)

    def _summary(self, alpha: float) -> Summary:
        evidence = self._diagnosis, self._shown_robust()
        return summarise_fluctuation(self._sample, self._record, *evidence, alpha)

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
