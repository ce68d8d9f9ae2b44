"""A checked sample in the shape of a statsmodels model."""

from collections.abc import Callable
from typing import NoReturn, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.regression.linear_model import OLS
from statsmodels.sandbox.regression.gmm import IV2SLS

from .._common.sample import Sample
from .._common.types import Breakpoints, Floats
from .._inference.engine.request.regimes import by_regime
from .._input.forecast.origin import Origin
from .._input.formula.recipe import Recipe
from .._storage.stored import Stored
from .members import (
    RESTRICTED,
    OnlyForOLS,
    Unavailable,
    allow_only,
    without_ols_refits,
)

Self = TypeVar("Self", bound="SampleModel")
_NO_LIKELIHOOD = "2SLS has no likelihood. Use fit, test_breaks or select_breaks."
_NOT_OLS = "this would treat 2SLS as OLS. Use fit(cov_type=...) or get_robustcov_results."


def parameter_names(sample: Sample, n_regimes: int) -> list[str]:
    if n_regimes == 1:
        return list(sample.exog_names)
    names = np.array(sample.exog_names, object)
    by_regime = [f"{n}[{r}]" for r in range(1, n_regimes + 1) for n in names[sample.breaking]]
    return [*by_regime, *names[~sample.breaking]]


@allow_only(IV2SLS, "endog_names exog_names fit from_formula initialize", _NO_LIKELIHOOD)
class SampleModel(Stored, IV2SLS):
    """With breakpoints, ``exog`` has one column a parameter, as statsmodels' tools expect."""

    # Whether the fit that holds this model ran another regression than ``endog`` on ``exog``.
    _is_restricted = False
    _RIGHT_IF_RESTRICTED: frozenset[str] = frozenset()

    weights = OnlyForOLS(_NOT_OLS)
    pinv_wexog = OnlyForOLS(_NOT_OLS)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """statsmodels' diagnostics refit a model by ``model.__class__(endog, exog)``."""
        own: type = type(self)
        if "_sample" in vars(self) and not self._is_plain_ols:
            return without_ols_refits(own)
        return own

    @property
    def _is_plain_ols(self) -> bool:
        return not (self._sample.endogenous or self._is_restricted)

    def _ols(self) -> OLS:
        self._sample.require_data()
        return OLS(self.data.orig_endog, self.data.orig_exog, hasconst=bool(self.k_constant))

    def _from_ols(self, name: str) -> object:
        ols = self._ols()
        return np.linalg.pinv(ols.exog) if name == "pinv_wexog" else getattr(ols, name)

    @property
    def score_obs(self) -> Callable[..., NoReturn]:
        """statsmodels' sandwiches call this if it exists, and otherwise assume OLS."""
        if self._is_plain_ols:
            raise Unavailable("score_obs is not available: OLS has none in statsmodels either.")
        reason = _NOT_OLS if self._sample.endogenous else RESTRICTED

        def refuse(*args: object, **kwargs: object) -> NoReturn:
            raise NotImplementedError(f"score_obs is not available: {reason}")

        return refuse

    def _restore(
        self,
        sample: Sample,
        recipe: Recipe | None = None,
        breakpoints: Breakpoints = (),
        origin: Origin | None = None,
    ) -> None:
        self._kept_origin = origin  # where the sample itself no longer shows it
        self._sample = sample
        self._recipe = recipe
        self._breakpoints = breakpoints
        names = parameter_names(sample, len(breakpoints) + 1)
        if sample.has_data:
            y = sample.y.copy()
            index = sample.index
            exog = by_regime(sample.exog, sample.breaking, breakpoints)
        else:  # the base class cannot start without rows
            y = np.zeros(2)
            index = pd.RangeIndex(2)
            exog = np.eye(2, len(names))
        if sample.labelled:
            y = pd.Series(y, index, name=sample.y_name)
            exog = pd.DataFrame(exog, index, names)
        IV2SLS.__init__(self, y, exog, sample.instrument.copy())
        self.data.ynames = sample.y_name
        self.data.xnames = names
        self.instrument_names = list(sample.instrument_names)
        if sample.has_data:
            # statsmodels' own search for a constant depends on the columns' scale.
            self.k_constant = self.data.k_constant = int(sample.spans_constant)
        else:
            self.endog = self.exog = self.wendog = self.wexog = self.instrument = None
        self.nobs = float(sample.nobs)
        self.rank = len(names)
        self.df_resid = sample.nobs - len(names)
        self.df_model = float(len(names) - self.k_constant)
        if recipe is not None:
            self.formula = recipe.formula

    def _state(self) -> dict[str, object]:
        return {
            "sample": self._sample,
            "recipe": self._recipe,
            "breakpoints": self._breakpoints,
            "origin": self._kept_origin,
        }

    def _variant(self: Self, breakpoints: Breakpoints, sample: Sample | None = None) -> Self:
        if sample is None and breakpoints == self._breakpoints and not self._is_restricted:
            return self
        variant = object.__new__(type(self))
        origin = self._origin() if sample and self._sample.has_data else self._kept_origin
        variant._restore(sample or self._sample, self._recipe, breakpoints, origin)
        return variant

    def _restricted(self: Self) -> Self:
        """A copy that statsmodels' tools may not take for the regression that was run."""
        restricted = object.__new__(type(self))
        restricted.__dict__.update(vars(self))
        restricted._is_restricted = True
        return restricted

    def _origin(self) -> Origin:
        return self._kept_origin or Origin.of(self._sample.require_data(), self._recipe)

    def whiten(self, X: ArrayLike) -> ArrayLike:
        """Return ``X`` as it is: 2SLS does not whiten."""
        return X

    def predict(self, params: Floats, exog: Floats | None = None) -> Floats:
        """
        Multiply regressors by coefficients.

        Parameters
        ----------
        params : array_like
            One coefficient for each column of ``exog``.
        exog : array_like, optional
            By default the model's.

        Returns
        -------
        ndarray
            The products. To predict by regime, use :meth:`IVBreakResults.predict`.
        """
        if exog is None:
            self._sample.require_data()
            exog = np.asarray(self.exog)
        if np.shape(exog)[-1] != len(params):
            raise ValueError(
                f"There are {len(params)} coefficients for {np.shape(exog)[-1]} columns. "
                "To predict by regime, call predict on the results of fit."
            )
        return np.dot(exog, params)
