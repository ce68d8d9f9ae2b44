"""Studies of the tests at the end of the sample, fluctuation tests and monitoring."""

import itertools
from functools import partial

import designs
import pandas as pd
from sampling import QUIET, averages

KINDS = ["cusum", "mosum", "recursive", "nyblom", "qll"]
ENDS = [1, 4, 12, 24, 60]
ERRORS = {"independent": (0.0, "HC0"), "AR(1) of 0.5": (0.5, "HAC")}
MODELS = {"OLS": False, "2SLS": True}


def _rejections(model, rng, cov_type, ends):
    options = {"cov_type": cov_type, "reps": 99, "rng": rng, **QUIET}
    tests = [model.test_fluctuation(kind, **options) for kind in KINDS]
    return [test.pvalue <= 0.05 for test in (*tests, *(model.test_end(m, **QUIET) for m in ends))]


def _stable(rng, cov_type, **design):
    return _rejections(designs.changing(rng, **design), rng, cov_type, ENDS)


def stability():
    columns = {}
    for (model, iv), (errors, (root, cov_type)) in itertools.product(
        MODELS.items(), ERRORS.items()
    ):
        measure = partial(_stable, cov_type=cov_type, instrumented=iv, root=root)
        columns[f"{model}, {errors}"] = 100 * averages(measure)
    table = pd.DataFrame(columns, [*KINDS, *(f"test_end({m})" for m in ENDS)])
    return table.rename_axis("test").reset_index()


CHANGES = {
    "a break in the constant": lambda rng, time: [0.5 * (time >= 0.5), 0],
    "a break in the slope": lambda rng, time: [0, 0.5 * (time >= 0.5)],
    "a drifting slope": lambda rng, time: [0, 0.06 * rng.standard_normal(len(time)).cumsum()],
    "a passing shift": lambda rng, time: [1.0 * (abs(time - 0.5) < 0.075), 0],
    "a late break": lambda rng, time: [2.0 * (time >= 0.98), 0],
}


def _changed(rng, change):
    model = designs.changing(rng, change=CHANGES[change])
    variants = [{}, {"functional": "exp"}, {"cov_type": "HAC"}]
    tests = [model.test_breaks(reps=99, rng=rng, **options, **QUIET) for options in variants]
    return [*(test.pvalue <= 0.05 for test in tests), *_rejections(model, rng, "HC0", [4])]


def power():
    columns = {change: 100 * averages(partial(_changed, change=change), 500) for change in CHANGES}
    table = pd.DataFrame(columns, ["sup-Wald", "exp-Wald", "sup-Wald, HAC", *KINDS, "test_end(4)"])
    return table.rename_axis("test").reset_index()


def _alarms(rng, history, cov_type, **design):
    model = designs.changing(rng, nobs=history + 100, **design)
    found = [
        model.monitor(history - 1, kind=kind, cov_type=cov_type) for kind in ("cusum", "score")
    ]
    return [flag for own in found for flag in (own.alarm_date is not None, bool(own.cautions))]


def _shift_after_the_history(rng, time):
    return [1.0 * (time >= 0.6), 0]


def monitoring():
    columns = ["cusum", "cusum, cautioned", "score", "score, cautioned"]
    cells = [(100, model, *errors, None) for model in MODELS for errors in ERRORS.values()]
    cells += [
        (100, "OLS", 0.8, "HAC", None),
        (50, "OLS", 0.5, "HAC", None),
        (20, "OLS", 0.0, "HC0", None),
    ]
    for history, model, root, cov_type, change in [
        *cells,
        (100, "OLS", 0.0, "HC0", _shift_after_the_history),
    ]:
        design = {"instrumented": MODELS[model], "root": root, "change": change}
        rates = 100 * averages(partial(_alarms, history=history, cov_type=cov_type, **design))
        row = {
            "shift": "yes" if change else "no",
            "history": history,
            "model": model,
            "AR(1)": root,
        }
        yield row | dict(zip(columns, rates, strict=True))


def _false_alarms(rng, cov_type, **design):
    model = designs.moving(rng, **design)
    watches = [model.monitor(99, kind=kind, cov_type=cov_type) for kind in ("cusum", "score")]
    return [watch.alarm_date is not None for watch in watches]


def drifting():
    for regressor in designs.MOVING:
        row = {"regressor": regressor}
        for (model, iv), (root, cov_type) in itertools.product(MODELS.items(), ERRORS.values()):
            design = {"regressor": regressor, "instrumented": iv, "root": root}
            rates = 100 * averages(partial(_false_alarms, cov_type=cov_type, **design), 500)
            row[f"cusum, {model}, {cov_type}"], row[f"score, {model}, {cov_type}"] = rates
        yield row
