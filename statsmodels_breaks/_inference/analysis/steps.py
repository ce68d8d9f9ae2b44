"""The analysis, in an order that answers each question on data cleared of the others."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ..._common.linalg import collinear_columns, describe_collinear
from ..._common.parallel import one_bar
from ..._common.sample import Sample
from ..._common.tolerances import COLLINEAR
from ..._common.types import FirstStageRequest, FirstStageRequests, Ints
from ..engine.fit.covariance import Covariance, covariance
from ..engine.fit.fit_request import FitRequest, refit
from ..engine.fit.two_stage import FirstStageChoice, RegimeFit
from ..engine.request.checks import DegenerateError, check_can_reject, check_residuals
from ..engine.request.options import Options, default_maxlags, shortest_regime
from ..engine.request.regimes import parameter_map
from ..engine.statistics.pretest import choose_first_stage
from ..engine.statistics.problem import Problem
from ..engine.statistics.profile import DateProfile, date_profiles
from ..procedures.contrasts import changes_at_breaks
from ..procedures.selection.count import Selection, tabulate
from ..procedures.variance import FEWEST_OBSERVATIONS, VarianceTest, run_variance_test
from .coefficients import Finding, Grade, examine
from .outliers import find_outliers
from .recent import hidden_break, unusual_end
from .search import dated_problem, widest_search

_MOST_VARIANCE_BREAKS, _SHORTEST_VARIANCE = 3, 5
GRADES: tuple[Grade, ...] = ("none", "possible", "clear")


@dataclass(frozen=True, eq=False)
class Analysis:
    """Breakpoints count the rows that were kept."""

    options: Options
    alpha: float
    first_stage: tuple[FirstStageChoice, ...]
    equations: tuple[Finding | None, ...]  # of the first stage; None where there is no test
    coefficients: Finding
    variance: VarianceTest
    profiles: tuple[DateProfile, ...] = ()
    moved: tuple[tuple[str, ...], ...] = ()
    unusual_end: tuple[int, float] | None = None
    hidden_break: int | None = None
    outliers: tuple[int, ...] = ()  # rows of the whole sample
    outliers_sought: bool = False
    with_outliers: dict[str, Grade] | None = None  # the verdicts with them left in
    left_in: tuple[int, ...] = ()  # rows that are far out, but no outliers

    @property
    def verdicts(self) -> dict[str, Grade]:
        variance = self.variance
        rejections = sum(p <= self.alpha for p in (variance.verdict.pvalue, variance.robust_pvalue))
        found = {"coefficients": self.coefficients.verdict, "variance": GRADES[rejections]}
        if self.equations:
            grades = [own.verdict if own else "none" for own in self.equations]
            found["first_stage"] = max(grades, key=GRADES.index)
        return found

    @property
    def pvalues(self) -> dict[str, float]:
        found = {"coefficients": self.coefficients.pvalue, "variance": self.variance.robust_pvalue}
        if self.equations:
            found["first_stage"] = min(
                (own.pvalue for own in self.equations if own), default=np.nan
            )
        return found

    @property
    def request(self) -> FitRequest:
        wanted, finding = Covariance.of_test(self.options), self.coefficients
        estimator = self.options.estimator if self.first_stage else "2sls"
        return FitRequest(
            finding.breakpoints, True, finding.shortest, self.first_stage, wanted, estimator
        )

    def kept(self, sample: Sample) -> Ints:
        return np.delete(np.arange(sample.nobs), list(self.outliers))


def _first_stage_finding(
    sample: Sample, which: int, options: Options, most: int, alpha: float
) -> Finding | None:
    equation = sample.first_stage_equation(which)
    try:
        if equation.n_breaking:
            search = widest_search(equation, (), options, most)
            return examine(search, alpha, (1, which), may_stop=True)
    except DegenerateError:  # too short for its instruments, or fitted exactly
        pass
    return None


def _first_stage(
    sample: Sample,
    requests: FirstStageRequests,
    findings: tuple[Finding | None, ...],
    options: Options,
    alpha: float,
) -> tuple[FirstStageChoice, ...]:
    """As given; or with the breaks that F finds under the sieve, since one left out misleads."""
    given = choose_first_stage(
        sample, tuple(0 if own is None else own for own in requests), options
    )
    return tuple(
        FirstStageChoice(own.breakpoints if own.f_pvalue <= alpha else (), "analysis")
        if request is None and own
        else choice
        for request, choice, own in zip(requests, given, findings, strict=True)
    )


def _verdicts(
    sample: Sample, options: Options, rf_breaks: FirstStageRequests, most: int, alpha: float
) -> tuple[Analysis, Problem]:
    options = replace(options, maxlags=default_maxlags(sample.nobs))
    equations = tuple(
        _first_stage_finding(sample, which, options, most, alpha) for which in range(len(rf_breaks))
    )
    first_stage = _first_stage(sample, rf_breaks, equations, options, alpha)
    search = widest_search(sample, first_stage, options, most)
    finding = examine(search, alpha, (0,))
    # Doubtful breaks may be persistence, and fitting those would carve regimes into the variance.
    is_fitted = finding.verdict == "clear" or sample.endogenous
    fit = search.problem.fit(finding.breakpoints if is_fitted else ())
    shortest = max(shortest_regime(options.trim, sample.nobs), _SHORTEST_VARIANCE)
    variance = run_variance_test(
        fit, first_stage, replace(options, trim=shortest), min(most, _MOST_VARIANCE_BREAKS), alpha
    )
    return Analysis(options, alpha, first_stage, equations, finding, variance), search.problem


def _moved(fit: RegimeFit, wanted: Covariance, alpha: float) -> tuple[tuple[str, ...], ...]:
    sample, points = fit.sample, fit.second.breakpoints
    numbers = parameter_map(sample.breaking, len(points) + 1)[:, sample.breaking]
    changes, errors = changes_at_breaks(fit.second.params, covariance(fit, wanted), numbers)
    sizes = np.linalg.norm(sample.exog[:, sample.breaking], axis=0) / np.linalg.norm(sample.y)
    rounding = np.tile(COLLINEAR / sizes, len(points))  # a closed day's change and error are both
    stands_out = np.abs(changes) > rounding - ndtri(alpha / sample.n_breaking / 2) * errors
    names = np.array(sample.exog_names)[sample.breaking]
    return tuple(tuple(names[own].tolist()) for own in stands_out.reshape(-1, sample.n_breaking))


def _check(sample: Sample) -> None:
    least = max(FEWEST_OBSERVATIONS, 2 * sample.n_breaking + 2)
    if sample.nobs < least:
        raise ValueError(
            f"{sample.nobs} observations are too few for an analysis, which needs {least} here. "
            "Use more data; or test a known date, with test_breaks(at=[...])."
        )
    if found := collinear_columns(sample.instrument):
        clause = describe_collinear(sample.instrument, sample.instrument_names, found)
        raise ValueError(
            f"Without the outliers, {clause}. Drop that column, or keep its periods in."
        )
    check_residuals(sample)


def _among(kept: Ints, request: FirstStageRequest) -> FirstStageRequest:
    """A request's breakpoints as counts of the rows kept."""
    if not isinstance(request, tuple):
        return request
    return tuple(np.unique(np.searchsorted(kept, request)).tolist())


