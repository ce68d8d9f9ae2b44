"""What the results classes share."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
import pandas as pd
from statsmodels.iolib.summary import Summary

from .._common.arguments import Date
from .._common.checking import level
from .._common.messages import warn
from .._common.sample import Sample
from .._common.types import Breakpoints
from .._inference.engine.draws.pvalues import LEVELS
from .._inference.engine.fit.two_stage import FirstStageChoice
from .._inference.engine.request.options import Options
from .._inference.engine.statistics.problem import Problem
from .._inference.engine.statistics.profile import DateProfile
from .._present.parts.dates import edge_notes
from .._storage.stored import Stored
from .sample_model import SampleModel


class HasFirstStage(Protocol):
    @property
    def options(self) -> Options: ...

    @property
    def first_stage(self) -> tuple[FirstStageChoice, ...]: ...


Record = TypeVar("Record", bound=HasFirstStage)


def by_level(values: list[float]) -> pd.Series:
    return pd.Series(values, pd.Index(LEVELS, name="level"), name="critical value")


class Shown(Stored):
    """A procedure's record with its model. Shows its summary in a notebook."""

    model: SampleModel
    _record: Any

    def _state(self) -> dict[str, object]:
        return {"model": self.model, "record": self._record}

    @property
    def _sample(self) -> Sample:
        return self.model._sample

    def summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())


class Results(Shown):
    """Those that rest on a first stage."""

    @property
    def _first_stage(self) -> tuple[FirstStageChoice, ...]:
        raise NotImplementedError

    @property
    def rf_breakpoints(self) -> dict[str, list[int]]:
        """The first stage's breakpoints, by endogenous regressor."""
        pairs = zip(self._sample.endogenous_names, self._first_stage, strict=True)
        return {name: list(choice.breakpoints) for name, choice in pairs}

    @property
    def rf_break_dates(self) -> dict[str, list[Date]]:
        """The first stage's break dates, by endogenous regressor."""
        return {name: self._sample.dates(p) for name, p in self.rf_breakpoints.items()}


class RecordResults(Results, Generic[Record]):
    """Results that are a model and one record with a first stage, saved as such."""

    _record: Record

    def __init__(self, model: SampleModel, record: Record) -> None:
        self.model, self._record = model, record

    _restore: Callable[..., None] = __init__

    @property
    def _first_stage(self) -> tuple[FirstStageChoice, ...]:
        return self._record.first_stage

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self._sample, self._first_stage, self._record.options)


class SeededResults(RecordResults[Record]):
    @property
    def seed(self) -> int:
        """The integer that, given as ``rng``, repeats this run."""
        return self._record.options.seed


class Verdicts(Results):
    """The results of a test, whose summary and cautions depend on the level."""

    def _cautions(self, alpha: float) -> dict[str, str]:
        raise NotImplementedError

    def _summary(self, alpha: float) -> Summary:
        raise NotImplementedError

    @property
    def cautions(self) -> dict[str, str]:
        """Why the verdict at 5% may not hold: a sentence with a remedy, under a fixed key."""
        return self._cautions(0.05)

    def summary(self, alpha: float = 0.05) -> Summary:
        """
        Summarise the verdict, its cautions and the set-up.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the decision in words.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Prints as text; has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        return self._summary(level("alpha", alpha))


class BreakResults(Results):
    """Puts the user's labels on breakpoints."""

    @property
    def _points(self) -> Breakpoints:
        raise NotImplementedError

    @property
    def breakpoints(self) -> list[int]:
        """The number of observations before each break."""
        return list(self._points)

    @property
    def break_dates(self) -> list[Date]:
        """The label of the last observation before each break."""
        return self._sample.dates(self._points)

    @property
    def break_fractions(self) -> list[float]:
        """The share of the sample before each break."""
        return [point / self._sample.nobs for point in self._points]


class ProfiledResults(BreakResults):
    """Results that know how likely each date is."""

    def _date_profiles(self) -> tuple[DateProfile, ...]:
        raise NotImplementedError

    def date_probabilities(self) -> pd.DataFrame:
        """
        Give the probability of each date for each break, with the others where they fit best.

        Returns
        -------
        DataFrame
            A row a date, and a column a break, numbered from 1. Each column sums to one, and
            is zero where ``trim`` allows no break.
        """
        profiles = self._date_profiles()
        table = np.zeros((self._sample.nobs, len(profiles)))
        for column, own in zip(table.T, profiles, strict=True):
            column[own.first - 1 :][: len(own.probabilities)] = own.probabilities
        return pd.DataFrame(
            table, self._sample.index, pd.RangeIndex(1, len(profiles) + 1, name="break")
        )

    def break_conf_set(self, alpha: float = 0.05) -> dict[int, list[tuple[Date, Date]]]:
        """
        Give confidence sets for the dates: the likeliest, until they hold ``1 - alpha``.

        They need no draws, and may have gaps. One at the edge of ``trim`` gives a warning.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        dict
            For each break, numbered from 1, a list of ``(first, last)`` dates.
        """
        alpha, profiles = level("alpha", alpha), self._date_profiles()
        warn(*edge_notes(self._sample, profiles, alpha))
        return {
            i: [(first, last) for first, last in map(self._sample.dates, own.runs(alpha))]
            for i, own in enumerate(profiles, 1)
        }
