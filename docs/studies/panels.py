"""Simulated panels, and how often ``PanelBreakModel`` is right about them.

Periods count from 0, so with 30 of them a change at 0.5 has the date 14.
"""

from functools import cache, partial

import numpy as np
import pandas as pd
from sampling import QUIET, averages
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel, PanelBreakModel

BURN = 40
SAMPLES = 250
REPS = 99


def _ar(shocks, root):
    return lfilter([np.sqrt(1 - root**2) or 1], [1, -root], shocks, axis=1)


def panel(
    rng,
    N=50,
    T=30,
    *,
    change=None,
    root=0.5,
    x_root=0.7,
    sizes=0.0,
    slopes=0.0,
    late_sd=1.0,
    drift=0.0,
    factor=0.0,
    factor_root=0.5,
    first_stage=None,
    lag=0.0,
    absent=0.0,
    trends=0.0,
    regions=None,
    weighted=False,
    mean_only=False,
    **options,
):
    """``change`` maps a share of the periods to the slope's level from there on, less its first.

    ``sizes``, ``slopes`` and ``trends`` spread the entities'. ``factor`` loads y and x on common
    shocks, and ``regions`` on so many regional ones. With ``first_stage``, x is endogenous, and its
    instruments grow that much stronger at a third. With ``mean_only`` the mean changes.
    """
    t = np.arange(-BURN, T)

    def normal(rows=N, columns=BURN + T):
        return rng.standard_normal((rows, columns))

    def regressor():
        return scale * _ar(normal(), x_root) + 0.5 * (effect + normal(columns=1)) + normal(1)

    effect = normal(columns=1)
    scale = np.exp(sizes * normal(columns=1))
    loading = 1 + normal(columns=1)
    x, w, z1, z2 = (regressor() for _ in range(4))
    u = scale * _ar(normal() * np.where(t >= T // 3, late_sd, 1), root)
    slope = 1 + slopes * normal(columns=1) + drift * t / T
    formula = "y ~ x + w"
    if first_stage is not None:
        strength = 1 + first_stage * (t >= T // 3)
        x = strength * (z1 + z2) / np.sqrt(2) + 0.6 * u + 0.8 * normal() + effect
        slope = slope + 4
        formula = "y ~ w + [x ~ z1 + z2]"
    if factor:
        u = u + factor * loading * _ar(normal(1), factor_root)
        x = x + loading * _ar(normal(1), factor_root)
    if trends:
        u = u + trends * normal(columns=1) * t / T
    unit, period = np.meshgrid(np.arange(N), t, indexing="ij")
    if regions:
        u = u + _ar(normal(regions), root)[unit[:, 0] % regions]
        x = x + _ar(normal(regions), x_root)[unit[:, 0] % regions]
        options["cluster"] = "region"
    steps = np.zeros(len(t))
    for share, level in (change or {}).items():
        steps[t >= int(share * T)] = level
    y = lfilter([1], [1, -lag], effect + normal(1) + (slope + steps) * x + w + u, axis=1)
    if mean_only:
        y = effect + steps + u
        formula = "y ~ 1"
        options["effects"] = "entity"
    columns = {"y": y, "x": x, "w": w, "z1": z1, "z2": z2, "unit": unit, "period": period}
    frame = pd.DataFrame({name: values[:, BURN:].ravel() for name, values in columns.items()})
    frame["region"] = frame["unit"] % (regions or 1)
    if weighted:
        frame["size"] = np.exp(rng.standard_normal(N))[frame["unit"]]
        options["weights"] = "size"
    if absent:  # half of the entities join late, too
        first = rng.integers(0, T // 2, N) * (rng.random(N) < 0.5)
        frame = frame[(rng.random(len(frame)) > absent) & (frame["period"] >= first[frame["unit"]])]
    formula += " + lag(y)" if lag else ""
    return PanelBreakModel.from_formula(formula, frame, entity="unit", time="period", **options)


def clear(analysis):
    return analysis.verdicts["coefficients"] == "clear"


def found(analysis):
    return analysis.verdicts["coefficients"] != "none"


def near(truth, within, analysis):
    dates = analysis.break_dates
    return len(dates) == len(truth) and np.abs(np.subtract(dates, truth)).max() <= within


def covers(truth, analysis):
    """NaN, so that the sample does not count, unless the number of breaks is right."""
    if len(analysis.break_dates) != len(truth):
        return np.nan
    sets = analysis.fit().break_conf_set().values()
    pairs = zip(truth, sets, strict=True)
    return np.mean([any(a <= date <= b for a, b in runs) for date, runs in pairs])


def only_x_moved(analysis):
    return clear(analysis) and analysis.moved == [["x"]]


def is_gradual(analysis):
    return "gradual" in analysis.cautions


def is_flagged(analysis):
    return not clear(analysis) or "short_dynamic" in analysis.cautions


def dated(least, *truth, within=1):
    return "count and dates right", partial(near, truth, within), least, 100


def covered(*truth):
    return "the 95% set covers", partial(covers, truth), 92, 100


def mostly_clear(least):
    return "clear", clear, least, 100


P = panel
STABLE = [("clear or possible", found, 0, 9)]
SHOCKED = [("clear", clear, 0, 11)]
# The design, then (label, statement, least, most), in percent of the samples.
DESIGNS = {
    "stable": (P, STABLE),
    "stable, 300 by 5": (partial(P, N=300, T=5), STABLE),
    "random walks": (partial(P, root=1, x_root=1), STABLE),
    "20 unequal entities": (partial(P, N=20, sizes=0.7, slopes=0.5), STABLE),
    "the variance breaks, unbalanced": (partial(P, late_sd=3, absent=0.15), STABLE),
    "2SLS, the first stage breaks": (partial(P, first_stage=1), STABLE),
    "a lag of y, 100 by 15": (partial(P, N=100, T=15, lag=0.7, root=0), STABLE),
    "a lag of y, 300 by 8": (
        partial(P, N=300, T=8, lag=0.7, root=0),
        [("not clear, or cautioned", is_flagged, 95, 100)],
    ),
    "common shocks, 6 by 100": (partial(P, N=6, T=100, factor=1), SHOCKED),
    "common shocks": (partial(P, factor=1), SHOCKED),
    "slow common shocks": (partial(P, factor=1, factor_root=0.9), [("clear", clear, 0, 13)]),
    "common shocks, 300 by 8": (partial(P, N=300, T=8, factor=0.5), SHOCKED),
    "a slope by 0.5": (
        partial(P, change={0.5: 0.5}),
        [mostly_clear(88), dated(86, 14), ("only that slope moved", only_x_moved, 78, 100)],
    ),
    "by 0.3": (partial(P, change={0.5: 0.3}), [("clear or possible", found, 78, 100), covered(14)]),
    "by 0.3, 300 by 5": (partial(P, N=300, T=5, change={0.5: 0.3}), [dated(92, 1, within=0)]),
    "by 10, late": (partial(P, change={0.85: 10}), [mostly_clear(95), dated(88, 24)]),
    "by 0.5, unbalanced": (partial(P, change={0.5: 0.5}, absent=0.15), [dated(82, 14)]),
    "by 0.6 and back": (partial(P, change={0.35: 0.6, 0.7: 0}), [dated(78, 9, 20), covered(9, 20)]),
    "by 0.5, 2SLS": (
        partial(P, first_stage=0, change={0.5: 0.5}),
        [mostly_clear(86), dated(85, 14)],
    ),
    "by 0.7, 6 by 100": (partial(P, N=6, T=100, change={0.5: 0.7}), [mostly_clear(88)]),
    "by 2, common shocks": (
        partial(P, factor=1, change={0.5: 2}),
        [mostly_clear(86), dated(90, 14), covered(14)],
    ),
    "a drift": (partial(P, drift=1.5), [("called gradual", is_gradual, 85, 100)]),
}
OPTIONS = {
    "plain": P,
    "weights": partial(P, weighted=True),
    "a nonbreaking term": partial(P, nonbreaking=["w"]),
    "20 regions as clusters": partial(P, N=80, regions=20),
    "trends": partial(P, trends=3, effects=["time", "trend"]),
    "averages": partial(P, effects=["time", "averages"]),
    "y ~ 1": partial(P, mean_only=True),
}
UNDER_SHOCKS = {
    "common shocks": partial(P, factor=1),
    "common shocks, averages": partial(P, factor=1, effects=["time", "averages"]),
    "common shocks, y ~ 1": partial(P, factor=0.5, mean_only=True),
    "common shocks, 10 entities by 20": partial(P, N=10, T=20, factor=1),
}


def _analysed(model, rng):
    return model.analyze(reps=REPS, rng=rng, **QUIET)


def _statements(rng, design, claims):
    """Each statement's value and whether it counts."""
    analysis = _analysed(design(rng), rng)
    said = np.array([statement(analysis) for _, statement, _, _ in claims], float)
    return np.nan_to_num(said), np.isfinite(said)


def panel_analysis():
    for name, (design, claims) in DESIGNS.items():
        measure = partial(_statements, design=design, claims=claims)
        said, counted = averages(measure, SAMPLES, seed=30)
        for (label, _, least, most), rate in zip(claims, 100 * said / counted, strict=True):
            bound = f"at least {least}" if least else f"at most {most}"
            yield {"design": name, "statement": label, "rate": rate, "bound": bound}


@cache
def _asymptotic_critical_value(width):
    """Of sup-Wald at 5%, with so many breaking coefficients. The data play no part in it."""
    noise = np.random.default_rng(0).standard_normal((200, 1 + width))
    test = IVBreakModel(noise[:, 0], noise[:, 1:]).test_breaks(bootstrap=None)
    return test.asymptotic_critical_values[0.05]


def _rejections(rng, design):
    model = design(rng)
    test = model.test_breaks(reps=REPS, rng=rng, **QUIET)
    fit = test.fit()
    names = fit.changes.loc[1].index
    wald = fit.wald_test([f"{name}[1] = {name}[2]" for name in names], use_f=False).statistic
    plain = wald > _asymptotic_critical_value(len(names))
    return plain, test.pvalue <= 0.05, test.robust_pvalue <= 0.05, clear(_analysed(model, rng))


def panel_size():
    columns = ["plain clustered test", "test by entity", "test by period", "analysis: clear"]
    for name, design in (OPTIONS | UNDER_SHOCKS).items():
        rates = 100 * averages(partial(_rejections, design=design), SAMPLES, seed=31)
        yield {"design": name} | dict(zip(columns, rates, strict=True))


def _finds(rng, design, change):
    return found(_analysed(design(rng, change=change), rng))


def panel_power():
    designs = [(name, design, 0.5) for name, design in OPTIONS.items()] + [
        ("plain, 5 periods from the end", P, 0.85),
        ("6 by 100, 15 periods from the end", partial(P, N=6, T=100), 0.85),
    ]
    for name, design, share in designs:
        row = {"design": name}
        for size in (0.25, 0.75, 10):
            measure = partial(_finds, design=design, change={share: size})
            row[f"by {size}"] = 100 * averages(measure, 100, seed=32)
        yield row
