"""The further tests behind the cautions of a test, or of a choice of the number of breaks."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ..._common.sample import Sample
from ..._common.types import Breakpoints
from ..engine.request.options import robust_options
from ..engine.statistics.problem import Problem
from ..engine.statistics.testing import Outcome
from ..procedures.breaks import BreakTest, with_dates
from ..procedures.diagnosis.evidence import (
    LONGEST_ROBUST,
    Diagnosis,
    Robust,
    diagnose,
    held_at_an_end,
    pvalue_without_sieve,
    rejects_one_more,
    retest_robustly,
    robust_is_quick,
)
from ..procedures.diagnosis.residuals import ResidualSigns, residual_signs
from ..procedures.end_of_sample import EndTest
from ..procedures.fluctuation import Fluctuation, fluctuate
from ..procedures.selection.count import Selection, completed, completes_quickly, with_limits


@dataclass(frozen=True, eq=False)
class Evidence:
    """What is known of a verdict beyond its own record."""

    diagnosis: Diagnosis
    robust: Robust | None  # None under HAC, without draws, and where it would take long
    pvalue_without_sieve: float | None  # where a test with a sieve does not reject
    rejects_one_more: bool = False  # where a HAC test does not


def _lacks_hac(problem: Problem, outcome: Outcome | None) -> bool:
    return outcome is not None and outcome.draws is not None and problem.options.cov_type != "HAC"


class RobustRetest:
    """The same hypothesis under HAC. It is run at most once, and is saved with its test."""

    def __init__(self, known: Robust | None) -> None:
        self.known = known

    def pvalue(self, problem: Problem, outcome: Outcome | None) -> float | None:
        if outcome is None:
            return None
        if not _lacks_hac(problem, outcome):
            return outcome.pvalue
        if self.known is None:
            self.known = retest_robustly(problem, outcome)
        if self.known.outcome is None:
            raise ValueError(f"The robust test cannot be made. {self.known.reason}")
        return self.known.outcome.pvalue

    def if_quick(self, problem: Problem, outcome: Outcome | None) -> Robust | None:
        if self.known is None and outcome is not None and _lacks_hac(problem, outcome):
            if robust_is_quick(problem, outcome):
                self.known = retest_robustly(problem, outcome)
        return self.known


class TestInquiry:
    def __init__(self, sample: Sample, test: BreakTest, robust: Robust | None) -> None:
        self._sample = sample
        self._test = test
        self.robust = RobustRetest(robust)

    @cached_property
    def problem(self) -> Problem:
        return Problem(self._sample, self._test.first_stage, self._test.options)

    @cached_property
    def dated(self) -> BreakTest:
        return with_dates(self._sample, self._test)

    @property
    def breakpoints(self) -> Breakpoints:
        return self.dated.breakpoints or ()

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        outcome = self._test.outcome
        is_estimated = not outcome.known_dates
        return diagnose(self.problem, self.breakpoints, outcome.peak, is_estimated, outcome.null)

    @cached_property
    def _pvalue_without_sieve(self) -> float:
        outcome = self._test.outcome
        return pvalue_without_sieve(self.problem, outcome.k, len(outcome.null), outcome.at)

    @cached_property
    def _rejects_one_more(self) -> bool:
        return rejects_one_more(self.problem, self._test.outcome.k)

    def evidence(self, alpha: float) -> Evidence:
        """Where a HAC test does not reject, persistence or further breaks may be the reason."""
        outcome = self._test.outcome
        robust = self.robust.if_quick(self.problem, outcome)
        hac = hac_outcome(self._test, robust)
        if hac is None or hac.draws is None or hac.rejects(alpha):
            return Evidence(self._diagnosis, robust, pvalue_without_sieve=None)
        return Evidence(
            self._diagnosis,
            robust,
            pvalue_without_sieve=self._pvalue_without_sieve if outcome.persistence else None,
            rejects_one_more=not outcome.known_dates and self._rejects_one_more,
        )


def hac_outcome(test: BreakTest, robust: Robust | None) -> Outcome | None:
    """The test itself if it has HAC, and else its robust version, if that was made."""
    if test.options.cov_type == "HAC":
        return test.outcome
    return None if robust is None else robust.outcome


class SelectionInquiry:
    """``selection`` gains its slower tests as they are asked for."""

    def __init__(self, sample: Sample, selection: Selection, robust: Robust | None) -> None:
        self._sample = sample
        self.selection = selection
        self.robust = RobustRetest(robust)

    @cached_property
    def problem(self) -> Problem:
        return Problem(self._sample, self.selection.first_stage, self.selection.options)

    @property
    def has_pvalues(self) -> bool:
        """A criterion without a bootstrap leaves the asymptotic figures to the summary."""
        options = self.selection.options
        is_sequential = self.selection.method == "sequential"
        return bool(options.bootstrap) or is_sequential or options.statistic == "bai-perron"

    def complete(self) -> Selection:
        self.selection = completed(self.problem, self.selection)
        return self.selection

    def for_the_table(self) -> Selection:
        if self.has_pvalues:
            return with_limits(self._sample, self.selection)
        return replace(self.selection, limits=None)

    def for_the_summary(self) -> Selection:
        """With all the tests that a summary can wait for."""
        self.selection = with_limits(self._sample, self.selection)
        if completes_quickly(self._sample, self.selection):
            return self.complete()
        return self.selection

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        points = self.selection.breakpoints
        decisive = self.selection.decisive
        peak = decisive.peak if decisive and points else points
        found = diagnose(self.problem, points, peak, estimated=True, null=points)
        held = held_at_an_end(self.problem, self.selection.partitions)
        return replace(found, at_edge=sorted({*found.at_edge, *held}))

    @cached_property
    def _pvalue_without_sieve(self) -> float | None:
        selection = self.for_the_summary()
        has_sieve = selection.decisive is not None and selection.decisive.persistence is not None
        if not has_sieve or selection.double_max is None or selection.breakpoints:
            return None
        k = selection.double_max.likeliest(selection.options)
        return pvalue_without_sieve(self.problem, k, null=0, at=None)

    def evidence(self) -> Evidence:
        without_sieve = self._pvalue_without_sieve
        robust = self.robust.if_quick(self.problem, self.selection.decisive)
        return Evidence(self._diagnosis, robust, without_sieve)


class FluctuationInquiry:
    def __init__(self, sample: Sample, test: Fluctuation) -> None:
        self._sample = sample
        self._test = test

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self._sample, self._test.first_stage, self._test.options)

    @cached_property
    def diagnosis(self) -> Diagnosis:
        return diagnose(self._problem, points=(), peak=(), estimated=False)

    @cached_property
    def robust_pvalue(self) -> float | None:
        test = self._test
        if test.options.cov_type != "HAC" and test.draws is not None:
            problem = self._problem.under(robust_options(test.options, self._sample.nobs))
            test = fluctuate(problem, test.kind, test.bandwidth)
        return test.verdict.pvalue if test.verdict else None

    def robust_pvalue_if_quick(self) -> float | None:
        is_at_hand = self._sample.nobs <= LONGEST_ROBUST or "robust_pvalue" in vars(self)
        if is_at_hand and self._test.options.cov_type != "HAC":
            with suppress(ValueError):  # asking for it gives the reason
                return self.robust_pvalue
        return None


def signs_at_the_end(sample: Sample, test: EndTest) -> ResidualSigns:
    return residual_signs(Problem(sample, test.first_stage, test.options), points=())
