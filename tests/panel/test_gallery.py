"""Ordinary awkward panels. Each call must give readable results, and find a large break."""

import pickle
import re

import numpy as np
import pytest

from .panels import IV, OLS, RUN, long_frame, model_of

pytestmark = [
    pytest.mark.filterwarnings("ignore:These dates leave"),
    pytest.mark.filterwarnings("ignore:The sample has gaps"),
]
BASE = long_frame(40, 14, change=2, after=2006)
FIRM = BASE["firm"]
YEAR = BASE["year"]
LATE = YEAR > 2006
ENTITY = {"effects": "entity"}
# The frame, the formula and the options.
PANELS = {
    "rotating": (BASE[(YEAR - 2003 - FIRM % 8).abs() <= 3], OLS, {}),
    "two groups that never meet": (BASE[(FIRM < 10) == (YEAR < 2003)], OLS, {}),
    "mostly seen once": (BASE[(FIRM < 18) | (YEAR == 2000 + FIRM % 14)], OLS, {}),
    "one entity in the first years": (BASE[(FIRM == 0) | (YEAR > 2001)], OLS, {}),
    "a year absent": (BASE[YEAR != 2003], "y ~ x + lag(w)", {}),
    "a late policy": (
        BASE.assign(policy=(YEAR > 2009) & (FIRM < 20)),
        "y ~ x + w + policy",
        {},
    ),
    "one treated entity": (
        BASE.assign(policy=1.0 * (YEAR > 2003) * (FIRM == 0)),
        "y ~ x + policy",
        {},
    ),
    "a late instrument": (BASE.assign(z2=BASE["z2"] * (YEAR > 2009)), IV, {}),
    "categories": (
        BASE.assign(kind=np.array(list("abc"))[(FIRM * YEAR) % 3]),
        "y ~ x + C(kind)",
        {"nonbreaking": ["C(kind)"]},
    ),
    "binary": (BASE.assign(y=1.0 * (BASE["w"] + 3 * LATE > 0)), "y ~ 1", ENTITY),
    "zeros until the break": (BASE.assign(y=LATE * BASE["size"]), "y ~ w", ENTITY),
    "no noise": (BASE.assign(y=BASE["x"] * (1 + LATE) + FIRM), OLS, {}),
    "a common regressor": (BASE.assign(rate=np.sin(YEAR)), "y ~ x + rate", ENTITY),
    "unequal weights": (BASE.assign(size=1.1**FIRM), OLS, {"weights": "size"}),
    "short entities with trends": (
        BASE[(FIRM < 30) | (YEAR < 2002)],
        OLS,
        {"effects": ["time", "trend"]},
    ),
    "averages of zero": (
        BASE.assign(w=BASE["w"] - BASE.groupby("year")["w"].transform("mean")),
        OLS,
        {"effects": ["time", "averages"]},
    ),
    "no effects or constant": (BASE, "y ~ 0 + x + w", {"effects": None}),
    "three periods": (BASE[YEAR.between(2005, 2007)], OLS, {}),
    "two entities": (long_frame(2, 60, change=4, after=2006), "y ~ x", ENTITY),
}


@pytest.mark.parametrize("name", PANELS)
def test_an_awkward_panel(name):
    frame, formula, options = PANELS[name]
    model = model_of(frame, formula, **options)
    analysis = model.analyze(**RUN)
    assert 2006 in analysis.break_dates
    fit = model.fit(1, trim=1)
    assert fit.break_dates == [2006]
    assert np.isclose(fit.date_probabilities()[1].sum(), 1)
    assert np.isfinite(fit.resid).all()
    tests = [model.test_breaks(2, null=1, **RUN), model.test_breaks(at=[2006], **RUN)]
    for result in (analysis, fit, analysis.fit(cov_type="driscoll-kraay"), *tests):
        assert not re.search(r"\b(nan|inf|None)\b", str(result))
    assert str(pickle.loads(pickle.dumps(analysis))) == str(analysis)
    assert all(ax.has_data() for ax in analysis.plot().axes)
