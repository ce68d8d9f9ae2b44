"""The results of choosing the number of breaks."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._inference.engine.bootstrap import critical_value, p_value
from .._inference.engine.options import Options
from .._inference.engine.pretest import FirstStageChoice
from .._inference.selection import Selection, chosen_count, double_maxima
from .._present import plots
from .._present.summaries import summarise_selection
from .resampled import ResampledResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._model.iv_break_model import IVBreakModel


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

    def __init__(
        self,
        model: "IVBreakModel",
        options: Options,
        first_stage: tuple[FirstStageChoice, ...],
        selection: Selection,
        method: str,
        alpha: float,
        asked: int,
    ) -> None:
        self.model, self._options, self._first_stage = model, options, first_stage
        self._selection, self._method, self._alpha, self._asked = selection, method, alpha, asked
        self._points = selection.breakpoints[chosen_count(selection, options, method, alpha)]

    _restore = __init__

    def _state(self) -> dict[str, Any]:
        names = ("options", "first_stage", "selection", "method", "alpha", "asked")
        return {"model": self.model} | {name: getattr(self, f"_{name}") for name in names}

    @property
    def n_breaks(self) -> int:
        """The chosen number of breaks."""
        return len(self._points)

    @property
    def max_breaks(self) -> int:
        """The largest count considered: the one asked for, or the most that fit."""
        return len(self._selection.steps)

    @property
    def table(self) -> pd.DataFrame:
        """
        One row for each count of breaks.

        The columns are ``ssr``, ``bic``, ``lwz``, ``hq``, ``break_dates``, and the
        ``statistic``, ``pvalue`` and ``critical_value`` of the test of one break fewer
        against this count. Those three are NaN where there is no such test.
        """
        selection = self._selection
        tests = np.full((self.max_breaks + 1, 3), np.nan)
        for row, step in zip(tests[1:], selection.steps, strict=True):
            if step is not None:
                row[0] = step.statistic
                if step.draws is not None:
                    row[1:] = p_value(row[0], step.draws), critical_value(step.draws, self._alpha)
        columns = {
            "ssr": selection.ssr,
            **selection.criteria,
            "break_dates": [self._sample.dates(points) for points in selection.breakpoints],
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
        maxima = double_maxima(self._selection, self._options.statistic == "wald", self._alpha)
        columns = ["statistic", "pvalue", "critical_value"]
        return pd.DataFrame(list(maxima.values()), list(maxima), columns)

    def summary(self) -> Summary:
        """
        Summarise the choice and the evidence for each count.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_selection(self)

    def plot(self, ax: Any = None) -> "Figure":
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
        return plots.plot_selection(self, ax)
