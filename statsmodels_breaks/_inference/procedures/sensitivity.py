"""One hypothesis under nearby choices."""

from dataclasses import replace

from ..._common.arguments import StatisticName
from ..._common.types import Breakpoints
from ..engine.fit.two_stage import STABLE
from ..engine.request.checks import check_trim
from ..engine.request.hypothesis import Hypothesis
from ..engine.request.options import Options, robust_options
from ..engine.request.workload import check_memory
from ..engine.statistics.problem import Problem
from ..engine.statistics.testing import Outcome, observe, resample

_TRIM_FACTORS = (2 / 3, 4 / 3)
Row = tuple[float, float | None, Breakpoints]  # the statistic, its p-value and the dates


def _nearby(options: Options, nobs: int, known_dates: bool) -> dict[str, Options]:
    found = {}
    is_hac = options.cov_type == "HAC"
    for factor in () if known_dates else _TRIM_FACTORS:
        trim = round(options.trim * factor, None if isinstance(options.trim, int) else 3)
        found[f"trim={trim}"] = replace(options, trim=trim)
    if options.statistic == "wald":
        for residuals in ("null", "blend") if is_hac else ("alternative", "null"):
            if residuals != options.cov_resid:
                found[f"cov_resid={residuals!r}"] = replace(options, cov_resid=residuals)
    other: StatisticName = "f" if options.statistic == "wald" else "wald"
    found[f"statistic={other!r}"] = replace(options, statistic=other)
    if options.statistic == "bai-perron":
        found["statistic='wald'"] = replace(
            options,
            statistic="wald",
            cov_type="HAC" if is_hac else "HC0",
            cov_resid="blend" if is_hac else "alternative",
        )
    if is_hac:
        plain = replace(options, cov_type="HC0", maxlags=0, cov_resid="alternative")
        found["cov_type='HC0'"] = replace(plain, order=0, window=1)
    else:
        found["cov_type='HAC'"] = robust_options(options, nobs)
    for scheme in ("wr", "wf", "system") if options.bootstrap else ():
        found[f"bootstrap={scheme!r}"] = replace(options, bootstrap=scheme)
    return found


def vary(
    problem: Problem, outcome: Outcome, points: Breakpoints
) -> tuple[dict[str, Row], dict[str, str]]:
    """Change one choice at a time. Return each set-up's row, and why the others have none."""
    sample = problem.sample
    options = problem.options
    at = outcome.at
    set_ups = {
        name: (problem.first_stage, own)
        for name, own in _nearby(options, sample.nobs, outcome.known_dates).items()
    }
    if sample.endogenous:
        set_ups["rf_breaks=0"] = (STABLE,) * len(sample.endogenous), options
    rows = {"as run": (outcome.statistic, outcome.pvalue, points)}
    left_out = {}
    for name, (first_stage, own) in set_ups.items():
        try:
            shortest = 0 if at else check_trim(sample, own.trim, outcome.k)
            check_memory(sample, own, Hypothesis(outcome.k, shortest, outcome.null, at))
            varied = Problem(sample, first_stage, own, shortest)
            found = resample(varied, observe(varied, outcome.k, len(outcome.null), at), label=name)
            rows[name] = (
                found.statistic,
                found.pvalue,
                at or varied.estimated_breakpoints(outcome.k),
            )
        except ValueError as error:
            left_out[name] = str(error)
    return rows, left_out
