"""Rows of labels and values that several summaries show."""

from .._common.messages import plural
from .._common.sample import Sample
from .._common.types import Breakpoints
from .._inference.engine.options import Options
from .._inference.engine.pretest import PRETEST_LEVEL
from .._inference.engine.two_stage import FirstStageChoice
from .tables import percent

Facts = list[tuple[str, str]]

_SCHEMES = {"wr": "WR (wild, recursive)", "wf": "WF (wild, fixed regressors)"}
_HOW = {
    "pre-test": f"chosen by a bootstrap pre-test at {percent(PRETEST_LEVEL)}",
    "count": "count given",
    "dates": "dates given",
}


def date_list(sample: Sample, points: Breakpoints) -> str:
    return ", ".join(sample.label(point - 1) for point in points) or "none"


def model_rows(sample: Sample, y_name: str | None = None) -> Facts:
    excluded = [name for name in sample.instrument_names if name not in sample.exog_names]
    rows = [
        ("Dep. variable:", y_name or sample.y_name),
        ("Sample:", f"{sample.span(0, sample.nobs)} ({sample.nobs} observations)"),
        ("Estimator:", "2SLS" if sample.endogenous else "OLS"),
        ("May break:", ", ".join(n for n in sample.exog_names if n not in sample.nonbreaking)),
        ("Nonbreaking:", ", ".join(sample.nonbreaking)),
        ("Endogenous:", ", ".join(sample.endogenous_names)),
        ("Instruments:", ", ".join(excluded) if sample.endogenous else ""),
    ]
    return [row for row in rows if row[1]]


def first_stage_rows(sample: Sample, choices: tuple[FirstStageChoice, ...]) -> Facts:
    return [
        (
            "" if i else "First-stage breaks:",
            f"{name}: {date_list(sample, choice.breakpoints)} ({_HOW[choice.method]})",
        )
        for i, (name, choice) in enumerate(zip(sample.endogenous_names, choices, strict=True))
    ]


def first_stage_notes(choices: tuple[FirstStageChoice, ...]) -> list[str]:
    return [note for choice in choices for note in choice.notes]


def method_rows(sample: Sample, options: Options, schemes: list[str | None]) -> Facts:
    rows = []
    if options.statistic == "wald":
        kind = "HC0 (robust to heteroskedasticity)"
        if options.cov_type == "HAC":
            kind = f"HAC (Bartlett, {plural(options.maxlags, 'lag')})"
        rows.append(("Covariance:", f"{kind}, {options.cov_resid} residuals"))
    used = [_SCHEMES[scheme] for scheme in dict.fromkeys(schemes) if scheme]
    if not used:
        return [*rows, ("Bootstrap:", "none")]
    weights = f"{options.law.capitalize()} weights"
    if options.given_weights is not None:
        weights = "given weights"
    elif options.window > 1:
        weights += f" dependent over {options.window} periods"
    draws = f"{plural(options.draws, 'draw')}, {weights}, rng={options.seed}"
    rebuilt = [f"{c} = {v} at t-{s}" for c, (v, s) in sample.recursive_terms.items()]
    if "wr" not in schemes:
        rebuilt = ["nothing: all lags are held fixed"] if rebuilt else []
    none = "nothing: no column is a lag of y or of an endogenous regressor"
    rows.append(("Bootstrap:", f"{' and '.join(used)}, {draws}"))
    return rows + [
        ("" if i else "Rebuilt recursively:", r) for i, r in enumerate(rebuilt or [none])
    ]
