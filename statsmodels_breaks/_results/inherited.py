"""The members of statsmodels' IV results that would be wrong here, mended or refused."""

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np
from statsmodels.sandbox.regression.gmm import IVRegressionResults
from statsmodels.stats.contrast import WaldTestResults

from .._common.linalg import least_squares
from .._common.types import Floats
from .._inference.engine.covariance import covariance
from .._inference.engine.two_stage import RegimeFit
from .._inference.procedures.estimates import Estimates
from .._inference.procedures.instruments import hausman

_NO_LIKELIHOOD = "2SLS has no likelihood. To compare counts of breaks, use select_breaks."
_NO_LEVERAGE = "it is unbiased for OLS only. Use HC3."
_NO_COMPARISON = "sums of squares do not compare 2SLS fits. Use wald_test, or test_breaks."


def refused(name: str, reason: str) -> Any:
    """A method that says why it is not available."""

    def refuse(self: Any, *args: Any, **kwargs: Any) -> NoReturn:
        raise NotImplementedError(f"{name} is not available: {reason}")

    refuse.__name__, refuse.__doc__ = name, f"Not available: {reason}"
    return refuse


def _stored(name: str, doc: str) -> Any:
    return property(lambda self: getattr(self._record, name), doc=doc)


class MendedIVResults(IVRegressionResults):
    _record: Estimates

    llf = property(refused("llf", _NO_LIKELIHOOD))
    aic = property(refused("aic", _NO_LIKELIHOOD))
    bic = property(refused("bic", _NO_LIKELIHOOD))
    info_criteria = refused("info_criteria", _NO_LIKELIHOOD)
    cov_HC2 = property(refused("cov_HC2", _NO_LEVERAGE))
    HC2_se = property(refused("HC2_se", _NO_LEVERAGE))
    compare_f_test = refused("compare_f_test", _NO_COMPARISON)
    compare_lm_test = refused("compare_lm_test", _NO_COMPARISON)
    compare_lr_test = refused("compare_lr_test", _NO_COMPARISON)
    t_test_pairwise = refused(
        "t_test_pairwise", "terms have one set of levels a regime. Use t_test."
    )

    ssr = _stored("ssr", "The sum of squared residuals, with the observed regressors.")
    centered_tss = _stored("centered_tss", "The sum of squares of y about its mean.")
    uncentered_tss = _stored("uncentered_tss", "The sum of squares of y.")

    @property
    def _fit(self) -> RegimeFit:
        raise NotImplementedError

    @property
    def nobs(self) -> float:
        """The number of observations."""
        return float(self.df_resid + len(self.params))

    @property
    def scale(self) -> float:
        """The residual variance over all regimes."""
        return float(self.ssr / self.df_resid)

    @scale.setter
    def scale(self, placeholder: float) -> None:
        """The base class assigns a placeholder."""

    @property
    def cov_HC0(self) -> Floats:
        """The two-step sandwich covariance."""
        return covariance(self._fit, "HC0")

    @property
    def cov_HC1(self) -> Floats:
        """``cov_HC0`` times ``nobs / df_resid``."""
        return covariance(self._fit, "HC1")

    @property
    def cov_HC3(self) -> Floats:
        """``cov_HC0`` with each observation's influence divided by one less its leverage."""
        return covariance(self._fit, "HC3")

    @property
    def HC3_se(self) -> Floats:
        """Standard errors by ``cov_HC3``."""
        return np.sqrt(np.diag(self.cov_HC3))

    @property
    def HC0_se(self) -> Floats:
        """Standard errors by ``cov_HC0``."""
        return np.sqrt(np.diag(self.cov_HC0))

    @property
    def HC1_se(self) -> Floats:
        """Standard errors by ``cov_HC1``."""
        return np.sqrt(np.diag(self.cov_HC1))

    @property
    def exog_hat(self) -> Floats:
        """The second stage's regressors, one column a parameter."""
        return self._fit.second.design.copy()

    @property
    def exog_hat_params(self) -> Floats:
        """The coefficients of ``exog`` on the instruments, where nothing breaks."""
        self._require_no_breaks("exog_hat_params")
        return least_squares(self._fit.sample.instrument, self._fit.sample.exog)

    @property
    def fvalue(self) -> float:
        """The F statistic against one constant for the whole sample, or against zero."""
        return self._record.fvalue

    def _require_no_breaks(self, name: str) -> None:
        if self._fit.second.breakpoints or any(self._fit.first.breakpoints):
            raise NotImplementedError(f"{name} is not available with breaks. Use model.fit().")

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
        self._require_no_breaks("spec_hausman")
        return hausman(self._fit, dof)

    def _term_constraints(self) -> list[tuple[str, Floats]]:
        raise NotImplementedError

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
        terms = [term for term in self._term_constraints() if len(term[1]) > skip_single]
        constraints = terms + list(extra_constraints or [])
        return super().wald_test_terms(True, constraints, combine_terms, scalar=scalar)
