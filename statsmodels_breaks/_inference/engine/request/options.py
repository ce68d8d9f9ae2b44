"""The checked options of a test, which travel as one frozen object."""

import math
import numbers
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from ...._common import arguments
from ...._common.checking import choice, count, is_count
from ...._common.limits import MAX_REPS, refuse_beyond
from ...._common.messages import suggestion, warn
from ...._common.types import Floats

LAWS = get_args(arguments.Law)


@dataclass(frozen=True, eq=False)
class Options:
    """How to test, whatever the hypothesis."""

    bootstrap: arguments.Scheme | None
    statistic: arguments.StatisticName
    functional: arguments.Functional
    reps: int
    trim: float | int
    trim_base: arguments.TrimBase
    law: arguments.Law
    given_weights: Floats | None
    cov_type: arguments.TestCovType
    maxlags: int
    window: int  # weights this many periods apart are independent
    cov_resid: arguments.CovResid
    seed: int
    n_jobs: int | None
    progress: bool | None
    order: int | None  # of the sieve: 0 for none, and None to have it chosen
    prewhiten: bool = True  # in Bai and Perron's HAC
    estimator: arguments.Estimator = "2sls"

    @property
    def blends(self) -> bool:
        return self.statistic == "wald" and self.cov_resid == "blend"

    @property
    def counts_from_udmax(self) -> bool:
        """Whether breaks beyond the alternative's would pass for persistence."""
        has_sieve = self.order != 0 and self.bootstrap is not None
        return self.cov_type == "HAC" and (self.blends or has_sieve)

    @property
    def draws(self) -> int:
        return self.reps if self.given_weights is None else len(self.given_weights)


def floor_share(share: float, nobs: int) -> int:
    """``floor(share * nobs)`` as on paper, where 0.29 * 100 is 29."""
    return math.floor(share * nobs * (1 + 1e-12))


def shortest_regime(trim: float, nobs: int) -> int:
    return trim if isinstance(trim, int) else floor_share(trim, nobs)


def trim_share(trim: float, nobs: int) -> float:
    return trim / nobs if isinstance(trim, int) else trim


def read_trim(trim: float) -> float | int:
    if is_count(trim) and trim > 0:
        return int(trim)
    if isinstance(trim, numbers.Real) and 0 < float(trim) <= 0.5:
        return float(str(trim)) if isinstance(trim, np.floating) else float(trim)
    raise ValueError(
        "trim must be a share above 0 and at most 0.5, such as 0.15, or an integer "
        f"count of observations, not {trim!r}."
    )


def read_seed(rng: arguments.Seed) -> int:
    """An integer that, given as ``rng``, repeats the run."""
    if rng is None:
        return secrets.randbits(32)
    if is_count(rng):
        return count("rng", rng, 0)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**31))
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(f"rng must be an integer or a NumPy Generator, not {rng!r}.") from None
    seed = int(generator.integers(2**63))
    # A fresh default_rng(7) means the same as rng=7.
    entropy = getattr(getattr(generator.bit_generator, "seed_seq", None), "entropy", None)
    if is_count(entropy) and np.random.default_rng(entropy).integers(2**63) == seed:
        return int(entropy or 0)
    return seed


