"""The results of monitoring."""

import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Date, Figure, Panels
from .._inference.procedures.monitoring import Monitoring
from .._present.monitor_report import of_a_monitor, plot_monitor, summarise_monitor
from .series import FirstStageResults


class MonitorResults(FirstStageResults[Monitoring]):
    """
    The results of :meth:`IVBreakModel.monitor`.

    Attributes
    ----------
    model : IVBreakModel
        The model that these results came from.
    alarm_date : date or None
        When ``path`` first left ``boundary``.
    cautions : dict
        Why the verdict may not hold.
    """

    _TAG = "monitor_results"

    @property
    def alarm_date(self) -> Date | None:
        """The first date at which a path lies outside the boundary, or None."""
        row = self._record.alarm
        return None if row is None else self._sample.dates([row + 1])[0]

    @property
    def path(self) -> pd.Series | pd.DataFrame:
        """The scaled sums since the history; for "score", a column for each coefficient."""
        record = self._record
        paths = pd.DataFrame(record.paths, self.boundary.index, record.names, copy=True)
        return paths if record.kind == "score" else paths.iloc[:, 0]

    @property
    def boundary(self) -> pd.Series:
        """What the absolute value of ``path`` is held against."""
        dates = self._sample.index[self._record.history :]
        return pd.Series(self._record.boundary, dates, name="boundary", copy=True)

    @property
    def cautions(self) -> dict[str, str]:
        """Why the verdict may not hold: a sentence with a remedy, under a fixed key."""
        return of_a_monitor(self._sample, self._record)

    def summary(self) -> Summary:
        """
        Summarise the verdict, its cautions and the set-up.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_monitor(self._sample, self._record)

    def plot(self, ax: Panels = None) -> Figure:
        """
        Plot the paths within their boundary.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plot_monitor(self._sample, self._record, ax)
