"""A study with any of ten features, and its regression written out by hand."""

import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from statsmodels_breaks import IVBreakModel

FEATURES = (
    "instruments nonbreaking trend joined differences lag logs outliers gaps uneven"
).split()
PAIRS = list(itertools.combinations(FEATURES, 2))
T, BREAK, SPIKE, GAP = 180, 100, 45, [130, 131, 132]


class Study:
    """x's slope rises at the break. A trend bends there, and else the level jumps."""

    def __init__(self, features, x_unit=1.0, x_origin=0.0, base="a"):
        self.has = has = SimpleNamespace(**{name: name in features for name in FEATURES})
        has.trend |= has.joined
        rng = np.random.default_rng(0)
        z, v, u = rng.standard_normal((3, T))
        days = np.cumsum(rng.integers(20, 160, T))
        self.years = (days - days[0]) / 365.25 if has.uneven else np.arange(T) / 4
        late = np.arange(T) >= BREAK
        group = rng.choice(list("abc"), T)
        x = 2 * z + v + 0.5 * u * has.instruments
        signal = np.where(late, 2.5, 1.0) * x + (group == "b") * has.nonbreaking
        if has.trend:
            signal += 0.4 * self.years + 1.2 * np.maximum(self.years - self.years[BREAK - 1], 0)
        else:
            signal += 4 * late
        y = signal + (u.cumsum() if has.differences else u)
        y = lfilter([1], [1, -0.4 * has.lag], y) + 40 * (np.arange(T) == SPIKE) * has.outliers
        index = pd.period_range("1950Q1", periods=T, freq="Q")
        if has.uneven:
            index = pd.Timestamp("1950-01-01") + pd.to_timedelta(days, "D")
        self.y = y / 100 if has.logs else y.copy()
        self.y[GAP if has.gaps else []] = np.nan
        columns = {"y": np.exp(self.y) if has.logs else self.y, "z": z, "group": group}
        self.data = pd.DataFrame(columns | {"x": x_origin + x_unit * x}, index)
        self.left = "np.log(y)" if has.logs else "y"
        terms = {
            "trend()": has.trend,
            f"lag({self.left})": has.lag,
            f"C(group, Treatment({base!r}))": has.nonbreaking,
            "[x ~ z]" if has.instruments else "x": True,
        }
        self.model = IVBreakModel.from_formula(
            f"{self.left} ~ {' + '.join(term for term, is_in in terms.items() if is_in)}",
            self.data,
            nonbreaking=[term for term, is_in in terms.items() if is_in and "group" in term]
            or None,
        )

    def analyze(self):
        return self.model.analyze(
            joined=self.has.joined or "auto",
            form="differences" if self.has.differences else "levels",
            rf_breaks=0,
            max_breaks=1,
            reps=39,
            rng=0,
            n_jobs=1,
        )

    def columns(self):
        """The breaking ones by name, and the others. The trend is in years."""
        breaking = {"constant": np.ones(T), "x": self.data["x"].to_numpy()}
        if self.has.trend:
            breaking["trend"] = self.years
        if self.has.lag:
            breaking["lag"] = np.append(np.nan, self.y[:-1])
        groups = [self.data["group"] == name for name in "bc" * self.has.nonbreaking]
        return pd.DataFrame(breaking), np.reshape(groups, (-1, T)).T.astype(float)


def sandwich(y, regressors, instruments, maxlags):
    """2SLS, with Bartlett's HAC covariance."""
    fitted = instruments @ np.linalg.lstsq(instruments, regressors, rcond=None)[0]
    influence = np.linalg.solve(fitted.T @ regressors, fitted.T)
    params = influence @ y
    scores = influence * (y - regressors @ params)
    distances = np.abs(np.subtract.outer(np.arange(len(y)), np.arange(len(y))))
    return params, scores @ np.maximum(1 - distances / (maxlags + 1), 0) @ scores.T


