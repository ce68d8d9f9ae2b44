"""Rows of labels and values that several summaries show."""

from .._common.messages import plural
from .._common.sample import Sample
from .._common.types import Breakpoints, Floats
from .._inference.engine.bootstrap import LEVELS, critical_value, p_value
from .._inference.engine.options import Options, shortest_regime
from .._inference.engine.pretest import PRETEST_LEVEL
from .._inference.engine.problem import Outcome
from .._inference.engine.two_stage import FirstStageChoice
from .._inference.procedures.diagnosis import LONGEST_ROBUST, LONGEST_ROBUST_SEVERAL, Robust
from .tables import Table, number, percent, probability

Facts = list[tuple[str, str]]

_SCHEMES = {"wr": "WR (wild, recursive)", "wf": "WF (wild, fixed regressors)"}
_RESIDUALS = {"alternative": "alternative", "null": "null", "blend": "blended"}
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


def _how(choice: FirstStageChoice) -> str:
    if choice.method != "pre-test" and not choice.breakpoints:
        return "taken as stable, not tested"
    return _HOW[choice.method]


def first_stage_rows(sample: Sample, choices: tuple[FirstStageChoice, ...]) -> Facts:
    return [
        (
            "" if i else "First-stage breaks:",
            f"{name}: {date_list(sample, choice.breakpoints)} ({_how(choice)})",
        )
        for i, (name, choice) in enumerate(zip(sample.endogenous_names, choices, strict=True))
    ]


def first_stage_notes(choices: tuple[FirstStageChoice, ...]) -> list[str]:
    return [note for choice in choices for note in choice.notes]


def method_rows(sample: Sample, options: Options, outcomes: list[Outcome]) -> Facts:
    rows, schemes = [], [outcome.scheme for outcome in outcomes]
    if options.statistic == "wald":
        kind = "HC0 (robust to heteroskedasticity)"
        if options.cov_type == "HAC":
            kind = f"HAC (Bartlett, {plural(options.maxlags, 'lag')})"
        rows.append(("Covariance:", f"{kind}, {_RESIDUALS[options.cov_resid]} residuals"))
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
    sieves = [
        (len(outcome.null), outcome.persistence) for outcome in outcomes if outcome.persistence
    ]
    for i, (null, sieve) in enumerate(sieves):
        text = f"order {sieve.order}, persistence {sieve.root:.2f} (the residuals' largest root)"
        if len(sieves) > 1:
            text = f"with {plural(null, 'break')}: {text.split(' (')[0] if i else text}"
        rows.append(("" if i else "Sieve:", text))
    return rows + [
        ("" if i else "Rebuilt recursively:", r) for i, r in enumerate(rebuilt or [none])
    ]


def statistic_name(options: Options, known_dates: bool = False) -> str:
    base = "Wald" if options.statistic == "wald" else "F"
    return f"Chow {base}" if known_dates else f"{options.functional}-{base}"


def trimming(sample: Sample, options: Options, splits_regimes: bool) -> Facts:
    text = f"{shortest_regime(options.trim, sample.nobs)} observations (trim={options.trim})"
    if splits_regimes and options.trim_base == "regime":
        text += "; a split leaves that share of its regime"
    return [("Shortest regime:", text)]


def robust_rows(options: Options, robust: Robust | None, tested: str = "") -> Facts:
    if options.cov_type == "HAC" or options.bootstrap is None:
        return []
    if robust is None:
        text = (
            f"ask for .robust_pvalue; a summary computes it up to {LONGEST_ROBUST:,} observations, "
            f"or {LONGEST_ROBUST_SEVERAL} against several breaks"
        )
    elif robust.outcome is None:
        text = f"none. {robust.reason}"
    else:
        text = probability(robust.outcome.pvalue or 1.0)
        text += f" ({tested}cov_type='HAC', which bears serial correlation)"
    return [("Robust p-value:", text)]


def decision(pvalue: float | None, least: float, alpha: float, change: str) -> Facts:
    """The verdict in words. ``least`` is the smallest p-value that the test can give."""
    at_level = f"at the {percent(alpha)} level"
    if pvalue is None:
        text = "none without a bootstrap"
    elif pvalue <= alpha:
        text = f"Reject the null {at_level}: there is evidence of {change}."
    elif least > alpha:
        text = f"none: there are too few draws to reject {at_level}"
    else:
        text = f"Do not reject the null {at_level}: the data do not establish {change}."
    return [("Decision:", text)]


def verdict_table(name: str, statistic: float, draws: Floats | None) -> Table:
    header, row = ["", "statistic"], [name, number(statistic)]
    if draws is not None:
        header += ["p-value", *(f"{percent(alpha)} critical" for alpha in LEVELS)]
        row += [probability(p_value(statistic, draws))]
        row += [number(critical_value(draws, alpha)) for alpha in LEVELS]
    return Table([row], header)
