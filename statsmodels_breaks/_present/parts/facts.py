"""Rows of labels and values that several summaries show."""

from collections.abc import Sequence

from ..._common.arguments import Estimator
from ..._common.messages import plural
from ..._common.sample import Dated, Sample
from ..._common.types import Breakpoints
from ..._inference.engine.draws.drawn import Drawn
from ..._inference.engine.draws.pvalues import LEVELS, Verdict
from ..._inference.engine.draws.sieve import Persistence
from ..._inference.engine.fit.covariance import Covariance
from ..._inference.engine.fit.two_stage import FirstStageChoice
from ..._inference.engine.request.options import Options, shortest_regime
from ..._inference.engine.statistics.pretest import PRETEST_LEVEL
from ..._inference.engine.statistics.testing import Outcome
from ..._inference.procedures.diagnosis.evidence import (
    LONGEST_ROBUST,
    LONGEST_ROBUST_SEVERAL,
    Robust,
)
from .formats import column_format, percent, probability
from .tables import Table

Facts = list[tuple[str, str]]

_SCHEMES = {
    "wr": "WR (wild, recursive)",
    "wf": "WF (wild, fixed regressors)",
    "system": "system (wild, recursive, with feedback)",
}
_HOW = {
    "pre-test": f"chosen by a bootstrap pre-test at {percent(PRETEST_LEVEL)}",
    "analysis": "chosen by the analysis",
    "count": "count given",
    "dates": "dates given",
    "same": "where the equation breaks",
}


def under_one_label(label: str, texts: list[str]) -> Facts:
    return [("" if i else label, text) for i, text in enumerate(filter(None, texts))]


def date_list(sample: Dated, points: Breakpoints) -> str:
    return ", ".join(sample.label(point - 1) for point in points) or "none"


def estimator_name(sample: Sample, estimator: Estimator) -> str:
    return estimator.upper() if sample.endogenous else "OLS"


def model_rows(sample: Sample, estimator: Estimator = "2sls", y_name: str | None = None) -> Facts:
    excluded = [name for name in sample.instrument_names if name not in sample.exog_names]
    name = estimator_name(sample, estimator)
    rows = [
        ("Dep. variable:", y_name or sample.y_name),
        ("Sample:", f"{sample.span(0, sample.nobs)} ({sample.nobs} observations)"),
        ("Estimator:", "IV within each regime (estimator='iv')" if name == "IV" else name),
        ("May break:", ", ".join(n for n in sample.exog_names if n not in sample.nonbreaking)),
        ("Nonbreaking:", ", ".join(sample.nonbreaking)),
        ("Endogenous:", ", ".join(sample.endogenous_names)),
        ("Instruments:", ", ".join(excluded) if sample.endogenous else ""),
    ]
    return [row for row in rows if row[1]]


def _how(choice: FirstStageChoice) -> str:
    if choice.method not in ("pre-test", "analysis") and not choice.breakpoints:
        return "taken as stable, not tested"
    return _HOW[choice.method]


def first_stage_rows(sample: Sample, choices: tuple[FirstStageChoice, ...]) -> Facts:
    pairs = zip(sample.endogenous_names, choices, strict=True)
    texts = [f"{name}: {date_list(sample, c.breakpoints)} ({_how(c)})" for name, c in pairs]
    return under_one_label("First-stage breaks:", texts)


def sample_notes(sample: Sample, choices: tuple[FirstStageChoice, ...]) -> list[str]:
    """Repeat the warnings about the data and about the first stage."""
    return [*sample.notes, *(note for choice in choices for note in choice.notes)]


def method_rows(sample: Sample, options: Options, outcomes: list[Outcome]) -> Facts:
    rows = []
    if options.statistic == "wald":
        kind = "HC0 (robust to heteroskedasticity)"
        if options.cov_type == "HAC":
            kind = f"HAC (Bartlett, {plural(options.maxlags, 'lag')})"
        residuals = "blended" if options.cov_resid == "blend" else options.cov_resid
        rows.append(("Covariance:", f"{kind}, {residuals} residuals"))
    elif options.statistic == "bai-perron":
        rows.append(("Covariance:", describe_covariance(Covariance.of_test(options))))
    if options.bootstrap is None:
        return [*rows, ("Bootstrap:", "none: p-values and critical values are asymptotic")]
    sieves = {len(own.null): own.persistence for own in outcomes if own.persistence}
    return rows + bootstrap_rows(sample, options, outcomes, sieves)


