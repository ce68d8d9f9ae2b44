"""A panel's formula and whole analysis, beside one two-way fit by linearmodels."""

import json
import resource
import sys

import numpy as np

from ..panel.panels import OLS, long_frame, model_of
from .timing import fastest, in_new_process, readable

# Entities and periods. A tenth of the rows is absent, and a slope breaks in the middle.
SHAPES = [(6_250, 40), (25_000, 40), (100_000, 40), (200_000, 18), (50, 1_000)]
ROUNDS = 2


def _frame(entities, periods):
    frame = long_frame(entities, periods, absent=0.1, change=0.3, after=2000 + periods // 2)
    return frame[["firm", "year", "y", "x", "w"]].iloc[
        np.random.default_rng(0).permutation(len(frame))
    ]


def _ours(frame):
    return model_of(frame).analyze(rng=0, n_jobs=1, progress=False).summary()


def _theirs(frame):
    from linearmodels import PanelOLS

    data = frame.set_index(["firm", "year"])
    model = PanelOLS.from_formula(f"{OLS} + EntityEffects + TimeEffects", data)
    return model.fit(cov_type="clustered", cluster_entity=True)


def measure(entities, periods):
    """The peak is the whole process's, with the data, and is read before linearmodels runs."""
    frame = _frame(entities, periods)
    _ours(frame)
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    ours, theirs = fastest([lambda: _ours(frame), lambda: _theirs(frame)], ROUNDS - 1)
    print(json.dumps({"ours": ours, "theirs": theirs, "peak": peak}))


def panels():
    for entities, periods in SHAPES:
        script = f"from tests.benchmarks.panels import measure; measure({entities}, {periods})"
        found = json.loads(in_new_process(script))
        yield {
            "entities by periods": f"{entities:,} by {periods:,}",
            "formula and analysis": readable(found["ours"]),
            "one PanelOLS fit": readable(found["theirs"]),
            "ratio": f"{found['ours'] / found['theirs']:.2f}",
            "peak memory": f"{found['peak'] / 1e9:.2f} GB",
        }
