"""The two-step covariance of regime coefficients, and first-stage strength."""

import numpy as np

from ..._common.linalg import collinear_columns, independent_columns, projection, quadratic_form
from ..._common.sample import Sample
from ..._common.tolerances import FULL_LEVERAGE
from ..._common.types import Floats
from ..._kernels.plan import bartlett
from .two_stage import FirstStage, RegimeFit, spans_of


def long_run(scores: Floats, maxlags: int) -> Floats:
    """The sum of the scores' outer products, with Bartlett weights on their lags."""
    meat = scores.T @ scores
    for lag, weight in enumerate(bartlett(maxlags), start=1):
        lagged = scores[lag:].T @ scores[:-lag]
        meat += weight * (lagged + lagged.T)
    return meat


def score_loadings(fit: RegimeFit, columns: Floats) -> list[tuple[Floats, Floats]]:
    """(loading, error) pairs whose products sum to the scores of ``columns' e``.

    The second-stage error is e = u + v'b. The first stage takes back the part of v'b
    that it can explain, which is all of it only where nothing breaks.
    """
    pairs = [(columns, fit.residuals)]
    for column, equation in zip(fit.sample.endogenous, fit.first.equations, strict=True):
        weighted = columns * fit.second.coefficients[:, [column]]
        pairs.append((weighted - projection(equation.design, weighted), equation.residuals))
    return pairs


def scores_of(pairs: list[tuple[Floats, Floats]]) -> Floats:
    return np.sum([loading * error[:, None] for loading, error in pairs], axis=0)


def covariance(fit: RegimeFit, cov_type: str, maxlags: int = 0, correct: bool = False) -> Floats:
    if cov_type == "HC2" and fit.sample.endogenous:
        raise ValueError("cov_type='HC2' is unbiased for OLS only. For 2SLS, use 'HC3'.")
    nobs, n_params = fit.second.design.shape
    basis, triangle = np.linalg.qr(fit.second.design)
    pairs = score_loadings(fit, basis)
    if cov_type == "nonrobust":  # each product of errors gives way to its sample mean
        meat = sum(a.T @ b * (u @ v / nobs) for a, u in pairs for b, v in pairs)
    else:
        scores = scores_of(pairs)
        if power := {"HC2": 0.5, "HC3": 1.0}.get(cov_type):
            left = 1 - np.sum(basis**2, axis=1)
            scores /= np.where(left > FULL_LEVERAGE, left, np.inf)[:, None] ** power
        meat = long_run(scores, maxlags)
    if correct or cov_type in ("nonrobust", "HC1"):
        meat = meat * nobs / (nobs - n_params)
    sandwich = np.linalg.solve(triangle, np.linalg.solve(triangle, meat).T)
    return (sandwich + sandwich.T) / 2


def first_stage_strength(
    sample: Sample, first: FirstStage, maxlags: int
) -> list[tuple[str, int, int, float, float]]:
    """Name, start, stop, partial R-squared and robust F for each first-stage regime."""
    included = [column for column in sample.instrument_of if column >= 0]
    excluded = [c for c in range(len(sample.instrument_names)) if c not in included]
    strength = []
    for column, points in zip(sample.endogenous, first.breakpoints, strict=True):
        for start, stop in spans_of(points, sample.nobs):
            z, x = sample.instrument[start:stop], sample.exog[start:stop, column]
            used = included + excluded  # less those that vanish, such as a nonbreaking dummy
            used = [used[i] for i in independent_columns(z[:, used])]
            basis = np.linalg.qr(z[:, used])[0]
            residuals = x - basis @ (basis.T @ x)
            tested = basis[:, np.isin(used, excluded)]
            explained = tested.T @ x
            gain, ssr = explained @ explained, residuals @ residuals
            r_squared, f = 1.0, np.inf
            if len(explained) == 0:
                r_squared = f = 0.0
            elif not collinear_columns(np.column_stack([z[:, used], x])):
                r_squared = gain / (gain + ssr)
                scores = tested * residuals[:, None]
                if not collinear_columns(scores, 1e-7):
                    f = quadratic_form(explained, long_run(scores, maxlags)) / len(explained)
            strength.append((sample.exog_names[column], start, stop, float(r_squared), float(f)))
    return strength
