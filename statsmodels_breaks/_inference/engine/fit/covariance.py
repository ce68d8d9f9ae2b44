"""The two-step covariance of regime coefficients, and first-stage strength."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ...._common import linalg
from ...._common.arguments import FitCovType, Keywords
from ...._common.checking import choice
from ...._common.messages import plural
from ...._common.types import Floats
from ...._kernels.plan import bartlett
from ..request.options import Options, read_cov_kwds, read_options
from ..request.regimes import spans_of
from .dummies import short_episodes
from .spectral import spectral_meat
from .two_stage import RegimeFit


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

    @property
    def leverage_power(self) -> float:
        """That of one less the leverage, by which a residual is divided."""
        return {"HC2": 0.5, "HC3": 1.0}.get(self.cov_type, 0.0)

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
    shortest = min(b - a for a, b in spans)
    if shortest <= d + prewhiten:
        raise ValueError(
            f"A regime of {shortest} observations is too short for a prewhitened covariance of "
            f"{plural(d, 'coefficient')}. Pass 'prewhiten': False, or use longer regimes."
        )
    meats = []
    for start, stop in spans:
        rows = np.s_[None, start:stop]
        inside = np.ones((1, stop - start), bool)
        meats += [*spectral_meat(scores[rows], scale[None], targets[rows], inside, d, prewhiten)]
    return np.sum(meats, axis=0)


def _meat(fit: RegimeFit, loadings: Floats, wanted: Covariance) -> Floats:
    """The covariance of the loadings' products with the errors."""
    design = fit.second.design
    nobs = len(design)
    pairs = score_loadings(fit, loadings)
    if wanted.cov_type == "nonrobust":  # each product of errors gives way to its sample mean
        return np.sum([a.T @ b * (u @ v / nobs) for a, u in pairs for b, v in pairs], axis=0)
    scores = scores_of(pairs)
    if wanted.kernel == "qs":
        own_scores = scores_of(score_loadings(fit, design))
        scale = np.linalg.norm(design, axis=0)
        spans = spans_of(fit.second.breakpoints, nobs)
        d = fit.sample.n_breaking
        return spectral_sum(own_scores, scale, scores, spans, d, wanted.prewhiten)
    if wanted.leverage_power:
        divisors = linalg.leverage_divisors(linalg.leverages(design))
        scores /= divisors[:, None] ** wanted.leverage_power
    return long_run(scores, wanted.maxlags)


def _unseen_errors(fit: RegimeFit, loadings: Floats, wanted: Covariance) -> Floats:
    """What a robust meat lacks, since the residuals under a short dummy are zero or cancel.

    The size of that dummy's error is taken from all stretches of its length in its regime.
    """
    unseen = np.zeros((loadings.shape[1],) * 2)
    divisors = linalg.leverage_divisors(linalg.leverages(fit.second.design))
    is_seen = np.isfinite(divisors)
    counted = fit.residuals / divisors**wanted.leverage_power
    spans = spans_of(fit.second.breakpoints, fit.sample.nobs)
    for rows, pattern in short_episodes(fit.sample, fit.second.breakpoints):
        start, stop = next(span for span in spans if rows[0] < span[1])
        others = np.setdiff1d(np.flatnonzero(is_seen[start:stop]) + start, rows)
        if len(others) <= len(rows):
            continue
        if wanted.cov_type == "HAC":
            usual = np.mean(np.correlate(fit.residuals[others], pattern) ** 2)
        else:
            usual = np.mean(fit.residuals[others] ** 2)
        seen = long_run((pattern * counted[rows])[:, None], wanted.maxlags)[0, 0]
        direction = pattern @ loadings[rows]
        unseen += max(usual - seen, 0.0) * np.outer(direction, direction)
    return unseen


def covariance(fit: RegimeFit, wanted: Covariance) -> Floats:
    if wanted.cov_type == "HC2" and fit.sample.endogenous:
        raise ValueError("cov_type='HC2' is unbiased for OLS only. For 2SLS, use 'HC3'.")
    run, loadings, to_params = fit.linearised()
    meat = _meat(run, loadings, wanted)
    if wanted.cov_type != "nonrobust" and short_episodes(run.sample, run.second.breakpoints):
        meat = meat + _unseen_errors(run, loadings, wanted)
    if wanted.use_correction or wanted.cov_type in ("nonrobust", "HC1"):
        nobs, n_params = run.second.design.shape
        meat = meat * nobs / (nobs - n_params)
    sandwich = to_params @ meat @ to_params.T
    return (sandwich + sandwich.T) / 2
