"""What a fit says about its instruments."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._common.checking import level
from ..._common.types import Floats
from ..._inference.procedures.instruments import (
    InstrumentChecks,
    check_instruments,
    first_stage_coefficients,
)
from ..._inference.procedures.weak_sets import WeakSet, weak_set
from ..._input.names import find_name

if TYPE_CHECKING:
    from .regime_results import IVBreakResults


def known_checks(results: "IVBreakResults") -> InstrumentChecks | None:
    if results._checks is None and results._sample.has_data:
        results._checks = check_instruments(results._fit, results._record.request.covariance)
    return results._checks


def _weak_set(results: "IVBreakResults", name: str, alpha: float) -> WeakSet:
    for known in results._weak_sets:
        if (known.name, known.alpha) == (name, alpha):
            return known
    maxlags = results._record.request.covariance.maxlags
    results._weak_sets.append(weak_set(results._fit, name, alpha, maxlags))
    return results._weak_sets[-1]


def shown_sets(results: "IVBreakResults", alpha: float) -> list[WeakSet]:
    if not results._sample.has_data:
        return [known for known in results._weak_sets if known.alpha == alpha]
    weak = {own.name for own in checks.weak} if (checks := known_checks(results)) else set()
    names = [name for name in results._sample.endogenous_names if name in weak]
    return [_weak_set(results, name, alpha) for name in names]


def first_stage(results: "IVBreakResults") -> pd.DataFrame:
    """
    The instruments' strength, one row for each regressor and first-stage regime.

    Beside the span it has ``partial_rsquared``, the robust ``fvalue``, Montiel Olea and
    Pflueger's ``effective_f``, and Sanderson and Windmeijer's ``conditional_f``.
    """
    labels, checks = results._sample.index, known_checks(results)
    strength = results._record.strength
    rows = [(x, labels[a], labels[b - 1], b - a, *fit) for x, a, b, *fit in strength]
    columns = ["regressor", "start", "end", "nobs", "partial_rsquared", "fvalue"]
    table = pd.DataFrame(rows, columns=columns)
    for name in ("effective_f", "conditional_f"):
        table[name] = [getattr(own, name) for own in checks.by_first_stage] if checks else np.nan
    return table


def first_stage_params(results: "IVBreakResults") -> pd.DataFrame:
    """The instruments' coefficients, one row for each regressor and first-stage regime."""
    names, equations = results._sample.endogenous_names, results._fit.first.equations
    rows = {
        (name, regime): equation.coefficients[start]
        for name, equation in zip(names, equations, strict=True)
        for regime, start in enumerate((0, *equation.breakpoints), 1)
    }
    index = pd.MultiIndex.from_tuples(list(rows), names=["regressor", "regime"])
    return pd.DataFrame(list(rows.values()), index, list(results._sample.instrument_names))


def exog_hat_params(results: "IVBreakResults") -> Floats:
    """The regressors' coefficients on the instruments, stacked by first-stage regime."""
    return first_stage_coefficients(results._fit)


def iv_tests(results: "IVBreakResults") -> pd.DataFrame:
    """
    Hansen's J and a test of endogeneity, each on one regime alone.

    The columns are ``j_stat``, ``j_pvalue``, ``endogeneity_stat`` and
    ``endogeneity_pvalue``. They are NaN where there is nothing to test, as J is with no
    spare instrument.
    """
    covariance = results._record.request.covariance
    tests = (known_checks(results) or check_instruments(results._fit, covariance)).tests
    columns = ["j_stat", "j_pvalue", "endogeneity_stat", "endogeneity_pvalue"]
    return pd.DataFrame(tests if len(tests) else np.nan, results._regime_index, columns, copy=True)


def weak_iv_conf_set(
    results: "IVBreakResults", name: str, alpha: float = 0.05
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
    name = find_name("name", name, results._sample.endogenous_names, "endogenous regressor")
    found = _weak_set(results, name, level("alpha", alpha))
    return {regime: list(pieces) for regime, pieces in enumerate(found.by_regime, 1)}
