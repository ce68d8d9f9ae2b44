"""What an analysis was asked, and what it found."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ..._common.arguments import FormName, Joined
from ..._common.sample import Sample
from ..._common.types import Breakpoints, FirstStageRequests, Ints
from ..engine.draws.sieve import Persistence
from ..engine.fit.covariance import Covariance
from ..engine.fit.fit_request import FitRequest
from ..engine.fit.two_stage import FirstStageChoice
from ..engine.request.options import Options, read_options
from ..engine.request.trend import Kinds
from ..engine.statistics.profile import DateProfile
from ..procedures.selection.double_max import DoubleMax
from ..procedures.variance import VarianceTest

Grade = Literal["clear", "possible", "none"]
Form = Literal["levels", "differences"]
# A shift in the level; a jump of a line at the break; or the mean gap between two regimes' fits.
Meaning = Literal["level", "jump", "average"]
GRADES: tuple[Grade, ...] = ("none", "possible", "clear")


class Settings(NamedTuple):
    options: Options
    rf_breaks: FirstStageRequests
    max_breaks: int
    alpha: float
    joined: Joined
    form: FormName


def analysis_options(nobs: int, **given: Any) -> Options:
    """The tests that every analysis makes, with the caller's trim and draws."""
    return read_options(
        nobs, estimator="iv", statistic="f", bootstrap="system", cov_type="HAC", **given
    )


@dataclass(frozen=True, eq=False)
class Finding:
    """The verdict on one equation's coefficients."""

    verdict: Grade
    f_pvalue: float  # of WDmax
    wald_pvalue: float
    breakpoints: Breakpoints  # none where the verdict is "none"
    shortest: int
    obstacle: str  # why the search was narrower than was asked, if it was
    double_max: DoubleMax
    explosive_root: float | None
    persistence: Persistence | None
    answering: tuple[int, ...]  # the columns that the system bootstrap rebuilt
    has_unit_root: bool  # whether the errors wander, even with the breaks
    kinds: Kinds = ()  # with a trend, what each break moves
    likeliest: int | None = None  # the best single breakpoint
    root: float | None = None  # of the errors without breaks, if it is known
    yearly: Breakpoints = ()  # breaks that come back each year, and so are none

    @property
    def pvalue(self) -> float:
        return max(self.f_pvalue, self.wald_pvalue)

    @property
    def most(self) -> int:
        return len(self.double_max.statistics)


@dataclass(frozen=True)
class LevelShift:
    """A lasting jump of a series that wanders, over some rows of the whole sample."""

    start: int
    stop: int
    size: float


@dataclass(frozen=True)
class Effect:
    """What a break did to y, or to its change, with any lags of y held as they are."""

    meaning: Meaning
    size: float  # 0 if within the noise
    lasting: float | None = None  # once lags of y have carried it on, if they settle


@dataclass(frozen=True)
class Departure:
    """A slope of the model in levels and on all periods, from which the analysis's has moved."""

    name: str
    by_regime: tuple[float, ...]
    overall: float  # without any break


@dataclass(frozen=True, eq=False)
class Analysis:
    """Breakpoints count the rows that were kept, in either form."""

    options: Options
    alpha: float
    first_stage: tuple[FirstStageChoice, ...]
    equations: tuple[Finding | None, ...]  # of the first stage; None where there is no test
    coefficients: Finding
    variance: VarianceTest
    form: Form = "levels"
    profiles: tuple[DateProfile, ...] = ()
    moved: tuple[tuple[str, ...], ...] = ()
    effects: tuple[Effect, ...] = ()
    weak_regimes: tuple[int, ...] = ()  # those, from 0, whose instruments are weak
    is_gradual: bool = False
    unusual_end: tuple[int, float] | None = None
    hidden_break: int | None = None
    outliers: tuple[int, ...] = ()  # rows of the whole sample
    outliers_sought: bool = False
    with_outliers: dict[str, Grade] | None = None  # the verdicts with them left in
    left_in: tuple[int, ...] = ()  # rows that are far out, but no outliers
    shifts: tuple[LevelShift, ...] = ()
    levels_root: float | None = None  # in differences, that of the errors in levels
    form_asked: FormName = "auto"
    answers_slowly: bool = False  # so that it stays in levels, though the errors seem to wander
    is_curved: bool = False  # in differences, whether a trend in the changes beats their breaks
    joined: Joined = "auto"
    echoes: tuple[int, ...] = ()  # the outliers that were not named, but hold a named one as a lag
    departures: tuple[Departure, ...] = ()

    @property
    def has_only_kinks(self) -> bool:
        return self.joined is True and self.form == "levels"

    @property
    def verdicts(self) -> dict[str, Grade]:
        variance = self.variance
        rejections = sum(p <= self.alpha for p in (variance.verdict.pvalue, variance.robust_pvalue))
        verdicts = {"coefficients": self.coefficients.verdict, "variance": GRADES[rejections]}
        if self.equations:
            grades = [finding.verdict if finding else "none" for finding in self.equations]
            verdicts["first_stage"] = max(grades, key=GRADES.index)
        return verdicts

    @property
    def pvalues(self) -> dict[str, float]:
        pvalues = dict(coefficients=self.coefficients.pvalue, variance=self.variance.robust_pvalue)
        if self.equations:
            tested = filter(None, self.equations)
            pvalues["first_stage"] = min((finding.pvalue for finding in tested), default=np.nan)
        return pvalues

    @property
    def request(self) -> FitRequest:
        return request_for(self.coefficients, self.first_stage, self.options, self.form)

    def kept(self, sample: Sample) -> Ints:
        return np.delete(np.arange(sample.nobs), list(self.outliers))


def request_for(
    finding: Finding, first_stage: tuple[FirstStageChoice, ...], options: Options, form: Form
) -> FitRequest:
    """The fit that goes with a finding."""
    return FitRequest(
        breakpoints=finding.breakpoints,
        dates_estimated=True,
        trim=finding.shortest,
        first_stage=first_stage,
        covariance=Covariance.of_test(options),
        estimator=options.estimator if first_stage else "2sls",
        kinds=finding.kinds,
        in_differences=form == "differences",
    )
