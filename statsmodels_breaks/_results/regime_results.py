"""Regime estimates, as statsmodels results."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from patsy import EvalEnvironment
from statsmodels.base.wrapper import populate_wrapper
from statsmodels.iolib.summary import Summary
from statsmodels.regression.linear_model import RegressionResultsWrapper

from .._common.messages import warn
from .._common.types import Floats, Ints
from .._inference.engine.pretest import first_stage_of
from .._inference.engine.two_stage import RegimeFit, fit_regimes, parameter_map, spans_of, spread
from .._inference.estimates import Estimates, FitRequest, compute_estimates, read_covariance
from .._input.prediction import new_rows
from .._present import plots
from .._present.regime_summary import describe_covariance, summarise_regimes
from .base import BreakResults
from .date_intervals import DateIntervals, date_intervals, shown_intervals
from .inherited import MendedIVResults

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._model.iv_break_model import IVBreakModel


class IVBreakResults(BreakResults, MendedIVResults):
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

    def __init__(
        self,
        model: "IVBreakModel",
        request: FitRequest,
        estimates: Estimates,
        use_t: bool | None = None,
        intervals: tuple[Any, ...] | None = None,
    ) -> None:
        self._request, self._estimates = request, estimates
        self._points, self._first_stage = request.breakpoints, request.first_stage
        self._intervals = None if intervals is None else DateIntervals(*intervals)
        use_t = request.cov_type == "nonrobust" if use_t is None else use_t
        super().__init__(model, estimates.params, estimates.normalized_cov, use_t=use_t)
        self.k_constant = estimates.k_constant
        self.df_resid = model._sample.nobs - len(estimates.params)
        self.df_model = float(len(estimates.params) - estimates.k_constant)
        self.cov_type = request.cov_type
        self.cov_kwds: dict[str, Any] = {
            "description": f"Standard errors: {describe_covariance(request)}."
        }
        if request.cov_type == "HAC":
            self.cov_kwds |= {"maxlags": request.maxlags, "use_correction": request.use_correction}
        if request.cov_type != "nonrobust" or self._points or any(self.rf_breakpoints.values()):
            self.cov_params_default = estimates.cov

    _restore = __init__

    def _state(self) -> dict[str, Any]:
        names = ("request", "estimates", "intervals")
        state = {name: getattr(self, f"_{name}") for name in names}
        return state | {"model": self.model, "use_t": self.use_t}

    @cached_property
    def _fit(self) -> RegimeFit:
        sample = self.model._require_data()
        return fit_regimes(sample, first_stage_of(sample, self._first_stage), self._points)

    @cached_property
    def _numbers(self) -> Ints:
        return parameter_map(self._sample.breaking, len(self._points) + 1)

    def _term_constraints(self) -> list[tuple[str, Floats]]:
        names, recipe = self._sample.exog_names, self.model._recipe
        terms = recipe.terms if recipe else {name: [name] for name in names}
        identity = np.eye(len(self.params))
        return [
            (term, identity[np.unique(self._numbers[:, np.isin(names, columns)])])
            for term, columns in terms.items()
        ]

    def _shown_intervals(self) -> DateIntervals | None:
        """The date intervals of summaries and plots, computed once."""
        if self._intervals is None and self._points and self._request.dates_estimated:
            if self._sample.has_data:
                self._intervals = shown_intervals(self._fit, self._request)
        return self._intervals

    @property
    def regime_params(self) -> pd.DataFrame:
        """The coefficients as a table: a row a regime, numbered from 1."""
        index = pd.RangeIndex(1, len(self._numbers) + 1, name="regime")
        return pd.DataFrame(self.params[self._numbers], index, list(self._sample.exog_names))

    @property
    def regimes(self) -> pd.DataFrame:
        """Each regime's ``start`` and ``end`` labels and its ``nobs``."""
        starts, stops = np.array(spans_of(self._points, self._sample.nobs)).T
        labels = self._sample.index
        columns = {"start": labels[starts], "end": labels[stops - 1], "nobs": stops - starts}
        return pd.DataFrame(columns, self.regime_params.index)

    @property
    def first_stage(self) -> pd.DataFrame:
        """The instruments' partial R-squared and robust F in each first-stage regime."""
        labels = self._sample.index
        rows = [
            (x, labels[a], labels[b - 1], b - a, *fit) for x, a, b, *fit in self._estimates.strength
        ]
        columns = ["regressor", "start", "end", "nobs", "partial_rsquared", "fvalue"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def fittedvalues(self) -> Floats | None:
        """The observed regressors times their regime's coefficients."""
        return self.model.predict(self.params) if self._sample.has_data else None

    @property
    def resid(self) -> Floats | None:
        """The dependent variable less ``fittedvalues``."""
        return self._sample.y - self.fittedvalues if self._sample.has_data else None

    wresid = resid

    @property
    def eigenvals(self) -> Floats:
        """The eigenvalues of ``exog' exog``, largest first."""
        self.model._require_data()
        return np.linalg.svd(np.asarray(self.model.exog), compute_uv=False) ** 2

    def break_conf_int(
        self,
        alpha: float = 0.05,
        method: str = "bootstrap",
        *,
        bootstrap: str = "auto",
        reps: int = 999,
        weights: Any = "rademacher",
        cov_type: str | None = None,
        cov_kwds: Mapping[str, Any] | None = None,
        rng: Any = 0,
        n_jobs: int | None = -1,
        progress: bool | None = None,
        return_draws: bool = False,
    ) -> Any:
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
        found, draws = date_intervals(
            self._fit,
            self._request,
            alpha,
            method,
            bootstrap=bootstrap,
            reps=reps,
            weights=weights,
            cov_type=cov_type,
            cov_kwds=cov_kwds,
            rng=rng,
            n_jobs=n_jobs,
            progress=progress,
        )
        if return_draws and draws is None:
            raise ValueError("return_draws needs method='bootstrap'.")
        for note in found.notes:
            warn(note)
        table = found.table(self._sample, self._points)
        return (table, draws) if return_draws else table

    def _design_for(
        self, exog: Any, transform: bool, regime: Any
    ) -> tuple[Floats, pd.Index | None]:
        if exog is None:
            sample = self.model._require_data()
            exog, transform = (
                pd.DataFrame(sample.exog, sample.index, list(sample.exog_names)),
                False,
            )
            index = sample.index if sample.labelled else None
            return self._design_for(exog, transform, regime)[0], index
        recipe = self.model._recipe if transform else None
        caller = EvalEnvironment.capture(2).namespace
        columns, regimes, index = new_rows(self._sample, recipe, self._points, exog, regime, caller)
        return spread(columns, self._numbers, regimes), index

    def predict(self, exog: Any = None, transform: bool = True, *, regime: Any = None) -> Any:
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
        design, index = self._design_for(exog, transform, regime)
        return design @ self.params if index is None else pd.Series(design @ self.params, index)

    def get_prediction(
        self,
        exog: Any = None,
        transform: bool = True,
        weights: Any = None,
        row_labels: Any = None,
        *,
        regime: Any = None,
    ) -> Any:
        """
        Predict with standard errors, given the dates.

        Intervals for observations assume one error variance for all regimes.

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
        design, index = self._design_for(exog, transform, regime)
        labels = index if row_labels is None else row_labels
        return super().get_prediction(design, False, weights, labels)

    def get_robustcov_results(
        self, cov_type: str = "HC1", use_t: bool | None = None, **cov_kwds: Any
    ) -> "IVBreakResultsWrapper":
        """
        Return the same fit with another covariance.

        Parameters
        ----------
        cov_type : {"nonrobust", "HC0", "HC1", "HC3", "HAC"}, default "HC1"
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
        request = replace(self._request, **read_covariance(cov_type, cov_kwds, self._sample.nobs))
        return estimate(self.model, request, self.use_t if use_t is None else use_t)

    def remove_data(self) -> None:
        """Drop the observations from these results. The fitted model keeps its own."""
        self.model = self.model._variant(self._points, self._sample.without_data())
        self.__dict__.pop("_fit", None)
        self._cache.clear()

    def save(self, fname: Any, remove_data: bool = False) -> None:
        """
        Save to a file that this and every later release opens.

        Parameters
        ----------
        fname : str, path or binary file
            Where to write.
        remove_data : bool, default False
            Call :meth:`remove_data` first.
        """
        IVBreakResultsWrapper(self).save(fname, remove_data)

    def summary(
        self,
        yname: str | None = None,
        xname: Any = None,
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
        return summarise_regimes(self, yname, xname, title, alpha)

    def plot(self, ax: Any = None, *, kind: str = "fit") -> "Figure":
        """
        Plot the fit with its regimes and date intervals, or the coefficients.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw; for "params", one Axes a regressor.
        kind : {"fit", "params"}, default "fit"
            "params" shows each coefficient by regime with its 95% band.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plots.plot_regimes(self, ax, kind)


class IVBreakResultsWrapper(RegressionResultsWrapper):
    """The statsmodels wrapper that labels the arrays of :class:`IVBreakResults`."""

    def __getattribute__(self, name: str) -> Any:
        if name in ("fittedvalues", "resid", "wresid") and not self._results._sample.has_data:
            return None  # the base class would try to label it
        return super().__getattribute__(name)

    def __repr__(self) -> str:
        return repr(self._results)

    def __getstate__(self) -> dict[str, Any]:
        return dict(self._results.__getstate__())

    def __setstate__(self, saved: dict[str, Any]) -> None:
        results = object.__new__(IVBreakResults)
        results.__setstate__(saved)
        RegressionResultsWrapper.__init__(self, results)


populate_wrapper(IVBreakResultsWrapper, IVBreakResults)


def estimate(
    model: "IVBreakModel", request: FitRequest, use_t: bool | None = None
) -> IVBreakResultsWrapper:
    sample = model._require_data()
    estimates = compute_estimates(sample, request)
    model = model._variant(request.breakpoints)
    return IVBreakResultsWrapper(IVBreakResults(model, request, estimates, use_t))
