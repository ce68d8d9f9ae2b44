"""How often the intervals of ``impact`` cover, beside those of a segmented regression."""

from functools import partial

import numpy as np
import statsmodels.api as sm
from sampling import averages
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

BURN = 100
SAMPLES = 500


def series(rng, before=100, after=24, roots=(0.5,), terms="trend()", lag=0.0, absent=0.0):
    """A model with no intervention, and the regressors of the segmented regression."""
    t = np.arange(-BURN, before + after)
    shocks, steps, z, v = rng.standard_normal((4, len(t)))
    errors = lfilter([1], np.append(1, np.negative(roots)), shocks)
    columns = {"control": steps.cumsum(), "x": z + v + 0.5 * errors, "trend()": 0.1 * t}
    used = [values for name, values in columns.items() if name in terms]
    y = lfilter([1], [1, -lag], errors + sum(used) + np.sin(t % 12) * ("month" in terms))
    y[rng.random(len(t)) < absent] = np.nan
    data = {"y": y, "z": z, "month": t % 12, "control": columns["control"], "x": columns["x"]}
    model = IVBreakModel.from_formula(f"y ~ {terms}", {k: v[BURN:] for k, v in data.items()})
    return model, before


DESIGNS = {
    "36 earlier periods, independent errors": {"before": 36, "roots": (0,)},
    "36, root 0.8": {"before": 36, "roots": (0.8,)},
    "18, root 0.5, 12 later ones": {"before": 18, "after": 12},
    "100, root 0.5": {},
    "100, root 0.9": {"roots": (0.9,)},
    "100, AR(2) of 0.5 and 0.3": {"roots": (0.5, 0.3)},
    "100, a random walk": {"roots": (1,)},
    "100, root 0.5, a tenth absent": {"absent": 0.1},
    "a wandering control, root 0.7": {"roots": (0.7,), "terms": "control"},
    "48, with months": {"before": 48, "terms": "trend() + C(month)"},
    "a lag of 0.6": {"roots": (0,), "lag": 0.6, "terms": "lag(y)"},
    "a lag of 0.9 and a trend": {"roots": (0,), "lag": 0.9, "terms": "lag(y) + trend()"},
    "an instrument, root 0.5": {"terms": "[x ~ z]"},
}


def _segmented_regression_covers(model, start):
    """For the average effect, with Newey and West's errors."""
    since = np.asarray(model.data.row_labels) - start
    is_late = since >= 0
    design = np.column_stack([is_late, is_late * (since - since[is_late].mean()), model.exog])
    lags = int(4 * (len(since) / 100) ** (2 / 9))
    fit = sm.OLS(model.endog, design).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    return fit.pvalues[0] > 0.05


def _measure(rng, **design):
    model, start = series(rng, **design)
    result = model.impact(start=start)
    covered = (result.effects["lower"] <= 0) & (result.effects["upper"] >= 0)
    has_rival = "lag" not in design and "~" not in design.get("terms", "")
    return [
        *covered[["average", "step", "slope"]],
        _segmented_regression_covers(model, start) if has_rival else np.nan,
        "unstable_history" in result.cautions,
    ]


def impact():
    columns = ["average", "step", "slope", "average, segmented regression", "unstable_history"]
    for name, design in DESIGNS.items():
        rates = averages(partial(_measure, **design), SAMPLES)
        yield {"design": name} | dict(zip(columns, 100 * rates, strict=True))
