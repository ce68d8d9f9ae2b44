"""From samples, observed or drawn, to their second-stage rows."""

from functools import cached_property, partial

import numpy as np

from ...._common.arguments import Estimator
from ...._common.interruption import interruptibly
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats
from ...._kernels.projection import second_stage_rows
from ..request.regimes import edges_of
from .rows import Rows


class Stages:
    """Refits the first stage and the null model, at breakpoints that stay fixed.

    A sample is an array of rows: y, the endogenous regressors, the instruments.
    """

    def __init__(
        self,
        sample: Sample,
        rf_breakpoints: tuple[Breakpoints, ...],
        null: Breakpoints = (),
        estimator: Estimator = "2sls",
    ) -> None:
        endogenous = sample.endogenous
        self.first_instrument = 1 + len(endogenous)
        series = [sample.y, sample.exog.T[endogenous], sample.instrument.T]
        self.observed = np.ascontiguousarray(np.vstack(series))
        regressors = self.first_instrument + np.array(sample.instrument_of, np.intp)
        regressors[endogenous] = 1 + np.arange(len(endogenous), dtype=np.intp)
        # Equations with fewer breaks end in empty regimes.
        longest = max(map(len, rf_breakpoints), default=0)
        first_edges = np.full((len(endogenous), longest + 2), sample.nobs, np.intp)
        for edges, points in zip(first_edges, rf_breakpoints, strict=True):
            edges[: len(points) + 1] = (0, *points)
        self._n_breaking = sample.n_breaking
        instruments = np.argsort(~sample.breaking_instruments, kind="stable")
        self._fit_both = partial(
            second_stage_rows,
            instruments=self.first_instrument + instruments,
            n_breaking_instruments=int(sample.breaking_instruments.sum()),
            first_stage_edges=first_edges,
            regressors=regressors[np.argsort(~sample.breaking, kind="stable")],
            n_breaking=sample.n_breaking,
            null_edges=edges_of(null, sample.nobs),
            structural=estimator == "iv",
        )

    def rows(self, samples: Floats) -> Rows:
        work = 2 * samples.size * samples.shape[1] * self.first_instrument
        array = interruptibly(work, lambda _: self._fit_both(samples))
        return Rows(array, self._n_breaking)

    @cached_property
    def sample_rows(self) -> Rows:
        """The observed sample, as a batch of one."""
        return self.rows(self.observed[None])
