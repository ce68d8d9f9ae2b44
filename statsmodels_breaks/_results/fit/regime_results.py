"""Regime estimates, as statsmodels results."""

import numbers
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from patsy import EvalEnvironment
from scipy import stats
from statsmodels.base.wrapper import populate_wrapper
from statsmodels.iolib.summary import Summary
from statsmodels.regression.linear_model import PredictionResults
from statsmodels.sandbox.regression.gmm import IVRegressionResults

from ..._common.arguments import (
    CovType,
    Date,
    ErrorsName,
    Estimator,
    Figure,
    File,
    FitCovType,
    IntervalMethod,
    Keywords,
    Panels,
    Scheme,
    Seed,
    Weighting,
    Weights,
)
from ..._common.checking import choice, count, level
from ..._common.messages import suggestion, warn
from ..._common.types import Breakpoints, Floats
from ..._inference.engine.fit.covariance import Covariance
from ..._inference.engine.fit.fit_request import FitRequest
from ..._inference.engine.fit.two_stage import RegimeFit, tied
from ..._inference.engine.request.options import read_options
from ..._inference.engine.request.regimes import by_regime, spans_of
from ..._inference.engine.statistics.profile import DateProfile
from ..._inference.inquiries.fit import FitInquiry
from ..._inference.procedures.dates import DateIntervals, date_intervals, profile_intervals
from ..._inference.procedures.diagnosis.residuals import ResidualSigns
from ..._inference.procedures.estimates import Estimates, changes_at_breaks, delta_method, estimate
from ..._inference.procedures.forecasting.errors import past_skipped_periods
from ..._inference.procedures.forecasting.rules import Rule
from ..._inference.procedures.instruments import (
    InstrumentChecks,
    first_stage_coefficients,
)
from ..._inference.procedures.variance import run_variance_test
from ..._inference.procedures.weak_sets import WeakSet
from ..._input.names import AsTyped, find_name
from ..._present.fit.plots import plot_coefficients, plot_fit
from ..._present.fit.summary import summarise_regimes
from ..._present.fit.table import RegimeTable, regime_table, row_names
from ..._present.fit.view import Coefficients, FitView
from ..._present.forecast_report import of_a_forecast
from ..._present.parts.cautions import of_a_fit
from ..._present.parts.dates import edge_notes
from ..._present.parts.facts import describe_covariance
from ..base import WithBreakDates
from ..date_tables import date_sets, interval_table, probability_table, table_of_draws
from ..forecast_results import ForecastResults, run_forecast
from ..sample_model import SampleModel
from ..series import FirstStageResults
from ..variance_results import VarianceTestResults
from .inherited import MendedIVResults
from .instrument_tables import first_stage_table, strength_table, tests_table
from .new_design import Prediction, rows_to_predict
from .wrapper import IVBreakResultsWrapper, wrapped


