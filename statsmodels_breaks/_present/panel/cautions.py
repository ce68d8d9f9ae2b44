"""Why a panel's verdict or errors may not hold, each with its remedy."""

import math
from collections.abc import Sequence

import numpy as np

from ..._common.messages import plural, quoted
from ..._common.panel_sample import PanelSample
from ..._inference.engine.request.regimes import parameter_map, spans_of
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
_FEWEST_CARRIERS = 6
_EDGE_LEVEL = 0.05


def _of_the_model(panel: PanelSample, strength: Sequence[RegimeStrength]) -> Cautions:
    weak = [own.strength for own in strength if own.strength.is_weak]
    remedy = "The estimates and their intervals may mislead. Use stronger instruments."
    if any(own.effective_f == 0 for own in weak):
        remedy = (
            "Where they do not vary at all, the effects tie that regime to the others, and no "
            f"estimate may be left. Name {quoted(panel.outline.endogenous_names)} in nonbreaking, "
            "or leave those periods out with subset."
        )
    elif all(own.strength.stop - own.strength.start == panel.n_periods for own in strength):
        remedy += " If the first stage changed its sign, fit([date]) estimates it on each side."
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
    elif cov_type == "cluster":
        found |= _of_few_carriers(panel, fit)
    return found


def _of_few_carriers(panel: PanelSample, fit: PanelFit) -> Cautions:
    outline = panel.outline
    numbers = parameter_map(outline.breaking, len(fit.regimes.breakpoints) + 1)
    counts = fit.estimates.carriers[numbers].min(axis=0)
    names = np.array(outline.exog_names, object)[counts < _FEWEST_CARRIERS]
    text = (
        f"The estimate for {quoted(names)} rests on few clusters, in effect {counts.min():.0f}, "
        "as when few entities are treated. Its clustered standard error can then be far too "
        f"small. Compare {_BY_PERIOD}; or for one treated entity, use IVBreakModel's impact."
    )
    return {"few_clusters": text} if len(names) else {}


def _of_the_edge(regimes: Regimes) -> Cautions:
    text = (
        "A break may lie beyond the dates that trim allows. Its date and estimates are then wrong, "
        "and the misfit can pass for common shocks. Try trim=1."
    )
    is_open = any(any(profile.open_ends(_EDGE_LEVEL)) for profile in regimes.profiles)
    return {"edge": text} if is_open else {}


def of_a_fit(panel: PanelSample, fit: PanelFit) -> Cautions:
    found = _of_the_model(panel, fit.estimates.strength) | _of_the_errors(panel, fit)
    return found | _of_the_edge(fit.regimes)


def of_a_test(panel: PanelSample, test: PanelTest, alpha: float) -> Cautions:
    found = _of_draws(test.options.reps, alpha, alpha) | _of_the_model(panel, test.strength)
    remedy = "Report robust_pvalue, the test by period, or use analyze()."
    if np.isnan(test.by_period):
        remedy = "Too few periods inform the test by period, which allows for that."
    if test.by_entity.pvalue <= alpha:
        consequence = f"The test by entity then rejects in most stable panels. {remedy}"
        found |= _of_shocks(test.regimes, consequence) | _of_the_edge(test.regimes)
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
            "only cut a gradual change into steps. Look at plot(), or add a term such as "
            "x:trend() for each regressor, and for each instrument."
        )
    return found | of_a_fit(panel, analysis.fit)
