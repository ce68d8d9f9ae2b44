"""The model's tests for changes that a break test cannot see."""

from collections.abc import Mapping
from dataclasses import replace
from typing import get_args

from .._common import arguments
from .._common.checking import choice, count, is_count, level
from .._inference.engine.fit.covariance import Covariance
from .._inference.engine.request.options import read_options, read_trim
from .._inference.procedures.end_of_sample import run_end_test
from .._inference.procedures.fluctuation import run_fluctuation_test
from .._inference.procedures.monitoring import run_monitor
from .._inference.procedures.rolling import roll
from .._input.time.locate import read_rf_breaks, rows_through
from .._results.end_results import EndTestResults
from .._results.fluctuation_results import FluctuationTestResults
from .._results.monitor_results import MonitorResults
from .._results.rolling_results import RollingResults
from .._results.sample_model import SampleModel


class StabilityTests(SampleModel):
    def test_end(
        self,
        periods: int | None = None,
        *,
        after: arguments.Date | None = None,
        rf_breaks: arguments.FirstStageBreaks = 0,
        trim: float = 0.15,
        cov_type: arguments.CovType = "HC0",
        rng: arguments.Seed = 0,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> EndTestResults:
        """
        Test for a change in the last few periods, by Andrews' (2003) test.

        It holds their residuals against those of all earlier windows of the same length, so
        it needs no bootstrap and bears serial correlation.

        Parameters
        ----------
        periods : int, optional
            The number of observations to test, from 1 on.
        after : date, optional
            In place of ``periods``: test all that come after this date.
        rf_breaks : int, list, dict or "auto", default 0
            The first stage's breaks, as in :meth:`test_breaks`.
        trim, cov_type, rng
            As in :meth:`test_breaks`. They serve only to find the first stage's breaks.
        n_jobs, progress
            As in :meth:`test_breaks`.

        Returns
        -------
        EndTestResults
            The statistic and its p-value.
        """
        sample = self._sample.require_data()
        if (periods is None) == (after is None):
            raise ValueError(
                "Give either periods, such as 4, or the date after which to test, in after=."
            )
        if after is not None:
            periods = sample.nobs - rows_through(sample, "after", after)
        if after is not None and periods == 0:
            raise ValueError(
                f"after: the sample ends at {sample.label(-1)}, so nothing is left to test. Give "
                "an earlier date."
            )
        if not is_count(periods):
            raise ValueError(f"periods must be a count, not {periods!r}. For a date, use after=.")
        options = read_options(
            sample.nobs, trim=trim, cov_type=cov_type, rng=rng, n_jobs=n_jobs, progress=progress
        )
        requests = read_rf_breaks(sample, rf_breaks)
        periods = count("periods", periods, 1)
        return EndTestResults(self, run_end_test(sample, options, requests, periods))

    def test_fluctuation(
        self,
        kind: arguments.FluctuationKind = "cusum",
        *,
        bandwidth: float = 0.15,
        estimator: arguments.Estimator = "2sls",
        bootstrap: arguments.Scheme | None = "auto",
        reps: int = 999,
        trim: float = 0.15,
        rf_breaks: arguments.FirstStageBreaks = "auto",
        weights: arguments.Weights = "rademacher",
        cov_type: arguments.CovType = "HC0",
        cov_kwds: arguments.Keywords | None = None,
        rng: arguments.Seed = None,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> FluctuationTestResults:
        """
        Test for instability of any form, by the fluctuation of the residuals or the scores.

        Parameters
        ----------
        kind : {"cusum", "mosum", "recursive", "nyblom", "qll"}, default "cusum"
            The first three watch cumulative sums, moving sums and cumulative sums of recursive
            residuals, and so the intercept. Nyblom's test and Elliott and Müller's qLL watch
            all breaking coefficients.
        bandwidth : float, default 0.15
            For "mosum", the share of the sample in each sum.
        estimator, bootstrap, reps
            As in :meth:`test_breaks`.
        trim : float or int, default 0.15
            The shortest regime in the first stage, and in the fit that sets the HAC scale.
        rf_breaks, weights, cov_type, cov_kwds, rng, n_jobs, progress
            As in :meth:`test_breaks`.

        Returns
        -------
        FluctuationTestResults
            The statistic, its p-value and the process. Without HAC they are on the scale of
            R's strucchange.
        """
        sample = self._sample.require_data()
        kind = choice("kind", kind, get_args(arguments.FluctuationKind))
        options = read_options(
            sample.nobs,
            estimator=estimator,
            bootstrap=bootstrap,
            reps=reps,
            trim=trim,
            weights=weights,
            cov_type=cov_type,
            cov_kwds=cov_kwds,
            rng=rng,
            n_jobs=n_jobs,
            progress=progress,
        )
        requests = read_rf_breaks(sample, rf_breaks)
        share = level("bandwidth", bandwidth)
        test = run_fluctuation_test(sample, options, requests, kind, share)
        return FluctuationTestResults(self, test)

    def rolling(
        self,
        window: int,
        *,
        expanding: bool = False,
        cov_type: arguments.FitCovType = "HC0",
        cov_kwds: arguments.Keywords | None = None,
        progress: bool | None = None,
    ) -> RollingResults:
        """
        Estimate the model by OLS or 2SLS in each window, dated by its last period.

        All coefficients vary, and each window has its own first stage.

        Parameters
        ----------
        window : int
            The number of observations in a window.
        expanding : bool, default False
            Start all windows at the first observation. ``window`` is then the shortest.
        cov_type : {"HC0", "HC1", "HC2", "HC3", "HAC", "nonrobust"}, default "HC0"
            As in :meth:`fit`.
        cov_kwds : dict, optional
            For "HAC": ``maxlags``, by default that of a fit on the window, and ``use_correction``.
        progress : bool, optional
            As in :meth:`test_breaks`.

        Returns
        -------
        RollingResults
            The estimates and their standard errors by date.
        """
        sample = self._sample.require_data()
        window = count("window", window, 1)
        wanted = Covariance.read(cov_type, cov_kwds, window)
        lags_given = (cov_kwds or {}).get("maxlags") is not None
        found = roll(sample, window, bool(expanding), wanted, lags_given, progress)
        return RollingResults(self, found)

    def monitor(
        self,
        after: arguments.Date,
        alpha: float = 0.05,
        *,
        kind: arguments.MonitorKind = "cusum",
        cov_type: arguments.CovType = "HC0",
        cov_kwds: arguments.Keywords | None = None,
        rf_breaks: arguments.FirstStageBreaks = 0,
        trim: float = 0.15,
    ) -> MonitorResults:
        """
        Watch the observations after a stable history for a change.

        Add new rows and run it again as often as you like: earlier alarms do not move, and
        ``alpha`` bounds the chance of a false one over all runs together.

        Parameters
        ----------
        after : date
            The last period of the history.
        alpha : float, default 0.05
            The chance of a false alarm at any time.
        kind : {"cusum", "score"}, default "cusum"
            "cusum" sums the errors of prediction. "score" watches each breaking coefficient,
            each with an equal share of ``alpha``.
        cov_type : {"HC0", "HAC"}, default "HC0"
            With "HAC" the scale is the history's long-run one.
        cov_kwds : dict, optional
            As in :meth:`fit`; by default ``{"kernel": "qs", "prewhiten": True}``.
        rf_breaks, trim
            The first stage's breaks within the history, as in :meth:`fit`.

        Returns
        -------
        MonitorResults
            The date of the alarm, if any, and the paths.
        """
        sample = self._sample.require_data()
        kind = choice("kind", kind, get_args(arguments.MonitorKind))
        history = rows_through(sample, "after", after)
        cov_type = choice("cov_type", cov_type, get_args(arguments.CovType))
        keywords = cov_kwds or {}
        if cov_type == "HAC" and isinstance(keywords, Mapping) and "maxlags" not in keywords:
            cov_kwds = {"kernel": "qs", **keywords}
        wanted = Covariance.read(cov_type, cov_kwds, history)
        options = replace(wanted.test_options(history), trim=read_trim(trim))
        requests = read_rf_breaks(sample, rf_breaks)
        alpha = level("alpha", alpha)
        monitoring = run_monitor(sample, history, options, requests, kind, alpha, wanted)
        return MonitorResults(self, monitoring)
