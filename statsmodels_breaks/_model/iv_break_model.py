"""The model: a thin front that checks arguments, calls the inference and wraps it."""

from collections.abc import Mapping, Sequence
from typing import Any

from patsy import EvalEnvironment

from .._common.messages import choice, count, is_count, level, warn
from .._inference.engine.checks import (
    check_can_reject,
    check_dates,
    check_hypothesis,
    check_residuals,
    check_search_size,
    check_trim,
    most_breaks,
)
from .._inference.engine.options import Options, read_options
from .._inference.engine.pretest import choose_first_stage, first_stage_of
from .._inference.engine.problem import Problem
from .._inference.engine.statistic import Statistic
from .._inference.estimates import FitRequest, default_cov_type, read_covariance
from .._inference.selection import CRITERIA, compare_counts
from .._input.arrays import sample_from_arrays
from .._input.formula.learning import sample_from_formula
from .._input.time.locate import breakpoints_at, read_breaks, read_rf_breaks
from .._present.notes import selection_warnings, warnings_of_test
from .._results.break_results import BreakTestResults
from .._results.regime_results import IVBreakResultsWrapper, estimate
from .._results.sample_model import SampleModel
from .._results.selection_results import BreakSelectionResults

# A test for one more break is linear in T, but dating all its breaks is quadratic. In
# longer samples that waits until the dates are asked for.
_LONGEST_DATED_AT_ONCE = 2_000


