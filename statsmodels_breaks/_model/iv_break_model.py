"""The model: a thin front that checks arguments, calls the inference and wraps it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

from numpy.typing import ArrayLike
from patsy import EvalEnvironment

from .._common import arguments
from .._common.checking import choice, count, flag, level
from .._inference.engine.fit.covariance import Covariance
from .._inference.engine.request.options import read_n_jobs, read_options, read_trim
from .._inference.procedures.breaks import run_test
from .._inference.procedures.estimates import date_and_fit
from .._inference.procedures.selection.count import select
from .._input.arrays import sample_from_arrays
from .._input.formula.learning import sample_from_formula
from .._input.time.locate import breakpoints_at, read_breaks, read_rf_breaks
from .._results.break_results import BreakTestResults
from .._results.fit.regime_results import wrap_estimates
from .._results.fit.wrapper import IVBreakResultsWrapper
from .._results.selection_results import BreakSelectionResults
from .analyzing import Analyzing
from .interventions import Interventions
from .names_outside import names_outside
from .projecting import Projecting
from .stability import StabilityTests


class IVBreakModel(Analyzing, Interventions, Projecting, StabilityTests):
    """
    A linear model, perhaps with endogenous regressors, whose coefficients may break.

    A subclass of :class:`statsmodels.sandbox.regression.gmm.IV2SLS`.

    Parameters
    ----------
    endog : array_like
        The dependent variable. The index of pandas arguments gives the dates.
    exog : array_like
        All regressors. No constant is added.
    instrument : array_like, optional
        All instruments. A column of ``exog`` found here by value is exogenous, and the
        others are endogenous. Without instruments the model is OLS.
    lags : dict, optional
        ``{"column": ("variable", shift)}`` declares a column to be a lag of the dependent
        variable or of an endogenous regressor, for the WR bootstrap to rebuild.
        ``{"column": None}`` holds it fixed. Other lags are found by value.
    nonbreaking : list of str, optional
        The regressors and instruments whose coefficients stay constant, in the equation
        and in the first stage.
    missing : {"none", "drop", "raise"}, default "none"
        "drop" drops the rows with a missing value; the others refuse them.

    Attributes
    ----------
    endog, exog, instrument : ndarray
        The complete rows, in time order.
    endog_names, exog_names, instrument_names
        Their names.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> from statsmodels_breaks import IVBreakModel
    >>> nile = sm.datasets.nile.load_pandas().data.astype({"year": int})
    >>> model = IVBreakModel.from_formula("volume ~ 1", nile, time="year")
    >>> result = model.test_breaks(rng=0)
    >>> result.break_dates, result.pvalue
    ([1898], 0.001)
    """

    _TAG = "model"

    def __init__(
        self,
        endog: ArrayLike,
        exog: ArrayLike,
        instrument: ArrayLike | None = None,
        *,
        lags: arguments.DeclaredLags | None = None,
        nonbreaking: Sequence[str] | None = None,
        missing: arguments.Missing = "none",
    ) -> None:
        self._restore(sample_from_arrays(endog, exog, instrument, lags, nonbreaking, missing))

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        subset: arguments.Subset = None,
        drop_cols: Sequence[str] | None = None,
        *,
        time: Hashable | None = None,
        lags: arguments.DeclaredLags | None = None,
        nonbreaking: Sequence[str] | None = None,
        missing: arguments.Missing = "drop",
        eval_env: int | Mapping[str, object] | EvalEnvironment | None = None,
    ) -> "IVBreakModel":
        """
        Create a model from a formula. A formula runs Python, so use only those you trust.

        Parameters
        ----------
        formula : str
            ``y ~ exog + [endog ~ excluded]``, ``y ~ regressors | instruments`` or
            ``y ~ x``, with the intercept implied. Beside patsy's functions there are
            ``lag(x, n=1)``, ``lead(x, n=1)`` and ``diff(x, n=1)``, where ``n`` may be a list.
        data : DataFrame or dict
            The variables, from pandas or polars.
        subset : array_like or slice, optional
            The rows to use, as for ``data.loc``. Lags are taken before it applies.
        drop_cols : list of str, optional
            Columns to drop from the regressors and the instruments.
        time : str, optional
            The column of dates. By default the index serves.
        lags : dict, optional
            As in :class:`IVBreakModel`.
        nonbreaking : list of str, optional
            The terms or columns whose coefficients stay constant, in the equation and in
            the first stage, such as ``["C(quarter)", "covid"]``.
        missing : {"drop", "raise"}, default "drop"
            What to do about missing values. The rows that lags cost are always dropped.
        eval_env : int, dict or patsy.EvalEnvironment, optional
            Where to look up names that are no columns: by default where this is called,
            with an integer that many frames further up, and with -1 nowhere.

        Returns
        -------
        IVBreakModel
            The model.
        """
        outside = names_outside(eval_env)
        model = object.__new__(cls)
        sample, recipe = sample_from_formula(
            formula,
            data,
            outside,
            subset=subset,
            drop_cols=drop_cols,
            time=time,
            lags=lags,
            nonbreaking=nonbreaking,
            missing=missing,
        )
        model._restore(sample, recipe)
        return model

    def test_breaks(
        self,
        k: int = 1,
        bootstrap: arguments.Scheme | None = "auto",
        *,
        null: int = 0,
        at: arguments.Dates | None = None,
        estimator: arguments.Estimator = "2sls",
        statistic: arguments.StatisticName = "wald",
        functional: arguments.Functional = "sup",
        reps: int = 999,
        trim: float = 0.15,
        trim_base: arguments.TrimBase = "sample",
        rf_breaks: arguments.FirstStageBreaks = "auto",
        weights: arguments.Weights = "rademacher",
        cov_type: arguments.TestCovType = "HC0",
        cov_kwds: arguments.Keywords | None = None,
        cov_resid: arguments.CovResid | None = None,
        rng: arguments.Seed = None,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> BreakTestResults:
        """
        Test for breaks in the coefficients, by the bootstrap of Boldea, Cornea-Madeira and Hall.

        Parameters
        ----------
        k : int, default 1
            The number of breaks under the alternative.
        bootstrap : {"auto", "wr", "wf", "system", None}, default "auto"
            The wild bootstrap: recursive, or with fixed regressors. "auto" is recursive
            unless the fit is explosive. "system" also rebuilds the columns that answer to past
            errors; see :doc:`/persistent`. None draws nothing, and the summary is asymptotic.
        null : int, default 0
            The number of breaks under the null hypothesis: 0 or ``k - 1``.
        at : list, optional
            Known break dates, each the last period of the earlier regime, for Chow's test.
            They set ``k``.
        estimator : {"2sls", "iv"}, default "2sls"
            "2sls" is the paper's test, on the second stage's residuals. "iv" tests the equation's
            own residuals, so its power does not fall with the size of an endogenous regressor's
            coefficient, and it dates more sharply; see :doc:`/instruments`. For OLS they are the
            same.
        statistic : {"wald", "f", "bai-perron"}, default "wald"
            The robust Wald statistic; the F statistic of the second stage; or the supF that
            Bai and Perron's programs print.
        functional : {"sup", "ave", "exp"}, default "sup"
            How the statistics of all dates become one. "ave" and "exp" test 0 against 1
            break; "exp" is the log of the mean of ``exp(W / 2)``, with ``W = d * F`` for F.
        reps : int, default 999
            The number of draws.
        trim : float or int, default 0.15
            The shortest regime: a share of the sample, or a count of observations.
        trim_base : {"sample", "regime"}, default "sample"
            With ``null`` above 0, what ``trim`` is a share of when a regime is split.
        rf_breaks : "auto", int, list or dict, default "auto"
            The first stage's breaks: a count, a list of dates, or a dict of those by
            endogenous regressor. "auto", also for regressors that a dict leaves out, tests
            each equation for up to two breaks at 5%, with at least 199 draws of its own.
            With ``at``, "same" breaks the first stage at those dates.
        weights : {"rademacher", "mammen", "normal", "webb"} or array_like
            The law of the wild weights, by default "rademacher"; or an array with one row
            a draw, which is used as it is and sets ``reps``.
        cov_type : {"HC0", "HAC", "nonrobust"}, default "HC0"
            "HC0" is the paper's test. "HAC" suits real data better: it bears serial
            correlation and outliers, by a Bartlett kernel and a wild sieve bootstrap.
            "nonrobust" is for "bai-perron" alone.
        cov_kwds : dict, optional
            For "HAC": ``maxlags``, by default ``floor(4 * (T / 100) ** (2 / 9))``;
            ``order``, the sieve's, by default chosen by BIC; and ``window``, a range over which
            the weights depend on each other. Without ``order``, a ``window`` or an array of
            ``weights`` means no sieve. "bai-perron" has a kernel of its own, and takes
            ``prewhiten``, by default True, in place of ``maxlags``.
        cov_resid : {"alternative", "null", "blend"}, optional
            The residuals in the Wald statistic's covariance. The default is "alternative"
            with "HC0" and "blend" with "HAC".
        rng : int or numpy.random.Generator, optional
            The source of randomness. The result's ``seed`` repeats the run.
        n_jobs : int, default -1
            The number of threads, as in joblib: None follows ``parallel_config``. The result
            does not depend on it.
        progress : bool, optional
            Whether to show a progress bar; by default after two seconds of work.

        Returns
        -------
        BreakTestResults
            The statistic, its p-value and the dates.
        """
        sample = self._sample.require_data()
        options = read_options(
            sample.nobs,
            estimator=estimator,
            bootstrap=bootstrap,
            statistic=statistic,
            functional=functional,
            reps=reps,
            trim=trim,
            trim_base=trim_base,
            weights=weights,
            cov_type=cov_type,
            cov_kwds=cov_kwds,
            cov_resid=cov_resid,
            rng=rng,
            n_jobs=n_jobs,
            progress=progress,
        )
        known = None if at is None else breakpoints_at(sample, "at", at)
        test = run_test(sample, options, read_rf_breaks(sample, rf_breaks), k, null, known)
        return BreakTestResults(self, test)

    def select_breaks(
        self,
        max_breaks: int = 5,
        method: arguments.Method = "sequential",
        alpha: float = 0.05,
        *,
        estimator: arguments.Estimator = "2sls",
        bootstrap: arguments.Scheme | None = "auto",
        statistic: arguments.StatisticName = "wald",
        reps: int = 999,
        trim: float = 0.15,
        trim_base: arguments.TrimBase = "sample",
        rf_breaks: arguments.FirstStageBreaks = "auto",
        weights: arguments.Weights = "rademacher",
        cov_type: arguments.TestCovType = "HC0",
        cov_kwds: arguments.Keywords | None = None,
        cov_resid: arguments.CovResid | None = None,
        rng: arguments.Seed = None,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> BreakSelectionResults:
        """
        Choose the number of breaks.

        Whatever the method, the results hold all criteria and tests, with UDmax and
        WDmax, on one first stage.

        Parameters
        ----------
        max_breaks : int, default 5
            The most breaks to consider. It is lowered to what ``trim`` allows.
        method : {"sequential", "bic", "lwz", "hq"}, default "sequential"
            "sequential" tests 0 against 1 break, 1 against 2, and so on, until a test does
            not reject. Under HAC it chooses none unless UDmax rejects, and starts at the count
            with the largest statistic per break. The others minimise
            a criterion of the second-stage SSR.
        alpha : float, default 0.05
            The level of the tests.
        bootstrap : {"auto", "wr", "wf", "system", None}, default "auto"
            As in :meth:`test_breaks`. With None the tests use their limiting distributions.
        estimator, statistic, reps, trim, trim_base, rf_breaks, weights
            As in :meth:`test_breaks`.
        cov_type, cov_kwds, cov_resid, rng, n_jobs, progress
            As in :meth:`test_breaks`.

        Returns
        -------
        BreakSelectionResults
            The count, its dates and the evidence.
        """
        sample = self._sample.require_data()
        options = read_options(
            sample.nobs,
            estimator=estimator,
            bootstrap=bootstrap,
            statistic=statistic,
            reps=reps,
            trim=trim,
            trim_base=trim_base,
            weights=weights,
            cov_type=cov_type,
            cov_kwds=cov_kwds,
            cov_resid=cov_resid,
            rng=rng,
            n_jobs=n_jobs,
            progress=progress,
        )
        asked = count("max_breaks", max_breaks, 1)
        alpha = level("alpha", alpha)
        method = choice("method", method, get_args(arguments.Method))
        selection = select(sample, options, read_rf_breaks(sample, rf_breaks), asked, method, alpha)
        return BreakSelectionResults(self, selection)

    def fit(
        self,
        breaks: arguments.Breaks = 0,
        *,
        joined: bool = False,
        estimator: arguments.Estimator = "2sls",
        rf_breaks: arguments.FirstStageBreaks = 0,
        trim: float = 0.15,
        cov_type: arguments.FitCovType | None = None,
        cov_kwds: arguments.Keywords | None = None,
        use_t: bool | None = None,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> IVBreakResultsWrapper:
        """
        Estimate the coefficients of each regime by two-stage least squares.

        With no arguments this gives the numbers of ``IV2SLS.fit``.

        Parameters
        ----------
        breaks : int or list, default 0
            A count of breaks, dated by least SSR, or a list of dates, each the last period
            of the earlier regime.
        joined : bool, default False
            Make the regimes' lines meet at the breaks, so that the trend bends without jumping.
            It needs a constant and one straight trend, such as ``trend()`` or a year column.
        estimator : {"2sls", "iv"}, default "2sls"
            With "2sls" the regimes share the first stage, as in the paper. "iv" uses the
            instruments within each regime, and dates breaks more sharply; see :doc:`/instruments`.
        rf_breaks : int, list, dict or "auto", default 0
            The first stage's breaks, as in :meth:`test_breaks`. Here "auto" has the seed 0.
            "same" breaks it where the equation does, which is 2SLS on each regime apart; a
            count of breaks is then dated with a stable first stage.
        trim : float or int, default 0.15
            The shortest regime where dates are estimated.
        cov_type : {"nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC"}, optional
            By default "nonrobust" with no breaks and "HC0" with breaks in either stage.
            "HC3" bears observations of high leverage; "HC2" is for OLS only.
        cov_kwds : dict, optional
            For "HAC": ``maxlags``, and ``use_correction`` to scale by ``nobs / df_resid``.
            ``{"kernel": "qs", "prewhiten": True}`` is Bai and Perron's covariance.
        use_t : bool, optional
            Whether to use the t distribution; by default with "nonrobust" only.
        n_jobs, progress
            As in :meth:`test_breaks`, for the pre-test.

        Returns
        -------
        IVBreakResults
            The estimates, in a statsmodels wrapper.
        """
        sample = self._sample.require_data()
        covariance = Covariance.read(cov_type or "HC0", cov_kwds, sample.nobs)
        options = replace(
            covariance.test_options(sample.nobs),
            estimator=choice("estimator", estimator, get_args(arguments.Estimator)),
            trim=read_trim(trim),
            n_jobs=read_n_jobs(n_jobs),
            progress=progress,
        )
        requests = read_rf_breaks(sample, rf_breaks)
        asked = read_breaks(sample, "breaks", breaks)
        joined = flag("joined", joined)
        request, fit = date_and_fit(sample, options, requests, asked, covariance, joined)
        return wrap_estimates(self, request if cov_type else request.by_default(), fit, use_t)
