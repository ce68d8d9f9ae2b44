"""The test statistics: one function of second-stage rows, for the sample and its draws."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._common.limits import MAX_TABLE_BYTES, THREADS_TABLE_BYTES, refuse_beyond
from ..._common.sample import Sample
from ..._common.types import Breakpoints, Floats, Ints
from ..._kernels.projection import with_deleted_residuals
from ..._kernels.segments import table_height
from .dating import Partitions, least_ssr
from .options import Options, floor_share, trim_share
from .stages import null_ssr, unless_exact
from .supremum import sup_wald, table_bytes
from .sweeps import fit_jointly, fit_splits
from .two_stage import edges_of, spans_of

# Batches of about this many numbers stay in the cache and keep Python's share small.
_NUMBERS_A_BATCH = 2**18


class Evaluation(NamedTuple):
    """Each sample's statistic and peak; with one break added, also the whole path."""

    values: Floats
    peaks: Ints
    splits: Ints | None = None
    paths: Floats | None = None


def summarise_path(walds: Floats, functional: str) -> Floats:
    """The sup, ave or exp of Andrews and Ploberger along the last axis."""
    if functional == "ave":
        return walds.mean(axis=-1)
    peak = walds.max(axis=-1)
    if functional == "sup":
        return peak
    return peak / 2 + np.log(np.exp((walds - peak[..., None]) / 2).mean(axis=-1))


