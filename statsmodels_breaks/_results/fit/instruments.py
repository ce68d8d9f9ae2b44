"""What a fit says about its instruments."""

import numpy as np
import pandas as pd

from ..._common.messages import level
from ..._common.types import Floats
from ..._inference.procedures.instruments import (
    InstrumentChecks,
    check_instruments,
    first_stage_coefficients,
)
from ..._inference.procedures.weak_sets import WeakSet, weak_set
from ..._input.names import find_name
from .base import FitResults


class InstrumentResults(FitResults):
    _checks: InstrumentChecks | None
    _weak_sets: list[WeakSet]

    def _known_checks(self) -> InstrumentChecks | None:
        if self._checks is None and self._sample.has_data:
            self._checks = check_instruments(self._fit, self._record.request.covariance)
        return self._checks

    def _weak_set(self, name: str, alpha: float) -> WeakSet:
        for known in self._weak_sets:
            if (known.name, known.alpha) == (name, alpha):
                return known
        self._weak_sets.append(
            weak_set(self._fit, name, alpha, self._record.request.covariance.maxlags)
        )
        return self._weak_sets[-1]

    def _shown_sets(self, alpha: float) -> list[WeakSet]:
        if not self._sample.has_data:
            return [known for known in self._weak_sets if known.alpha == alpha]
        weak = {own.name for own in checks.weak} if (checks := self._known_checks()) else set()
        return [
            self._weak_set(name, alpha) for name in self._sample.endogenous_names if name in weak
        ]

    @property
    def first_stage(self) -> pd.DataFrame:
        """
        The instruments' strength, one row for each regressor and first-stage regime.

        Beside the span it has ``partial_rsquared``, the robust ``fvalue``, Montiel Olea and
        Pflueger's ``effective_f``, and Sanderson and Windmeijer's ``conditional_f``.
        """
        labels, checks = self._sample.index, self._known_checks()
        rows = [
            (x, labels[a], labels[b - 1], b - a, *fit) for x, a, b, *fit in self._record.strength
        ]
        table = pd.DataFrame(
            rows, columns=["regressor", "start", "end", "nobs", "partial_rsquared", "fvalue"]
        )
        for name in ("effective_f", "conditional_f"):
            table[name] = (
                [getattr(own, name) for own in checks.by_first_stage] if checks else np.nan
            )
        return table

    @property
    def first_stage_params(self) -> pd.DataFrame:
        """The instruments' coefficients, one row for each regressor and first-stage regime."""
        rows = {
            (name, regime): equation.coefficients[start]
            for name, equation in zip(
                self._sample.endogenous_names, self._fit.first.equations, strict=True
            )
            for regime, start in enumerate((0, *equation.breakpoints), 1)
        }
        index = pd.MultiIndex.from_tuples(list(rows), names=["regressor", "regime"])
        return pd.DataFrame(list(rows.values()), index, list(self._sample.instrument_names))

    @property
    def exog_hat_params(self) -> Floats:
        """The regressors' coefficients on the instruments, stacked by first-stage regime."""
        return first_stage_coefficients(self._fit)

    @property
    def iv_tests(self) -> pd.DataFrame:
        """
        Hansen's J and a test of endogeneity, each on one regime alone.

        The columns are ``j_stat``, ``j_pvalue``, ``endogeneity_stat`` and
        ``endogeneity_pvalue``. They are NaN where there is nothing to test, as J is with no
        spare instrument.
        """
        checks = self._known_checks() or check_instruments(
            self._fit, self._record.request.covariance
        )
        columns = ["j_stat", "j_pvalue", "endogeneity_stat", "endogeneity_pvalue"]
        return pd.DataFrame(
            checks.tests if len(checks.tests) else np.nan, self._regime_index, columns, copy=True
        )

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
        found = self._weak_set(name, level("alpha", alpha))
        return {regime: list(pieces) for regime, pieces in enumerate(found.by_regime, 1)}
