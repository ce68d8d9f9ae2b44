"""What test and selection results share: their options, and the way on to a fit."""

from typing import TypeVar, get_args

from .._common.arguments import Estimator, FitCovType, Keywords
from .._common.checking import choice
from .._common.types import Breakpoints
from .._inference.engine.fit.covariance import Covariance
from .._inference.engine.fit.fit_request import FitRequest, refit
from .._inference.engine.statistics.testing import Outcome
from .._inference.procedures.breaks import BreakTest
from .._inference.procedures.dates import SsrProfile, ssr_profile
from .._inference.procedures.diagnosis.evidence import Robust, retest_robustly, robust_is_quick
from .._inference.procedures.selection.count import Selection
from .base import BreakResults, SeededResults
from .fit.regime_results import IVBreakResultsWrapper, wrap_estimates
from .sample_model import SampleModel

Record = TypeVar("Record", bound=BreakTest | Selection)


class ResampledResults(SeededResults[Record], BreakResults):
    def __init__(self, model: SampleModel, record: Record, robust: Robust | None = None) -> None:
        self.model, self._record, self._robust = model, record, robust

    _restore = __init__

    def _state(self) -> dict[str, object]:
        return super()._state() | {"robust": self._robust}

    @property
    def nobs(self) -> int:
        """The number of observations."""
        return self._sample.nobs

    @property
    def estimator(self) -> Estimator:
        """The estimator behind these results, "2sls" or "iv". OLS counts as "2sls"."""
        return self._problem.estimator

    @property
    def _decisive(self) -> Outcome | None:
        """The test on which the verdict rests."""
        raise NotImplementedError

    @property
    def robust_pvalue(self) -> float | None:
        """
        The p-value of the same hypothesis with ``cov_type="HAC"``; None without a bootstrap.

        It keeps the first stage and the seed, and is computed when first asked for. For a
        selection it is that of the last chosen break, or of the first if none was chosen.
        """
        outcome = self._decisive
        if outcome is None or outcome.draws is None or self._record.options.cov_type == "HAC":
            return outcome.pvalue if outcome else None
        self._robust = self._robust or retest_robustly(self._problem, outcome)
        if self._robust.outcome is None:
            raise ValueError(f"The robust test cannot be made. {self._robust.reason}")
        return self._robust.outcome.pvalue

    def _profile(self) -> SsrProfile:
        return ssr_profile(self._problem, self._points)

    def _shown_robust(self) -> Robust | None:
        outcome = self._decisive
        if outcome and outcome.draws is not None and self._record.options.cov_type != "HAC":
            if self._robust is None and robust_is_quick(self._problem, outcome):
                self._robust = retest_robustly(self._problem, outcome)
        return self._robust

    def _fit(self, request: FitRequest, use_t: bool | None) -> IVBreakResultsWrapper:
        return wrap_estimates(self.model, request, refit(self._sample, request), use_t)

    def _request(
        self,
        points: Breakpoints,
        estimated: bool,
        cov_type: FitCovType | None,
        cov_kwds: Keywords | None,
    ) -> FitRequest:
        options = self._record.options
        named = choice("cov_type", cov_type or options.cov_type, get_args(FitCovType))
        covariance = Covariance.of_test(options)
        if cov_kwds is not None or named != options.cov_type:
            covariance = Covariance.read(named, cov_kwds, self.nobs)
        trim, first_stage = options.trim, self._first_stage
        request = FitRequest(points, estimated, trim, first_stage, covariance, self.estimator)
        return request.by_default() if cov_type is None and named == "HC0" else request
