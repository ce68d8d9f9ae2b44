"""The model of a panel with common breaks."""

from collections.abc import Hashable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from .._common import arguments
from .._common.checking import count, level
from .._inference.engine.request.options import read_options, read_trim
from .._inference.panel.analysis import analyze
from .._inference.panel.checks import check_panel
from .._inference.panel.covariance import PanelCovType
from .._inference.panel.fitting import date_and_fit
from .._inference.panel.testing import run_test
from .._input.panel.assemble import panel_from_formula
from .._input.panel.effects import BY_DEFAULT
from .._input.time.locate import breakpoints_at, read_breaks
from .._results.panel.analysis_results import PanelAnalysisResults
from .._results.panel.base import PanelModel, read_cov_type
from .._results.panel.break_results import PanelTestResults
from .._results.panel.fit_results import PanelBreakResults, wrap_fit
from .names_outside import Environment, names_outside


class PanelBreakModel(PanelModel):
    """
    A panel regression whose coefficients may break at dates that all entities share.

    The model is ``y[i, t] = x[i, t]' b[t] + effects + u[i, t]``, by OLS or with instruments. The
    effects do not break. Make one with :meth:`from_formula`, and see :doc:`/panels`.

    Examples
    --------
    >>> from statsmodels.datasets import grunfeld
    >>> from statsmodels_breaks import PanelBreakModel
    >>> data = grunfeld.load_pandas().data
    >>> model = PanelBreakModel.from_formula(
    ...     "invest ~ value + capital", data, entity="firm", time="year"
    ... )
    >>> model.fit().params.round(3).tolist()
    [0.117, 0.351]
    """

    _TAG = "panel_model"

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("Use PanelBreakModel.from_formula(formula, data, entity=..., time=...).")

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        entity: Hashable | None = None,
        time: Hashable | None = None,
        effects: str | Sequence[str] | None = BY_DEFAULT,
        nonbreaking: Sequence[str] | None = None,
        weights: str | ArrayLike | None = None,
        cluster: str | ArrayLike | None = None,
        subset: ArrayLike | None = None,
        eval_env: Environment = None,
    ) -> "PanelBreakModel":
        """
        Create a model from a formula. A formula runs Python, so use only those you trust.

        Parameters
        ----------
        formula : str
            As in :meth:`IVBreakModel.from_formula`. ``lag``, ``lead`` and ``diff`` stay within an
            entity. ``EntityEffects`` and ``TimeEffects`` replace the default ``effects``.
        data : DataFrame or dict
            One row for each entity and date, in any order, from pandas or polars. Rows with a
            missing value are dropped.
        entity, time : str, optional
            The columns of the entities and of the dates. By default the two levels of a
            MultiIndex, the entity first.
        effects : str or sequence of str, default ("entity", "time")
            Any of "entity", "time", "trend" for a linear trend of each entity, and "averages" for
            each entity's own loadings on the regressors' cross-section averages. The last two
            include "entity". None means no effects. The constant can break only without "time".
        nonbreaking : list of str, optional
            The terms or columns whose coefficients stay constant.
        weights : str or array_like, optional
            Positive weights of the rows, as in weighted least squares.
        cluster : str or array_like, optional
            Groups of whole entities that may depend on each other. By default each entity is one.
        subset : array_like of bool, optional
            The rows to use. Lags are taken before it applies.
        eval_env : int, dict or patsy.EvalEnvironment, optional
            As in :meth:`IVBreakModel.from_formula`.

        Returns
        -------
        PanelBreakModel
            The model.
        """
        sample = panel_from_formula(
            formula,
            data,
            names_outside(eval_env),
            entity=entity,
            time=time,
            effects=effects,
            nonbreaking=nonbreaking,
            weights=weights,
            cluster=cluster,
            subset=subset,
        )
        model = object.__new__(cls)
        model._restore(sample)
        check_panel(model._grid)
        return model

    def __repr__(self) -> str:
        panel = self._panel
        return (
            f"<{type(self).__name__} of {panel.outline.y_name}: {panel.n_entities:,} entities, "
            f"{panel.outline.span(0, panel.n_periods)}>"
        )

    def analyze(
        self,
        *,
        alpha: float = 0.05,
        max_breaks: int = 3,
        trim: float = 0.1,
        reps: int = 999,
        rng: arguments.Seed = None,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> PanelAnalysisResults:
        """
        Find whether, when and how the coefficients changed.

        It joins the test by entity, a check for common shocks, and the test by period.

        Parameters
        ----------
        alpha : float, default 0.05
            The level of the tests.
        max_breaks : int, default 3
            The most breaks to report. Beyond the first, each needs four periods of data.
        trim : float or int, default 0.1
            The shortest regime: a share of the periods, or a count of them. It is at least one.
        reps, rng, n_jobs, progress
            As in :meth:`test_breaks`.

        Returns
        -------
        PanelAnalysisResults
            The verdict, the dates and what moved.
        """
        options = read_options(
            self._panel.n_periods, reps=reps, trim=trim, rng=rng, n_jobs=n_jobs, progress=progress
        )
        most = count("max_breaks", max_breaks, 1)
        return PanelAnalysisResults(self, analyze(self._grid, options, level("alpha", alpha), most))

    def test_breaks(
        self,
        k: int = 1,
        *,
        null: int = 0,
        at: arguments.Dates | None = None,
        trim: float = 0.15,
        reps: int = 999,
        rng: arguments.Seed = None,
        n_jobs: int | None = -1,
        progress: bool | None = None,
    ) -> PanelTestResults:
        """
        Test for common breaks by a clustered score test, whose draws flip the clusters' signs.

        Shocks that are common to the entities make this test reject too often. The result's
        ``robust_pvalue`` bears them, and :meth:`analyze` weighs both.

        Parameters
        ----------
        k : int, default 1
            The number of breaks under the alternative.
        null : int, default 0
            The number of breaks under the null hypothesis: 0 or ``k - 1``.
        at : list, optional
            Known break dates, each the last period of the earlier regime. They set ``k``.
        trim : float or int, default 0.15
            The shortest regime: a share of the periods, or a count of them. It is at least one.
        reps : int, default 999
            The number of draws.
        rng : int or numpy.random.Generator, optional
            The source of randomness. The result's ``seed`` repeats the run.
        n_jobs : int, default -1
            The number of threads, as in joblib. The result does not depend on it.
        progress : bool, optional
            Whether to show a progress bar; by default after two seconds of work.

        Returns
        -------
        PanelTestResults
            The statistic, its p-values and the dates.
        """
        options = read_options(
            self._panel.n_periods, reps=reps, trim=trim, rng=rng, n_jobs=n_jobs, progress=progress
        )
        known = None if at is None else breakpoints_at(self._panel.outline, "at", at)
        return PanelTestResults(self, run_test(self._grid, options, k, null, known))

    def fit(
        self,
        breaks: arguments.Breaks = 0,
        *,
        cov_type: PanelCovType = "cluster",
        trim: float = 0.15,
        progress: bool | None = None,
    ) -> PanelBreakResults:
        """
        Estimate each regime's coefficients by OLS, or by 2SLS with the instruments split too.

        Parameters
        ----------
        breaks : int or list, default 0
            A count of breaks to be dated, or a list of dates, each the last period of the earlier
            regime.
        cov_type : {"cluster", "HC0", "driscoll-kraay"}, default "cluster"
            "cluster" bears any dependence within a cluster, and "HC0" heteroskedasticity alone.
            "driscoll-kraay" bears common shocks, and needs long regimes. Their small-sample
            factors are in :ref:`the guide <panel-errors>`.
        trim : float or int, default 0.15
            The shortest regime where dates are estimated.
        progress : bool, optional
            As in :meth:`test_breaks`.

        Returns
        -------
        PanelBreakResults
            The estimates.
        """
        asked = read_breaks(self._panel.outline, "breaks", breaks)
        fit = date_and_fit(self._grid, asked, read_trim(trim), read_cov_type(cov_type), progress)
        return wrap_fit(self, fit)
