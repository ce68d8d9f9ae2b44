"""What must hold whatever the data: each public procedure, on each series of ``gallery.py``."""

import inspect
import pickle
import re
from functools import cache

import numpy as np
import pytest
from statsmodels.sandbox.regression.gmm import IV2SLS

from statsmodels_breaks import IVBreakModel

from .datasets import words
from .gallery import SERIES, model_of
from .kinds import assert_holds, figures_of

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ValueWarning")
RUN = {"reps": 19, "rng": 0, "n_jobs": 1}
FUTURE = {"x": 1.0, "crisis": 0}


def future(model):
    return {name: value for name, value in FUTURE.items() if name in model.formula} or None


def middle(model):
    return model.data.row_labels[len(model.endog) // 2]


# Each is named for its method, and then for any variant.
PROCEDURES = {
    "analyze": lambda model: model.analyze(**RUN),
    "analyze, and forecast": lambda model: model.analyze(**RUN).get_forecast(2, future(model)),
    "test_breaks": lambda model: model.test_breaks(rf_breaks=0, **RUN),
    "select_breaks": lambda model: model.select_breaks(2, statistic="f", rf_breaks=0, **RUN),
    "fit": lambda model: model.fit(1),
    "fit, joined": lambda model: model.fit(2, joined=True),
    "fit, by IV": lambda model: model.fit(1, estimator="iv"),
    "test_breaks, by IV": lambda model: model.test_breaks(estimator="iv", rf_breaks=0, **RUN),
    "fit, and forecast": lambda model: model.fit(1).get_forecast(2, future(model)),
    "fit, and forecast with AR errors": lambda model: model.fit(1).get_forecast(
        2, future(model), errors="ar"
    ),
    "fit, and test_variance": lambda model: model.fit(1).test_variance(**RUN),
    "test_end": lambda model: model.test_end(3),
    "test_fluctuation": lambda model: model.test_fluctuation(rf_breaks=0, **RUN),
    "monitor": lambda model: model.monitor(middle(model)),
    "impact": lambda model: model.impact(start=middle(model)),
    "local_projections": lambda model: model.local_projections(model.exog_names[-1], 2, **RUN),
    "rolling": lambda model: model.rolling(18),
}
# Each refusal that is right, with its cause. Any other is a fault.
REFUSALS = {
    ("closed days", "test_breaks"): "fitted exactly",
    ("closed days", "test_breaks, by IV"): "fitted exactly",
    ("one-period dummies", "monitor"): "In the history.*is zero",
    ("one-period dummies", "impact"): "Before the start.*is zero",
}
REFUSALS |= {
    (name, "local_projections"): "is constant"
    for name, series in SERIES.items()
    if series.formula == "y ~ 1"
}
REFUSALS |= {
    (name, "fit, joined"): "needs a constant and one straight trend"
    for name, series in SERIES.items()
    if not series.formula.endswith("~ trend()")
}
VERDICTS = "verdicts pvalue pvalues break_dates variance_dates outliers moved alarm_date".split()
every_series = pytest.mark.parametrize("name", SERIES)
every_procedure = pytest.mark.parametrize("procedure", PROCEDURES)


@cache
def result_of(name, procedure, **change):
    """The result, or the words of the refusal."""
    try:
        return PROCEDURES[procedure](model_of(name, **change))
    except ValueError as error:
        assert "statsmodels_breaks" in str(inspect.trace()[-1].filename), error
        return str(error)


def test_every_procedure_is_listed():
    inherited = set(dir(IV2SLS)) | {"from_formula", "save", "load"}
    methods = {name for name, _ in inspect.getmembers(IVBreakModel, inspect.isfunction)}
    public = {name for name in methods - inherited if not name.startswith("_")}
    assert "analyze" in public and public <= {name.split(",")[0] for name in PROCEDURES}


@every_series
@every_procedure
def test_it_answers_or_names_a_remedy_and_saving_changes_nothing(name, procedure):
    result = result_of(name, procedure)
    assert isinstance(result, str) == ((name, procedure) in REFUSALS), result
    if isinstance(result, str):
        assert re.search(REFUSALS[name, procedure], result)
        assert re.search(r"\. (Add|Use|Give|Drop|Keep|Leave|Look|Test|Write) ", result)
        return
    text, loaded = words(result), pickle.loads(pickle.dumps(result))
    assert not re.search(r"\bnan\b", text) and words(loaded) == text
    assert_holds(figures_of(loaded), figures_of(result))


@every_series
@every_procedure
def test_the_units_and_origin_of_y_change_no_verdict(name, procedure):
    result, moved = result_of(name, procedure), result_of(name, procedure, unit=1e3, origin=-7e4)
    assert type(moved) is type(result)
    if "forecast" in procedure and not isinstance(result, str):
        expected = 1e3 * result.conf_int() - 7e4
        np.testing.assert_allclose(moved.conf_int(), expected, rtol=1e-6)
    figures, others = figures_of(result), figures_of(moved)
    for key in set(VERDICTS).intersection(figures) - {"pvalues" * (procedure != "analyze")}:
        if key != "moved" or "lag" not in SERIES[name].formula:  # a lag moves the constant
            assert_holds(others[key], figures[key], 1e-9)


def assert_shown(text, value):
    decimals = len(text.partition(".")[2])
    assert abs(float(text) - value) <= 0.51 * 10.0**-decimals


@every_series
def test_each_sentence_agrees_with_the_fit(name):
    found = result_of(name, "analyze")
    text, number = words(found), r"(-?\d+(?:\.\d+)?)"
    paths = dict(found.fit().regime_params.items()) | {"deviation": found.variance.regime_sd}
    moves = re.findall(rf"(\S+) (rose|fell) from {number} to {number}", text)
    for subject, verb, before, after in moves:
        assert (float(after) > float(before)) == (verb == "rose")
        if (path := paths.get(subject)) is not None:
            regime = np.argmin(np.abs(path.to_numpy()[:-1] - float(before)))
            assert_shown(before, path.iloc[regime])
            assert_shown(after, path.iloc[regime + 1])
    assert all(str(date) in text for date in found.break_dates + found.variance_dates)
    assert ("No evidence" in text.split("Variance")[0]) == (not found.break_dates)
    assert "None found" not in text or not found.outliers
    assert "Possibly changed" not in text or "p = 1.00" not in text
    rows = found.table.dropna(subset="lower")
    assert ((rows["lower"] <= rows["date"]) & (rows["date"] <= rows["upper"])).all()
