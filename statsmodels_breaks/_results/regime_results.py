"""Regime estimates, as statsmodels results."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
import pandas as pd
from statsmodels.base.wrapper import ResultsWrapper, populate_wrapper
from statsmodels.iolib.summary import Summary
from statsmodels.regression.linear_model import RegressionResultsWrapper

from .._common.arguments import (
    CovType,
    File,
    FitCovType,
    IntervalMethod,
    Keywords,
    Panels,
    Scheme,
    Seed,
    Weights,
)
from .._common.messages import choice, level, warn
from .._common.types import Breakpoints, Floats
from .._inference.engine.fit_request import Covariance, FitRequest, refit
from .._inference.engine.options import hac_keywords, read_options
from .._inference.engine.two_stage import (
    FirstStageChoice,
    RegimeFit,
    spans_of,
)
from .._inference.procedures.date_intervals import DateIntervals, date_intervals, shown_intervals
from .._inference.procedures.estimates import Estimates, estimate
from .._present import plots
from .._present.cautions import of_a_fit
from .._present.regime_summary import Coefficients, describe_covariance, summarise_regimes
from .._storage.codec import CLASSES
from .._storage.stored import Saved, blank
from .predicting import PredictingResults
from .sample_model import SampleModel

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class IVBreakResults(PredictingResults):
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
        model: SampleModel,
        record: Estimates,
        use_t: bool | None = None,
        intervals: DateIntervals | None = None,
    ) -> None:
        self._record, self._intervals = record, intervals
        wanted = record.request.covariance
        use_t = wanted.cov_type == "nonrobust" if use_t is None else use_t
        super().__init__(model, record.params, record.normalized_cov, use_t=use_t)
        self.k_constant = record.k_constant
        self.df_resid = model._sample.nobs - len(record.params)
        self.df_model = float(len(record.params) - record.k_constant)
        self.cov_type = wanted.cov_type
        self.cov_kwds: dict[str, object] = {
            "description": f"Standard errors: {describe_covariance(wanted)}."
        }
        if wanted.cov_type == "HAC":
            self.cov_kwds |= {"maxlags": wanted.maxlags, "use_correction": wanted.use_correction}
        if wanted.cov_type != "nonrobust" or record.request.has_breaks:
            self.cov_params_default = record.cov

    _restore = __init__

    def _state(self) -> dict[str, object]:
        state = {"model": self.model, "record": self._record, "intervals": self._intervals}
        return state | {"use_t": self.use_t}

    @property
    def _points(self) -> Breakpoints:
        return self._record.request.breakpoints

    @property
    def _first_stage(self) -> tuple[FirstStageChoice, ...]:
        return self._record.request.first_stage

    @cached_property
    def _fit(self) -> RegimeFit:
        return refit(self.model._require_data(), self._record.request)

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
        sample, request = self._sample, self._record.request
        if self._intervals is None and self._points and request.dates_estimated and sample.has_data:
            options = request.covariance.test_options(sample.nobs)
            self._intervals = shown_intervals(sample, request, options)
        return self._intervals

    def _coefficients(self, alpha: float) -> Coefficients:
        with np.errstate(all="ignore"):  # a regime may be fitted exactly
            columns = self.params, self.bse, self.tvalues, self.pvalues, self.conf_int(alpha)
        return Coefficients(self.model.exog_names, self._numbers, *columns, alpha, self.use_t)

    @property
    def cautions(self) -> dict[str, str]:
        """Why the estimates may not hold: a sentence with a remedy, under a fixed key."""
        return of_a_fit(self._sample, self._record)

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
            (x, labels[a], labels[b - 1], b - a, *fit) for x, a, b, *fit in self._record.strength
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
        labels, drawn = (
            pd.Series(sample.index),
            np.where(np.isfinite(found.draws), found.draws - 1, -1),
        )
        return table, pd.DataFrame({i: labels.reindex(d).array for i, d in enumerate(drawn.T, 1)})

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
        return wrap_estimates(
            self.model, request, self._fit, self.use_t if use_t is None else use_t
        )

    def remove_data(self) -> None:
        """Drop the observations from these results. The fitted model keeps its own."""
        self.model = self.model._variant(self._points, self._sample.without_data())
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
        coefficients, intervals = self._coefficients(level("alpha", alpha)), self._shown_intervals()
        return summarise_regimes(
            self._sample, self._record, coefficients, intervals, yname, xname, title
        )

    def plot(self, ax: Panels = None, *, kind: Literal["fit", "params"] = "fit") -> "Figure":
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
        if choice("kind", kind, ("fit", "params")) == "params":
            return plots.plot_coefficients(self._sample, self._points, self._coefficients(0.05), ax)
        return plots.plot_fit(self._fit, self._shown_intervals(), ax)


class IVBreakResultsWrapper(ResultsWrapper):
    """
    The statsmodels wrapper that labels the arrays of :class:`IVBreakResults`.

    Only that of an OLS fit is a ``RegressionResultsWrapper``, which statsmodels'
    diagnostics take as leave to refit the model by OLS.
    """

    _wrap_attrs = RegressionResultsWrapper._wrap_attrs
    _wrap_methods = RegressionResultsWrapper._wrap_methods

    def __getattribute__(self, name: str) -> Any:
        if name in ("fittedvalues", "resid", "wresid") and not self._results._sample.has_data:
            return None  # the base class would try to label it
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
    """The wrapper of a fit without endogenous regressors."""


def _wrapped(results: IVBreakResults) -> IVBreakResultsWrapper:
    return (IVBreakResultsWrapper if results._sample.endogenous else OLSResultsWrapper)(results)


populate_wrapper(IVBreakResultsWrapper, IVBreakResults)
CLASSES["wrapped_results"] = IVBreakResultsWrapper


def wrap_estimates(
    model: SampleModel, request: FitRequest, fit: RegimeFit, use_t: bool | None = None
) -> IVBreakResultsWrapper:
    results = IVBreakResults(model._variant(request.breakpoints), estimate(request, fit), use_t)
    return _wrapped(results)
