"""The model's local projections."""

from .._common import arguments
from .._common.checking import choice, count, level
from .._inference.engine.request.options import read_options
from .._inference.procedures.projections.leads import Cumulation
from .._inference.procedures.projections.projection import project
from .._input.names import find_name
from .._input.time.locate import breakpoints_at
from .._results.projection_results import LocalProjectionResults
from .._results.sample_model import SampleModel

_CUMULATIONS: tuple[Cumulation, ...] = (False, True, "both")


class Projecting(SampleModel):
    def local_projections(
        self,
        shock: str,
        horizons: int = 12,
        *,
        at: arguments.Dates | None = None,
        cumulative: Cumulation = False,
        trim: float = 0.15,
        alpha: float = 0.05,
        reps: int = 999,
        rng: arguments.Seed = None,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> LocalProjectionResults:
        """
        Estimate an impulse response by local projections, and test whether it changed.

        At each horizon h, y at t + h is regressed on the model's regressors at t, with its
        instruments. One test covers all horizons and dates. See :doc:`/projections`.

        Parameters
        ----------
        shock : str
            The regressor whose coefficient is the response. No other may be endogenous. The
            others are controls, and should include lags of y and of the shock.
        horizons : int, default 12
            The longest horizon. The first is 0.
        at : list of one date, optional
            The last period whose shocks belong to the earlier regime. By default it is sought.
        cumulative : bool or "both", default False
            True sums y from t to t + h. "both" sums the shock too, which gives a multiplier.
        trim : float or int, default 0.15
            The shortest regime in a search, as a share of the sample or as a count.
        alpha : float, default 0.05
            The level of the test, and one minus that of the bands.
        reps, rng, n_jobs, progress
            As in :meth:`test_breaks`.

        Returns
        -------
        LocalProjectionResults
            The test, and the responses on the whole sample and on each side of the date.
        """
        sample = self._sample.require_data()
        points = () if at is None else breakpoints_at(sample, "at", at)
        if at is not None and len(points) != 1:
            raise ValueError(f"at must hold one date, not {len(points)}. Test each on its own.")
        options = read_options(
            sample.nobs, trim=trim, reps=reps, rng=rng, n_jobs=n_jobs, progress=progress
        )
        projection = project(
            sample,
            find_name("shock", shock, sample.exog_names, "regressor"),
            horizons=count("horizons", horizons, 0),
            cumulative=choice("cumulative", cumulative, _CUMULATIONS),
            at=points[0] if points else None,
            alpha=level("alpha", alpha),
            options=options,
        )
        return LocalProjectionResults(self, projection)
