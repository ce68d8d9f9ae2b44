"""The data-generating processes of Boldea, Cornea-Madeira and Hall's simulations."""

import math
import numbers
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from .._common.checking import choice, count
from .._common.limits import MAX_NOBS, refuse_beyond
from .._common.types import Floats
from .._model.iv_break_model import IVBreakModel

Case = Literal["A", "B", "C", "D"]
Shift = Literal["large", "small"]
COLUMNS = ["y", "x", "r1", "r2", "r3", "r4", "y_lag", "x_lag"]
_SCENARIOS = [(0, 0), (1, 0), (0, 1), (1, 1)]
# The constant and the coefficients on each r, on x(t-1) and on y(t-1).
_FIRST_STAGE = (0.5, 1.5, 0.5, 0.2)
_EARLY_FIRST_STAGE = {"large": (0.1, 0.1, 0.1, 0.1), "small": (0.1, 1.0, 0.1, 0.1)}
# The constant and the coefficients on x, on r1 and on y(t-1).
_EQUATION = (0.5, 0.5, 0.5, 0.8)
_LATE_EQUATION = (-0.5, -0.5, -0.5, 0.1)


def _garch(shocks: Floats) -> Floats:
    """GARCH(1, 1) with the parameters 0.1, 0.4 and 0.4, scaled to variance one."""
    long_run = 0.1 / (1 - 0.4 - 0.4)
    variance = long_run
    errors = []
    for shock in shocks.tolist():
        errors.append(math.sqrt(variance) * shock)
        variance = 0.1 + 0.4 * errors[-1] ** 2 + 0.4 * variance
    return np.array(errors) / math.sqrt(long_run)


@dataclass(frozen=True)
class Design:
    rf_breaks: int
    breaks: int
    case: Case
    nobs: int
    g: float
    rf_shift: Shift
    burn: int

    @classmethod
    def read(
        cls,
        scenario: tuple[int, int],
        case: Case,
        nobs: int,
        g: float,
        rf_shift: Shift,
        burn: int | None,
    ) -> "Design":
        if not isinstance(scenario, tuple | list) or tuple(scenario) not in _SCENARIOS:
            raise ValueError(f"scenario must be one of {_SCENARIOS}, not {scenario!r}.")
        if not isinstance(g, numbers.Real) or not math.isfinite(g):
            raise ValueError(f"g must be a finite number, not {g!r}.")
        nobs = count("nobs", nobs, 1)
        burn = nobs if burn is None else count("burn", burn, 0)
        refuse_beyond("nobs or burn", max(nobs, burn), MAX_NOBS, "Simulate fewer periods.")
        case = choice("case", case, get_args(Case))
        rf_shift = choice("rf_shift", rf_shift, get_args(Shift))
        rf_breaks, breaks = scenario
        return cls(
            rf_breaks=int(rf_breaks),
            breaks=int(breaks),
            case=case,
            nobs=nobs,
            g=float(g),
            rf_shift=rf_shift,
            burn=burn,
        )

    def _after(self, numerator: int, denominator: int) -> slice:
        return slice(self.burn + self.nobs * numerator // denominator, None)

    def _shocks(self, generator: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        normals = generator.standard_normal((self.burn + self.nobs, 6))
        variance = np.ones(len(normals))
        r = normals[:, 2:]
        if self.case in "CD":
            variance[self._after(1, 3)] = 2.0
        if self.case == "D":
            r[self._after(3, 5)] *= math.sqrt(1.5)
        u = np.sqrt(variance) * normals[:, 0]
        slope = 0.5 / variance  # the covariance is 0.5 throughout
        v = slope * u + np.sqrt(variance - 0.5 * slope) * normals[:, 1]
        return (_garch(u), _garch(v), r) if self.case == "B" else (u, v, r)

    def _coefficients(self) -> tuple[Floats, Floats]:
        periods = self.burn + self.nobs
        first = np.tile(_FIRST_STAGE, (periods, 1))
        second = np.tile(_EQUATION, (periods, 1))
        if self.rf_breaks:
            first[: self._after(1, 4).start] = _EARLY_FIRST_STAGE[self.rf_shift]
        if self.g:
            second[self._after(1, 2)] = np.add(_LATE_EQUATION if self.breaks else _EQUATION, self.g)
        if self.breaks:
            second[self._after(3, 4)] = _LATE_EQUATION
        return first, second

    def frame(self, generator: np.random.Generator) -> pd.DataFrame:
        u, v, r = self._shocks(generator)
        first, second = self._coefficients()
        x_constant, x_on_r, x_on_last_x, x_on_last_y = first.T
        y_constant, y_on_this_x, y_on_r1, y_on_last_y = second.T
        x_given = x_constant + x_on_r * r.sum(axis=1) + v
        y_given = y_constant + y_on_r1 * r[:, 0] + u
        x = [0.0]
        y = [0.0]
        steps = np.column_stack(
            [x_given, x_on_last_x, x_on_last_y, y_given, y_on_this_x, y_on_last_y]
        )
        for x_rest, x_on_x, x_on_y, y_rest, y_on_x, y_on_y in steps.tolist():
            x.append(x_rest + x_on_x * x[-1] + x_on_y * y[-1])
            y.append(y_rest + y_on_x * x[-1] + y_on_y * y[-1])
        values = np.column_stack([y[1:], x[1:], r, y[:-1], x[:-1]])
        return pd.DataFrame(values[self.burn :], columns=COLUMNS)

    def model(self, generator: np.random.Generator) -> IVBreakModel:
        """``y ~ r1 + y_lag + [x ~ r2 + r3 + r4 + x_lag]``, without the cost of a formula."""
        values = self.frame(generator).to_numpy()
        instrument = np.column_stack([np.ones(self.nobs), values[:, 2:]])
        exog = np.column_stack([instrument[:, [0, 1, 5]], values[:, 1]])
        return IVBreakModel(values[:, 0], exog, instrument)
