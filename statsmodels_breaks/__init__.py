"""Bootstrap tests for structural change in regressions with endogenous regressors."""

from . import simulation
from ._model.iv_break_model import IVBreakModel
from ._model.panel_break_model import PanelBreakModel
from ._results.analysis_results import AnalysisResults
from ._results.break_results import BreakTestResults
from ._results.end_results import EndTestResults
from ._results.fit.regime_results import IVBreakResults
from ._results.fit.wrapper import IVBreakResultsWrapper
from ._results.fluctuation_results import FluctuationTestResults
from ._results.forecast_results import ForecastResults
from ._results.impact_results import ImpactResults
from ._results.monitor_results import MonitorResults
from ._results.panel.analysis_results import PanelAnalysisResults
from ._results.panel.break_results import PanelTestResults
from ._results.panel.fit_results import PanelBreakResults
from ._results.projection_results import LocalProjectionResults
from ._results.rolling_results import RollingResults
from ._results.selection_results import BreakSelectionResults
from ._results.variance_results import VarianceTestResults
from ._storage.stored import blank as _blank  # noqa: F401  (saved files name it)

__version__ = "0.5.0"
__all__ = [
    "AnalysisResults",
    "BreakSelectionResults",
    "BreakTestResults",
    "EndTestResults",
    "FluctuationTestResults",
    "ForecastResults",
    "IVBreakModel",
    "IVBreakResults",
    "IVBreakResultsWrapper",
    "ImpactResults",
    "LocalProjectionResults",
    "MonitorResults",
    "PanelAnalysisResults",
    "PanelBreakModel",
    "PanelBreakResults",
    "PanelTestResults",
    "RollingResults",
    "VarianceTestResults",
    "simulation",
]
