"""Intervals for a fit's dates, in the user's labels."""

from typing import get_args

import numpy as np
import pandas as pd

from ..._common.arguments import CovType, IntervalMethod, Keywords, Scheme, Seed, Weights
from ..._common.messages import choice, level, warn
from ..._inference.engine.request.options import hac_keywords, options_among
from ..._inference.procedures.dates.intervals import DateIntervals, date_intervals, shown_intervals
from .base import FitResults


class DateResults(FitResults):
    _intervals: DateIntervals | None

    def _shown_intervals(self) -> DateIntervals | None:
        """The date intervals of summaries and plots, computed once."""
        sample, request = self._sample, self._record.request
        if self._intervals is None and self._points and request.dates_estimated and sample.has_data:
            options = request.interval_options(sample.nobs)
            self._intervals = shown_intervals(sample, request, options)
        return self._intervals

    def break_conf_int(
        self,
        alpha: float = 0.05,
        method: IntervalMethod = "bootstrap",
        *,
        bootstrap: Scheme = "auto",
        reps: int = 999,
        weights: Weights = "rademacher",
        cov_type: CovType | None = None,
        cov_kwds: Keywords | None = None,
        rng: Seed = 0,
        n_jobs: int | None = -1,
        progress: bool | None = None,
        return_draws: bool = False,
    ) -> pd.DataFrame | tuple[pd.DataFrame, pd.DataFrame]:
        """
        Give confidence intervals for the estimated break dates.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.
        method : {"bootstrap", "asymptotic"}, default "bootstrap"
            "bootstrap" draws from the fitted model with its breaks and estimates the
            dates again in each draw; see :doc:`/method`. "asymptotic" is the interval of
            Bai (1997), with moments and variances by regime.
        bootstrap, reps, weights
            As in :meth:`IVBreakModel.test_breaks`.
        cov_type : {"HC0", "HAC"}, optional
            "HAC" allows for serially correlated errors, and is the default of a HAC fit.
        cov_kwds : dict, optional
            As in :meth:`IVBreakModel.test_breaks`.
        rng : int, Generator or None, default 0
            The default gives the intervals that ``summary`` shows.
        n_jobs, progress
            As in :meth:`IVBreakModel.test_breaks`.
        return_draws : bool, default False
            Also return the dates of the bootstrap's draws.

        Returns
        -------
        intervals : DataFrame
            The labels ``lower``, ``date`` and ``upper``, one row a break. An interval cut
            at an edge gives a warning, which ``intervals.attrs["notes"]`` keeps.
        draws : DataFrame
            With ``return_draws``: the dates, one row a draw and one column a break.
        """
        sample, request = self.model._require_data(), self._record.request
        alpha, method = level("alpha", alpha), choice("method", method, get_args(IntervalMethod))
        if return_draws and method != "bootstrap":
            raise ValueError("return_draws needs method='bootstrap'.")
        own = request.covariance.test_options(sample.nobs)
        cov_type = choice("cov_type", cov_type or own.cov_type, get_args(CovType))
        if cov_kwds is None and cov_type == own.cov_type:
            cov_kwds = hac_keywords(cov_type, own.maxlags)
        bootstrap = choice("bootstrap", bootstrap, get_args(Scheme))
        options = options_among(locals(), sample.nobs)
        found = date_intervals(sample, request, options, alpha, method)
        for note in found.notes:
            warn(note)
        rows = {
            "lower": found.bounds[:, 0],
            "date": np.array(self._points),
            "upper": found.bounds[:, 1],
        }
        table = pd.DataFrame(
            {name: sample.index[points - 1] for name, points in rows.items()},
            pd.RangeIndex(1, len(self._points) + 1, name="break"),
        )
        table.attrs["notes"] = list(found.notes)
        if not return_draws or found.draws is None:
            return table
        labels = pd.Series(sample.index)
        drawn = np.where(np.isfinite(found.draws), found.draws - 1, -1)
        return table, pd.DataFrame({i: labels.reindex(d).array for i, d in enumerate(drawn.T, 1)})
