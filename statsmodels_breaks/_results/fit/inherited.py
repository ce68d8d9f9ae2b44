"""The members of statsmodels' IV results that would be wrong here, mended or refused."""

import functools
import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS, RegressionResults
from statsmodels.sandbox.regression.gmm import IV2SLS, IVRegressionResults
from statsmodels.stats.contrast import (
    ContrastResults,
    MultiCompResult,
    WaldTestResults,
    t_test_multi,
)

from ..._common.types import Floats, Ints
from ..._inference.engine.fit.covariance import Covariance, covariance
from ..._inference.engine.fit.two_stage import RegimeFit
from ..._inference.engine.request.regimes import by_regime, parameter_map
from ..._inference.engine.request.trend import Kinds, moving_columns, require_line
from ..._inference.procedures.estimates import Estimates
from ..._inference.procedures.instruments import hausman
from ..._input.names import find_name, respell
from ..._present.parts.tables import EscapedSummary2
from ..members import OnlyForOLS, Unavailable, allow_only
from ..sample_model import parameter_names

_NO_LIKELIHOOD = "2SLS has no likelihood. To compare counts of breaks, use select_breaks."
_NO_LEVERAGE = "it rests on the hat matrix of OLS. Use HC3, or fit.cautions."
_NO_COMPARISON = "sums of squares do not compare 2SLS fits. Use wald_test, or test_breaks."

# These follow from the coefficients, their covariance and the residuals, or a subclass has its own.
_RIGHT_FOR_2SLS = """bse condition_number conf_int cov_params eigenvals ess f_pvalue f_test
    fittedvalues fvalue get_prediction get_robustcov_results initialize load mse_model mse_resid
    mse_total normalized_cov_params predict pvalues remove_data resid resid_pearson rsquared
    rsquared_adj save summary tvalues use_t wresid"""


def _against_its_like(compare: Callable[..., Any], own: Any) -> Callable[..., Any]:
    """Sums of squares compare only OLS fits of the same left side, on the same rows."""

    @functools.wraps(compare)
    def checked(restricted: Any, *args: Any, **kwargs: Any) -> Any:
        sample = getattr(restricted.model, "_sample", None)
        if sample.endogenous if sample else isinstance(restricted.model, IV2SLS):
            raise Unavailable(f"{compare.__name__} is not available: {_NO_COMPARISON}")
        if sample and sample.has_data:
            restricted = restricted._as_ols(labelled=False)
        left_side = restricted.model.endog
        if left_side is not None and not np.array_equal(left_side, own.model.endog):
            raise ValueError(
                f"{compare.__name__} needs two fits of the same left side on the same periods, "
                "both in levels or both in differences. Take both from one analysis, with "
                "analysis.selection.fit(k)."
            )
        return compare(restricted, *args, **kwargs)

    return checked


def _free_names(run: RegimeFit, kinds: Kinds) -> list[str]:
    """For the columns of the regression that was run."""
    sample = run.sample
    if run.second.ties is None:
        return parameter_names(sample, len(run.second.breakpoints) + 1)
    names = list(sample.exog_names)
    for number, kind in enumerate(kinds, 1):
        columns = moving_columns(sample, require_line(sample), kind)
        names += [f"{sample.exog_names[column]}, change at break {number}" for column in columns]
    return names