def analyze(
    sample: Sample,
    options: Options,
    rf_breaks: FirstStageRequests,
    most: int,
    alpha: float,
    outliers: Ints | None,
) -> Analysis:
    """``outliers`` are rows, or None to have them found."""
    check_can_reject(options, alpha)
    _check(sample)
    show, sought = options.progress, outliers is None
    options = replace(options, estimator="iv", statistic="f", bootstrap="system", progress=False)
    recurring = np.empty(0, np.intp)
    if outliers is None:
        outliers, recurring = find_outliers(sample, options, most)
    rows = np.delete(np.arange(sample.nobs), outliers)
    _check(kept := sample.take(rows))
    runs = (3 + 2 * len(rf_breaks)) * (2 if len(outliers) else 1)
    with one_bar(runs, "Analysis", show):
        requests = tuple(_among(rows, own) for own in rf_breaks)
        found, problem = _verdicts(kept, options, requests, most, alpha)
        try:
            left_in = (
                _verdicts(sample, options, rf_breaks, most, alpha)[0].verdicts
                if len(outliers)
                else None
            )
        except DegenerateError:
            left_in = None
    fit, points = refit(kept, found.request), found.coefficients.breakpoints
    dating = problem.dating(len(points))
    return replace(
        found,
        profiles=date_profiles(dating, points, hac=True),
        moved=_moved(fit, found.request.covariance, alpha),
        unusual_end=unusual_end(fit, found.variance, options, problem.shortest, alpha),
        hidden_break=hidden_break(dating, points),
        outliers=tuple(outliers.tolist()),
        outliers_sought=sought,
        with_outliers=left_in,
        left_in=tuple(recurring.tolist()),
    )


def selection_behind(kept: Sample, analysis: Analysis) -> Selection:
    """The F tests of each count, with the count that the analysis chose."""
    finding = analysis.coefficients
    problem = dated_problem(
        kept, analysis.first_stage, analysis.options, finding.shortest, finding.most
    )
    table = tabulate(problem, finding.most, finding.most, "sequential", analysis.alpha, {})
    return replace(
        table, double_max=finding.double_max, is_complete=True, chosen=len(finding.breakpoints)
    )
