"""Whether the periods before an intervention are fit to be carried on."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..._common.messages import collected_warnings
from ..._common.sample import Sample
from ..analysis.coefficients import Equation
from ..analysis.record import Settings, analysis_options
from ..analysis.steps import analyze
from ..engine.fit.blocks import Strength, weak_instruments
from ..engine.fit.two_stage import STABLE
from ..engine.request.options import default_maxlags
from ..engine.request.regimes import among_all
from ..engine.request.trend import find_line
from ..engine.request.workload import announced_analysis
from ..engine.statistics.error_sizes import FEWEST_OBSERVATIONS
from ..engine.statistics.seasonality import find_season
from .effects import fit_history

# A caution needs only a rough p-value, and the same one each time.
_DRAWS = 199
_SEED = 0
_MOST_BREAKS = 3


@dataclass(frozen=True, eq=False)
class HistorySigns:
    weak: list[Strength]
    season: tuple[str, str] | None  # its name, and the term that the model lacks
    last_break: int | None = None  # the breakpoint of the last clear one
    wanders: bool = False
    is_gradual: bool = False
    outliers: tuple[int, ...] = ()


def _with_dummies_held(history: Sample) -> Sample:
    """Free to break, a dozen seasons would leave a short history no test."""
    dummies = np.array(history.exog_names)[history.is_dummy].tolist()
    held = tuple(dict.fromkeys([*history.nonbreaking, *dummies]))
    return history if set(held) >= set(history.exog_names) else replace(history, nonbreaking=held)


def _settings(history: Sample) -> Settings:
    return Settings(
        options=analysis_options(history.nobs, trim=0.15, reps=_DRAWS, rng=_SEED, n_jobs=1),
        rf_breaks=(0,) * len(history.endogenous),
        max_breaks=_MOST_BREAKS,
        alpha=0.05,
        joined="auto",
        form="auto",
    )


def _with_an_analysis(history: Sample, signs: HistorySigns) -> HistorySigns:
    analysis = analyze(history, _settings(history), given_outliers=None)
    finding = analysis.coefficients
    points = among_all(finding.breakpoints, analysis.kept(history))
    return replace(
        signs,
        last_break=points[-1] if finding.verdict == "clear" else None,
        wanders=finding.has_unit_root or analysis.form == "differences",
        is_gradual=analysis.is_gradual,
        outliers=analysis.outliers,
    )


def _with_the_tests_alone(history: Sample, signs: HistorySigns) -> HistorySigns:
    first_stage = (STABLE,) * len(history.endogenous)
    equation = Equation(history, first_stage, _settings(history), find_line(history))
    return replace(
        signs,
        last_break=equation.finding.breakpoints[-1] if equation.is_clear else None,
        wanders=equation.scores.has_unit_root,
        is_gradual=equation.scores.is_gradual,
    )


def examine_history(sample: Sample, start: int) -> HistorySigns:
    history = sample.take(np.arange(start))
    fit = fit_history(history)
    season = find_season(history, fit.residuals)
    signs = HistorySigns(
        weak=weak_instruments(history, fit.first, default_maxlags(start)),
        season=(season.name, season.term) if season else None,
    )
    examine = _with_an_analysis if start >= FEWEST_OBSERVATIONS else _with_the_tests_alone
    held = _with_dummies_held(history)
    wait = announced_analysis(held, _settings(held).options)
    with wait, suppress(ValueError), collected_warnings():  # it may be too short for any test
        signs = examine(held, signs)
    return signs
