"""The gaps from a forecast with lags of y or instruments, with that forecast's own bands.

A gap is its period's surprise plus what the lags of y carry on from earlier gaps. So all is
linear in the surprises, and a sum's variance takes one pass back through the periods.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_matrix

from ..._common.sample import Sample
from ..._common.types import Floats, Ints
from ..engine.fit.covariance import Covariance
from ..engine.fit.two_stage import RegimeFit
from ..engine.request.options import default_maxlags
from ..procedures.forecasting.autoregression import ar_filter
from ..procedures.forecasting.bands import future_errors, satterthwaite, white_noise
from ..procedures.forecasting.errors import lags_of_y, with_ar_errors
from ..procedures.forecasting.rules import Rule, estimate_by, rule_from
from .mixture import Mixture

_NUDGE = 1e-6


def _rule(history: RegimeFit, order: int | None) -> Rule:
    if order == 0:
        return rule_from(estimate_by(history, "last", Covariance("nonrobust")), "last", 0)
    wanted = Covariance("HAC", default_maxlags(history.sample.nobs), use_correction=True)
    return with_ar_errors(history, "last", wanted, start=0, order=order)


def _interpolation(places: Ints) -> csr_matrix:
    """From the observed periods to all. An absent one lies on the line between its neighbours."""
    periods = np.arange(places[-1] + 1)
    position = np.interp(periods, places, np.arange(len(places)))
    earlier = position.astype(np.intp)
    later = np.minimum(earlier + 1, len(places) - 1)
    shares = np.append(1 - (position - earlier), position - earlier)
    return csr_matrix((shares, (np.tile(periods, 2), np.append(earlier, later))))


def _backwards(ar: Floats, weights: Floats) -> Floats:
    return ar_filter(ar, weights[::-1])[::-1]


class CarriedForecast:
    def __init__(
        self, sample: Sample, history: RegimeFit, start: int, stop: int, order: int | None
    ) -> None:
        rule = _rule(history, order)
        self._rule = rule
        self._errors = white_noise(len(rule.params)) if rule.errors is None else rule.errors
        self._shifts = {column: lag.shift for column, lag in lags_of_y(sample).items()}
        self._places = sample.periods[start:stop] - sample.periods[start - 1] - 1
        self._to_all = _interpolation(self._places)
        self.order = len(self._errors.ar)
        self.root = float(self._errors.ar.sum())

        errors = future_errors(self._errors, rule.params, int(self._places[-1]) + 1)
        regressors = sample.exog[start:stop].copy()
        surprises = sample.y[start:stop] - regressors @ rule.params - errors.means[self._places]
        carried = self._carried(surprises)
        for column, shift in self._shifts.items():  # the lags that would have been
            regressors[:, column] -= np.pad(carried, (shift, 0))[self._places]
        self._gaps = carried[self._places]
        self._by_params = self._carried(regressors + errors.by_params[self._places])[self._places]
        self._by_ar = self._carried(errors.by_ar[self._places])[self._places]

    def _lag_polynomial(self, params: Floats) -> Floats:
        coefficients = np.zeros(max(self._shifts.values(), default=0))
        for column, shift in self._shifts.items():
            coefficients[shift - 1] += params[column]
        return coefficients

    def _carried(self, surprises: Floats) -> Floats:
        """In all periods, absent ones included."""
        spread = np.asarray(self._to_all @ surprises)
        return ar_filter(self._lag_polynomial(self._rule.params), spread) if spread.size else spread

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

        def on_all_periods(observed: Floats) -> Floats:
            spread = np.zeros((self._places[-1] + 1, weights.shape[1]))
            spread[self._places] = observed
            return spread

        def gains_at(params: Floats, ar: Floats) -> Floats:
            on_surprises = _backwards(self._lag_polynomial(params), on_all_periods(weights))
            on_errors = on_all_periods(self._to_all.T @ on_surprises)
            return np.asarray(np.sum(_backwards(ar, on_errors) ** 2, axis=0))

        sums = weights.T
        return self._mixture(
            sums @ self._gaps, sums @ self._by_params, sums @ self._by_ar, gains_at
        )

    def of_each_period(self) -> Mixture:
        def gains_at(params: Floats, ar: Floats) -> Floats:
            impulse = np.eye(1, self._places[-1] + 1)[0]
            responses = ar_filter(self._lag_polynomial(params), ar_filter(ar, impulse))
            return np.cumsum(responses**2)[self._places]

        return self._mixture(self._gaps, self._by_params, self._by_ar, gains_at)
