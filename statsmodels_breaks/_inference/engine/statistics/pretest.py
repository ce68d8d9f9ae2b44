"""The first stage's breaks: given, counted, or found by the pre-test."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...._common.messages import plural, warn
from ...._common.sample import Sample
from ...._common.types import Breakpoints, FirstStageRequests
from ..fit.criteria import information_criteria
from ..fit.two_stage import STABLE, FirstStageChoice
from ..request.checks import DegenerateError, check_dates, check_rank, check_search_size
from ..request.hypothesis import Hypothesis
from ..request.identification import lull_of
from ..request.options import Options, shortest_regime
from ..request.workload import check_memory
from .problem import Problem
from .testing import NoRoomError, observe, resample

# The paper's pre-test: up to two breaks, at 5%.
PRETEST_LEVEL = 0.05
_MOST_BREAKS = 2
# With fewer draws a small ``reps`` would leave the pre-test unable to reject.
_FEWEST_DRAWS = 199
# The test of 0 against 2 breaks is quadratic in T.
_LONGEST_FOR_TWO = 1_000


def _rejects(problem: Problem, k: int, null: int, which: int, notes: list[str]) -> bool:
    name = problem.sample.y_name
    stream = (1, which, null)
    label = f"First stage of {name}"
    outcome = resample(problem, observe(problem, k, null), stream, label, PRETEST_LEVEL)
    if outcome.explosive_root is not None and outcome.scheme != "wf":
        notes.append(
            f"The first stage of {name!r} with {plural(null, 'break')} is explosive (root "
            f"{outcome.explosive_root:.3f}), so its recursive pre-test is unreliable. Use "
            "bootstrap='auto', or set rf_breaks."
        )
    return outcome.rejects(PRETEST_LEVEL)


def _two_may_hide(problem: Problem) -> bool:
    """Under HAC a second break looks like persistence, so BIC decides whether to test for two."""
    sample = problem.sample
    if not problem.options.counts_from_udmax or sample.nobs > _LONGEST_FOR_TWO:
        return False
    problem.search_counts(range(1, 3))
    ssr = np.array([problem.least_ssr(k).ssr for k in range(3)])
    return bool(information_criteria(ssr, sample.nobs, sample.n_breaking, 0)["bic"].argmin() == 2)


def _pretest(problem: Problem, which: int) -> FirstStageChoice:
    found = 0
    notes = list[str]()
    most = min(_MOST_BREAKS, problem.sample.nobs // problem.shortest - 1)
    if most < 1:
        notes.append(
            f"The sample is too short to pre-test the first stage of {problem.sample.y_name!r}, "
            "which is taken as stable. Pass rf_breaks=0 to say so."
        )
    with suppress(NoRoomError):
        while found < most and _rejects(problem, found + 1, found, which, notes):
            found += 1
            check_search_size(problem.sample, found, "rf_breaks")
    may_hide = found == 0 and most == 2 and _two_may_hide(problem)
    if may_hide and _rejects(problem, 2, 0, which, notes):
        found = 2
    return FirstStageChoice(problem.least_ssr(found).points, "pre-test", tuple(notes))


def _shortest(equation: Sample, options: Options) -> int:
    return max(shortest_regime(options.trim, equation.nobs), equation.n_breaking + 1)


def _equation_problem(equation: Sample, options: Options) -> Problem:
    options = replace(
        options,
        bootstrap=options.bootstrap or "auto",
        functional="sup",
        reps=max(options.reps, _FEWEST_DRAWS),
        trim_base="sample",
        given_weights=None,
    )
    return Problem(equation, (), options, _shortest(equation, options))


def breaks_beyond_the_pretest(problem: Problem, which: int) -> bool:
    """Whether a pre-test that found all the breaks it may would have found another."""
    chosen = problem.first_stage[which]
    if chosen.method != "pre-test" or len(chosen.breakpoints) < _MOST_BREAKS:
        return False
    equation = _equation_problem(problem.sample.first_stage_equation(which), problem.options)
    try:
        return _rejects(equation, _MOST_BREAKS + 1, _MOST_BREAKS, which, [])
    except (NoRoomError, DegenerateError):
        return False


def _choose(
    sample: Sample, which: int, request: int | Breakpoints | None, options: Options
) -> FirstStageChoice:
    equation = sample.first_stage_equation(which)
    if isinstance(request, tuple):
        check_dates(equation, "rf_breaks", request)
        check_rank(equation, equation.exog, request)
        return FirstStageChoice(request, "dates")
    if request == 0 or equation.n_breaking == 0:
        return STABLE
    shortest = _shortest(equation, options)
    check_search_size(equation, request or 1, "rf_breaks")
    if request is None:
        check_memory(equation, options, Hypothesis(1, shortest))
    problem = _equation_problem(equation, options)
    if request is None:
        return _pretest(problem, which)
    if (request + 1) * shortest > sample.nobs:
        raise ValueError(
            f"rf_breaks={request} does not fit: first-stage regimes hold at least {shortest} of "
            f"the {sample.nobs} observations. Use rf_breaks={sample.nobs // shortest - 1} at most."
        )
    return FirstStageChoice(problem.least_ssr(request).points, "count")


def _choose_past_lulls(
    sample: Sample, which: int, request: int | Breakpoints | None, options: Options
) -> FirstStageChoice:
    """An instrument that is constant for long allows only longer regimes, or no pre-test."""
    try:
        return _choose(sample, which, request, options)
    except DegenerateError:
        columns = [c for c in sample.excluded if sample.breaking_instruments[c]]
        lengths = [lull_of(sample.instrument[:, [column]]).anywhere for column in columns]
        length = max(lengths, default=0)
        if request is not None or length <= shortest_regime(options.trim, sample.nobs):
            raise
    name = sample.instrument_names[columns[lengths.index(length)]]
    cause = f"The instrument {name!r} hardly varies for {length - 1} periods in a row"
    subject = f"the first stage of {sample.endogenous_names[which]!r}"
    if 2 * length > sample.nobs:
        return replace(STABLE, notes=(f"{cause}, so {subject} is taken as stable.",))
    chosen = _choose(sample, which, request, replace(options, trim=length))
    note = f"{cause}, so the pre-test of {subject} has regimes of {length} or more."
    return replace(chosen, notes=(*chosen.notes, note))


def choose_first_stage(
    sample: Sample, requests: FirstStageRequests, options: Options, known: Breakpoints | None = None
) -> tuple[FirstStageChoice, ...]:
    """``known`` are the equation's breakpoints, if they are."""
    if "same" in requests and known is None:
        raise ValueError(
            "rf_breaks='same' needs the equation's dates. Use it in fit, or with at=[...]; "
            "to search for dates, use rf_breaks='auto'."
        )
    choices = []
    for which, request in enumerate(requests):
        try:
            if request == "same":
                choices.append(replace(_choose(sample, which, known, options), method="same"))
            else:
                choices.append(_choose_past_lulls(sample, which, request, options))
        except DegenerateError as error:
            raise DegenerateError(
                f"In the first stage of {sample.endogenous_names[which]!r}: {error} "
                "With rf_breaks=0 the first stage is taken as stable."
            ) from None
    warn(*(note for chosen in choices for note in chosen.notes))
    return tuple(choices)
