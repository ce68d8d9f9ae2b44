"""The model's measure of an intervention at a known date."""

from .._common.arguments import Date
from .._common.checking import count, level
from .._inference.impact.effects import measure_impact
from .._inference.impact.later_rows import Window
from .._input.time.locate import read_window
from .._results.impact_results import ImpactResults
from .._results.sample_model import SampleModel


class Interventions(SampleModel):
    def impact(
        self,
        *,
        start: Date,
        end: Date | None = None,
        order: int | None = None,
        alpha: float = 0.05,
    ) -> ImpactResults:
        """
        Estimate what an intervention at a known date did, such as a law, a ban or a launch.

        The model is fitted to the earlier periods, and forecasts the later ones from the
        regressors that were observed. The effect is the gap between y and that forecast. So the
        regressors must not themselves answer to the intervention. See :doc:`/impact`.

        Parameters
        ----------
        start : date
            The first period under the intervention.
        end : date, optional
            The last period to measure; by default the sample's last.
        order : int, optional
            That of the errors' autoregression, by default chosen from the earlier periods.
            0 takes the errors as uncorrelated.
        alpha : float, default 0.05
            One minus the level of the intervals.

        Returns
        -------
        ImpactResults
            The effects with their intervals, and the counterfactual.
        """
        sample = self._sample.require_data()
        window = Window(*read_window(sample, start, end))
        order = None if order is None else count("order", order, 0)
        return ImpactResults(self, measure_impact(sample, window, order, level("alpha", alpha)))
