"""All that the summary and the figure of an analysis read."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._common.messages import listing
from ..._common.sample import Sample
from ..._common.types import Floats
from ..._inference.analysis.rarity import episodes_of
from ..._inference.analysis.record import Analysis
from ..._inference.engine.fit.covariance import covariance
from ..._inference.engine.fit.fit_request import refit
from ..._inference.engine.request.trend import Line, constant_column, find_line, trend_columns
from ..._inference.engine.statistics.profile import DateProfile
from ..._inference.procedures.diagnosis.overlap import overlaps
from ..fit.view import FitView
from ..parts.dates import run_text


class Drifts(NamedTuple):
    """One entry a regime."""

    per_period: Floats
    errors: Floats


@dataclass(frozen=True, eq=False)
class AnalysisView:
    whole: Sample
    analysis: Analysis
    fit: FitView  # on the rows that were kept

    @property
    def kept(self) -> Sample:
        return self.fit.sample

    @cached_property
    def line(self) -> Line | None:
        return find_line(self.kept)

    @cached_property
    def drifts(self) -> Drifts | None:
        """In differences without a trend: each regime's drift a period, and its standard error."""
        request = self.analysis.request
        constant = constant_column(self.kept)
        if trend_columns(self.kept) or not request.in_differences:
            return None
        changes = refit(self.kept, request).run
        numbers = self.fit.coefficients.numbers[:, constant]
        errors = np.sqrt(np.diag(covariance(changes, request.covariance)))
        return Drifts(changes.second.params[numbers], errors[numbers])

    @property
    def subject(self) -> str:
        """What the verdict on the coefficients is about."""
        return "trend" if self.line and self.kept.n_breaking == 2 else "coefficients"

    @property
    def overlaps(self) -> bool:
        """Whether the formula, or else the data, show that the left side spans several periods."""
        return overlaps(self.kept) or self.analysis.answers_slowly

    def evidence(self, pvalue: float) -> str:
        """The p-value, called borderline within two simulation errors of alpha."""
        alpha = self.analysis.alpha
        reps = self.analysis.options.reps
        decimals = 4
        if pvalue >= 0.1:
            decimals = 2
        elif pvalue >= 0.001:
            decimals = 3
        is_near = abs(pvalue - alpha) < 2 * math.sqrt(alpha * (1 - alpha) / reps)
        is_least = pvalue * (reps + 1) < 1.5
        text = f"p = {pvalue:.{decimals}f}"
        return f"{text}, borderline" if is_near and not is_least else text

    def spans(self, rows: tuple[int, ...]) -> str:
        runs = episodes_of(self.whole, np.array(rows))
        return listing(run_text(self.whole, run[0] + 1, run[-1] + 1) for run in runs)

    def in_whole(self, profile: DateProfile) -> DateProfile:
        """A date's probabilities over all periods, since a break may follow one set aside."""
        return profile.among_all(self.analysis.kept(self.whole))

    def under_way(self) -> str:
        """Why a change may be under way at the end, or nothing."""
        analysis = self.analysis
        reasons = []
        if self.whole.nobs - 1 in analysis.outliers:
            reasons.append("the last period was set aside")
        if analysis.unusual_end:
            periods, pvalue = analysis.unusual_end
            span = self.kept.span(self.kept.nobs - periods, self.kept.nobs)
            reasons.append(f"{span} fit worse than earlier periods do (p = {pvalue:.2g})")
        if analysis.hidden_break:
            date = self.kept.label(analysis.hidden_break - 1)
            reasons.append(f"the last break fits far better after {date}, which trim hides")
        return "; ".join(reasons)
