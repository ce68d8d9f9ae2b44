"""From each older format to the next, on encoded state, so that no class is involved."""

from collections.abc import Callable
from typing import Any

from .codec import decode_fields
from .errors import UnreadableError
from .older_fits import completed_from_its_data, with_its_own_figures
from .schema import FORMAT

Fields = dict[str, Any]


def _taken(fields: Fields, names: str) -> Fields:
    return {name: fields.pop(name) for name in names.split()}


def _adding(**added: object) -> Callable[[Fields], Fields]:
    return lambda fields: fields | added


def _sample_1(fields: Fields) -> Fields:
    time = {"labels": fields.pop("index"), "clock": fields.pop("clock")}
    return fields | {"time": {"time": time}}


def _recipe_1(fields: Fields) -> Fields:
    empty: Fields = {"dict": []}
    return fields | {
        "time_column": fields["time"],
        "time": None,
        "codings": empty,
        "columns": [],
        "outside": [],
        "memory": {"memory": {"constants": empty, "transforms": empty}},
        "contextual": [],
        "witness": None,
        "learnt_from": fields["memory"],
    }


def _test_1(fields: Fields) -> Fields:
    return {"model": fields.pop("model"), "record": {"break_test": fields}}


def _selection_1(fields: Fields) -> Fields:
    model = fields.pop("model")
    record = fields.pop("selection")["selection"]
    maxima = _taken(record, "statistics draws")
    record["double_max"] = None if maxima["draws"] is None else {"double_max": maxima}
    record |= {"limits": None, "is_complete": maxima["draws"] is not None}
    return {"model": model, "record": {"selection": record | fields | {"left_out": {"dict": []}}}}


def _request_1(fields: Fields) -> Fields:
    covariance = _taken(fields, "cov_type maxlags use_correction")
    covariance |= {"kernel": "bartlett", "prewhiten": False}
    return fields | {"covariance": {"covariance": covariance}}


def _regimes_1(fields: Fields) -> Fields:
    record = fields.pop("estimates")["estimates"] | _taken(fields, "request") | {"by_regime": None}
    if fields["intervals"] is not None:
        names = "bounds", "method", "notes", "draws"
        intervals = dict(zip(names, [*fields["intervals"], None], strict=True))
        fields["intervals"] = {"date_intervals": intervals}
    return fields | {"record": {"estimates": record}}


def _selection_3(fields: Fields) -> Fields:
    count = fields["chosen"]
    return fields | {"chosen": None if count is None else fields["breakpoints"][count]}


def _finding_4(fields: Fields) -> Fields:
    """Format 3 kept no root, and explained a possible change by that of the sieve."""
    root = fields["root"]
    if root is None and fields["verdict"] == "possible" and not fields["wanders"]:
        root = fields["persistence"]["persistence"]["root"]
    return fields | {"root": root, "yearly": ()}


def _analysis_results_4(fields: Fields) -> Fields:
    """An effect was a bare number, whose meaning the breaks' kinds and the model's terms tell."""
    sample = fields["model"]["model"]["sample"]["sample"]
    analysis = fields["record"]["analysis"]
    kinds = analysis["coefficients"]["finding"]["kinds"]
    n_breaking = len(set(sample["exog_names"]) - set(sample["nonbreaking"]))
    has_lags_of_y = any(lag["lag"]["variable"] == 0 for lag in sample["lags"])
    effects = []
    for which, size in enumerate(analysis["effects"]):
        if kinds:
            meaning = "jump" if "others" in kinds[which] else "level"
        else:
            meaning = "average" if n_breaking > 1 else "level"
        lasting = None if has_lags_of_y else size
        effects.append({"effect": {"meaning": meaning, "size": size, "lasting": lasting}})
    return fields | {"record": {"analysis": analysis | {"effects": tuple(effects)}}}


# By format and tag: the fields of that format's record as the next format has them.
_STEPS: dict[int, dict[str, Callable[[Fields], Fields]]] = {
    1: {
        "sample": _sample_1,
        "recipe": _recipe_1,
        "options": _adding(order=0, prewhiten=True),
        "outcome": _adding(persistence=None),
        "fit_request": _request_1,
        "test_results": _test_1,
        "selection_results": _selection_1,
        "regime_results": _regimes_1,
    },
    2: {
        "sample": _adding(periods=None, pinned=()),
        "estimates": _adding(spanned_constant=None),
        "outcome": _adding(joined=()),
        "recipe": _adding(tail=None),
        "selection": _adding(chosen=None),
        "fluctuation": _adding(joined=()),
    },
    3: {
        "variance_test": _adding(by_ranks=True, estimator="2sls"),
        "options": _adding(estimator="2sls"),
        "fit_request": _adding(estimator="2sls", kinds=(), in_differences=False),
        "estimates": _adding(n_tied=0),
        "rule": _adding(estimator="2sls", errors=None),
        "residual_signs": _adding(season=None, autocorrelation=0.0),
        "finding": _adding(kinds=(), likeliest=None, root=None),
        "selection": _selection_3,
        "analysis": _adding(
            left_in=(), form="levels", effects=(), is_gradual=False, shifts=(), levels_root=None
        ),
        "recipe": _adding(other_columns=None),
        "tail": _adding(lags={"dict": []}),
    },
    4: {
        "sample": _adding(unused=None),
        "regime_results": with_its_own_figures,
        "finding": _finding_4,
        "residual_signs": _adding(answers_slowly=False),
        "analysis": _adding(
            weak_regimes=(),
            form_asked="auto",
            answers_slowly=False,
            is_curved=False,
            joined="auto",
            echoes=(),
            departures=(),
        ),
        "analysis_results": _analysis_results_4,
        "recipe": _adding(trend_by_time=False, skips_closed=False),
    },
}


def _rewritten(state: Any, steps: dict[str, Callable[[Fields], Fields]]) -> Any:
    """A copy of the state, with the steps applied from the inside out."""
    if isinstance(state, list | tuple):
        return type(state)(_rewritten(item, steps) for item in state)
    if not isinstance(state, dict):
        return state
    ((tag, content),) = state.items()
    if not isinstance(content, dict):
        return {tag: _rewritten(content, steps)}
    fields = {name: _rewritten(item, steps) for name, item in content.items()}
    return {tag: steps[tag](fields) if tag in steps else fields}


def _migrated(state: Any, version: int) -> Any:
    if version > FORMAT:
        raise UnreadableError(
            f"This was saved in format version {version}, and this release reads up to "
            f"{FORMAT}. Upgrade statsmodels-breaks."
        )
    for older in range(version, FORMAT):
        state = _rewritten(state, _STEPS[older])
    return state


def opened(state: Any, version: int, tag: str) -> Fields:
    """The decoded fields of a saved object, as this release has them."""
    fields = decode_fields(_migrated(state, version)[tag])
    if tag == "regime_results" and version < 3:
        return completed_from_its_data(fields)
    return fields