class IVBreakModel(SampleModel):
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
        endog: Any,
        exog: Any,
        instrument: Any = None,
        *,
        lags: Mapping[str, tuple[str, int] | None] | None = None,
        nonbreaking: Sequence[str] | None = None,
        missing: str = "none",
    ) -> None:
        self._restore(sample_from_arrays(endog, exog, instrument, lags, nonbreaking, missing))

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        subset: Any = None,
        drop_cols: Any = None,
        *,
        time: Any = None,
        lags: Mapping[str, tuple[str, int] | None] | None = None,
        nonbreaking: Sequence[str] | None = None,
        missing: str = "drop",
        eval_env: Any = None,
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
        if not isinstance(eval_env, Mapping):
            captured = EvalEnvironment([]) if eval_env == -1 else eval_env or 0
            eval_env = EvalEnvironment.capture(captured, reference=1).namespace
        model = object.__new__(cls)
        sample, recipe = sample_from_formula(
            formula,
            data,
            eval_env,
            subset=subset,
            drop_cols=drop_cols,
            time=time,
            lags=lags,
            nonbreaking=nonbreaking,
            missing=missing,
        )
        model._restore(sample, recipe)
        return model

    def _problem(self, rf_breaks: Any, shortest: int, options: Options) -> tuple[Problem, Any]:
        sample = self._sample
        choices = choose_first_stage(sample, read_rf_breaks(sample, rf_breaks), options)
        for note in (note for chosen in choices for note in chosen.notes):
            warn(note)
        return Problem(sample, first_stage_of(sample, choices), shortest, options), choices

    def test_breaks(
        self,
        k: int = 1,
        bootstrap: str | None = "auto",
        *,
        null: int = 0,
        at: Any = None,
        statistic: str = "wald",
        functional: str = "sup",
        reps: int = 999,
        trim: float = 0.15,
        trim_base: str = "sample",
        rf_breaks: Any = "auto",
        weights: Any = "rademacher",
        cov_type: str = "HC0",
        cov_kwds: Mapping[str, Any] | None = None,
        cov_resid: str | None = None,
        rng: Any = None,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> BreakTestResults:
        """
        Test for breaks in the coefficients, by the bootstrap of Boldea, Cornea-Madeira and Hall.

        Parameters
        ----------
        k : int, default 1
            The number of breaks under the alternative.
        bootstrap : {"auto", "wr", "wf", None}, default "auto"
            The wild bootstrap: recursive, or with fixed regressors. "auto" is recursive
            unless the fit is explosive. None gives the statistic and the dates alone.
        null : int, default 0
            The number of breaks under the null hypothesis: 0 or ``k - 1``.
        at : list, optional
            Known break dates, each the last period of the earlier regime, for Chow's test.
            They set ``k``.
        statistic : {"wald", "f"}, default "wald"
            The robust Wald statistic, or the F statistic of the second stage.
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
        weights : {"rademacher", "mammen", "normal", "webb"} or array_like
            The law of the wild weights, by default "rademacher"; or an array with one row
            a draw, which is used as it is and sets ``reps``.
        cov_type : {"HC0", "HAC"}, default "HC0"
            "HAC" allows for serially correlated errors, by a Bartlett kernel in the Wald
            statistic and by weights that depend on their neighbours.
        cov_kwds : dict, optional
            For "HAC": ``maxlags``, by default ``floor(4 * (T / 100) ** (2 / 9))``, and
            ``window``, the range of that dependence, by default ``4 * (maxlags + 1)``.
        cov_resid : {"alternative", "null"}, optional
            The residuals in the Wald statistic's covariance. The default is "alternative"
            with "HC0" and "null" with "HAC".
        rng : int or numpy.random.Generator, optional
            The source of randomness. The result's ``seed`` repeats the run.
        n_jobs : int, default -1
            The number of threads, as in joblib. The result does not depend on it.
        progress : bool, optional
            Whether to show a progress bar; by default after two seconds of work.

        Returns
        -------
        BreakTestResults
            The statistic, its p-value and the dates.
        """
        sample = self._require_data()
        options = read_options(
            sample.nobs,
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
        k = check_hypothesis(k, null, known, options.functional)
        if known:
            check_dates(sample, "at", known)
        shortest = 0 if known else check_trim(sample, options.trim, k)
        Statistic.of(sample, options, shortest, k - null, at=known).workload()  # refuses early
        check_residuals(sample)
        problem, choices = self._problem(rf_breaks, shortest, options)
        outcome = problem.observe(k, null, known)
        deferred = null and sample.nobs > _LONGEST_DATED_AT_ONCE
        points = None if deferred else known or problem.least_ssr(k)[1]
        outcome = problem.resample(outcome)
        for note in warnings_of_test(sample, outcome):
            warn(note)
        return BreakTestResults(self, options, choices, outcome, points)

    def select_breaks(
        self,
        max_breaks: int = 5,
        method: str = "sequential",
        alpha: float = 0.05,
        *,
        bootstrap: str | None = "auto",
        statistic: str = "wald",
        reps: int = 999,
        trim: float = 0.15,
        trim_base: str = "sample",
        rf_breaks: Any = "auto",
        weights: Any = "rademacher",
        cov_type: str = "HC0",
        cov_kwds: Mapping[str, Any] | None = None,
        cov_resid: str | None = None,
        rng: Any = None,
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
            not reject. The others minimise a criterion of the second-stage SSR.
        alpha : float, default 0.05
            The level of the tests.
        bootstrap : {"auto", "wr", "wf", None}, default "auto"
            As in :meth:`test_breaks`. None skips the tests' draws, and needs a criterion.
        statistic, reps, trim, trim_base, rf_breaks, weights
            As in :meth:`test_breaks`.
        cov_type, cov_kwds, cov_resid, rng, n_jobs, progress
            As in :meth:`test_breaks`.

        Returns
        -------
        BreakSelectionResults
            The count, its dates and the evidence.
        """
        sample = self._require_data()
        options = read_options(
            sample.nobs,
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
        asked, alpha = count("max_breaks", max_breaks, 1), level("alpha", alpha)
        method = choice("method", method, ("sequential", *CRITERIA))
        if method == "sequential":
            check_can_reject(options, alpha)
        shortest = check_trim(sample, options.trim, 1, "max_breaks")
        most = min(asked, most_breaks(sample, shortest))
        check_search_size(sample, most)
        if options.bootstrap is not None:
            Statistic.of(sample, options, shortest, most).workload(fewest=2)  # refuses early
        check_residuals(sample)
        problem, choices = self._problem(rf_breaks, shortest, options)
        selection = compare_counts(problem, most)
        for note in selection_warnings(sample, selection):
            warn(note)
        return BreakSelectionResults(self, options, choices, selection, method, alpha, asked)

    def fit(
        self,
        breaks: Any = 0,
        *,
        rf_breaks: Any = 0,
        trim: float = 0.15,
        cov_type: str | None = None,
        cov_kwds: Mapping[str, Any] | None = None,
        use_t: bool | None = None,
    ) -> IVBreakResultsWrapper:
        """
        Estimate the coefficients of each regime by two-stage least squares.

        With no arguments this gives the numbers of ``IV2SLS.fit``.

        Parameters
        ----------
        breaks : int or list, default 0
            A count of breaks, dated by least SSR, or a list of dates, each the last period
            of the earlier regime.
        rf_breaks : int, list, dict or "auto", default 0
            The first stage's breaks, as in :meth:`test_breaks`. Here "auto" has the seed 0.
        trim : float or int, default 0.15
            The shortest regime where dates are estimated.
        cov_type : {"nonrobust", "HC0", "HC1", "HC3", "HAC"}, optional
            By default "nonrobust" with no breaks and "HC0" with breaks in either stage.
            "HC3" bears observations of high leverage.
        cov_kwds : dict, optional
            For "HAC": ``maxlags``, and ``use_correction`` to scale by ``nobs / df_resid``.
        use_t : bool, optional
            Whether to use the t distribution; by default with "nonrobust" only.

        Returns
        -------
        IVBreakResults
            The estimates, in a statsmodels wrapper.
        """
        sample = self._require_data()
        covariance = read_covariance(cov_type or "HC0", cov_kwds, sample.nobs)
        lags = {"maxlags": covariance["maxlags"]}
        hac = {"cov_type": "HAC", "cov_kwds": lags} if covariance["cov_type"] == "HAC" else {}
        options = read_options(sample.nobs, trim=trim, rng=0, **hac)
        given = read_breaks(sample, "breaks", breaks)
        if isinstance(given, tuple):
            check_dates(sample, "breaks", given)
            problem, choices = self._problem(rf_breaks, 0, options)
            points = given
        else:
            if given:
                check_residuals(sample)
            shortest = check_trim(sample, options.trim, given, "breaks") if given else 0
            problem, choices = self._problem(rf_breaks, shortest, options)
            points = problem.least_ssr(given)[1] if given else ()
        if cov_type is None:
            covariance["cov_type"] = default_cov_type(points, choices)
        return estimate(
            self, FitRequest(points, is_count(given), options.trim, choices, **covariance), use_t
        )
