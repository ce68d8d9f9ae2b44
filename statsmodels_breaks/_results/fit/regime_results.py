"""Regime estimates, as statsmodels results."""

import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.base.wrapper import ResultsWrapper, populate_wrapper
from statsmodels.iolib.summary import Summary
from statsmodels.regression.linear_model import RegressionResultsWrapper

from ..._common.arguments import Estimator, Figure, File, FitCovType, Panels
from ..._common.checking import choice, count, level
from ..._common.messages import suggestion
from ..._common.types import Breakpoints, Floats
from ..._inference.engine.fit.covariance import Covariance
from ..._inference.engine.fit.fit_request import FitRequest, refit
from ..._inference.engine.fit.two_stage import FirstStageChoice, RegimeFit, tied
from ..._inference.engine.request.regimes import by_regime, spans_of
from ..._inference.engine.statistics.profile import DateProfile
from ..._inference.procedures.dates import DateIntervals
from ..._inference.procedures.diagnosis.residuals import ResidualSigns, signs_of_a_fit
from ..._inference.procedures.estimates import Estimates, changes_at_breaks, delta_method, estimate
from ..._inference.procedures.forecasting.rules import Rule
from ..._inference.procedures.instruments import InstrumentChecks
from ..._inference.procedures.weak_sets import WeakSet
from ..._input.names import AsTyped, find_name
from ..._present.fit.plots import plot_coefficients, plot_fit
from ..._present.fit.summary import summarise_regimes
from ..._present.fit.table import RegimeTable, regime_table, row_names
from ..._present.fit.view import Coefficients, FitView
from ..._present.parts.cautions import of_a_fit
from ..._present.parts.facts import describe_covariance
from ..._storage.codec import CLASSES
from ..._storage.stored import Saved, blank
from ..base import ProfiledResults
from ..sample_model import SampleModel
from . import dates, instruments, predicting
from .inherited import MendedIVResults


