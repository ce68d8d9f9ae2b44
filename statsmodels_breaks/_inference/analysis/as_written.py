"""The slopes that an analysis's own choices have moved from those of the user's model."""

from dataclasses import replace

import numpy as np

from ..._common.sample import Sample
from ..._common.types import Floats, Ints
from ..engine.fit.covariance import covariance
from ..engine.fit.fit_request import FitRequest, refit
from ..engine.fit.two_stage import STABLE
from ..engine.request.checks import DegenerateError
from ..engine.request.regimes import among_all, parameter_map
from .record import Departure


def _coefficients(sample: Sample, request: FitRequest) -> tuple[Floats, Floats]:
    """The estimates and their standard errors, a row a regime."""
    fit = refit(sample, request)
    numbers = parameter_map(sample.breaking, len(request.breakpoints) + 1)
    errors = np.sqrt(np.abs(np.diag(covariance(fit, request.covariance))))
    return fit.second.params[numbers], errors[numbers]


def _on_all_rows(request: FitRequest, rows: Ints) -> FitRequest:
    """With the first stage's breaks that the user gave, and none that the analysis chose."""
    first_stage = tuple(
        STABLE
        if choice.method == "analysis"
        else replace(choice, breakpoints=among_all(choice.breakpoints, rows))
        for choice in request.first_stage
    )
    points = among_all(request.breakpoints, rows)
    return replace(request, breakpoints=points, first_stage=first_stage, in_differences=False)


def _without_breaks(request: FitRequest) -> FitRequest:
    first_stage = tuple(replace(choice, breakpoints=()) for choice in request.first_stage)
    return replace(request, breakpoints=(), first_stage=first_stage, kinds=())


def splits_the_first_stage(request: FitRequest) -> bool:
    return any(own.method == "analysis" and own.breakpoints for own in request.first_stage)


def departures(whole: Sample, rows: Ints, request: FitRequest) -> tuple[Departure, ...]:
    """Those of over a standard error. ``request`` is for the ``rows`` that were kept."""
    if len(rows) == whole.nobs and not (request.in_differences or splits_the_first_stage(request)):
        return ()
    written = _on_all_rows(request, rows)
    try:
        found, errors = _coefficients(whole.take(rows), request)
        slopes, own_errors = _coefficients(whole, written)
        (overall,), _ = _coefficients(whole, _without_breaks(written))
    except DegenerateError:
        return ()
    if not request.in_differences:  # in levels, errors that wander leave no standard error
        errors = np.minimum(errors, own_errors)
    has_moved = np.any(np.abs(found - slopes) > errors, axis=0) & (np.ptp(whole.exog, axis=0) > 0)
    columns = sorted(np.flatnonzero(has_moved), key=lambda c: c not in whole.endogenous)
    return tuple(
        Departure(whole.exog_names[c], tuple(slopes[:, c].tolist()), float(overall[c]))
        for c in columns
    )
