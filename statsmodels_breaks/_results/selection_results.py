"""The results of choosing the number of breaks."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Estimator, Figure, FitCovType, Keywords, Panels
from .._common.checking import count
from .._common.types import Breakpoints
from .._inference.analysis.behind import request_at
from .._inference.engine.fit.fit_request import refit, request_after_a_test
from .._inference.engine.fit.two_stage import estimator_for
from .._inference.inquiries.tests import SelectionInquiry
from .._inference.procedures.dates import ssr_profile
from .._inference.procedures.diagnosis.evidence import Robust
from .._inference.procedures.selection.count import (
    Selection,
)
from .._present.break_plots import plot_selection
from .._present.parts.cautions import of_a_selection
from .._present.selection_summary import summarise_selection
from .base import WithBreakDates
from .fit.regime_results import wrap_estimates
from .fit.wrapper import IVBreakResultsWrapper
from .sample_model import SampleModel
from .series import FirstStageResults

_FIGURES = ["statistic", "pvalue", "critical_value"]


class BreakSelectionResults(FirstStageResults[Selection], WithBreakDates):
    """
    The results of :meth:`IVBreakModel.select_breaks`.

    ``breakpoints`` and ``break_dates`` are those of least SSR for the chosen count.

    Attributes
    ----------
    model : IVBreakModel
        The model that these results came from.
    n_breaks : int
        The chosen count, whose dates are in ``break_dates``.
    table : DataFrame
        The criteria and the test of each count.
    cautions : dict
        Why the count may not hold.
    """

    _TAG = "selection_results"

    def __init__(
        self,
        model: SampleModel,
        record: Selection,
        robust: Robust | None = None,
        analysis: Any = None,
    ) -> None:
        """The ``analysis`` that this stands behind makes its fits, in the user's own model."""
        super().__init__(model, record)
        self._inquiry = SelectionInquiry(model._sample, record, robust)
        self._analysis = analysis

    def _state(self) -> dict[str, object]:
        return {
            "model": self.model,
            "record": self._inquiry.selection,
            "robust": self._inquiry.robust.known,
            "analysis": self._analysis,
        }

    @property
    def _points(self) -> Breakpoints:
        return self._inquiry.selection.breakpoints

    @property
    def breakpoints(self) -> list[int]:
        """The number of observations before each break."""
        return self._analysis.breakpoints if self._analysis else list(self._points)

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
    def robust_pvalue(self) -> float | None:
        """
        The p-value of the last chosen break with ``cov_type="HAC"``; None without a bootstrap.

        If none was chosen, it is that of the first. It keeps the first stage and the seed, and is
        computed when first asked for.
        """
        inquiry = self._inquiry
        return inquiry.robust.pvalue(inquiry.problem, inquiry.selection.decisive)

    @property
    def cautions(self) -> dict[str, str]:
        """Why the count may not hold: a sentence with a remedy, under a fixed key."""
        selection = self._inquiry.for_the_summary()
        return of_a_selection(self._sample, selection, self._inquiry.evidence())

    @property
    def n_breaks(self) -> int:
        """The chosen number of breaks."""
        return len(self._points)

    @property
    def max_breaks(self) -> int:
        """The largest count considered: the one asked for, or the most that fit."""
        return len(self._record.steps)

    @property
    def table(self) -> pd.DataFrame:
        """
        One row for each count of breaks.

        The columns are ``ssr``, ``bic``, ``lwz``, ``hq``, ``break_dates``, and the
        ``statistic``, ``pvalue`` and ``critical_value`` of the test of one break fewer
        against this count. Those three are NaN where there is no such test.
        """
        selection = self._inquiry.for_the_table()
        tests = np.array([(np.nan,) * 3, *selection.sequential_tests()])
        columns = {
            "ssr": selection.ssr,
            **selection.criteria,
            "break_dates": [self._sample.dates(points) for points in selection.partitions],
            **dict(zip(_FIGURES, tests.T, strict=True)),
        }
        return pd.DataFrame(columns, pd.RangeIndex(len(tests), name="breaks"))

    @property
    def double_max(self) -> pd.DataFrame:
        """
        The tests of no break against any count up to ``max_breaks``, made when first asked for.

        The rows are ``UDmax`` and ``WDmax``, or none for a criterion with ``bootstrap=None``;
        the columns ``statistic``, ``pvalue`` and ``critical_value``. Wald statistics enter
        divided by their number of breaks.
        """
        maxima = self._inquiry.complete().maxima if self._inquiry.has_pvalues else {}
        return pd.DataFrame(list(maxima.values()), list(maxima), _FIGURES)

    @property
    def against_none(self) -> pd.DataFrame:
        """The tests of no break against each count, with the columns of ``double_max``."""
        record = self._inquiry.complete()
        rows = record.double_max.each(record.alpha) if record.double_max else []
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="breaks"), _FIGURES)

    def fit(
        self,
        breaks: int | None = None,
        *,
        cov_type: FitCovType | None = None,
        cov_kwds: Keywords | None = None,
        use_t: bool | None = None,
    ) -> IVBreakResultsWrapper:
        """
        Estimate the regimes' coefficients at these dates, with this first stage.

        Parameters
        ----------
        breaks : int, optional
            Another count than the chosen one, up to ``max_breaks``.
        cov_type, cov_kwds, use_t
            As in :meth:`BreakTestResults.fit`.

        Returns
        -------
        IVBreakResults
            The estimates.
        """
        if breaks is not None and count("breaks", breaks, 0) > self.max_breaks:
            raise ValueError(
                f"breaks={breaks} is more than the {self.max_breaks} that were considered. "
                "Select again with a larger max_breaks or a smaller trim."
            )
        points = self._points
        if breaks is not None and breaks != self.n_breaks:
            points = self._record.partitions[breaks]
        request = request_after_a_test(
            self._sample,
            self._record.options,
            self._record.first_stage,
            points,
            dates_estimated=True,
            cov_type=cov_type,
            cov_kwds=cov_kwds,
        )
        analysis = self._analysis
        if analysis is None:
            return wrap_estimates(self.model, request, refit(self._sample, request), use_t)
        own = analysis._record.request
        if points != self._points:
            own = request_at(analysis._record, analysis._sample, self._sample, points)
        return analysis._fit(replace(own, covariance=request.covariance), use_t)

    def summary(self) -> Summary:
        """
        Summarise the choice and the evidence for each count.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        selection = self._inquiry.for_the_summary()
        return summarise_selection(self._sample, selection, self._inquiry.evidence())

    def plot(
        self, ax: Panels = None, *, kind: Literal["criteria", "tests", "ssr"] | None = None
    ) -> Figure:
        """
        Plot the information criteria, the tests, and the SSR by date.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.
        kind : {"criteria", "tests", "ssr"}, optional
            One panel only.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        selection = self._inquiry.for_the_summary()
        profile = partial(ssr_profile, self._inquiry.problem, self._points)
        return plot_selection(self._sample, selection, profile, ax, kind)