@allow_only(IVRegressionResults, _RIGHT_FOR_2SLS, _NO_LIKELIHOOD)
class MendedIVResults(IVRegressionResults):
    _record: Estimates
    # These come from the regression that was run, and take no parameter by its number.
    _RIGHT_IF_RESTRICTED = frozenset(
        """llf aic bic info_criteria cov_HC2 HC2_se get_influence outlier_test compare_f_test
        compare_lm_test compare_lr_test""".split()
    )

    el_test = OnlyForOLS(_NO_LIKELIHOOD)
    conf_int_el = OnlyForOLS(_NO_LIKELIHOOD)
    cov_HC2 = OnlyForOLS(_NO_LEVERAGE)
    HC2_se = OnlyForOLS(_NO_LEVERAGE)
    get_influence = OnlyForOLS(_NO_LEVERAGE)
    outlier_test = OnlyForOLS(_NO_LEVERAGE)
    compare_f_test = OnlyForOLS(_NO_COMPARISON)
    compare_lm_test = OnlyForOLS(_NO_COMPARISON)
    compare_lr_test = OnlyForOLS(_NO_COMPARISON)

    @property
    def ssr(self) -> float:
        """The sum of squared residuals, with the observed regressors."""
        return self._record.ssr

    @property
    def centered_tss(self) -> float:
        """The sum of squares of y about its mean."""
        return self._record.centered_tss

    @property
    def uncentered_tss(self) -> float:
        """The sum of squares of y."""
        return self._record.uncentered_tss

    @property
    def cov_HC0(self) -> Floats:
        """The two-step sandwich covariance."""
        return covariance(self._fit, Covariance("HC0"))

    @property
    def cov_HC1(self) -> Floats:
        """``cov_HC0`` times ``nobs / df_resid``."""
        return covariance(self._fit, Covariance("HC1"))

    @property
    def cov_HC3(self) -> Floats:
        """``cov_HC0`` with each observation's influence divided by one less its leverage."""
        return covariance(self._fit, Covariance("HC3"))

    @property
    def HC0_se(self) -> Floats:
        """Standard errors by ``cov_HC0``."""
        return np.sqrt(np.diag(self.cov_HC0))

    @property
    def HC1_se(self) -> Floats:
        """Standard errors by ``cov_HC1``."""
        return np.sqrt(np.diag(self.cov_HC1))

    @property
    def HC3_se(self) -> Floats:
        """Standard errors by ``cov_HC3``."""
        return np.sqrt(np.diag(self.cov_HC3))

    @property
    def _fit(self) -> RegimeFit:
        raise NotImplementedError

    @functools.cached_property
    def _numbers(self) -> Ints:
        return parameter_map(self.model._sample.breaking, len(self._record.request.breakpoints) + 1)

    def _from_ols(self, name: str) -> object:
        """A member of statsmodels' OLS results for the same columns and covariance."""
        if name == "llf":  # this and the criteria outlive remove_data
            return -self.nobs / 2 * (np.log(2 * np.pi * self.ssr / self.nobs) + 1)
        if name in ("aic", "bic", "info_criteria"):
            return getattr(super(), name)
        if name in ("cov_HC2", "HC2_se"):
            cov = covariance(self._fit, Covariance("HC2"))
            return cov if name == "cov_HC2" else np.sqrt(np.diag(cov))
        fit = self._as_ols()
        member = getattr(fit, name)
        return _against_its_like(member, fit) if name.startswith("compare_") else member

    @property
    def _is_restricted(self) -> bool:
        return self._record.request.is_restricted

    def _as_ols(self, labelled: bool = True) -> RegressionResults:
        """statsmodels' results for the regression that was run."""
        run = self._fit.run
        if not labelled:
            model = OLS(run.sample.y, run.second.design)
        elif self._is_restricted:
            names = _free_names(run, self._record.request.kinds)
            y = pd.Series(run.sample.y, run.sample.index, name=run.sample.y_name)
            model = OLS(y, pd.DataFrame(run.second.design, run.sample.index, names))
        else:
            model = self.model._ols()
        if self.cov_kwds.get("kernel") == "qs":  # statsmodels has no such covariance
            return model.fit()
        keys = {"maxlags", "use_correction"}.intersection(self.cov_kwds)
        keywords = {key: self.cov_kwds[key] for key in keys} or None
        return model.fit(cov_type=self.cov_type, cov_kwds=keywords, use_t=self.use_t)

    def _respelt(self, constraints: Any) -> Any:
        if isinstance(constraints, str):
            return respell(constraints, self.model.exog_names)
        if isinstance(constraints, Mapping):
            return {self._respelt(name): value for name, value in constraints.items()}
        if isinstance(constraints, list | tuple) and all(isinstance(c, str) for c in constraints):
            return [self._respelt(constraint) for constraint in constraints]
        return constraints

    def t_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> ContrastResults:
        """As in statsmodels. Names may be spelt as in the formula, spaces and quotes apart."""
        return super().t_test(self._respelt(r_matrix), *args, **kwargs)

    def wald_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> ContrastResults:
        """As in statsmodels. Names may be spelt as in the formula, spaces and quotes apart."""
        return super().wald_test(self._respelt(r_matrix), *args, **kwargs)

    def t_test_pairwise(
        self,
        term_name: str,
        method: str | list[str] = "hs",
        alpha: float = 0.05,
        factor_labels: Sequence[str] | None = None,
    ) -> MultiCompResult:
        """As in statsmodels, for a categorical term with the same coefficients in all regimes."""
        recipe = self.model._recipe
        names = self.model.exog_names
        categorical = recipe.codings if recipe else []
        term = find_name("term_name", term_name, categorical, "categorical term")
        if not set(recipe.terms[term]) <= set(names):
            raise Unavailable(
                f"t_test_pairwise is not available: {term} has one set of levels a regime. Use "
                "t_test."
            )
        labels = [str(label) for label in factor_labels or recipe.levels[term]]
        columns = [names.index(name) for name in recipe.terms[term]]
        rows = recipe.codings[term] @ np.eye(len(names))[columns]
        pairs = list(itertools.combinations(range(len(labels)), 2))
        contrasts = np.array([rows[j] - rows[i] for i, j in pairs])
        own = [f"{labels[j]}-{labels[i]}" for i, j in pairs]
        frame = t_test_multi(self, contrasts, method=method, alpha=alpha, contrast_names=own)
        return MultiCompResult(
            result_frame=frame,
            contrasts=contrasts,
            term=term,
            contrast_labels=own,
            term_encoding_matrix=rows,
        )

    def summary2(self, *args: Any, **kwargs: Any) -> EscapedSummary2:
        """As in statsmodels."""
        summary = EscapedSummary2()
        summary.__dict__.update(vars(super().summary2(*args, **kwargs)))
        return summary

    @property
    def nobs(self) -> float:
        """The number of observations; in differences, of changes."""
        return float(self._record.nobs)

    @property
    def scale(self) -> float:
        """The residual variance over all regimes."""
        return float(self.ssr / self.df_resid)

    @scale.setter
    def scale(self, placeholder: float) -> None:
        """The base class assigns a placeholder."""

    @property
    def exog_hat(self) -> Floats:
        """The second stage's regressors, one column a parameter."""
        fit = self._fit
        if not self._is_restricted:
            return fit.second.design.copy()
        return by_regime(fit.first.fitted, fit.sample.breaking, self._record.request.breakpoints)

    def spec_hausman(self, dof: int | None = None) -> tuple[float, float, int]:
        """
        Test 2SLS against OLS, in a fit with no breaks, assuming homoskedastic errors.

        Parameters
        ----------
        dof : int, optional
            The degrees of freedom; by default the number of endogenous regressors.

        Returns
        -------
        tuple
            Hausman's statistic, its p-value and its degrees of freedom.
        """
        if self._record.request.has_breaks:
            raise Unavailable("spec_hausman is not available with breaks. Use iv_tests.")
        return hausman(self._fit, dof)

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: Sequence[tuple[str, Floats]] | None = None,
        combine_terms: Sequence[str] | None = None,
        scalar: bool = True,
    ) -> WaldTestResults:
        """
        Test for each term that all its coefficients are zero in all regimes.

        Parameters
        ----------
        skip_single : bool, default False
            Leave out the terms with one coefficient.
        extra_constraints : list of (str, ndarray), optional
            Further named constraints.
        combine_terms : list of str, optional
            For each string, a joint test of the coefficients whose names hold it.
        scalar : bool, default True
            As in statsmodels.

        Returns
        -------
        statsmodels.stats.contrast.WaldTestResults
            The table of tests.
        """
        names = self.model._sample.exog_names
        recipe = self.model._recipe
        constraints = []
        for term, columns in (recipe.terms if recipe else {name: [name] for name in names}).items():
            numbers = np.unique(self._numbers[:, np.isin(names, columns)])
            if len(numbers) > skip_single:
                constraints.append((term, np.eye(len(self.params))[numbers]))
        constraints += extra_constraints or []
        return super().wald_test_terms(True, constraints, combine_terms, scalar=scalar)
