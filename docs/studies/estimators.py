"""The paper's estimator beside the one that uses the instruments within each regime."""

from functools import partial

import numpy as np
from dating import set_coverage
from iv_designs import T, equation
from sampling import QUIET, averages

from statsmodels_breaks.simulation import monte_carlo

ESTIMATORS, TIME = ("2sls", "iv"), np.arange(T)
SHIFTS = {(0, 0): [-0.007], (1, 0): [-0.05], (0, 1): [0.3], (1, 1): [-0.5, 0.5]}


def estimators():
    for scenario, shifts in SHIFTS.items():
        first_stages = {"fitted": 1, "ignored": 0} if scenario[0] else {"stable": 0}
        for name, count in first_stages.items():
            for g in (0, *shifts):
                run = partial(monte_carlo, scenario, g=g, samples=500, rng=0, progress=False)
                options = {"bootstrap": "wr", "reps": 99, "rf_breaks": count, "trim_base": "regime"}
                yield {"scenario": scenario, "first stage": name, "g": f"{g:g}"} | {
                    own: 100 * run(estimator=own, **options).loc[0.05, "rate"] for own in ESTIMATORS
                }


POWER = {
    **{f"the constant by 1, slope {b}": {"slope": b, "constant": {100: 1}} for b in (0, 1, 3)},
    **{f"the slope by 0.8, from {b}": {"slope": b, "change": {100: 0.8}} for b in (0, 1, 3)},
    "by 0.5, where the two errors cancel": {"endogeneity": -0.9, "constant": {100: 0.5}},
    **{
        f"the constant by {size}, after 84%, slope 3": {"slope": 3, "constant": {168: size}}
        for size in (1, 2, 20)
    },
    "none, slope 3": {"slope": 3},
    "none, the first stage drifts": {"slope": 3, "strength": 0.4 + 1.2 * TIME / T},
    "none, weak instruments": {"strength": 0.12, "endogeneity": 0.9},
}


def _rejections(rng, design):
    run = partial(equation(rng, **design).test_breaks, reps=99, rf_breaks=0, rng=rng, **QUIET)
    return [run(estimator=own).pvalue <= 0.05 for own in ESTIMATORS]


def iv_power():
    for name, design in POWER.items():
        rates = 100 * averages(partial(_rejections, design=design), 500)
        yield {"break": name} | dict(zip(ESTIMATORS, rates, strict=True))


DATED = {
    "the constant by 1, slope 3": {"slope": 3, "constant": {100: 1}},
    "the slope by 0.8": {"change": {100: 0.8}},
    "the slope by 3, weak instruments": {"strength": 0.4, "change": {100: 3}},
    "two breaks in the constant, by 1": {"slope": 3, "constant": {60: 1, 140: 2}},
    "the constant by 2, then the slope by 1.5": {"constant": {60: 2}, "change": {140: 1.5}},
    "the constant by 2, then by 30; persistent instruments": {
        "constant": {60: 2, 140: 32},
        "root": 0.9,
    },
    **{
        f"the constant by 1; the endogeneity goes from {before} to {after} elsewhere": {
            "constant": {100: 1},
            "endogeneity": np.where(TIME < 50, before, after),
        }
        for before, after in ((0.2, 0.6), (0.5, -0.5), (0.8, -0.8))
    },
}


def _sets(rng, design):
    model, truth = equation(rng, **design), [*design.get("constant", ()), *design.get("change", ())]
    fits = (model.fit(len(truth), estimator=own) for own in ESTIMATORS)
    return np.ravel([set_coverage(fit.break_conf_set(), truth) for fit in fits])


def iv_sets():
    columns = [f"{own}: {figure}" for own in ESTIMATORS for figure in ("coverage", "dates")]
    for name, design in DATED.items():
        figures = averages(partial(_sets, design=design), 500)
        yield {"break": name} | dict(zip(columns, figures, strict=True))