class IVBreakResults(ProfiledResults, MendedIVResults):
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
    """

    _TAG = "regime_results"

    # Each of these is a plain function in the file that holds its work.
    predict = predicting.predict
    get_prediction = predicting.get_prediction
    get_forecast = predicting.get_forecast
    forecast = predicting.forecast
    break_conf_int = dates.break_conf_int
    test_variance = dates.test_variance
    first_stage = property(instruments.first_stage)
    first_stage_params = property(instruments.first_stage_params)
    exog_hat_params = property(instruments.exog_hat_params)
    iv_tests = property(instruments.iv_tests)
    weak_iv_conf_set = instruments.weak_iv_conf_set
    _date_profiles = dates.date_profiles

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
        self._ar_rule = ar_rule
        self._record, self._intervals, self._signs = record, intervals, signs
        self._checks, self._weak_sets, self._profiles = checks, list(weak_sets), profiles
        wanted = record.request.covariance
        if record.request.is_restricted:
            model = model._restricted()
        use_t = wanted.cov_type == "nonrobust" if use_t is None else use_t
        super().__init__(model, record.params, record.normalized_cov, use_t=use_t)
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

    _restore = __init__

    def _state(self) -> dict[str, object]:
        state = super()._state() | {"intervals": self._intervals}
        state |= {"signs": self._signs, "profiles": self._profiles, "ar_rule": self._ar_rule}
        return state | {"use_t": self.use_t, "checks": self._checks, "weak_sets": self._weak_sets}

    @property
    def _points(self) -> Breakpoints:
        return self._record.request.breakpoints

    @property
    def _first_stage(self) -> tuple[FirstStageChoice, ...]:
        return self._record.request.first_stage

    @property
    def estimator(self) -> Estimator:
        """The estimator behind these results, "2sls" or "iv". OLS counts as "2sls"."""
        return self._record.request.estimator

    @property
    def rf_breakpoints(self) -> dict[str, list[int]]:
        """The first stage's breakpoints, by endogenous regressor. "iv" adds the equation's."""
        return {x: list(self._record.rf_breakpoints(x)) for x in self._sample.endogenous_names}

    @cached_property
    def _fit(self) -> RegimeFit:
        return refit(self.model._require_data(), self._record.request)

    def _known_signs(self) -> ResidualSigns | None:
        if self._signs is None and self._sample.has_data:
            self._signs = signs_of_a_fit(self._fit, self._record.request)
        return self._signs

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
        return FitView(self._sample, self._record, table, instruments.known_checks(self))

    @property
    def cautions(self) -> dict[str, str]:
        """Why the estimates may not hold: a sentence with a remedy, under a fixed key."""
        checks = instruments.known_checks(self)
        return of_a_fit(self._sample, self._record, checks, self._known_signs())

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
        names, tail = list(self._sample.exog_names), level("alpha", alpha) / 2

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
        self.model._require_data()
        return np.asarray(self.wresid) / np.sqrt(self.scale)

    @property
    def eigenvals(self) -> Floats:
        """The eigenvalues of the cross products of the columns that were fitted, largest first."""
        run = self._fit.run
        columns = by_regime(run.sample.exog, run.sample.breaking, run.second.breakpoints)
        return np.linalg.svd(tied(columns, run.second.ties), compute_uv=False) ** 2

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
        # An analysis dates restricted fits by a score of its own, whatever the covariance.
        profiles = self._profiles if request.is_restricted else ()
        return wrap_estimates(self.model, request, self._fit, use_t, profiles)

    def remove_data(self) -> None:
        """Drop the observations from these results. The fitted model keeps its own."""
        self._view()  # keeps what its tables need
        self._known_signs()
        dates.shown_profiles(self)
        if self._sample.has_data:
            self._ar_rule = predicting.rule_for(self, "last", "ar")
        self.model = self.model._variant(self._points, self._sample.without_data())
        if self._record.request.is_restricted:
            self.model = self.model._restricted()
        self.__dict__.pop("_fit", None)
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
        _wrapped(self).save(fname, remove_data)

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
            profiles=dates.shown_profiles(self),
            intervals=self._intervals,
            weak_sets=instruments.shown_sets(self, alpha),
            signs=self._known_signs(),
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
        if not isinstance(labels := {} if labels is None else labels, Mapping):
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
        return plot_fit(replace(self._view(), profiles=dates.shown_profiles(self)), fitted, ax)


class IVBreakResultsWrapper(ResultsWrapper):
    """
    The statsmodels wrapper that labels the arrays of :class:`IVBreakResults`.

    Only that of a plain OLS fit is a ``RegressionResultsWrapper``, which statsmodels'
    diagnostics take as leave to refit the model by OLS.
    """

    _wrap_attrs = RegressionResultsWrapper._wrap_attrs
    _wrap_methods = RegressionResultsWrapper._wrap_methods

    def __getattribute__(self, name: str) -> Any:
        if name in ("fittedvalues", "resid", "wresid") and not self._results._sample.has_data:
            return None  # the base class would try to label it
        if name == "wresid" and self._results._record.request.in_differences:
            changes = self._results._fit.run.sample  # and would take these for the last rows
            values = self._results.wresid
            return pd.Series(values, changes.index) if changes.labelled else values
        return super().__getattribute__(name)

    def __repr__(self) -> str:
        return repr(self._results)

    def __reduce__(self) -> tuple[object, ...]:
        return blank, ("wrapped_results",), self._results.__getstate__()

    def __setstate__(self, saved: Saved) -> None:
        results = object.__new__(IVBreakResults)
        results.__setstate__(saved)
        ResultsWrapper.__init__(self, results)
        self.__class__ = type(_wrapped(results))


class OLSResultsWrapper(IVBreakResultsWrapper, RegressionResultsWrapper):
    """The wrapper of an OLS fit on the model's own columns."""


def _wrapped(results: IVBreakResults) -> IVBreakResultsWrapper:
    if results.model._is_plain_ols:
        return OLSResultsWrapper(results)
    return IVBreakResultsWrapper(results)


populate_wrapper(IVBreakResultsWrapper, IVBreakResults)
CLASSES["wrapped_results"] = IVBreakResultsWrapper


def wrap_estimates(
    model: SampleModel,
    request: FitRequest,
    fit: RegimeFit,
    use_t: bool | None = None,
    profiles: tuple[DateProfile, ...] = (),
) -> IVBreakResultsWrapper:
    model = model._variant(request.breakpoints)
    return _wrapped(IVBreakResults(model, estimate(request, fit), use_t, profiles=profiles))