def bootstrap_rows(
    sample: Sample, options: Options, outcomes: Sequence[Drawn], sieves: dict[int, Persistence]
) -> Facts:
    """``sieves`` are by the number of breaks under the null."""
    schemes = [own.scheme for own in outcomes]
    used = [_SCHEMES[scheme] for scheme in dict.fromkeys(schemes) if scheme]
    if not used:
        return [("Bootstrap:", "none")]
    weights = f"{options.law.capitalize()} weights"
    if options.given_weights is not None:
        weights = "given weights"
    elif options.window > 1:
        weights += f" dependent over {options.window} periods"
    draws = f"{plural(options.draws, 'draw')}, {weights}, rng={options.seed}"
    rebuilt = [f"{c} = {v} at t-{s}" for c, (v, s) in sample.recursive_terms.items()]
    answering = sorted({column for own in outcomes for column in own.answering})
    rebuilt += [f"{sample.instrument_names[c]}, which answers to past errors" for c in answering]
    if not {"wr", "system"}.intersection(schemes):
        rebuilt = ["nothing: all lags are held fixed"] if rebuilt else []
    none = "nothing: no column is a lag of y or of an endogenous regressor"
    if "system" in schemes:
        none += ", and none answers to past errors"
    rows = [("Bootstrap:", f"{' and '.join(used)}, {draws}")]
    for i, (null, sieve) in enumerate(sieves.items()):
        text = f"order {sieve.order}, persistence {sieve.root:.2f} (the residuals' largest root)"
        if len(sieves) > 1:
            text = f"with {plural(null, 'break')}: {text.split(' (')[0] if i else text}"
        rows.append(("" if i else "Sieve:", text))
    return rows + under_one_label("Rebuilt recursively:", rebuilt or [none])


def statistic_name(options: Options, known_dates: bool = False) -> str:
    if options.statistic == "bai-perron":
        return "Bai-Perron F" if known_dates else "Bai-Perron supF"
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
            f"or {LONGEST_ROBUST_SEVERAL} against several breaks, if that takes under half a minute"
        )
    elif robust.outcome is None:
        text = f"none. {robust.reason}"
    else:
        text = robust_text(robust.outcome.pvalue or 1.0, tested)
    return [("Robust p-value:", text)]


def robust_text(pvalue: float, tested: str = "") -> str:
    return f"{probability(pvalue)} ({tested}cov_type='HAC', which bears serial correlation)"


def decision(verdict: Verdict, alpha: float, change: str) -> Facts:
    """The verdict in words."""
    at_level = f"at the {percent(alpha)} level"
    if verdict.pvalue <= alpha:
        text = f"Reject the null {at_level}: there is evidence of {change}."
    elif verdict.least_pvalue > alpha:
        text = f"none: there are too few draws to reject {at_level}"
    else:
        text = f"Do not reject the null {at_level}: the data do not establish {change}."
    return [("Decision:", text)]


def verdict_table(name: str, verdict: Verdict, asymptotic: bool = False) -> Table:
    header = ["", "statistic", "p-value", *(f"{percent(alpha)} critical" for alpha in LEVELS)]
    header[0] = "asymptotic" if asymptotic else ""
    write = column_format([verdict.statistic, *verdict.critical])
    row = [name, write(verdict.statistic), probability(verdict.pvalue)]
    return Table([[*row, *map(write, verdict.critical)]], header)


def describe_covariance(wanted: Covariance) -> str:
    if wanted.cov_type == "HAC":
        correction = ", small-sample correction" if wanted.use_correction else ""
        if wanted.kernel == "qs":
            whitening = "prewhitened" if wanted.prewhiten else "not prewhitened"
            return f"HAC (quadratic spectral, {whitening}{correction})"
        return f"HAC (Bartlett, {plural(wanted.maxlags, 'lag')}{correction})"
    if wanted.cov_type == "nonrobust":
        return "nonrobust (one error variance for the whole sample)"
    return f"{wanted.cov_type} (robust to heteroskedasticity)"
