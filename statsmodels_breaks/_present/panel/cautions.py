"""Why a panel's verdict or errors may not hold, each with its remedy."""

import math
from collections.abc import Sequence

import numpy as np

from ..._common.messages import plural, quoted
from ..._common.panel_sample import PanelSample
from ..._inference.engine.request.regimes import spans_of
from ..._inference.panel.analysis import SHARE_OF_ONE, PanelAnalysis
from ..._inference.panel.checks import FEW_CLUSTERS
from ..._inference.panel.common_shocks import SHOCKS_LEVEL
from ..._inference.panel.fitting import PanelFit, Regimes
from ..._inference.panel.strength import RegimeStrength
from ..._inference.panel.testing import PanelTest
from ..parts.cautions import Cautions, of_weak_instruments
from ..parts.formats import percent
from .facts import p_equals

_BY_PERIOD = "fit(cov_type='driscoll-kraay')"


def _of_the_model(panel: PanelSample, strength: Sequence[RegimeStrength]) -> Cautions:
    weak = [own.strength for own in strength if own.strength.is_weak]
    remedy = "The estimates and their intervals may mislead. Use stronger instruments."
    found = of_weak_instruments(panel.outline, weak, remedy)
    is_short = panel.n_entities > panel.n_periods**2 / 2
    if panel.own_lags and panel.has_entity_effects and is_short:
        found["short_dynamic"] = (
            f"Beside entity effects, {quoted(panel.own_lags)} biases the estimates in so short a "
            "panel, and the bias passes for a break. Write the model in differences, with "
            "effects='time' and deeper lags as instruments."
        )
    return found


def _of_shocks(regimes: Regimes, consequence: str) -> Cautions:
    if not regimes.shocks_pvalue <= SHOCKS_LEVEL:
        return {}
    text = (
        "The coefficients swing from period to period, as under shocks that are common to the "
        f"entities ({p_equals(regimes.shocks_pvalue)})."
    )
    return {"common_shocks": f"{text} {consequence}"}


def _of_draws(reps: int, least_level: float, alpha: float) -> Cautions:
    if 1 / (reps + 1) <= least_level:
        return {}
    text = f"With {plural(reps, 'draw')} no test can reject at the {percent(alpha)} level."
    return {"few_draws": f"{text} Use at least reps={math.ceil(1 / least_level) - 1}."}


def _of_the_errors(panel: PanelSample, fit: PanelFit) -> Cautions:
    regimes = fit.regimes
    cov_type = fit.estimates.cov_type
    if cov_type == "driscoll-kraay":
        spans = spans_of(regimes.breakpoints, panel.n_periods)
        shortest = min(stop - start for start, stop in spans)
        text = (
            "Driscoll and Kraay's errors take each period as one observation, and with only "
            f"{plural(shortest, 'period')} in a regime they are too small. Compare "
            "cov_type='cluster', and report the larger."
        )
        return {"few_clusters": text} if shortest < FEW_CLUSTERS else {}
    remedy = f"Compare {_BY_PERIOD}, and report the larger."
    found = _of_shocks(regimes, f"These standard errors may then be too small. {remedy}")
    if cov_type == "cluster" and regimes.n_clusters < FEW_CLUSTERS:
        text = f"With {regimes.n_clusters} clusters, clustered standard errors are unreliable."
        found["few_clusters"] = f"{text} {remedy}"
    return found


def of_a_fit(panel: PanelSample, fit: PanelFit) -> Cautions:
    return _of_the_model(panel, fit.estimates.strength) | _of_the_errors(panel, fit)


def of_a_test(panel: PanelSample, test: PanelTest, alpha: float) -> Cautions:
    found = _of_draws(test.options.reps, alpha, alpha) | _of_the_model(panel, test.strength)
    remedy = "Report robust_pvalue, the test by period, or use analyze()."
    if np.isnan(test.by_period):
        remedy = "The periods are too few for the test by period, which allows for that."
    if test.by_entity.pvalue <= alpha:
        consequence = f"The test by entity then rejects in most stable panels. {remedy}"
        found |= _of_shocks(test.regimes, consequence)
    if test.regimes.has_few_clusters:
        text = (
            f"With {test.regimes.n_clusters} clusters for "
            f"{plural(panel.outline.n_breaking, 'breaking coefficient')}, the test by entity has "
            "little power."
        )
        found["few_clusters"] = f"{text} {remedy}"
    return found


def of_an_analysis(panel: PanelSample, analysis: PanelAnalysis) -> Cautions:
    found = _of_draws(analysis.options.reps, SHARE_OF_ONE * analysis.alpha, analysis.alpha)
    if analysis.is_gradual:
        found["gradual"] = (
            "A steady drift in the coefficients fits better than one break does, so the dates may "
            "only cut a gradual change into steps. Look at plot(), or interact the regressors "
            "with trend()."
        )
    return found | of_a_fit(panel, analysis.fit)
