"""The results of choosing the number of breaks."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import FitCovType, Keywords, Panels
from .._common.types import Breakpoints
from .._inference.engine.problem import Outcome
from .._inference.procedures.diagnosis import Diagnosis, Robust, diagnose, pvalue_without_sieve
from .._inference.procedures.selection import Selection
from .._present import plots
from .._present.cautions import Evidence, of_a_selection
from .._present.selection_summary import summarise_selection
from .regime_results import IVBreakResultsWrapper
from .resampled import ResampledResults
from .sample_model import SampleModel

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class BreakSelectionResults(ResampledResults):
    """
    The results of :meth:`IVBreakModel.select_breaks`.

    ``breakpoints`` and ``break_dates`` are those of least SSR for the chosen count.

    Attributes
    ----------
    model : IVBreakModel
        The model that was examined.
    """

    _TAG = "selection_results"

    _record: Selection

    def __init__(self, model: SampleModel, record: Selection, robust: Robust | None = None) -> None:
        self.model, self._record, self._robust = model, record, robust

    _restore = __init__

    def _state(self) -> dict[str, object]:
        return {"model": self.model, "record": self._record, "robust": self._robust}

    @property
    def _points(self) -> Breakpoints:
        return self._record.breakpoints

    @property
    def _decisive(self) -> Outcome | None:
        return self._record.decisive

    @cached_property
    def _findings(self) -> tuple[Diagnosis, float | None]:
        record, points, without_sieve = self._record, self._points, None
        if record.options.order != 0 and record.double_max and not points:
            k = record.double_max.likeliest(record.options)
            without_sieve = pvalue_without_sieve(self._problem, k, 0, None)
        peak = record.decisive.peak if record.decisive and points else points
        return diagnose(self._problem, points, peak, True), without_sieve

    @property
    def _evidence(self) -> Evidence:
        return Evidence(self._findings[0], self._shown_robust(), self._findings[1])

    @property
    def cautions(self) -> dict[str, str]:
        """Why the count may not hold: a sentence with a remedy, under a fixed key."""
        return of_a_selection(self._sample, self._record, self._evidence)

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
        selection = self._record
        tests = np.array([(np.nan,) * 3, *selection.sequential_tests()])
        columns = {
            "ssr": selection.ssr,
            **selection.criteria,
            "break_dates": [self._sample.dates(points) for points in selection.partitions],
            **dict(zip(("statistic", "pvalue", "critical_value"), tests.T, strict=True)),
        }
        return pd.DataFrame(columns, pd.RangeIndex(len(tests), name="breaks"))

    @property
    def double_max(self) -> pd.DataFrame:
        """
        The tests of no break against any count up to ``max_breaks``.

        The rows are ``UDmax`` and ``WDmax``, or none with ``bootstrap=None``; the columns
        ``statistic``, ``pvalue`` and ``critical_value``. Wald statistics enter divided by
        their number of breaks.
        """
        maxima = self._record.maxima
        columns = ["statistic", "pvalue", "critical_value"]
        return pd.DataFrame(list(maxima.values()), list(maxima), columns)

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
        return self._fit(self._points, True, cov_type, cov_kwds, use_t)

    def summary(self) -> Summary:
        """
        Summarise the choice and the evidence for each count.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_selection(self._sample, self._record, self._evidence)

    def plot(self, ax: Panels = None) -> "Figure":
        """
        Plot the information criteria by the number of breaks.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plots.plot_selection(self._record, ax)
