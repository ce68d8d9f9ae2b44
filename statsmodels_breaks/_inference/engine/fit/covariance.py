"""The two-step covariance of regime coefficients, and first-stage strength."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ...._common import linalg
from ...._common.arguments import FitCovType, Keywords
from ...._common.messages import choice, plural
from ...._common.sample import Sample
from ...._common.types import Floats
from ...._kernels.plan import bartlett
from ..request.options import Options, read_cov_kwds, read_options
from ..request.regimes import spans_of
from .spectral import spectral_meat
from .two_stage import FirstStage, RegimeFit


@dataclass(frozen=True)
class Covariance:
    """Which covariance of the coefficients is wanted."""

    cov_type: FitCovType
    maxlags: int = 0
    use_correction: bool = False
    kernel: Literal["bartlett", "qs"] = "bartlett"
    prewhiten: bool = False

    @classmethod
    def read(cls, cov_type: FitCovType, cov_kwds: Keywords | None, nobs: int) -> "Covariance":
        cov_type = choice("cov_type", cov_type, get_args(FitCovType))
        kernels = ["bartlett", "qs"]
        settings = read_cov_kwds(cov_type, cov_kwds, nobs, "use_correction", kernels=kernels)
        settings["use_correction"] = bool(settings.get("use_correction"))
        return cls(cov_type, **settings)

    @classmethod
    def of_test(cls, options: Options) -> "Covariance":
        """The one that a test's fit takes over."""
        if options.statistic == "bai-perron" and options.cov_type == "HAC":
            return cls("HAC", options.maxlags, False, "qs", options.prewhiten)
        return cls(options.cov_type, options.maxlags)

    def test_options(self, nobs: int) -> Options:
        """The defaults of the draws that go with a fit: HAC if the fit is, and the seed 0."""
        if self.cov_type != "HAC":
            return read_options(nobs, rng=0)
        return read_options(nobs, cov_type="HAC", cov_kwds={"maxlags": self.maxlags}, rng=0)


def long_run(scores: Floats, maxlags: int) -> Floats:
    """The sum of the scores' outer products, with Bartlett weights on their lags; or a stack."""
    meat = scores.swapaxes(-1, -2) @ scores
    for lag, weight in enumerate(bartlett(maxlags), start=1):
        lagged = scores[..., lag:, :].swapaxes(-1, -2) @ scores[..., :-lag, :]
        meat += weight * (lagged + lagged.swapaxes(-1, -2))
    return meat


def score_loadings(fit: RegimeFit, columns: Floats) -> list[tuple[Floats, Floats]]:
    """(loading, error) pairs whose products sum to the scores of ``columns' e``.

    The second-stage error is e = u + v'b. The first stage takes back the part of v'b
    that it can explain, which is all of it only where nothing breaks.
    """
    pairs = [(columns, fit.residuals)]
    if fit.estimator == "iv":  # fitted instruments need no correction
        return pairs
    for column, equation in zip(fit.sample.endogenous, fit.first.equations, strict=True):
        weighted = columns * fit.second.coefficients[:, [column]]
        pairs.append((weighted - linalg.projection(equation.design, weighted), equation.residuals))
    return pairs


def scores_of(pairs: list[tuple[Floats, Floats]]) -> Floats:
    return np.sum([loading * error[:, None] for loading, error in pairs], axis=0)


def spectral_sum(
    scores: Floats,
    scale: Floats,
    targets: Floats,
    spans: list[tuple[int, int]],
    d: int,
    prewhiten: bool,
) -> Floats:
    """Bai and Perron's long-run covariance of the targets' sums, regime by regime."""
    if (shortest := min(b - a for a, b in spans)) <= d + prewhiten:
        raise ValueError(
            f"A regime of {shortest} observations is too short for a prewhitened covariance of "
            f"{plural(d, 'coefficient')}. Pass 'prewhiten': False, or use longer regimes."
        )
    meats = []
    for start, stop in spans:
        rows, inside = np.s_[None, start:stop], np.ones((1, stop - start), bool)
        meats += [*spectral_meat(scores[rows], scale[None], targets[rows], inside, d, prewhiten)]
    return np.sum(meats, axis=0)


def bread(fit: RegimeFit) -> Floats:
    """The matrix that turns y's coordinates in the basis of the design into the coefficients."""
    basis, triangle = linalg.qr(fit.second.design)
    moments = basis.T @ fit.regressors if fit.estimator == "iv" else triangle
    return fit.second.all_params(np.linalg.inv(moments))


def _in_differences(changes: RegimeFit, influence: Floats, wanted: Covariance) -> Floats:
    nobs, n_params = changes.second.design.shape
    is_classical = wanted.cov_type == "nonrobust"
    shocks = np.sqrt(np.mean(changes.residuals**2)) if is_classical else changes.residuals[:, None]
    correction = 1.0 if wanted.cov_type in ("HC0", "HAC") else nobs / (nobs - n_params)
    return correction * long_run(influence * shocks, wanted.maxlags)


def covariance(fit: RegimeFit, wanted: Covariance) -> Floats:
    cov_type = wanted.cov_type
    if fit.changes is not None and fit.influence is not None:
        return _in_differences(fit.changes, fit.influence, wanted)
    if cov_type == "HC2" and fit.sample.endogenous:
        raise ValueError("cov_type='HC2' is unbiased for OLS only. For 2SLS, use 'HC3'.")
    nobs, n_params = fit.second.design.shape
    basis, triangle = linalg.qr(fit.second.design)
    pairs = score_loadings(fit, basis)
    if cov_type == "nonrobust":  # each product of errors gives way to its sample mean
        meat = sum(a.T @ b * (u @ v / nobs) for a, u in pairs for b, v in pairs)
    elif wanted.kernel == "qs":
        scores, scale = scores_of(pairs), np.linalg.norm(fit.second.design, axis=0)
        spans, d = spans_of(fit.second.breakpoints, nobs), fit.sample.n_breaking
        meat = spectral_sum(scores @ triangle, scale, scores, spans, d, wanted.prewhiten)
    else:
        scores = scores_of(pairs)
        if power := {"HC2": 0.5, "HC3": 1.0}.get(cov_type):
            scores /= linalg.leverage_divisors(np.sum(basis**2, axis=1))[:, None] ** power
        meat = long_run(scores, wanted.maxlags)
    if wanted.use_correction or cov_type in ("nonrobust", "HC1"):
        meat = meat * nobs / (nobs - n_params)
    inverse = bread(fit)
    sandwich = inverse @ meat @ inverse.T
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
            used = [used[i] for i in linalg.independent_columns(z[:, used])]
            basis = linalg.qr(z[:, used])[0]
            residuals = x - basis @ (basis.T @ x)
            tested = basis[:, np.isin(used, excluded)]
            explained = tested.T @ x
            gain, ssr = explained @ explained, residuals @ residuals
            r_squared, f = 1.0, np.inf
            if len(explained) == 0:
                r_squared = f = 0.0
            elif not linalg.collinear_columns(np.column_stack([z[:, used], x])):
                r_squared = gain / (gain + ssr)
                scores = tested * residuals[:, None]
                if not linalg.collinear_columns(scores, 1e-7):
                    f = linalg.quadratic_form(explained, long_run(scores, maxlags)) / len(explained)
            strength.append((sample.exog_names[column], start, stop, float(r_squared), float(f)))
    return strength
