"""The fits that are compared with linearmodels'."""

from itertools import product
from typing import NamedTuple

from .panels import long_frame

EFFECTS = [
    (),
    ("entity",),
    ("time",),
    ("entity", "time"),
    ("trend",),
    ("time", "trend"),
    ("averages",),
    ("time", "trend", "averages"),
]
ERRORS = ["cluster", "region", "HC0", "driscoll-kraay"]
DATES = [2003, 2007]


class Case(NamedTuple):
    iv: bool
    effects: tuple
    weights: str | None
    errors: str

    def __str__(self):
        estimator = "2SLS" if self.iv else "OLS"
        return f"{estimator}, {'+'.join(self.effects)}, {self.weights}, {self.errors}"


CASES = [Case(*own) for own in product([False, True], EFFECTS, [None, "size"], ERRORS)]


def peer_frame():
    return long_frame(20, 12, absent=0.15, change=0.5, seed=3)
