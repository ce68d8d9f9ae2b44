"""The results of choosing the number of breaks."""

from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Figure, FitCovType, Keywords, Panels
from .._common.checking import count
from .._common.types import Breakpoints
from .._inference.engine.request.regimes import among_all
from .._inference.engine.request.trend import JOINED
from .._inference.engine.statistics.testing import Outcome
from .._inference.procedures.diagnosis import evidence
from .._inference.procedures.selection.count import (
    Selection,
    completed,
    completes_quickly,
    with_limits,
)
from .._present.break_plots import plot_selection
from .._present.parts.cautions import Evidence, of_a_selection
from .._present.selection_summary import summarise_selection
from .fit.regime_results import IVBreakResultsWrapper
from .resampled import ResampledResults
from .sample_model import SampleModel

_FIGURES = ["statistic", "pvalue", "critical_value"]


class BreakSelectionResults(ResampledResults[Selection]):
    """
    The results of :meth:`IVBreakModel.select_breaks`.

    ``breakpoints`` and ``break_dates`` are those of least SSR for the chosen count.
    """

    _TAG = "selection_results"

    def __init__(
        self,
        model: SampleModel,
        record: Selection,
        robust: evidence.Robust | None = None,
        analysis: Any = None,
    ) -> None:
        """The ``analysis`` that this stands behind makes its fits, in the user's own model."""
        super().__init__(model, record, robust)
        self._analysis = analysis

    _restore = __init__

    def _state(self) -> dict[str, object]:
        return super()._state() | {"analysis": self._analysis}

    @property
    def _points(self) -> Breakpoints:
        return self._record.breakpoints

    @property
    def breakpoints(self) -> list[int]:
        """The number of observations before each break."""
        return self._analysis.breakpoints if self._analysis else list(self._points)

    @property
    def _decisive(self) -> Outcome | None:
        return self._record.decisive

    def _complete(self) -> Selection:
        self._record = completed(self._problem, self._record)
        return self._record

    @property
    def _shown(self) -> Selection:
        """With all the tests that a summary can wait for."""
        self._record = with_limits(self._sample, self._record)
        return self._complete() if completes_quickly(self._sample, self._record) else self._record

    @property
    def _has_pvalues(self) -> bool:
        """A criterion without a bootstrap leaves the asymptotic figures to the summary."""
        options, is_sequential = self._record.options, self._record.method == "sequential"
        return bool(options.bootstrap) or is_sequential or options.statistic == "bai-perron"

    @cached_property
    def _findings(self) -> tuple[evidence.Diagnosis, float | None]:
        record, points, without_sieve = self._shown, self._points, None
        if record.decisive and record.decisive.persistence and record.double_max and not points:
            k = record.double_max.likeliest(record.options)
            without_sieve = evidence.pvalue_without_sieve(self._problem, k, 0, None)
        peak = record.decisive.peak if record.decisive and points else points
        found = evidence.diagnose(self._problem, points, peak, True, points)
        held = evidence.held_at_an_end(self._problem, record.partitions)
        return replace(found, at_edge=sorted({*found.at_edge, *held})), without_sieve

    @property
    def _evidence(self) -> Evidence:
        return Evidence(self._findings[0], self._shown_robust(), self._findings[1])

    @property
    def cautions(self) -> dict[str, str]:
        """Why the count may not hold: a sentence with a remedy, under a fixed key."""
        return of_a_selection(self._sample, self._shown, self._evidence)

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
        selection = replace(self._record, limits=None)
        if self._has_pvalues:
            selection = with_limits(self._sample, self._record)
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
        maxima = self._complete().maxima if self._has_pvalues else {}
        return pd.DataFrame(list(maxima.values()), list(maxima), _FIGURES)

    @property
    def against_none(self) -> pd.DataFrame:
        """The tests of no break against each count, with the columns of ``double_max``."""
        record = self._complete()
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
        request = self._request(points, True, cov_type, cov_kwds)
        if (analysis := self._analysis) is None:
            return self._fit(request, use_t)
        own = replace(analysis._record.request, covariance=request.covariance)
        if points != self._points:
            rows = np.searchsorted(analysis._sample.periods, self._sample.periods)
            kinds = (JOINED,) * len(points) if analysis._record.has_only_kinks else ()
            own = replace(own, breakpoints=among_all(points, rows), kinds=kinds)
        return analysis._fit(own, use_t)

    def summary(self) -> Summary:
        """
        Summarise the choice and the evidence for each count.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_selection(self._sample, self._shown, self._evidence)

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
        return plot_selection(self._sample, self._shown, self._profile, ax, kind)
