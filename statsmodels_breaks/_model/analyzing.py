"""The model's one call that says what changed."""

from typing import get_args

from .._common.arguments import Dates, FirstStageBreaks, FormName, Joined, Seed
from .._common.checking import choice, count, flag, level
from .._inference.analysis.record import Settings, analysis_options
from .._inference.analysis.steps import analyze
from .._input.time.locate import read_outliers, read_rf_breaks
from .._results.analysis_results import AnalysisResults
from .._results.sample_model import SampleModel


class Analyzing(SampleModel):
    def analyze(
        self,
        *,
        alpha: float = 0.05,
        max_breaks: int = 4,
        trim: float = 0.1,
        joined: Joined = "auto",
        form: FormName = "auto",
        outliers: Dates | None = "auto",
        rf_breaks: FirstStageBreaks = "auto",
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> AnalysisResults:
        """
        Say whether the coefficients and the error variance changed, how often, when and which.

        It sets outliers aside, tells kinks from jumps, and works in differences where the errors
        wander. See :doc:`/analysis`.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the tests, and one minus that of the dates' sets.
        max_breaks : int, default 4
            The most breaks to consider; for the variance, three at most.
        trim : float or int, default 0.1
            The shortest regime: a share of the sample, or a count. It is raised to twice the
            number of breaking coefficients.
        joined : "auto" or bool, default "auto"
            For a model with a straight trend. "auto" tells kinks from jumps, True allows only
            kinks, and False lets every break move all breaking coefficients.
        form : {"auto", "levels", "differences"}, default "auto"
            Whether to work on the data or on their changes. "auto" takes the changes where the
            errors wander, unless that would estimate another slope than your formula's.
        outliers : "auto", list of dates or None, default "auto"
            The periods to set aside. "auto" finds them, in both stages.
        rf_breaks : "auto", int, list or dict, default "auto"
            The first stage's breaks, as in :meth:`test_breaks`. "auto" analyses each of its
            equations too.
        reps : int, default 999
            The number of draws of each test. One that clearly cannot reject stops early.
        rng, n_jobs, progress
            As in :meth:`test_breaks`.

        Returns
        -------
        AnalysisResults
            The verdicts, the dates, and the ordinary results behind them.
        """
        sample = self._sample.require_data()
        options = analysis_options(
            sample.nobs, trim=trim, reps=reps, rng=rng, n_jobs=n_jobs, progress=progress
        )
        most = count("max_breaks", max_breaks, 1)
        alpha = level("alpha", alpha)
        requests = read_rf_breaks(sample, rf_breaks)
        rows = read_outliers(sample, outliers)
        if isinstance(joined, str):
            choice("joined", joined, ["auto"])
            joined = "auto"
        else:
            joined = flag("joined", joined)
        form = choice("form", form, get_args(FormName))
        settings = Settings(options, requests, most, alpha, joined, form)
        return AnalysisResults(self, analyze(sample, settings, rows))