class IVBreakResults(FirstStageResults[Estimates], WithBreakDates, MendedIVResults):
    """
    Two-stage least squares estimates by regime, from :meth:`IVBreakModel.fit`.

    A subclass of statsmodels' ``IVRegressionResults``, with ``params``, ``bse``,
    ``conf_int``, ``cov_params``, ``t_test``, ``wald_test`` and the rest. With breaks,
    the coefficient on ``x`` in the second regime is named ``x[2]``. ``params`` runs
    regime by regime, and ends with the nonbreaking coefficients under their own names.

    Attributes
    ----------
    model : IVBreakModel
        With breaks, a copy of the model whose ``exog`` has one column a parameter.
    regime_params, regime_bse : DataFrame
        The estimates and their standard errors, a row a regime.
    break_dates : list
        The last period before each break.
    cautions : dict
        Why the estimates may not hold.
    """

    _TAG = "regime_results"

    def __init__(
        self,
        model: SampleModel,
        record: Estimates,
        use_t: bool | None = None,
        intervals: DateIntervals | None = None,
        checks: InstrumentChecks | None = None,
        weak_sets: Sequence[WeakSet] = (),
        signs: ResidualSigns | None = None,
        profiles: tuple[DateProfile, ...] = (),
        ar_rule: Rule | None = None,
    ) -> None:
        self._record = record
        self._intervals = intervals
        self._inquiry = FitInquiry(
            model._sample,
            record,
            checks=checks,
            weak_sets=weak_sets,
            signs=signs,
            profiles=profiles,
            ar_rule=ar_rule,
        )
        wanted = record.request.covariance
        if record.request.is_restricted:
            model = model._restricted()
        use_t = wanted.cov_type == "nonrobust" if use_t is None else use_t
        IVRegressionResults.__init__(self, model, record.params, record.normalized_cov, use_t=use_t)
        self.k_constant = record.k_constant
        self.df_resid = record.nobs - record.n_free
        self.df_model = float(record.n_free - record.k_constant)
        self.cov_type = wanted.cov_type
        description = f"Standard errors: {describe_covariance(wanted)}."
        self.cov_kwds: dict[str, object] = {"description": description}
        if wanted.cov_type == "HAC":
            self.cov_kwds |= {"maxlags": wanted.maxlags, "use_correction": wanted.use_correction}
        if wanted.kernel == "qs":
            self.cov_kwds |= {"maxlags": None, "kernel": "qs", "prewhiten": wanted.prewhiten}
        is_plain = not (record.request.has_breaks or record.request.is_restricted)
        if wanted.cov_type != "nonrobust" or not is_plain:
            self.cov_params_default = record.cov

    def _state(self) -> dict[str, object]:
        own = {"intervals": self._intervals, "use_t": self.use_t}
        return super()._state() | own | self._inquiry.findings()

    @property
    def _points(self) -> Breakpoints:
        return self._record.request.breakpoints

    @property
    def estimator(self) -> Estimator:
        """The estimator behind these results, "2sls" or "iv". OLS counts as "2sls"."""
        return self._record.request.estimator

    @property
    def rf_breakpoints(self) -> dict[str, list[int]]:
        """The first stage's breakpoints, by endogenous regressor. "iv" adds the equation's."""
        return {x: list(self._record.rf_breakpoints(x)) for x in self._sample.endogenous_names}

    @property
    def _fit(self) -> RegimeFit:
        return self._inquiry.fit

    @property
    def fvalue(self) -> float:
        """The F statistic against one constant for the whole sample, or against zero."""
        return self._record.fvalue

    @property
    def _regime_index(self) -> pd.Index:
        return pd.RangeIndex(1, len(self._points) + 2, name="regime")

    def _view(self, alpha: float = 0.05) -> FitView:
        with np.errstate(all="ignore"):  # a regime may be fitted exactly
            columns = self.params, self.bse, self.tvalues, self.pvalues, self.conf_int(alpha)
        table = Coefficients(self.model.exog_names, self._numbers, *columns, alpha, self.use_t)
        return FitView(self._sample, self._record, table, self._inquiry.checks())

    @property
    def cautions(self) -> dict[str, str]:
        """Why the estimates may not hold: a sentence with a remedy, under a fixed key."""
        checks = self._inquiry.checks()
        return of_a_fit(self._sample, self._record, checks, self._inquiry.signs())

    def _by_regime(self, values: Floats) -> pd.DataFrame:
        names = list(self._sample.exog_names)
        return pd.DataFrame(values[self._numbers], self._regime_index, names)

    @property
    def regime_params(self) -> pd.DataFrame:
        """The coefficients as a table: a row a regime, numbered from 1."""
        return self._by_regime(self.params)

    @property
    def regime_bse(self) -> pd.DataFrame:
        """The standard errors, shaped as ``regime_params``."""
        return self._by_regime(self.bse)

    @property
    def changes(self) -> pd.DataFrame:
        """
        Each breaking coefficient's ``change`` at each break, with its ``std_err``.

        These describe a break that is there. At estimated dates they are no test for one.
        """
        breaking = self._sample.breaking
        found = changes_at_breaks(self.params, self._record.cov, self._numbers[:, breaking])
        names = np.array(self._sample.exog_names)[breaking].tolist()
        levels = [range(1, len(self._points) + 1), names]
        index = pd.MultiIndex.from_product(levels, names=["break", "regressor"])
        return pd.DataFrame(np.column_stack(found), index, ["change", "std_err"])

    def delta_method(
        self, function: Callable[[pd.Series], float], alpha: float = 0.05
    ) -> pd.DataFrame:
        """
        Estimate a function of each regime's coefficients, such as a long-run response.

        Parameters
        ----------
        function : callable
            Takes one regime's coefficients as a Series by regressor, and returns a number:
            ``lambda b: b["x"] / (1 - b["lag(y)"])``.
        alpha : float, default 0.05
            One minus the level of the intervals.

        Returns
        -------
        DataFrame
            ``estimate``, ``std_err``, ``lower`` and ``upper``, one row a regime. The interval
            of a ratio is unreliable where its denominator is within a few errors of zero.
        """
        names = list(self._sample.exog_names)
        tail = level("alpha", alpha) / 2

        def value(params: Floats) -> float:
            try:
                found = function(AsTyped(params, names, copy=True))
            except KeyError as error:
                raise ValueError(
                    f"function asks for {error}, which is no regressor. "
                    f"{suggestion(error.args[0], names)}"
                ) from error
            if not isinstance(found, numbers.Real):
                raise ValueError(f"function must return one number, not {type(found).__name__}.")
            return float(found)

        found = [
            delta_method(value, self.params[own], self._record.cov[np.ix_(own, own)])
            for own in self._numbers
        ]
        table = pd.DataFrame(found, self._regime_index, ["estimate", "std_err"])
        margin = table["std_err"] * (stats.t(self.df_resid) if self.use_t else stats.norm).isf(tail)
        return table.assign(lower=table["estimate"] - margin, upper=table["estimate"] + margin)

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's ``start`` and ``end`` labels and its ``nobs``."""
        starts, stops = np.array(spans_of(self._points, self._sample.nobs)).T
        labels = self._sample.index
        columns = {"start": labels[starts], "end": labels[stops - 1], "nobs": stops - starts}
        return pd.DataFrame(columns, self._regime_index)

    @property
    def fittedvalues(self) -> Floats | None:
        """The observed regressors times their regime's coefficients."""
        return self.model.predict(self.params) if self._sample.has_data else None

    @property
    def resid(self) -> Floats | None:
        """The dependent variable less ``fittedvalues``."""
        return self._sample.y - self.fittedvalues if self._sample.has_data else None

    @property
    def wresid(self) -> Floats | None:
        """The residuals of the regression that was run: in differences, those of the changes."""
        if self._record.request.in_differences and self._sample.has_data:
            return self._fit.run.residuals.copy()
        return self.resid

    @property
    def resid_pearson(self) -> Floats:
        """``wresid`` over its standard deviation."""
        self._sample.require_data()
        return np.asarray(self.wresid) / np.sqrt(self.scale)

    @property
    def eigenvals(self) -> Floats:
        """The eigenvalues of the cross products of the columns that were fitted, largest first."""
        run = self._fit.run
        columns = by_regime(run.sample.exog, run.sample.breaking, run.second.breakpoints)
        return np.linalg.svd(tied(columns, run.second.ties), compute_uv=False) ** 2

    @property
    def first_stage(self) -> pd.DataFrame:
        """
        The instruments' strength, one row for each regressor and first-stage regime.

        Beside the span it has ``partial_rsquared``, the robust ``fvalue``, Montiel Olea and
        Pflueger's ``effective_f``, and Sanderson and Windmeijer's ``conditional_f``.
        """
        return strength_table(self._sample, self._record, self._inquiry.checks())

    @property
    def first_stage_params(self) -> pd.DataFrame:
        """The instruments' coefficients, one row for each regressor and first-stage regime."""
        return first_stage_table(self._inquiry.fit)

    @property
    def exog_hat_params(self) -> Floats:
        """The regressors' coefficients on the instruments, stacked by first-stage regime."""
        return first_stage_coefficients(self._inquiry.fit)

    @property
    def iv_tests(self) -> pd.DataFrame:
        """
        Hansen's J and a test of endogeneity, each on one regime alone.

        The columns are ``j_stat``, ``j_pvalue``, ``endogeneity_stat`` and
        ``endogeneity_pvalue``. They are NaN where there is nothing to test, as J is with no
        spare instrument.
        """
        return tests_table(self._inquiry.required_checks(), self._regime_index)

    def weak_iv_conf_set(
        self, name: str, alpha: float = 0.05
    ) -> dict[int, list[tuple[float, float]]]:
        """
        Give Anderson-Rubin confidence sets, which hold however weak the instruments are.

        Each uses its regime's observations alone, with HAC if the fit does and else HC0.

        Parameters
        ----------
        name : str
            An endogenous regressor.
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        dict
            For each regime, numbered from 1, a list of ``(lower, upper)``. Ends may be
            infinite. An empty list means that the instruments reject every value.
        """
        name = find_name("name", name, self._sample.endogenous_names, "endogenous regressor")
        found = self._inquiry.weak_set(name, level("alpha", alpha))
        return {regime: list(pieces) for regime, pieces in enumerate(found.by_regime, 1)}

    def date_probabilities(self) -> pd.DataFrame:
        """
        Give the probability of each date for each break, with the others where they fit best.

        Returns
        -------
        DataFrame
            A row a date, and a column a break, numbered from 1. Each column sums to one, and
            is zero where ``trim`` allows no break.
        """
        return probability_table(self._sample, self._inquiry.profiles())

    def break_conf_set(self, alpha: float = 0.05) -> dict[int, list[tuple[Date, Date]]]:
        """
        Give confidence sets for the dates: the likeliest, until they hold ``1 - alpha``.

        They need no draws, and may have gaps. One at the edge of ``trim`` gives a warning.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        dict
            For each break, numbered from 1, a list of ``(first, last)`` dates.
        """
        alpha = level("alpha", alpha)
        return date_sets(self._sample, self._inquiry.profiles(), alpha)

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
        method : {"bootstrap", "asymptotic", "profile"}, default "bootstrap"
            "bootstrap" draws from the fitted model with its breaks and estimates the
            dates again in each draw; see :doc:`/method`. "asymptotic" is the interval of
            Bai (1997), with moments and variances by regime. "profile" runs from the first to the
            last date of :meth:`break_conf_set`, and is the sharpest. A fit with joined lines, or
            in differences, always uses it.
        bootstrap, reps, weights
            As in :meth:`IVBreakModel.test_breaks`.
        cov_type : {"HC0", "HAC"}, optional
            "HAC" allows for serially correlated errors, and is the default of a HAC fit.
        cov_kwds : dict, optional
            As in :meth:`IVBreakModel.test_breaks`.
        rng : int, Generator or None, default 0
            The source of the bootstrap's randomness.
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
        sample = self._sample.require_data()
        request = self._record.request
        alpha = level("alpha", alpha)
        method = choice("method", method, get_args(IntervalMethod))
        if return_draws and method != "bootstrap":
            raise ValueError("return_draws needs method='bootstrap'.")
        own = request.covariance.test_options(sample.nobs)
        cov_type = choice("cov_type", cov_type or own.cov_type, get_args(CovType))
        if cov_kwds is None and cov_type == own.cov_type == "HAC":
            cov_kwds = {"maxlags": own.maxlags}
        options = read_options(
            sample.nobs,
            bootstrap=choice("bootstrap", bootstrap, get_args(Scheme)),
            reps=reps,
            weights=weights,
            cov_type=cov_type,
            cov_kwds=cov_kwds,
            rng=rng,
            n_jobs=n_jobs,
            progress=progress,
        )
        if method == "profile" or request.is_restricted:
            profiles = self._inquiry.profiles(hac=cov_type == "HAC")
            notes = edge_notes(sample, profiles, alpha)
            if method == "asymptotic":
                notes.append(
                    "Bai's interval does not hold for this fit, so these are profile sets."
                )
            found = replace(profile_intervals(profiles, options, alpha, return_draws), notes=notes)
        else:
            found = date_intervals(sample, request, options, alpha, method)
        table = interval_table(sample, self._points, found)
        if return_draws and found.draws is not None:
            return table, table_of_draws(sample, found.draws)
        return table

    def test_variance(
        self,
        max_breaks: int = 3,
        *,
        trim: float = 0.1,
        alpha: float = 0.05,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> VarianceTestResults:
        """
        Test for breaks in the error variance, and count and date them.

        It permutes the ranks of the residuals' sizes, so it bears heavy tails and outliers.

        Parameters
        ----------
        max_breaks : int, default 3
            The most breaks to consider. It is lowered to what ``trim`` allows.
        trim : float or int, default 0.1
            The shortest regime of the variance: a share of the sample, or a count.
        alpha : float, default 0.05
            The level at which a break is taken as found.
        reps : int, default 999
            The number of permutations.
        rng, n_jobs, progress
            As in :meth:`IVBreakModel.test_breaks`.

        Returns
        -------
        VarianceTestResults
            The p-values, the dates and each regime's deviation.
        """
        sample = self._sample.require_data()
        options = read_options(
            sample.nobs, trim=trim, reps=reps, rng=rng, n_jobs=n_jobs, progress=progress
        )
        asked = count("max_breaks", max_breaks, 1)
        alpha = level("alpha", alpha)
        first_stage = self._record.first_stage
        found = run_variance_test(self._fit, first_stage, options, asked, alpha)
        return VarianceTestResults(self.model._variant(()), found)

    def _rows_to_predict(self, exog: Any, transform: bool, regime: int | None) -> Prediction:
        caller = EvalEnvironment.capture(2).namespace
        return rows_to_predict(self.model, self._record, exog, transform, regime, caller)

    def predict(
        self,
        exog: Any = None,
        transform: bool = True,
        *,
        regime: int | None = None,
    ) -> pd.Series | Floats:
        """
        Predict from regressors, each row with the coefficients of its date's regime.

        Parameters
        ----------
        exog : DataFrame, dict or array_like, optional
            By default the sample. For a formula, its variables; rows whose lags are not
            among them give NaN. Dates beyond the sample take the last regime.
        transform : bool, default True
            False if ``exog`` holds the columns of the design and not a formula's variables.
        regime : int, optional
            Use this regime, numbered from 1 (-1 is the last), whatever the dates.

        Returns
        -------
        Series or ndarray
            The predictions.
        """
        rows = self._rows_to_predict(exog, transform, regime)
        means = rows.design @ self.params
        return means if rows.labels is None else pd.Series(means, rows.labels)

    def get_prediction(
        self,
        exog: Any = None,
        transform: bool = True,
        weights: ArrayLike | None = None,
        row_labels: Sequence[Hashable] | None = None,
        *,
        regime: int | None = None,
    ) -> PredictionResults:
        """
        Predict with standard errors, given the dates.

        Intervals for observations use the error variance of each row's own regime.

        Parameters
        ----------
        exog, transform
            As in :meth:`predict`.
        weights, row_labels
            As in statsmodels.
        regime : int, optional
            As in :meth:`predict`.

        Returns
        -------
        PredictionResults
            Has ``summary_frame``.
        """
        rows = self._rows_to_predict(exog, transform, regime)
        labels = rows.labels if row_labels is None else row_labels
        found = super().get_prediction(rows.design, False, weights, labels)
        if self._points or self._record.request.in_differences:
            found.var_resid = self._record.variances[rows.regimes]
            if weights is not None:
                found.var_resid = found.var_resid / np.asarray(weights)
        return found

    def _forecast(
        self, steps: int, exog: Any, weighting: Weighting, errors: ErrorsName
    ) -> ForecastResults:
        caller = EvalEnvironment.capture(2).namespace
        errors = choice("errors", errors, get_args(ErrorsName))
        weighting = choice("weighting", weighting, get_args(Weighting))
        if self._record.request.in_differences:  # its line is no level to return to
            errors = "ar"
        rule = self._inquiry.rule(weighting, errors)
        if rule.errors:
            set_aside = self.model._origin().periods[-1] - self._sample.periods[-1]
            rule = replace(rule, errors=past_skipped_periods(rule.errors, int(set_aside)))
        cautions = of_a_forecast(self._sample, self._inquiry.signs(), errors)
        forecasts = run_forecast(self.model, rule, steps, exog, caller, cautions)
        if "serial_correlation" in cautions:
            warn(cautions["serial_correlation"])
        return forecasts

    def get_forecast(
        self,
        steps: int = 1,
        exog: Any = None,
        *,
        weighting: Weighting = "last",
        errors: ErrorsName = "white",
    ) -> ForecastResults:
        """
        Forecast the left side of the equation, with bands.

        Forecasts are fed back into lags of y. Trends, and lags that are already known, go on.

        Parameters
        ----------
        steps : int, default 1
            The number of periods after the sample.
        exog : DataFrame, dict or array_like, optional
            Future values of the other variables, endogenous regressors among them: a row a
            period, by date or in order. A column under a regressor's own name, such as
            ``"lead(x)"``, is used as it is.
        weighting : {"last", "robust"}, default "last"
            Use the last regime's coefficients; or weigh all periods, the later ones more,
            which needs no date.
        errors : {"white", "ar"}, default "white"
            "white" forecasts the errors as zero, and warns if they are serially correlated. "ar"
            adds the forecast of an autoregression of the residuals, whose order BIC chooses, and
            corrects the roots' downward bias. A fit in differences always forecasts so.

        Returns
        -------
        ForecastResults
            Has ``predicted_mean``, ``conf_int``, ``summary_frame`` and ``plot``.
        """
        return self._forecast(steps, exog, weighting, errors)

    def forecast(
        self,
        steps: int = 1,
        exog: Any = None,
        *,
        weighting: Weighting = "last",
        errors: ErrorsName = "white",
    ) -> pd.Series:
        """
        Forecast the left side of the equation.

        Parameters
        ----------
        steps, exog, weighting, errors
            As in :meth:`get_forecast`.

        Returns
        -------
        Series
            The forecasts, on the dates that follow the sample.
        """
        return self._forecast(steps, exog, weighting, errors)._means_alone()

    def get_robustcov_results(
        self,
        cov_type: FitCovType = "HC1",
        use_t: bool | None = None,
        **cov_kwds: int | bool | str | None,
    ) -> "IVBreakResultsWrapper":
        """
        Return the same fit with another covariance.

        Parameters
        ----------
        cov_type : {"nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC"}, default "HC1"
            The covariance.
        use_t : bool, optional
            Whether to use the t distribution; by default as this fit does.
        **cov_kwds
            As in :meth:`IVBreakModel.fit`.

        Returns
        -------
        IVBreakResults
            New results.
        """
        wanted = Covariance.read(cov_type, cov_kwds, self._sample.nobs)
        request = replace(self._record.request, covariance=wanted)
        use_t = self.use_t if use_t is None else use_t
        profiles = self._inquiry.profiles_under_any_covariance()
        return wrap_estimates(self.model, request, self._fit, use_t, profiles)

    def remove_data(self) -> None:
        """Drop the observations from these results. The fitted model keeps its own."""
        self._inquiry.drop_data()
        self.model = self.model._variant(self._points, self._sample.without_data())
        if self._record.request.is_restricted:
            self.model = self.model._restricted()
        self._cache.clear()

    def save(self, fname: File, remove_data: bool = False) -> None:
        """
        Save to a file that this and every later release opens.

        Parameters
        ----------
        fname : str, path or binary file
            Where to write.
        remove_data : bool, default False
            Call :meth:`remove_data` first.
        """
        wrapped(self).save(fname, remove_data)

    def summary(
        self,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        alpha: float = 0.05,
    ) -> Summary:
        """
        Summarise the regimes, the break dates and the first stage.

        Parameters
        ----------
        yname : str, optional
            Another name for the dependent variable.
        xname : list of str, optional
            Other names, one for each regressor or one for each parameter.
        title : str, optional
            Another title.
        alpha : float, default 0.05
            One minus the level of the coefficients' intervals. Those of the dates are 95%.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        view = replace(
            self._view(level("alpha", alpha)),
            profiles=self._inquiry.known_profiles(),
            intervals=self._intervals,
            weak_sets=self._inquiry.sets_of_the_weak(alpha),
            signs=self._inquiry.signs(),
        )
        return summarise_regimes(view, yname, xname, title)

    def regime_table(
        self,
        stars: bool = False,
        decimals: int | None = None,
        *,
        labels: Mapping[str, str] | None = None,
    ) -> RegimeTable:
        """
        Make the table for a paper: regimes as columns, coefficients over standard errors.

        Parameters
        ----------
        stars : bool, default False
            Mark the coefficients that are significant at 10%, 5% and 1%.
        decimals : int, optional
            By default three, or as many as give each standard error two digits.
        labels : dict, optional
            Your own names for regressors, for the dependent variable, and for other rows.

        Returns
        -------
        RegimeTable
            Prints as text; has ``as_latex``, ``as_html``, ``as_csv`` and ``to_frame``.
        """
        digits = None if decimals is None else count("decimals", decimals, 0)
        view = self._view()
        labels = {} if labels is None else labels
        if not isinstance(labels, Mapping):
            raise TypeError('labels must be a dict, such as {"lag(y)": "Lagged output"}.')
        own = {find_name("labels", n, row_names(view), "row"): str(v) for n, v in labels.items()}
        return regime_table(view, bool(stars), digits, own)

    def plot(self, ax: Panels = None, *, kind: Literal["fit", "params"] = "fit") -> Figure:
        """
        Plot the fit with its regimes and the dates' probabilities, or the coefficients.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A second Axes gets the probabilities; "params" takes one a regressor.
        kind : {"fit", "params"}, default "fit"
            "params" shows each coefficient by regime with its 95% band.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        if choice("kind", kind, ("fit", "params")) == "params":
            return plot_coefficients(self._view(), ax)
        fitted = self.model.predict(self.params)
        return plot_fit(replace(self._view(), profiles=self._inquiry.known_profiles()), fitted, ax)


populate_wrapper(IVBreakResultsWrapper, IVBreakResults)


def wrap_estimates(
    model: SampleModel,
    request: FitRequest,
    fit: RegimeFit,
    use_t: bool | None = None,
    profiles: tuple[DateProfile, ...] = (),
) -> IVBreakResultsWrapper:
    model = model._variant(request.breakpoints)
    return wrapped(IVBreakResults(model, estimate(request, fit), use_t, profiles=profiles))
