"""Routine notes, which say how to read a result and cast no doubt on it."""

from ..._common.messages import plural
from ..._common.sample import Sample
from ..._common.types import Breakpoints
from ..._inference.engine.fit.fit_request import FitRequest
from ..._inference.engine.request.options import Options
from ..._inference.engine.request.trend import JOINED
from ..._inference.procedures.estimates import Estimates
from .units import as_argument

DATE_CONVENTION = "A break date is the last period of the earlier regime."
PROFILE_SETS = "A profile set holds the likeliest dates. Its coverage rests on simulation."
_PAPER = "Boldea, Cornea-Madeira and Hall (2019)"


def form_note(sample: Sample, request: FitRequest) -> str:
    """What ties a fit's coefficients together, if anything does."""
    if request.in_differences:
        return (
            "The slopes were estimated on the changes from period to period. The constant only "
            "centres the residuals, which keep any jump or drift without a term."
        )
    if any(kind == JOINED for kind in request.kinds) and sample.n_breaking > 2:
        return "The regimes' lines meet at a kink where the other regressors are at their means."
    if request.kinds and not any("jump" in kind for kind in request.kinds):
        return "The regimes' lines meet at the breaks, and the standard errors allow for that."
    return "What a break did not move is the same on both of its sides." if request.kinds else ""


def kinks_in_gaps_notes(sample: Sample, estimates: Estimates) -> list[str]:
    points = estimates.request.breakpoints
    return [
        f"The lines meet in the gap after {sample.label(points[kink.which] - 1)}, "
        f"{plural(kink.periods, 'period')} on."
        for kink in estimates.kinks_in_gaps
    ]


def impact_note(sample: Sample, points: Breakpoints) -> list[str]:
    """The call that measures the first of these breaks, up to the second."""
    if not points:
        return []
    window = f"start={as_argument(sample, points[0])}"
    when = "that date"
    if len(points) > 1:
        when = "the first date"
        window += f", end={as_argument(sample, points[1] - 1)}"
    return [f"If something was done at {when}, model.impact({window}) gives its effect."]


def lag_note(sample: Sample, options: Options) -> list[str]:
    if options.cov_type == "HAC" and any(lag.variable == 0 for lag in sample.lags):
        return [
            "Lags of the dependent variable are valid regressors or instruments only if the "
            "errors' correlation dies out before those lags. HAC does not mend that."
        ]
    return []


def inexact_note(sample: Sample, k: int) -> list[str]:
    if not sample.is_partial or k < 2:
        return []
    return [
        "With nonbreaking terms, two or more breaks are dated by Bai and Perron's iteration, "
        "which may miss the least SSR. A statistic of 0 against that many breaks is taken at "
        "those dates, in the sample and in the draws alike, and is no exact supremum."
    ]


def theory_note(sample: Sample, options: Options, beyond: list[str], cautioned: bool) -> list[str]:
    """Which parts the paper's theorems cover. A caution puts their assumptions in doubt."""
    extensions = {
        "estimator='iv'": options.estimator == "iv" and bool(sample.endogenous),
        "HAC": options.cov_type == "HAC",
        "Bai and Perron's statistic": options.statistic == "bai-perron",
        "the system bootstrap": options.bootstrap == "system",
        "nonbreaking terms": bool(sample.nonbreaking),
        f"the {options.functional} functional": options.functional != "sup",
    }
    beyond = [name for name, used in extensions.items() if used] + beyond
    if beyond:
        return [
            f"What goes beyond the theorems of {_PAPER} here rests on simulation: "
            f"{', '.join(beyond)}."
        ]
    covered = f"The theorems of {_PAPER} cover this test, for errors without serial correlation."
    return [] if cautioned else [covered]
