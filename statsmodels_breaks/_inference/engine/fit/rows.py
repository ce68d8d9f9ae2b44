"""The second-stage rows of a batch of samples, on which statistics are computed."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...._common.interruption import interruptibly
from ...._common.linalg import independent_columns
from ...._common.tolerances import ROUNDING
from ...._common.types import Flags, Floats, Ints
from ...._kernels.projection import with_deleted_residuals


def is_rounding(ssr: Floats | float, y: Floats) -> Flags:
    """Whether a sum of squared residuals of ``y``, along its last axis, is rounding error."""
    return np.asarray(ssr <= ROUNDING * np.einsum("...t,...t->...", y, y))


@dataclass(frozen=True, eq=False)
class Rows:
    """Each sample's fitted regressors, y and null residuals. Only kernels read ``array``."""

    array: Floats
    n_breaking: int  # these regressors come first

    @classmethod
    def of(cls, breaking: Floats, y: Floats, residuals: Floats) -> "Rows":
        """Rows whose regressors all break."""
        array = np.concatenate([breaking, y[:, None], residuals[:, None]], axis=1)
        return cls(array, breaking.shape[1])

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, samples: slice | Ints) -> "Rows":
        return Rows(self.array[samples], self.n_breaking)

    @property
    def nobs(self) -> int:
        return self.array.shape[2]

    @property
    def n_regressors(self) -> int:
        return self.array.shape[1] - 2

    @property
    def is_partial(self) -> bool:
        return self.n_breaking < self.n_regressors

    @property
    def regressors(self) -> Floats:
        return self.array[:, :-2]

    @property
    def breaking(self) -> Floats:
        return self.array[:, : self.n_breaking]

    @property
    def nonbreaking(self) -> Floats:
        return self.array[:, self.n_breaking : -2]

    @property
    def y(self) -> Floats:
        return self.array[:, -2]

    @property
    def residuals(self) -> Floats:
        return self.array[:, -1]

    @property
    def usable(self) -> Flags:
        """The samples in which neither stage is collinear."""
        return np.isfinite(self.residuals[:, 0])

    def stretch(self, start: int, stop: int) -> "Rows":
        """These observations alone, without the nonbreaking regressors that vanish there."""
        array = self.array[:, :, start:stop]
        d = self.n_breaking
        example = np.nan_to_num(array[self.usable.argmax(), :-2]).T
        constant = [i for i in independent_columns(example) if i >= d] if self.is_partial else []
        return Rows(np.ascontiguousarray(array[:, [*range(d), *constant, -2, -1]]), d)

    def ssr(self, start: int = 0, stop: int | None = None) -> Floats:
        residuals = self.residuals[:, start:stop]
        return np.einsum("st,st->s", residuals, residuals)

    def unless_exact(self, ssr: Floats) -> Floats:
        """``ssr``, indexed by sample first, with NaN where it is mere rounding error."""
        return np.where(is_rounding(ssr.T, self.y), np.nan, ssr.T).T

    def deleted(self, points: Ints) -> "Rows":
        """With residual / (1 - leverage) of the fit at each sample's own breakpoints."""
        edges = np.zeros((len(self), points.shape[1] + 2), np.intp)
        edges[:, 1:-1] = np.sort(points)
        edges[:, -1] = self.nobs
        deleted = partial(with_deleted_residuals, self.array, self.n_breaking, edges)
        work = 2 * self.array.size * self.n_regressors
        return Rows(interruptibly(work, lambda _: deleted()), self.n_breaking)