def by_hand(study, date, set_aside, moves, maxlags, in_differences):
    """The regression with one break, which ``moves`` the named columns."""
    breaking, fixed = study.columns()
    y = study.y
    is_kept = ~(np.isnan(y) | breaking.isna().any(axis=1) | study.data.index.isin(set_aside))
    late = (study.data.index > date)[:, None]
    excluded = study.data[["z"]].to_numpy()
    moves = list(moves)
    if in_differences:
        is_kept &= is_kept.shift(fill_value=False)
        y, fixed = np.diff(y, prepend=0), np.diff(fixed, axis=0, prepend=0)
        breaking = breaking.diff().assign(constant=1.0)
        breaking = breaking.drop(columns=["constant"] * study.has.trend)
        moves = list(breaking)
    meeting = pd.Series(0.0, breaking.columns)
    if "constant" not in moves and not in_differences:
        meeting = breaking[is_kept].mean()
        meeting["trend"] = study.years[study.data.index.get_loc(date)]

    def estimate(moving):
        regressors = np.hstack(
            [
                breaking,
                ((breaking - meeting * (breaking.columns != "constant"))[moving] * late),
                fixed,
            ]
        )
        instruments = regressors
        if study.has.instruments:
            exogenous = np.hstack([breaking.drop(columns="x"), excluded])
            instruments = np.hstack([exogenous, exogenous * late, fixed])
        rows = is_kept.to_numpy()
        params, cov = sandwich(y[rows], regressors[rows], instruments[rows], maxlags)
        return regressors[rows], params, cov

    design, params, cov = estimate(moves)
    if "constant" not in moves and not in_differences:  # the kink's date was estimated
        cov = estimate([*moves, "constant"])[2]
    width = breaking.shape[1]
    before = pd.Series(params[:width], breaking.columns)
    change = pd.Series(params[width : width + len(moves)], moves)
    change = change.reindex(breaking.columns, fill_value=0.0)
    later_means = breaking[is_kept & late[:, 0]].mean()
    if study.has.trend:
        later_means["trend"] = study.years[study.data.index.get_loc(date)]
    return SimpleNamespace(
        y=y[is_kept],
        design=design,
        residuals=y[is_kept] - design @ params,
        before=before,
        after=before + change,
        error_of_x=np.sqrt(cov[list(breaking).index("x")][list(breaking).index("x")]),
        effect=change @ (later_means - meeting * (breaking.columns != "constant")),
    )


def counterfactual_by_hand(study, stop):
    """From the break on, by the earlier rows' regression."""
    breaking, fixed = study.columns()
    regressors = np.hstack([breaking, fixed])
    instruments = np.hstack([breaking.assign(x=study.data["z"].to_numpy()), fixed])
    if not study.has.instruments:
        instruments = regressors
    rows = slice(int(study.has.lag), BREAK)
    params, _ = sandwich(study.y[rows], regressors[rows], instruments[rows], 0)
    path = [study.y[BREAK - 1]]
    for row in regressors[BREAK:stop]:
        if study.has.lag:
            row[list(breaking).index("lag")] = path[-1]
        path.append(row @ params)
    return path[1:]


def responses_by_hand(study, horizon):
    """To x, before and after the break."""
    breaking, fixed = study.columns()
    ahead = pd.Series(study.y).shift(-horizon).to_numpy()
    rows = ~np.isnan(study.y + ahead + breaking.to_numpy().sum(axis=1))
    late = (np.arange(T) >= BREAK)[rows, None]
    x = breaking.pop("x").to_numpy()[rows, None]
    z = study.data[["z"]].to_numpy()[rows] if study.has.instruments else x
    controls = np.hstack([breaking, fixed])[rows]
    z = z - controls @ np.linalg.lstsq(controls, z, rcond=None)[0]
    split = np.hstack([controls, breaking[rows] * late])
    regressors, instruments = (np.hstack([own * ~late, own * late, split]) for own in (x, z))
    return sandwich(ahead[rows], regressors, instruments, 0)[0][:2]
