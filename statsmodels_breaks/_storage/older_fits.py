"""The figures of a fit that earlier formats computed on demand, and this one keeps."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._common.types import Floats
from .._inference.engine.fit.fit_request import refit
from .._inference.procedures.estimates import estimate, f_against_a_constant
from .codec import decode, encode

Fields = dict[str, Any]


def _fvalue(saved: Fields) -> float:
    params = decode(saved["params"])
    constant = decode(saved["spanned_constant"])
    if saved["constants"]:
        constant = np.eye(len(params))[saved["constants"]].sum(axis=0)
    if saved["k_constant"] and constant is None:
        return np.nan
    cov = decode(saved["cov"])
    scales = np.sqrt(np.diag(decode(saved["normalized_cov"])))
    if saved["n_tied"]:  # so many coefficients follow from the others
        axes = np.linalg.eigh(cov / np.outer(scales, scales))[1]
        to_free = axes[:, saved["n_tied"] :].T / scales
        params = to_free @ params
        cov = to_free @ cov @ to_free.T
        constant = to_free @ constant
        scales = np.sqrt(np.diag(cov))
    return f_against_a_constant(params, cov, constant, scales)


def _freedom(sample: Fields, breakpoints: tuple[int, ...], nobs: int, n_free: int) -> Floats:
    """The regimes shared the nonbreaking terms' cost by their length."""
    n_breaking = len(set(sample["exog_names"]) - set(sample["nonbreaking"]))
    spare = np.diff([0, *breakpoints, nobs]) - n_breaking
    return np.asarray(spare / spare.sum() * (nobs - n_free))


def with_its_own_figures(fields: Fields) -> Fields:
    """From format 4, in which a fit's counts were those of its sample."""
    sample = fields["model"]["model"]["sample"]["sample"]
    saved = fields["record"]["estimates"]
    nobs = len(decode(sample["time"]["time"]["labels"]))
    n_free = len(decode(saved["params"])) - saved["n_tied"]
    freedom = _freedom(sample, saved["request"]["fit_request"]["breakpoints"], nobs, n_free)
    variances = np.full(len(freedom), saved["ssr"] / freedom.sum())
    if saved["by_regime"] is not None:
        variances = decode(saved["by_regime"])[:, 0] / freedom
    added = {
        "kinks_in_gaps": (),
        "nobs": nobs,
        "n_free": n_free,
        "fvalue": _fvalue(saved),
        "freedom": encode(freedom),
        "variances": encode(variances),
        "jumps": encode(np.empty((0, 2))),
    }
    return fields | {"record": {"estimates": saved | added}}


def completed_from_its_data(fields: Fields) -> Fields:
    """Formats 1 and 2 lack some figures, which the observations give. These fields are decoded."""
    sample = fields["model"]._sample
    record = fields["record"]
    if not sample.has_data:
        return fields
    fresh = estimate(record.request, refit(sample, record.request))
    if record.by_regime is None:
        record = replace(record, by_regime=fresh.by_regime, variances=fresh.variances)
    if np.isnan(record.fvalue):
        record = replace(record, fvalue=fresh.fvalue)
    return fields | {"record": record}