@dataclass(frozen=True, eq=False)
class Statistic:
    """A test of the breaks ``null`` against ``k`` breaks, or against the dates ``at``."""

    options: Options
    nobs: int
    n_regressors: int
    n_breaking: int
    shortest: int
    k: int
    null: Breakpoints = ()
    at: Breakpoints | None = None

    @classmethod
    def of(
        cls,
        sample: Sample,
        options: Options,
        shortest: int,
        k: int,
        null: Breakpoints = (),
        at: Breakpoints | None = None,
    ) -> "Statistic":
        sizes = sample.nobs, len(sample.exog_names), sample.n_breaking
        return cls(options, *sizes, shortest, k, null, at)

    @property
    def adds_one(self) -> bool:
        return self.at is None and self.k == len(self.null) + 1

    @property
    def is_partial(self) -> bool:
        return self.n_breaking < self.n_regressors

    def margins(self) -> dict[int, int]:
        """For each null regime that can be split, what a split leaves on both sides."""
        margins = {}
        for regime, (start, stop) in enumerate(spans_of(self.null, self.nobs)):
            margin = self.shortest
            if self.null and self.options.trim_base == "regime":
                share = trim_share(self.options.trim, self.nobs)
                margin = max(floor_share(share, stop - start), self.n_breaking + 1)
            if stop - start >= 2 * margin:
                margins[regime] = margin
        return margins

    def workload(self, fewest: int | None = None) -> tuple[int, int | None]:
        """Samples to a batch, and the most threads that memory allows; too much is refused."""
        wald, d = self.options.statistic == "wald", self.n_regressors
        if self.at is None and not self.adds_one and wald and not self.is_partial:
            size = table_bytes(self.nobs, d, self.shortest, range(fewest or self.k, self.k + 1))
        elif self.at is None and (self.is_partial or not self.adds_one):
            size = 2 * min(self.nobs**2, 2**24)
        else:
            size = 8 * self.nobs * (2 * d + 8 + (3 * table_height(d) // 2 if wald else 0))
            what = f"The memory in MB for one draw at T = {self.nobs:,}, d = {d}"
            remedy = "Use statistic='f', or fewer columns or observations."
            refuse_beyond(what, size / 1e6, MAX_TABLE_BYTES / 1e6, remedy)
        return max(8 * _NUMBERS_A_BATCH // size, 1), max(THREADS_TABLE_BYTES // size, 1)

    def __call__(self, rows: Floats) -> Evaluation:
        if self.adds_one:
            result = self._add_one(rows)
        elif self.at is not None:
            result = Evaluation(*self._at(rows, np.array([self.at])))
        else:
            result = Evaluation(*self.against_each(rows, range(self.k, self.k + 1))[self.k])
        result.values[~np.isfinite(rows[:, -1, 0])] = np.nan
        return result

    def against_each(self, rows: Floats, counts: range) -> dict[int, Partitions]:
        """The statistic of no break against each of several counts, from shared fits."""
        wald = self.options.statistic == "wald"
        if wald and not self.is_partial:
            found = sup_wald(rows, self.shortest, counts, self.options)
            return self._blend_suprema(rows, found, counts) if self.options.blends else found
        found = least_ssr(rows, self.n_breaking, self.shortest, counts)
        for k, (values, points) in found.items():
            if not wald:
                values[:] = self._f(rows, values, k)
                continue
            for i in np.flatnonzero(np.isfinite(values)):
                values[i] = self._at(rows[i : i + 1], points[i : i + 1]).values[0]
        return found

    def _deleted(self, rows: Floats, points: Ints) -> Floats:
        """The rows with the blend's second residuals, from each sample's own breakpoints."""
        edges = np.zeros((len(rows), points.shape[1] + 2), np.intp)
        edges[:, 1:-1], edges[:, -1] = np.sort(points), self.nobs
        return with_deleted_residuals(rows, self.n_breaking, edges)

    def _blend_suprema(
        self, rows: Floats, on_null: dict[int, Partitions], counts: range
    ) -> dict[int, Partitions]:
        blended = {}
        for k, dated in least_ssr(rows, self.n_breaking, self.shortest, counts).items():
            deleted = self._deleted(rows, dated.breakpoints)
            values, peaks = sup_wald(deleted, self.shortest, range(k, k + 1), self.options)[k]
            failed = np.isnan(on_null[k].values)
            peaks[failed] = on_null[k].breakpoints[failed]
            blended[k] = Partitions(np.sqrt(on_null[k].values * values), peaks)
        return blended

    def _f(self, rows: Floats, ssr: Floats, k: int) -> Floats:
        restrictions = k * self.n_breaking
        freedom = self.nobs - self.n_regressors - restrictions
        gain = np.maximum(null_ssr(rows) - ssr.T, 0.0).T
        return gain / unless_exact(ssr, rows) * freedom / restrictions

    def _at(self, rows: Floats, cuts: Ints) -> Partitions:
        edges = edges_of((), self.nobs)
        ssr, wald = fit_jointly(rows, self.n_breaking, edges, 0, cuts, self.options)[:, :, 0]
        values = wald if self.options.statistic == "wald" else self._f(rows, ssr, cuts.shape[1])
        points = np.repeat(cuts, len(rows), axis=0)
        if self.options.blends:
            deleted = self._deleted(rows, points)
            second = fit_jointly(deleted, self.n_breaking, edges, 0, cuts, self.options)[1, :, 0]
            values = np.sqrt(values * second)
        return Partitions(values, points)

    def _splits(self, rows: Floats, options: Options | None) -> tuple[Ints, Floats]:
        """``fit_splits`` of all regimes."""
        edges = edges_of(self.null, self.nobs)
        found = [
            fit_splits(rows, self.n_breaking, edges, regime, margin, options)
            for regime, margin in self.margins().items()
        ]
        return np.concatenate([s for s, _ in found]), np.hstack([path for _, path in found])

    def _add_one(self, rows: Floats) -> Evaluation:
        d, is_f = self.n_breaking, self.options.statistic == "f"
        splits, paths = self._splits(rows, self.options)
        if is_f and self.null:
            spans, regimes = spans_of(self.null, self.nobs), np.searchsorted(self.null, splits)
            own_ssr = unless_exact(np.column_stack([null_ssr(rows, *s) for s in spans]), rows)
            lengths = np.diff(edges_of(self.null, self.nobs))[regimes]
            gain = np.maximum(null_ssr(rows)[:, None] - paths, 0.0)
            paths = gain / own_ssr[:, regimes] * (lengths - d) / d
        elif is_f:
            paths = self._f(rows, paths, 1)
        elif self.options.blends:
            points = np.empty((len(rows), self.k), np.intp)
            points[:, :-1], points[:, -1] = self.null, splits[self._splits(rows, None)[1].argmin(1)]
            second = self._splits(self._deleted(rows, points), self.options)[1]
            # Where the first factor fails, its NaN alone shows the date at fault.
            paths = np.sqrt(paths * np.where(np.isnan(paths).any(1, keepdims=True), 1.0, second))
        functional = self.options.functional
        # exp is not linear, so it takes F on the Wald scale for which it was derived.
        values = summarise_path(paths * d if is_f and functional == "exp" else paths, functional)
        peaks = np.empty((len(rows), self.k), np.intp)
        peaks[:, :-1], peaks[:, -1] = self.null, splits[paths.argmax(axis=1)]
        return Evaluation(values, np.sort(peaks, axis=1), splits, paths)
