"""All that the tables and plots of a fit read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..._common.sample import Sample
from ..._common.types import Flags, Floats, Ints
from ..._inference.engine.request.regimes import spans_of
from ..._inference.engine.statistics.profile import DateProfile
from ..._inference.procedures.dates import DateIntervals
from ..._inference.procedures.diagnosis.residuals import ResidualSigns
from ..._inference.procedures.estimates import Estimates
from ..._inference.procedures.instruments import InstrumentChecks
from ..._inference.procedures.weak_sets import WeakSet


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A fit's table of coefficients, one entry a parameter."""

    names: list[str]
    numbers: Ints  # each regime's parameters, by regressor
    params: Floats
    bse: Floats
    tvalues: Floats
    pvalues: Floats
    bounds: Floats
    alpha: float
    use_t: bool


class Tabulated(Protocol):
    """What a table of the regimes' coefficients reads, of a series or of a panel."""

    @property
    def sample(self) -> Sample: ...

    @property
    def coefficients(self) -> Coefficients: ...

    @property
    def spans(self) -> list[tuple[int, int]]: ...

    @property
    def numerals(self) -> list[str]: ...

    @property
    def exact_parameters(self) -> Flags: ...


@dataclass(frozen=True, eq=False)
class FitView:
    """The last five may be absent: they need the data, and not every table wants them."""

    sample: Sample
    estimates: Estimates
    coefficients: Coefficients
    checks: InstrumentChecks | None = None
    signs: ResidualSigns | None = None
    profiles: Sequence[DateProfile] = ()
    intervals: DateIntervals | None = None  # any that came with a saved fit
    weak_sets: Sequence[WeakSet] = ()

    @property
    def spans(self) -> list[tuple[int, int]]:
        return spans_of(self.estimates.request.breakpoints, self.sample.nobs)

    @property
    def lines(self) -> list[slice]:
        """Each regime's rows in a plot. A line that meets the one before starts at its end."""
        request = self.estimates.request
        if request.kinds:
            meets = ["jump" not in kind for kind in request.kinds]
        else:  # in differences, a trend leaves the regimes no constants of their own
            meets = [len(self.estimates.params) > self.estimates.n_free] * len(request.breakpoints)
        pairs = zip(self.spans, [False, *meets], strict=True)
        return [slice(start - 1 if joined else start, stop) for (start, stop), joined in pairs]

    @property
    def numerals(self) -> list[str]:
        return [str(i + 1) for i in range(len(self.spans))]

    @property
    def exact_parameters(self) -> Flags:
        """Those of regimes, or of seasons, whose residuals are rounding error."""
        table = self.coefficients
        of_regimes = table.numbers[self.estimates.exact_regimes]
        return np.isin(np.arange(len(table.params)), of_regimes) | (table.bse == 0)

    def regime_fits(self) -> dict[str, Floats] | None:
        if self.estimates.by_regime is None:
            return None
        ssr, r_squared, durbin_watson = self.estimates.by_regime.T.copy()
        exact = self.estimates.exact_regimes
        ssr[exact] = 0.0
        r_squared[exact] = np.nan
        durbin_watson[exact] = np.nan
        r_squared[np.abs(r_squared) < 1e-12] = 0.0
        return {
            "SSR": ssr,
            "Std. dev.": np.sqrt(ssr / self.estimates.freedom),
            "R-squared": r_squared,
            "Durbin-Watson": durbin_watson,
        }
