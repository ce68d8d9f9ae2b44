"""Studies of the dates' sets, and of the test for breaks in the variance."""

from functools import partial

import numpy as np
from designs import BURN, autoregression
from sampling import QUIET, averages

from statsmodels_breaks import IVBreakModel

T = 200
TIME = np.arange(T)


def garch(rng, size):
    errors, variance = rng.standard_normal(size), 1.0
    for t in range(size):
        errors[t] *= np.sqrt(variance)
        variance = 0.05 + 0.1 * errors[t] ** 2 + 0.85 * variance
    return errors


SHOCKS = {
    "normal": lambda rng, size: rng.standard_normal(size),
    "t3": lambda rng, size: rng.standard_t(3, size) / np.sqrt(3),
    "skewed": lambda rng, size: (rng.chisquare(1, size) - 1) / np.sqrt(2),
    "garch": garch,
}


def _path(steps):
    """``{100: 2}`` is 0, and 2 more from row 100 on."""
    return sum((size * (TIME >= start) for start, size in (steps or {}).items()), np.zeros(T))


def regression(
    rng,
    constant=None,
    slope=None,
    log_sd=None,
    d=2,
    root=0.0,
    shocks="normal",
    iv=False,
    fixed=0,
    rounded=False,
):
    """A constant and d - 1 AR(1) regressors, of which the last ``fixed`` do not break."""
    z = np.sqrt(0.75) * autoregression(rng.standard_normal((BURN + T, d + 1)), 0.5)[BURN:]
    z[:, 0], deviations = 1.0, np.append(np.ones(BURN), np.exp(_path(log_sd)))
    u = (
        np.sqrt(1 - root**2)
        * autoregression(SHOCKS[shocks](rng, BURN + T) * deviations, root)[BURN:]
    )
    w = z[:, :d].copy()
    if iv:
        w[:, 1] += z[:, d] + 0.5 * u + 0.5 * rng.standard_normal(T)
    y = 0.3 * w.sum(axis=1) + _path(constant) + _path(slope) * w[:, min(d - 1, 1)] + u
    nonbreaking = [f"x{j}" for j in range(d - fixed, d)] or None
    return IVBreakModel(
        np.round(y) if rounded else y, w, z if iv else None, nonbreaking=nonbreaking
    )


DATED = {
    **{f"the constant by {s:g}": {"constant": {100: s}, "d": 1} for s in (0.5, 1, 2)},
    **{f"by {s:g}, four regressors": {"constant": {100: s}, "d": 4} for s in (0.5, 1)},
    "by 1, near an end": {"constant": {164: 1}},
    "a slope by 1": {"slope": {100: 1}},
    "by 1, the deviation doubles": {"constant": {100: 1}, "log_sd": {100: np.log(2)}},
    **{f"HAC: by 1, AR(1) of {r}": {"constant": {100: 1}, "root": r} for r in (0.5, 0.8)},
    "HAC: by 1, AR(1) of 0.8, four regressors": {"constant": {100: 1}, "root": 0.8, "d": 4},
    **{f"2SLS: by {s:g}": {"constant": {100: s}, "iv": True} for s in (0.5, 1)},
    **{
        f"nonbreaking terms: by {s:g}": {"constant": {100: s}, "d": 4, "fixed": 2} for s in (0.5, 1)
    },
    **{f"two breaks of {s:g}": {"constant": {66: s, 133: s}} for s in (0.5, 1)},
    **{f"up and down by {s:g}": {"constant": {66: s, 133: -s}} for s in (0.5, 1)},
    "three breaks of 1": {"constant": {50: 1, 100: 1, 150: 1}},
    "two of 1, nonbreaking terms": {"constant": {66: 1, 133: 1}, "d": 4, "fixed": 2},
}


def set_coverage(sets, truth):
    covers = [
        any(a <= point - 1 <= b for a, b in runs)
        for point, runs in zip(truth, sets.values(), strict=True)
    ]
    return 100 * np.mean(covers), np.mean(
        [sum(b - a + 1 for a, b in runs) for runs in sets.values()]
    )


def _dated(rng, design):
    truth = list(design.get("constant") or design["slope"])
    return regression(rng, **design).fit(
        len(truth), cov_type="HAC" if "root" in design else "HC0"
    ), truth


def _set(rng, design):
    fit, truth = _dated(rng, design)
    return set_coverage(fit.break_conf_set(), truth)


def _lengths(rng, design):
    fit, truth = _dated(rng, design)
    bounds = fit.break_conf_int(reps=199, rng=rng, **QUIET)
    return set_coverage(fit.break_conf_set(), truth)[1], (
        bounds["upper"] - bounds["lower"] + 1
    ).mean()


def sets():
    for name, design in DATED.items():
        coverage, dates = averages(partial(_set, design=design))
        own, theirs = averages(partial(_lengths, design=design), 100)
        yield {
            "break": name,
            "coverage": coverage,
            "dates in the set": dates,
            "in percent of the bootstrap interval": 100 * own / theirs,
        }


VARIANCES = {
    **{f"none: {name}": {"shocks": name} for name in ("normal", "t3", "skewed")},
    "none: AR(1) of 0.8": {"root": 0.8},
    "none: y rounded to integers": {"rounded": True, "d": 1},
    **{f"none: 2SLS, {name}": {"shocks": name, "iv": True} for name in ("normal", "t3", "skewed")},
    "none: 2SLS, AR(1) of 0.8": {"root": 0.8, "iv": True},
    "GARCH(0.1, 0.85)": {"shocks": "garch"},
    **{f"times {s:g} after 50%": {"log_sd": {100: np.log(s)}} for s in (1.5, 2, 4)},
    "times 2, AR(1) of 0.8": {"log_sd": {100: np.log(2)}, "root": 0.8},
    "times 2, 2SLS": {"log_sd": {100: np.log(2)}, "iv": True},
    **{f"times {s:g} after 88%": {"log_sd": {176: np.log(s)}} for s in (2, 10, 0.1)},
}


def _variance(rng, design):
    fit = regression(rng, **design).fit()
    test, truth = fit.test_variance(reps=99, rng=rng, **QUIET), list(design.get("log_sd", []))
    dated = test.n_breaks == len(truth) == 1
    clusters = "volatility_clustering" in test.cautions
    return (
        test.pvalue <= 0.05,
        test.robust_pvalue <= 0.05,
        clusters,
        test.pvalue <= 0.05 and not clusters,
        "variance_break" in fit.cautions,
        dated,
        dated and set_coverage(test.break_conf_set(), truth)[0] / 100,
    )


def variance():
    columns = [
        "pvalue",
        "robust_pvalue",
        "volatility_clustering",
        "rejects without it",
        "variance_break",
    ]
    for name, design in VARIANCES.items():
        *rates, dated, covered = 100 * averages(
            partial(_variance, design=design), 500 if "log_sd" in design else 1000
        )
        coverage = {"the set covers": 100 * covered / dated if dated else np.nan}
        yield {"change": name} | dict(zip(columns, rates, strict=True)) | coverage
