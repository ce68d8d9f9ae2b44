"""The gaps from a forecast with lags of y or instruments, with that forecast's own bands.

The forecast is linear in the shocks, so a sum's variance takes one pass back through the periods.
"""

from collections.abc import Callable

import numpy as np
from scipy.signal import fftconvolve

from ..._common.sample import Sample
from ..._common.types import Floats
from ..engine.fit.covariance import Covariance
from ..engine.fit.two_stage import RegimeFit
from ..engine.request.options import default_maxlags
from ..procedures.forecasting.autoregression import ar_filter
from ..procedures.forecasting.bands import future_errors, satterthwaite, white_noise
from ..procedures.forecasting.errors import lags_of_y, with_ar_errors
from ..procedures.forecasting.rules import Rule, estimate_by, rule_from
from .later_rows import Window, later_rows
from .mixture import Mixture

_NUDGE = 1e-6


def _rule(history: RegimeFit, order: int | None) -> Rule:
    if order == 0:
        return rule_from(estimate_by(history, "last", Covariance("nonrobust")), "last", 0)
    wanted = Covariance("HAC", default_maxlags(history.sample.nobs), use_correction=True)
    return with_ar_errors(history, "last", wanted, start=0, order=order)


def _backwards(ar: Floats, weights: Floats) -> Floats:
    return ar_filter(ar, weights[::-1])[::-1]


class CarriedForecast:
    def __init__(
        self, sample: Sample, history: RegimeFit, window: Window, order: int | None
    ) -> None:
        rule = _rule(history, order)
        self._rule = rule
        self._errors = white_noise(len(rule.params)) if rule.errors is None else rule.errors
        self._shifts = {column: lag.shift for column, lag in lags_of_y(sample).items()}
        self._rows = later_rows(sample, window, self._shifts)
        self._doubt_if_absent = self._swing_of_the_regressors(history.sample) / rule.variance
        self.order = len(self._errors.ar)
        self.root = float(self._errors.ar.sum())

        regressors, places, _, skipped = self._rows
        errors = future_errors(self._errors, rule.params, skipped + len(regressors))
        path = self._carried(regressors @ rule.params + errors.means[skipped:])
        slopes = regressors + errors.by_params[skipped:]
        for column, shift in self._shifts.items():
            slopes[:, column] += np.pad(path, (shift, 0))[: len(path)]
        self._gaps = sample.y[window.start : window.stop] - path[places]
        self._by_params = self._carried(slopes)[places]
        self._by_ar = self._carried(errors.by_ar[skipped:])[places]

    def _swing_of_the_regressors(self, history: Sample) -> float:
        """The variance that an absent period adds, since its regressors are only guessed."""
        lags = list(self._shifts)
        fitted = np.delete(history.exog, lags, axis=1) @ np.delete(self._rule.params, lags)
        return float(np.var(np.diff(fitted)))

    def _lag_polynomial(self, params: Floats) -> Floats:
        coefficients = np.zeros(max(self._shifts.values(), default=0))
        for column, shift in self._shifts.items():
            coefficients[shift - 1] += params[column]
        return coefficients

    def _carried(self, values: Floats) -> Floats:
        return ar_filter(self._lag_polynomial(self._rule.params), values) if values.size else values

    def _mixture(
        self,
        gaps: Floats,
        by_params: Floats,
        by_ar: Floats,
        gains_at: Callable[[Floats, Floats], Floats],
    ) -> Mixture:
        """``gains_at`` gives the future shocks' share of the variance, for params and an AR."""
        rule = self._rule
        ar = self._errors.ar
        gains = gains_at(rule.params, ar)
        variances = rule.variance * gains + np.sum(by_params @ rule.cov * by_params, axis=1)
        variances += np.sum(by_ar @ self._errors.ar_cov * by_ar, axis=1)

        lags = list(self._shifts)
        nudged = [
            gains_at(rule.params + _NUDGE * step, ar) for step in np.eye(len(rule.params))[lags]
        ]
        nudged += [gains_at(rule.params, ar + _NUDGE * step) for step in np.eye(len(ar))]
        log_slopes = np.log(np.reshape(nudged, (-1, len(gains))) / gains).T / _NUDGE
        of_lags, of_ar = np.hsplit(log_slopes, [len(lags)])
        doubt = np.sum(of_lags @ rule.cov[lags][:, lags] * of_lags, axis=1)
        doubt += np.sum(of_ar @ self._errors.ar_cov * of_ar, axis=1)
        freedom = satterthwaite(rule.freedom, doubt)
        return Mixture(np.ones(1), gaps[None], np.sqrt(variances)[None], freedom[None])

    def of_sums(self, weights: Floats) -> Mixture:
        """Of weighted sums of the gaps, a column of ``weights`` each."""
        _, places, is_absent, skipped = self._rows
        by_period = np.zeros((len(is_absent), weights.shape[1]))
        by_period[places] = weights

        def gains_at(params: Floats, ar: Floats) -> Floats:
            on_errors = _backwards(self._lag_polynomial(params), by_period)
            on_shocks = _backwards(ar, np.pad(on_errors, ((skipped, 0), (0, 0))))
            guessed = self._doubt_if_absent * np.sum(on_errors[is_absent] ** 2, axis=0)
            return np.asarray(np.sum(on_shocks**2, axis=0) + guessed)

        sums = weights.T
        return self._mixture(
            sums @ self._gaps, sums @ self._by_params, sums @ self._by_ar, gains_at
        )

    def of_each_period(self) -> Mixture:
        _, places, is_absent, skipped = self._rows
        impulse = np.eye(1, skipped + len(is_absent))[0]

        def gains_at(params: Floats, ar: Floats) -> Floats:
            carried = ar_filter(self._lag_polynomial(params), impulse)
            of_shocks = np.cumsum(ar_filter(ar, carried) ** 2)[skipped + places]
            of_guesses = fftconvolve(carried**2, is_absent)[places] if is_absent.any() else 0.0
            return np.asarray(of_shocks + self._doubt_if_absent * of_guesses)

        return self._mixture(self._gaps, self._by_params, self._by_ar, gains_at)
