"""What a fit's summary, sets and forecasts need beyond its estimates."""

from collections.abc import Sequence
from functools import cached_property

from ..._common.arguments import ErrorsName, Weighting
from ..._common.sample import Sample
from ..engine.fit.fit_request import refit
from ..engine.fit.two_stage import RegimeFit
from ..engine.request.regimes import parameter_map
from ..engine.statistics.profile import DateProfile
from ..procedures.dates import profiles_of
from ..procedures.diagnosis.residuals import ResidualSigns, signs_of_a_fit
from ..procedures.estimates import Estimates
from ..procedures.forecasting.errors import ar_rule
from ..procedures.forecasting.rules import Rule, estimate_by, rule_from
from ..procedures.instruments import InstrumentChecks, check_instruments
from ..procedures.weak_sets import WeakSet, weak_set


class FitInquiry:
    """Each finding is made once, and is saved with the fit. Without data, no new one is made."""

    def __init__(
        self,
        sample: Sample,
        estimates: Estimates,
        *,
        checks: InstrumentChecks | None = None,
        weak_sets: Sequence[WeakSet] = (),
        signs: ResidualSigns | None = None,
        profiles: tuple[DateProfile, ...] = (),
        ar_rule: Rule | None = None,
    ) -> None:
        self._sample = sample
        self._estimates = estimates
        self._request = estimates.request
        self._checks = checks
        self._weak_sets = list(weak_sets)
        self._signs = signs
        self._profiles = profiles
        self._ar_rule = ar_rule

    def findings(self) -> dict[str, object]:
        """Those made so far, under the names that the constructor takes."""
        return {
            "signs": self._signs,
            "profiles": self._profiles,
            "ar_rule": self._ar_rule,
            "checks": self._checks,
            "weak_sets": self._weak_sets,
        }

    def drop_data(self) -> None:
        """After making what tables and forecasts need."""
        self.checks()
        self.signs()
        self.known_profiles()
        if self._sample.has_data:
            self._ar_rule = self.rule("last", "ar")
        self._sample = self._sample.without_data()
        vars(self).pop("fit", None)

    @cached_property
    def fit(self) -> RegimeFit:
        return refit(self._sample.require_data(), self._request)

    def signs(self) -> ResidualSigns | None:
        if self._signs is None and self._sample.has_data:
            self._signs = signs_of_a_fit(self.fit, self._request)
        return self._signs

    def checks(self) -> InstrumentChecks | None:
        return self.required_checks() if self._sample.has_data else self._checks

    def required_checks(self) -> InstrumentChecks:
        if self._checks is None:
            self._checks = check_instruments(self.fit, self._request.covariance)
        return self._checks

    def weak_set(self, name: str, alpha: float) -> WeakSet:
        for known in self._weak_sets:
            if known.name == name and known.alpha == alpha:
                return known
        found = weak_set(self.fit, name, alpha, self._request.covariance.maxlags)
        self._weak_sets.append(found)
        return found

    def sets_of_the_weak(self, alpha: float) -> list[WeakSet]:
        """For the regressors whose instruments are weak."""
        if not self._sample.has_data:
            return [known for known in self._weak_sets if known.alpha == alpha]
        weak = {own.name for own in self.required_checks().weak}
        names = [name for name in self._sample.endogenous_names if name in weak]
        return [self.weak_set(name, alpha) for name in names]

    def profiles(self, hac: bool | None = None) -> tuple[DateProfile, ...]:
        """By default with HAC if the fit has it."""
        has_hac = self._request.covariance.cov_type == "HAC"
        if hac is not None and hac != has_hac:
            return profiles_of(self._sample.require_data(), self._request, hac)
        if not self._profiles:
            self._profiles = profiles_of(self._sample.require_data(), self._request, has_hac)
        return self._profiles

    def known_profiles(self) -> tuple[DateProfile, ...]:
        """None where the dates were given, or where the data are gone."""
        is_estimated = self._request.breakpoints and self._request.dates_estimated
        is_known = self._profiles or self._sample.has_data
        return self.profiles() if is_estimated and is_known else ()

    def profiles_under_any_covariance(self) -> tuple[DateProfile, ...]:
        """An analysis dates a restricted fit by a score of its own, whatever the covariance."""
        return self._profiles if self._request.is_restricted else ()

    def rule(self, weighting: Weighting, errors: ErrorsName) -> Rule:
        """How to forecast. The error variance is that of the last regime."""
        estimates = self._estimates
        points = self._request.breakpoints
        wanted = self._request.covariance
        start = points[-1] if points else 0
        if errors == "ar" and weighting == "last" and self._ar_rule is not None:
            return self._ar_rule
        if errors == "ar":
            return ar_rule(self.fit, weighting, wanted, start, self._sample)
        if weighting == "robust":
            return rule_from(estimate_by(self.fit, weighting, wanted), weighting, start)
        last = parameter_map(self._sample.breaking, len(points) + 1)[-1]
        return Rule(
            weighting="last",
            params=estimates.params[last],
            cov=estimates.cov[last][:, last],
            variance=estimates.variances[-1],
            freedom=estimates.freedom[-1],
            variance_from=start,
            estimator=self._request.estimator,
        )