def read_n_jobs(n_jobs: int | None) -> int | None:
    if n_jobs is not None and (not is_count(n_jobs) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a count of threads, or -1 for all, not {n_jobs!r}.")
    return None if n_jobs is None else int(n_jobs)


def default_maxlags(nobs: int) -> int:
    """A rule in T alone: one estimated from residuals grows with a break, and hides it."""
    return int(4 * (nobs / 100) ** (2 / 9))


def read_cov_kwds(
    cov_type: str,
    cov_kwds: arguments.Keywords | None,
    nobs: int,
    *extra: str,
    kernels: Sequence[str] = ("bartlett",),
) -> dict[str, Any]:
    """``cov_kwds`` with ``maxlags`` settled. ``extra`` are the further keys allowed."""
    if cov_kwds is not None and not isinstance(cov_kwds, Mapping):
        raise TypeError("cov_kwds must be a dict, such as {'maxlags': 4}.")
    settings: dict[str, Any] = dict(cov_kwds or {})
    if cov_type != "HAC":
        if settings:
            raise ValueError(f"cov_kwds applies to cov_type='HAC' only, not to {cov_type!r}.")
        return {"maxlags": 0}
    kernel = choice("cov_kwds['kernel']", settings.pop("kernel", kernels[0]), kernels)
    if kernel == "qs" and settings.get("maxlags") is not None:
        raise ValueError(
            "cov_kwds: the quadratic spectral kernel finds its own bandwidth. Drop maxlags."
        )
    prewhiten = bool(settings.pop("prewhiten", kernel == "qs"))
    if prewhiten and kernel != "qs":
        raise ValueError(
            "cov_kwds: prewhitening goes with the quadratic spectral kernel. In a fit, add "
            "'kernel': 'qs'; in a test, use statistic='bai-perron'."
        )
    known = ["maxlags", *extra]
    for key in settings:
        if key not in known:
            raise ValueError(f"cov_kwds: {key!r} is unknown. {suggestion(key, known)}")
    if settings.get("maxlags") is None:
        settings["maxlags"] = default_maxlags(nobs)
    settings["maxlags"] = count("maxlags", settings["maxlags"], 0)
    refuse_beyond("maxlags", settings["maxlags"], nobs - 1, "Use fewer lags.")
    return settings | {"kernel": kernel, "prewhiten": prewhiten}


def _read_weights(weights: arguments.Weights, nobs: int) -> tuple[arguments.Law, Floats | None]:
    if isinstance(weights, str):
        return choice("weights", weights, LAWS), None
    try:
        given = np.array(weights, dtype=float, order="C", ndmin=2)
    except (TypeError, ValueError):
        given = np.empty((0, 0))
    if given.ndim != 2 or given.shape[1] != nobs or len(given) == 0:
        raise ValueError(
            f"weights must be one of {', '.join(LAWS)}, or an array with one row a draw "
            f"and {nobs} columns, one for each observation, not of shape {given.shape}."
        )
    if not np.isfinite(given).all():
        raise ValueError("weights holds NaN or inf. Give finite numbers.")
    if np.ndim(weights) == 1:
        warn(
            "weights holds the wild bootstrap's draws, one row each, so this is a single draw. "
            "For a weighted regression, multiply the variables by the weights' square roots."
        )
    return LAWS[0], given


def _read_dependence(
    settings: dict[str, Any], weights_given: bool, nobs: int
) -> tuple[int | None, int]:
    """The sieve's order and the weights' window. Weights that may be dependent mean no sieve."""
    order = settings.get("order")
    window = settings.get("window")
    if order is not None:
        order = count("order", order, 0)
    elif window is not None or weights_given:
        order = 0
        if window is None and settings["maxlags"]:  # for the pre-test's own weights
            window = 4 * (settings["maxlags"] + 1)
    window = count("window", 1 if window is None else window, 1)
    refuse_beyond("window", window, 4 * nobs, "Use a shorter one.")
    return order, window


def read_options(
    nobs: int,
    *,
    estimator: arguments.Estimator = "2sls",
    bootstrap: arguments.Scheme | None = "auto",
    statistic: arguments.StatisticName = "wald",
    functional: arguments.Functional = "sup",
    reps: int = 999,
    trim: float = 0.15,
    trim_base: arguments.TrimBase = "sample",
    weights: arguments.Weights = "rademacher",
    cov_type: arguments.TestCovType = "HC0",
    cov_kwds: arguments.Keywords | None = None,
    cov_resid: arguments.CovResid | None = None,
    rng: arguments.Seed = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
) -> Options:
    reps = count("reps", reps, 1)
    refuse_beyond("reps", reps, MAX_REPS, "With 9,999 a p-value near 0.05 is good to 0.002.")
    statistic = choice("statistic", statistic, get_args(arguments.StatisticName))
    theirs = statistic == "bai-perron"
    cov_type = choice("cov_type", cov_type, get_args(arguments.TestCovType))
    if cov_type == "nonrobust" and not theirs:
        raise ValueError(
            "cov_type='nonrobust' goes with statistic='bai-perron'. Or use statistic='f'."
        )
    if theirs and (cov_resid not in (None, "alternative") or str(functional).lower() != "sup"):
        raise ValueError(
            "statistic='bai-perron' is taken at the dates of least SSR, on each regime's own "
            "residuals. Leave out functional and cov_resid."
        )
    kernels = ["qs" if theirs else "bartlett"]
    settings = read_cov_kwds(cov_type, cov_kwds, nobs, "window", "order", kernels=kernels)
    law, given_weights = _read_weights(weights, nobs)
    order: int | None
    order = 0
    window = 1
    if cov_type == "HAC":
        order, window = _read_dependence(settings, given_weights is not None, nobs)
    if cov_resid is None:
        cov_resid = "blend" if cov_type == "HAC" and not theirs else "alternative"
    return Options(
        bootstrap=choice("bootstrap", bootstrap, (*get_args(arguments.Scheme), None)),
        statistic=statistic,
        functional=choice("functional", functional, get_args(arguments.Functional)),
        reps=reps,
        trim=read_trim(trim),
        trim_base=choice("trim_base", trim_base, get_args(arguments.TrimBase)),
        law=law,
        given_weights=given_weights,
        cov_type=cov_type,
        maxlags=settings["maxlags"],
        window=window,
        cov_resid=choice("cov_resid", cov_resid, get_args(arguments.CovResid)),
        seed=read_seed(rng),
        n_jobs=read_n_jobs(n_jobs),
        progress=None if progress is None else bool(progress),
        order=order,
        prewhiten=settings.get("prewhiten", True) or not theirs,
        estimator=choice("estimator", estimator, get_args(arguments.Estimator)),
    )


def robust_options(options: Options, nobs: int) -> Options:
    """The same test as ``cov_type="HAC"`` makes it by default."""
    maxlags = default_maxlags(nobs)
    return replace(
        options, cov_type="HAC", maxlags=maxlags, cov_resid="blend", order=None, window=1
    )
