"""The saved format: the tag of each record, and the names under which its fields are kept.

To rename a field in the code, write ``saved_name:field`` here. To add, drop or change a
saved name, raise ``FORMAT`` and add a migration.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._common.panel_sample import PanelSample
from .._common.sample import Lag, Sample, Unused
from .._inference.analysis.record import Analysis, Departure, Effect, Finding, LevelShift
from .._inference.engine.draws.sieve import Persistence
from .._inference.engine.fit.blocks import PartialFit, Strength
from .._inference.engine.fit.covariance import Covariance
from .._inference.engine.fit.fit_request import FitRequest
from .._inference.engine.fit.two_stage import FirstStageChoice
from .._inference.engine.request.options import Options
from .._inference.engine.statistics.error_sizes import VarianceShift
from .._inference.engine.statistics.profile import DateProfile
from .._inference.engine.statistics.testing import Outcome
from .._inference.impact.effects import Impact
from .._inference.impact.history import HistorySigns
from .._inference.panel.analysis import PanelAnalysis
from .._inference.panel.by_entity import EntityTest
from .._inference.panel.estimates import PanelEstimates
from .._inference.panel.fitting import PanelFit, Regimes
from .._inference.panel.profiles import UntrimmedProfile
from .._inference.panel.strength import RegimeStrength
from .._inference.panel.testing import PanelTest
from .._inference.procedures.breaks import BreakTest
from .._inference.procedures.dates import DateIntervals
from .._inference.procedures.diagnosis.evidence import Robust
from .._inference.procedures.diagnosis.residuals import ResidualSigns
from .._inference.procedures.end_of_sample import EndTest
from .._inference.procedures.estimates import Estimates, KinkInGap
from .._inference.procedures.fluctuation import Fluctuation
from .._inference.procedures.forecasting.bands import Forecast
from .._inference.procedures.forecasting.rules import ErrorModel, Rule, Start
from .._inference.procedures.instruments import InstrumentChecks
from .._inference.procedures.monitoring import Monitoring
from .._inference.procedures.projections.foresight import Foresight
from .._inference.procedures.projections.projection import Projection
from .._inference.procedures.rolling import Rolling
from .._inference.procedures.selection.count import Selection
from .._inference.procedures.selection.double_max import DoubleMax
from .._inference.procedures.variance import VarianceTest
from .._inference.procedures.weak_sets import WeakSet
from .._input.forecast.origin import Origin
from .._input.formula.evaluation import Memory
from .._input.formula.recipe import Recipe, Tail, Witness
from .._input.time.time_index import Time
from .older_recipes import recipe_from
from .outside_names import imported, portable

FORMAT = 5


class Conversion(NamedTuple):
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


class Schema:
    """``converted`` gives, by saved name, the functions that write and read a field."""

    def __init__(self, record: type, names: str, **converted: Conversion) -> None:
        self.record = record
        self._converted = converted
        self.fields = {name.split(":")[0]: name.split(":")[-1] for name in names.split()}

    def stored(self, record: object) -> dict[str, object]:
        saved = {name: getattr(record, own) for name, own in self.fields.items()}
        return saved | {name: own.write(saved[name]) for name, own in self._converted.items()}

    def arguments(self, saved: dict[str, Any]) -> dict[str, Any]:
        saved = saved | {name: own.read(saved[name]) for name, own in self._converted.items()}
        return {own: saved[name] for name, own in self.fields.items()}

    def restored(self, saved: dict[str, Any]) -> object:
        return self.record(**self.arguments(saved))


class SampleSchema(Schema):
    def restored(self, saved: dict[str, Any]) -> object:
        """Before format 3, the dates had to tell the periods."""
        if saved["periods"] is None:
            saved = saved | {"periods": saved["time"].periods}
        return super().restored(saved)


class RecipeSchema(Schema):
    def stored(self, record: object) -> dict[str, object]:
        return super().stored(record) | {"learnt_from": getattr(record, "learnt_from", {})}

    def restored(self, saved: dict[str, Any]) -> object:
        return recipe_from(saved["learnt_from"], **self.arguments(saved))


def _as_it_is(value: object) -> object:
    return value


def _named_start(saved: tuple[Any, ...] | None) -> Start | None:
    return None if saved is None else Start(*saved)


def _named_fits(saved: list[tuple[Any, ...]]) -> list[PartialFit]:
    return [PartialFit(*own) for own in saved]


RECORDS = {
    "sample": SampleSchema(
        Sample,
        """y exog instrument y_name exog_names instrument_names instrument_of time
        labelled nonbreaking lags own_lags held_fixed notes periods pinned unused""",
    ),
    "unused": Schema(Unused, "periods y regressors"),
    "panel_sample": Schema(
        PanelSample,
        """outline y exog instrument entity period entities elapsed effects weights weights_name
        clusters cluster_name own_lags n_dropped""",
    ),
    "panel_regimes": Schema(
        Regimes, "breakpoints profiles shocks_pvalue n_clusters n_singletons has_few_clusters"
    ),
    "untrimmed_profile": Schema(UntrimmedProfile, "first probabilities cramped"),
    "panel_strength": Schema(RegimeStrength, "strength fvalue"),
    "panel_estimates": Schema(
        PanelEstimates, "breakpoints cov_type params cov freedom within_rsquared strength carriers"
    ),
    "panel_fit": Schema(PanelFit, "regimes estimates"),
    "entity_test": Schema(EntityTest, "statistic draws peak splits path"),
    "panel_test": Schema(PanelTest, "options shortest null by_entity by_period regimes strength"),
    "panel_analysis": Schema(
        PanelAnalysis, "options alpha shortest verdict by_entity by_period fit moved is_gradual"
    ),
    "lag": Schema(Lag, "column variable shift sources"),
    "time": Schema(Time, "labels clock"),
    "memory": Schema(Memory, "constants transforms"),
    "witness": Schema(Witness, "columns periods cells"),
    "recipe": RecipeSchema(
        Recipe,
        """formula time_column time levels terms codings columns outside borrowed memory
        contextual witness tail other_columns trend_by_time skips_closed""",
        borrowed=Conversion(portable, imported),
    ),
    "options": Schema(
        Options,
        """bootstrap statistic functional reps trim trim_base law given_weights cov_type
        maxlags window cov_resid seed n_jobs progress order prewhiten estimator""",
    ),
    "first_stage": Schema(FirstStageChoice, "breakpoints method notes"),
    "persistence": Schema(Persistence, "order root"),
    "outcome": Schema(
        Outcome,
        """k null known_dates statistic peak splits path draws scheme explosive_root persistence
        joined:answering""",
    ),
    "break_test": Schema(BreakTest, "options first_stage outcome breakpoints"),
    "robust": Schema(Robust, "outcome reason"),
    "double_max": Schema(DoubleMax, "statistics draws"),
    "selection": Schema(
        Selection,
        """options first_stage method alpha asked ssr breakpoints:partitions criteria steps
        left_out limits double_max is_complete chosen""",
    ),
    "covariance": Schema(Covariance, "cov_type maxlags use_correction kernel prewhiten"),
    "fit_request": Schema(
        FitRequest,
        "breakpoints dates_estimated trim first_stage covariance estimator kinds in_differences",
    ),
    "estimates": Schema(
        Estimates,
        """request params cov normalized_cov ssr centered_tss uncentered_tss k_constant
        exact_regimes leverages strength by_regime variances jumps nobs n_free fvalue freedom
        kinks_in_gaps""",
        strength=Conversion(_as_it_is, _named_fits),
    ),
    "kink_in_gap": Schema(KinkInGap, "which periods column value rises"),
    "strength": Schema(Strength, "name start stop effective_f conditional_f"),
    "instrument_checks": Schema(InstrumentChecks, "by_first_stage by_regime tests"),
    "weak_set": Schema(WeakSet, "name alpha by_regime"),
    "end_test": Schema(EndTest, "options first_stage periods statistic windows residuals weak"),
    "fluctuation": Schema(
        Fluctuation,
        """options first_stage kind bandwidth rows path shape values draws scheme explosive_root
        persistence joined:answering""",
    ),
    "monitoring": Schema(
        Monitoring,
        """options first_stage kind alpha covariance history names paths boundary serial_pvalue
        autocorrelation weak""",
    ),
    "residual_signs": Schema(
        ResidualSigns, "unit_root variance season autocorrelation answers_slowly"
    ),
    "variance_shift": Schema(VarianceShift, "point before after"),
    "date_profile": Schema(DateProfile, "first probabilities cramped"),
    "variance_test": Schema(
        VarianceTest,
        """options first_stage mean_breaks alpha most statistic long_run_ratio draws breakpoints
        profiles residuals clustering_pvalue by_ranks estimator""",
    ),
    "finding": Schema(
        Finding,
        """verdict f_pvalue wald_pvalue breakpoints shortest obstacle double_max explosive_root
        persistence joined:answering wanders:has_unit_root kinds likeliest root yearly""",
    ),
    "analysis": Schema(
        Analysis,
        """options alpha first_stage equations coefficients variance profiles moved unusual_end
        hidden_break outliers outliers_sought with_outliers left_in form effects
        is_gradual shifts levels_root weak_regimes form_asked answers_slowly is_curved joined
        echoes departures""",
    ),
    "effect": Schema(Effect, "meaning size lasting"),
    "departure": Schema(Departure, "name by_regime overall"),
    "level_shift": Schema(LevelShift, "start stop size"),
    "tail": Schema(Tail, "columns periods lags"),
    "origin": Schema(Origin, "time periods values lags last_exog constants"),
    "rule": Schema(Rule, "weighting params cov variance freedom variance_from estimator errors"),
    "error_model": Schema(
        ErrorModel,
        "ar ar_cov last_errors last_exog since jump jump_variance start offsets is_spike",
        start=Conversion(_as_it_is, _named_start),
    ),
    "forecast": Schema(Forecast, "rule means errors freedom"),
    "impact": Schema(
        Impact, "start stop alpha order root pvalue average step slope gaps total_rows totals"
    ),
    "history_signs": Schema(HistorySigns, "weak season last_break wanders is_gradual outliers"),
    "projection": Schema(
        Projection,
        """options shock cumulative alpha is_date_known points path draws point t_values
        responses errors effective_f counts foresight dominant""",
    ),
    "foresight": Schema(Foresight, "lag correlation pvalue"),
    "rolling": Schema(Rolling, "window expanding covariance params bse whole weak_share"),
    "date_intervals": Schema(DateIntervals, "bounds method notes draws"),
}
