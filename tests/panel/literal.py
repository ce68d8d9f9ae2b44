"""The panel's method written out with dummies, and with no shortcut."""

from itertools import combinations

import numpy as np
import pandas as pd


class Literal:
    """For the regressors x and w of ``long_frame``, and a constant without time effects."""

    def __init__(
        self, frame, iv=False, effects=("entity", "time"), weights=None, cluster=None, held=()
    ):
        self.period = (frame["year"] - frame["year"].min()).to_numpy()
        self.n_periods = self.period.max() + 1
        self.roots = np.sqrt(frame[weights].to_numpy()) if weights else np.ones(len(frame))
        self.members = pd.get_dummies(frame[cluster or "firm"], dtype=float).to_numpy().T
        self.dummies = dummies_of(frame, effects, weights)
        weighted = self.dummies * self.roots[:, None]
        self.annihilator = np.eye(len(frame)) - weighted @ np.linalg.pinv(weighted, 1e-11)
        constant = [] if "time" in effects else ["Intercept"]
        columns = frame.assign(Intercept=1.0)
        self.names = [*constant, "w", "x"]
        self.breaking = [name not in held for name in self.names]
        self.unabsorbed = [name != "Intercept" or not effects for name in self.names]
        self.y = frame["y"].to_numpy() * self.roots
        self.regressors = columns[self.names].to_numpy() * self.roots[:, None]
        self.fitted = self.regressors.copy()
        if iv:
            own = ["w", "z1", "z2", *([] if effects else constant)]
            z = columns[own].to_numpy() * self.roots[:, None]
            self.fitted[:, -1] = (
                z @ np.linalg.lstsq(self.annihilator @ z, self.regressors[:, -1], None)[0]
            )

    def steps(self, columns, points):
        return [columns[:, self.breaking] * (self.period >= point)[:, None] for point in points]

    def design(self, columns, points):
        kept = columns[:, self.unabsorbed]
        return self.annihilator @ np.hstack([kept, *self.steps(columns, points)])

    def residuals(self, null):
        w = self.design(self.regressors, null)
        fitted = self.design(self.fitted, null)
        return self.annihilator @ self.y - w @ np.linalg.solve(fitted.T @ w, fitted.T @ self.y)

    def cleared_steps(self, points, null):
        w = self.design(self.regressors, null)
        fitted = self.design(self.fitted, null)
        steps = self.annihilator @ np.hstack(self.steps(self.fitted, points))
        return steps - fitted @ np.linalg.solve(w.T @ fitted, w.T @ steps)

    def scores(self, points, null=()):
        return self.members @ (self.cleared_steps(points, null) * self.residuals(null)[:, None])

    def lm(self, points, null=(), signs=None):
        """With signs, one value for each row of them."""
        scores = self.scores(points, null)
        totals = scores.sum(axis=0) if signs is None else signs @ scores
        return np.sum(totals @ np.linalg.inv(scores.T @ scores) * totals, axis=-1)

    def gain(self, points):
        fitted = self.design(self.fitted, points)
        moments = fitted.T @ self.residuals(())
        return moments @ np.linalg.solve(fitted.T @ fitted, moments)

    def partitions(self, k, shortest):
        listed = combinations(range(1, self.n_periods), k)
        return [p for p in listed if np.diff([0, *p, self.n_periods]).min() >= shortest]


def dummies_of(frame, effects, weights=None):
    firms = pd.get_dummies(frame["firm"], dtype=float).to_numpy()
    blocks = [np.empty((len(frame), 0))]
    if set(effects) - {"time"}:
        blocks.append(firms)
    if "time" in effects:
        blocks.append(pd.get_dummies(frame["year"], dtype=float).to_numpy())
    if "trend" in effects:
        blocks.append(firms * (frame[["year"]].to_numpy() - 2000))
    if "averages" in effects:
        weight = frame[weights] if weights else pd.Series(1.0, frame.index)
        for name in ("x", "w"):
            sums = (weight * frame[name]).groupby(frame["year"]).transform("sum")
            averages = sums / weight.groupby(frame["year"]).transform("sum")
            blocks.append(firms * averages.to_numpy()[:, None])
    return np.hstack(blocks)
