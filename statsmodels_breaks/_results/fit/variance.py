"""The test of a fit's error variance."""

from typing import TYPE_CHECKING

from ..._common.arguments import Seed
from ..._common.messages import count, level
from ..._inference.engine.request.options import read_options
from ..._inference.procedures.variance import run_variance_test
from ..variance_results import VarianceTestResults

if TYPE_CHECKING:
    from .regime_results import IVBreakResults


def test_variance(
    results: "IVBreakResults",
    max_breaks: int = 3,
    *,
    trim: float = 0.1,
    alpha: float = 0.05,
    reps: int = 999,
    rng: Seed = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
) -> VarianceTestResults:
    """
    Test for breaks in the error variance, and count and date them.

    It permutes the ranks of the residuals' sizes, so it bears heavy tails and outliers.

    Parameters
    ----------
    max_breaks : int, default 3
        The most breaks to consider. It is lowered to what ``trim`` allows.
    trim : float or int, default 0.1
        The shortest regime of the variance: a share of the sample, or a count.
    alpha : float, default 0.05
        The level at which a break is taken as found.
    reps : int, default 999
        The number of permutations.
    rng, n_jobs, progress
        As in :meth:`IVBreakModel.test_breaks`.

    Returns
    -------
    VarianceTestResults
        The p-values, the dates and each regime's deviation.
    """
    sample = results.model._require_data()
    options = read_options(
        sample.nobs, trim=trim, reps=reps, rng=rng, n_jobs=n_jobs, progress=progress
    )
    asked, alpha = count("max_breaks", max_breaks, 1), level("alpha", alpha)
    found = run_variance_test(results._fit, results._first_stage, options, asked, alpha)
    return VarianceTestResults(results.model._variant(()), found)
