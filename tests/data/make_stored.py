"""Write the file of each kind of result in the installed release's format, unless it exists."""

import pickle
import sys

import numpy as np
import pandas as pd

from statsmodels_breaks import IVBreakModel

from ..datasets import DATA, DYNAMIC, quarterly
from ..kinds import KINDS, figures_of
from ..panel.kinds import PANEL_KINDS, stored_model

RUN = {"reps": 19, "rng": 0}
STATEFUL = "y ~ center(w) + C(q) + root(z) + I(x ** power) + bs(x, df=3):w + lag(y)"


def labelled(name):
    data = quarterly(60).assign(q=lambda frame: frame.index.quarter)
    labels = {
        "periods": data.index,
        "text": data.index.astype(str),
        "zone": data.index.to_timestamp().tz_localize("Europe/Paris"),
        "hours": pd.date_range("2021-10-30", periods=60, freq="60min", tz="Europe/Paris"),
        "years": range(1900, 1960),
        "names": [f"obs {chr(65 + i)}" for i in range(60)],
    }
    return data.set_axis(labels[name])


def results():
    data = quarterly(60)
    model = IVBreakModel.from_formula(DYNAMIC, data)
    for name, make in KINDS.items():
        try:
            yield name, make(model, RUN)
        except (AttributeError, ValueError) as error:
            print(f"This release lacks {name!r}: {error}", file=sys.stderr)
    for name, make in PANEL_KINDS.items():
        yield name, make(stored_model(), RUN)
    partial = IVBreakModel.from_formula(DYNAMIC, data, nonbreaking=["w"])
    yield "partial test", partial.test_breaks(2, **RUN)
    yield "partial fit", partial.fit(2)
    yield "given weights", model.test_breaks(weights=np.eye(3, 59) - 1.5, cov_type="HAC", rng=0)
    yield "arrays", IVBreakModel(data["y"].to_numpy(), data[["w", "x"]].to_numpy()).fit(1)
    for name in ("text", "zone", "hours", "years", "names"):
        yield f"labels: {name}", IVBreakModel.from_formula(DYNAMIC, labelled(name)).fit(1)
    time, noise = np.arange(60), np.random.default_rng(0).standard_normal(60)
    bent = IVBreakModel.from_formula("y ~ trend()", data.assign(y=abs(time - 30) + noise))
    yield "joined fit", bent.fit(1, joined=True)
    yield "analysis of a kink", bent.analyze(**RUN)
    walk = data.assign(y=(noise + 20 * (time == 20)).cumsum() + 0.5 * time)
    in_differences = IVBreakModel.from_formula("y ~ trend()", walk).analyze(**RUN)
    assert in_differences.form == "differences"
    yield "analysis in differences", in_differences
    yield "fit in differences", in_differences.fit()
    yield "selection in differences", in_differences.selection
    yield "forecast in differences", in_differences.get_forecast(3)
    names = {"root": np.cbrt, "power": 4}
    yield "stateful", IVBreakModel.from_formula(STATEFUL, labelled("periods"), eval_env=names).fit()


if __name__ == "__main__":
    saved = {}
    for name, result in results():
        result.summary()  # what a summary computes is saved too
        saved[name] = pickle.dumps(result, protocol=4), figures_of(result)
    with open(DATA / f"kinds_{result.model.__getstate__()['format']}.pickle", "xb") as file:
        pickle.dump(saved, file, protocol=4)
