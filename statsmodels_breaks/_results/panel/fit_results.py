"""The estimates of a panel's regimes."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.iolib.summary import Summary
from statsmodels.stats.contrast import ContrastResults

from ..._common.arguments import Date, Figure, Panels
from ..._common.checking import count, level
from ..._common.linalg import quadratic_form
from ..._common.messages import quoted, warn
from ..._common.types import Floats, Ints
from ..._inference.engine.request.regimes import parameter_map
from ..._inference.engine.statistics.profile import DateProfile
from ..._inference.panel.estimates import SplitFit
from ..._inference.panel.fitting import PanelFit, Regimes
from ..._inference.procedures.estimates import changes_at_breaks
from ..._input.names import AsTyped, find_name
from ..._present.fit.table import RegimeTable
from ..._present.fit.view import Coefficients
from ..._present.panel.cautions import of_a_fit
from ..._present.panel.fit_summary import regime_table, row_names, summarise_fit
from ..._present.panel.plots import plot_coefficients
from ..._present.panel.view import PanelView
from ..date_tables import date_sets, probability_table
from ..sample_model import parameter_names
from .base import PanelModel, PanelResults
from .restrictions import check_independent, read_contrasts


class PanelBreakResults(PanelResults[PanelFit]):
    """
    The results of :meth:`PanelBreakModel.fit`.

    With breaks, ``x[1]`` is the coefficient of ``x`` in the first regime. One that a regime does
    not identify is NaN. Tests and intervals use the t distribution.

    Attributes
    ----------
    model : PanelBreakModel
        The model that was fitted.
    """

    _TAG = "panel_fit_results"

    @property
    def _regimes(self) -> Regimes:
        return self._record.regimes

    @cached_property
    def _names(self) -> list[str]:
        return parameter_names(self._sample, len(self._points) + 1)

    @property
    def _numbers(self) -> Ints:
        return parameter_map(self._sample.breaking, len(self._points) + 1)

    @property
    def _breaking_names(self) -> list[str]:
        return np.array(self._sample.exog_names, object)[self._sample.breaking].tolist()

    def _view(self, alpha: float = 0.05) -> PanelView:
        estimates = self._record.estimates
        bse = np.sqrt(estimates.cov.diagonal())
        tvalues = estimates.params / bse
        margins = stats.t.isf(alpha / 2, estimates.freedom) * bse
        coefficients = Coefficients(
            names=self._names,
            numbers=self._numbers,
            params=estimates.params,
            bse=bse,
            tvalues=tvalues,
            pvalues=2 * stats.t.sf(np.abs(tvalues), estimates.freedom),
            bounds=np.column_stack([estimates.params - margins, estimates.params + margins]),
            alpha=alpha,
            use_t=True,
        )
        return PanelView(self._panel, self._record, coefficients)

    def _by_name(self, values: Floats) -> pd.Series:
        return AsTyped(values, self._names, copy=True)

    def _by_regime(self, values: Floats) -> pd.DataFrame:
        regimes = pd.RangeIndex(1, len(self._points) + 2, name="regime")
        return pd.DataFrame(values[self._numbers], regimes, list(self._sample.exog_names))

    @property
    def params(self) -> pd.Series:
        """The coefficients: regime by regime, then those that do not break."""
        return self._by_name(self._record.estimates.params)

    @property
    def bse(self) -> pd.Series:
        """The standard errors. They take the dates as known."""
        return self._by_name(self._view().coefficients.bse)

    @property
    def tvalues(self) -> pd.Series:
        """The coefficients over their standard errors."""
        return self._by_name(self._view().coefficients.tvalues)

    @property
    def pvalues(self) -> pd.Series:
        """The two-sided p-values of ``tvalues``."""
        return self._by_name(self._view().coefficients.pvalues)

    @property
    def resid(self) -> pd.Series:
        """y less the regressors' part and the effects, unweighted, by entity and date."""
        grid = self.model._grid
        rows = grid.unweighted_rows(SplitFit(grid, self._points).residuals)
        return pd.Series(rows, self._panel.row_labels(), name="resid")

    @property
    def regime_params(self) -> pd.DataFrame:
        """The coefficients as a table: a row a regime, numbered from 1."""
        return self._by_regime(self._record.estimates.params)

    @property
    def regime_bse(self) -> pd.DataFrame:
        """The standard errors, shaped as ``regime_params``."""
        return self._by_regime(self._view().coefficients.bse)

    @property
    def changes(self) -> pd.DataFrame:
        """
        Each breaking coefficient's ``change`` at each break, with its ``std_err``.

        These describe a break that is there. At estimated dates they are no test for one.
        """
        estimates = self._record.estimates
        numbers = self._numbers[:, self._sample.breaking]
        found = changes_at_breaks(estimates.params, estimates.cov, numbers)
        levels = [range(1, len(self._points) + 1), self._breaking_names]
        index = pd.MultiIndex.from_product(levels, names=["break", "regressor"])
        return pd.DataFrame(np.column_stack(found), index, ["change", "std_err"])

    @property
    def by_period(self) -> pd.DataFrame:
        """
        The breaking coefficients with a break after every period: a row a period.

        ``by_period["params"]`` and ``by_period["bse"]`` have a column a regressor. The errors are
        always clustered. With instruments, all periods share one first stage, as in the tests.
        """
        slopes = self.model._period_slopes
        columns = pd.MultiIndex.from_product([["params", "bse"], self._breaking_names])
        return pd.DataFrame(np.hstack([slopes.params, slopes.bse]), self._sample.index, columns)

    @property
    def first_stage(self) -> pd.DataFrame:
        """
        The instruments' strength, one row for each endogenous regressor and regime.

        Beside the span it has the ``fvalue`` of that regime's excluded instruments, Montiel Olea
        and Pflueger's ``effective_f``, and Sanderson and Windmeijer's ``conditional_f``. All are
        clustered.
        """
        labels = self._sample.index
        rows = []
        for own in self._record.estimates.strength:
            found = own.strength
            nobs = self._panel.rows_by_period[found.start : found.stop].sum()
            span = [labels[found.start], labels[found.stop - 1], nobs]
            rows.append([found.name, *span, own.fvalue, found.effective_f, found.conditional_f])
        columns = ["regressor", "start", "end", "nobs", "fvalue", "effective_f", "conditional_f"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def cautions(self) -> dict[str, str]:
        """Why the estimates may mislead: a sentence with a remedy, under a fixed key."""
        return of_a_fit(self._panel, self._record)

    def cov_params(self) -> pd.DataFrame:
        """
        Give the covariance of the coefficients.

        Returns
        -------
        DataFrame
            A row and a column a coefficient.
        """
        return pd.DataFrame(self._record.estimates.cov, self._names, self._names, copy=True)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """
        Give confidence intervals for the coefficients.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        DataFrame
            The lower and the upper bounds, in the columns 0 and 1.
        """
        return pd.DataFrame(self._view(level("alpha", alpha)).coefficients.bounds, self._names)

    def t_test(self, r_matrix: Any) -> ContrastResults:
        """
        Test linear restrictions one by one.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            As in statsmodels, such as ``"x[2] = x[1]"``.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            Has ``effect``, ``sd``, ``tvalue``, ``pvalue`` and ``conf_int``.
        """
        estimates = self._record.estimates
        contrasts = read_contrasts(r_matrix, self._names, estimates)
        errors = np.sqrt(contrasts.cov.diagonal())
        tvalues = (contrasts.values - contrasts.under_null) / errors
        return ContrastResults(
            t=tvalues, effect=contrasts.values, sd=errors, df_denom=estimates.freedom
        )

    def wald_test(self, r_matrix: Any, *, use_f: bool = True) -> ContrastResults:
        """
        Test linear restrictions jointly. At estimated dates this is no test for a break.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            As in statsmodels, such as ``"x[2] = x[1], w[2] = w[1]"``.
        use_f : bool, default True
            Divide by the number of restrictions and use the F distribution, or else chi-squared.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            Has ``statistic`` and ``pvalue``.
        """
        estimates = self._record.estimates
        contrasts = read_contrasts(r_matrix, self._names, estimates)
        check_independent(contrasts)
        wald = quadratic_form(contrasts.values - contrasts.under_null, contrasts.cov)
        rank = len(contrasts.values)
        if use_f:
            return ContrastResults(F=wald / rank, df_denom=estimates.freedom, df_num=rank)
        return ContrastResults(
            chi2=wald, df_denom=rank, statistic=wald, distribution="chi2", dist_args=(rank,)
        )

    def _profiles(self) -> tuple[DateProfile, ...]:
        if not self._regimes.profiles:
            cause = "These dates were given" if self._points else "This fit has no break"
            raise ValueError(
                f"{cause}, so there is no estimated date to bound. "
                f"Use fit(breaks={max(len(self._points), 1)})."
            )
        return self._regimes.profiles

    def date_probabilities(self) -> pd.DataFrame:
        """
        Give the probability of each date for each break, with the others where they are.

        Returns
        -------
        DataFrame
            A row a date, and a column a break, numbered from 1. Each column sums to one.
        """
        return probability_table(self._sample, self._profiles())

    def break_conf_set(self, alpha: float = 0.05) -> dict[int, list[tuple[Date, Date]]]:
        """
        Give confidence sets for the dates: the likeliest, until they hold ``1 - alpha``.

        They may have gaps. One at the edge of ``trim`` gives a warning.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        dict
            For each break, numbered from 1, a list of ``(first, last)`` dates.
        """
        return date_sets(self._sample, self._profiles(), level("alpha", alpha))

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
        stars, decimals, labels
            As in :meth:`IVBreakResults.regime_table`.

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

    def summary(self, alpha: float = 0.05) -> Summary:
        """
        Summarise the regimes' estimates, with their cautions.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level of the coefficients' intervals.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return summarise_fit(self._view(level("alpha", alpha)))

    def plot(self, ax: Panels = None) -> Figure:
        """
        Plot each breaking coefficient by period and by regime, and the dates' probabilities.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. A single Axes gets the first panel.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        return plot_coefficients(self._view(), self.model._period_slopes, ax)


def wrap_fit(model: PanelModel, fit: PanelFit) -> PanelBreakResults:
    results = PanelBreakResults(model, fit)
    unknown = np.array(results._names, object)[np.isnan(fit.estimates.params)]
    if len(unknown):
        warn(
            f"These dates leave {quoted(unknown)} without an estimate: in that regime the "
            "regressor does not vary, or is collinear. If it should not break, name it in "
            "nonbreaking."
        )
    return results
