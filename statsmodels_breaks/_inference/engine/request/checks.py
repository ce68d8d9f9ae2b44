"""Why a sample cannot be tested as asked, and what would work."""

import math

import numpy as np

from ...._common import limits
from ...._common.checking import count
from ...._common.linalg import collinear_columns, describe_collinear, independent_columns, qr
from ...._common.messages import plural, quoted
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats
from .options import Options, shortest_regime
from .regimes import by_regime, parameter_map, spans_of

# A step that keeps less than this sum of squares beside other columns is one of them.
_SPANNED_STEP = 1e-6


class DegenerateError(ValueError):
    """The data allow no statistic."""


class CollinearRegimeError(DegenerateError):
    """A breaking column does not vary enough within one regime."""


def check_hypothesis(k: int, null: int, at: Breakpoints | None, functional: str) -> int:
    """The number of breaks under the alternative."""
    k = count("k", k, 1)
    null = count("null", null, 0)
    if at is not None:
        if not at or null or k not in (1, len(at)):
            raise ValueError(
                f"at tests no break against breaks at one or more dates, here {len(at)}. "
                "Give the dates, and leave k and null alone."
            )
        k = len(at)
    if null not in (0, k - 1):
        raise ValueError(
            f"null={null} does not go with k={k}: the tests are of 0 against k breaks, or of "
            f"k - 1 against k. Use k={null + 1} with null={null}."
        )
    if functional != "sup" and (k > 1 or at is not None):
        raise ValueError(
            f"functional={functional!r} tests 0 against 1 break at an unknown date. "
            "Use k=1 without at, or functional='sup'."
        )
    return k


def check_can_reject(options: Options, alpha: float) -> None:
    if options.bootstrap and 1 / (options.draws + 1) > alpha:
        raise ValueError(
            f"With {options.draws} draws no test can reject at alpha={alpha}. "
            f"Use at least reps={math.ceil(1 / alpha) - 1}."
        )


def most_breaks(sample: Sample, shortest: int) -> int:
    """The most breaks that leave regimes this long, and residuals."""
    constants = len(sample.exog_names) - sample.n_breaking
    return min(sample.nobs // shortest, (sample.nobs - constants) // (sample.n_breaking + 1)) - 1


def as_trim(length: int, nobs: int) -> str:
    digits = max(len(str(nobs)), 2)
    share = math.ceil(length / nobs * 10**digits - 1e-9) / 10**digits
    return f"trim={length} (as a share, {share:g})"


def check_trim(
    sample: Sample, trim: float, k: int, argument: str = "k", is_on_a_grid: bool = False
) -> int:
    """The length of the shortest regime, if ``k`` breaks fit with it."""
    nobs = sample.nobs
    d = sample.n_breaking
    shortest = shortest_regime(trim, nobs)
    most = most_breaks(sample, d + 1)
    if k > most:
        remedy = f"At most {argument}={most} fits, with trim={d + 1}." if most > 0 else ""
        raise ValueError(
            f"{nobs} observations are too few for {plural(k, 'break')} in "
            f"{plural(d, 'coefficient')}. {remedy or 'Use more data or fewer regressors.'}"
        )
    if shortest <= d:
        raise ValueError(
            f"trim={trim} allows regimes of {shortest} observations, too short for "
            f"{plural(d, 'coefficient')}. The least that works is {as_trim(d + 1, nobs)}."
        )
    if (k + 1) * shortest > nobs:
        most = most_breaks(sample, shortest)
        fewer = f"{argument}={most} at most, or " if most > 0 else ""
        raise ValueError(
            f"{argument}={k} does not fit: {k + 1} regimes of {shortest} observations need "
            f"more than the sample's {nobs}. Use {fewer}at most {as_trim(nobs // (k + 1), nobs)}."
        )
    check_search_size(sample, k, argument, is_on_a_grid)
    return shortest


def fit_bytes(nobs: int, n_params: int) -> int:
    """The memory of a fit, whose design has a column for each parameter."""
    return 8 * n_params * (9 * nobs + 8 * n_params)


def check_fit_size(sample: Sample, k: int) -> None:
    d = len(sample.exog_names)
    what = f"{plural(k, 'break')} at T = {sample.nobs:,}, d = {d}"
    size = fit_bytes(sample.nobs, d + k * sample.n_breaking)
    limit = max(limits.MAX_TABLE_BYTES, fit_bytes(sample.nobs, 4 * d))  # a few breaks always pass
    limits.check_bytes(what, size, "Use fewer breaks, or fit parts of the sample apart.", limit)


def check_search_size(sample: Sample, k: int, argument: str, is_on_a_grid: bool = False) -> None:
    if k > 1:
        limit = limits.MAX_NOBS_SEVERAL_BREAKS
        what = "T in a search for several breaks"
        if sample.is_partial and not is_on_a_grid:
            limit = limits.MAX_NOBS_NONBREAKING
            what += " with nonbreaking terms"
        limits.refuse_beyond(what, sample.nobs, limit, f"Use fewer observations, or {argument}=1.")
    check_fit_size(sample, k)


def check_dates(sample: Sample, argument: str, breakpoints: Breakpoints) -> None:
    """Given dates must leave more observations than coefficients in each regime."""
    check_fit_size(sample, len(breakpoints))
    d = sample.n_breaking
    for start, stop in spans_of(breakpoints, sample.nobs):
        if stop - start <= d:
            where = sample.span(start, stop) if stop > start else f"after {sample.label(-1)}"
            raise ValueError(
                f"{argument}: the regime {where} is too short, with "
                f"{plural(stop - start, 'observation')} for {plural(d, 'coefficient')}; it needs "
                f"{d + 1}. A date is the last period of the earlier regime."
            )


def check_varies(sample: Sample) -> None:
    if np.ptp(sample.y) == 0:
        raise DegenerateError(
            f"{sample.y_name!r} is constant, so there is nothing to explain. Check the column."
        )


def check_residuals(sample: Sample) -> None:
    check_varies(sample)
    found = collinear_columns(np.column_stack([sample.exog, sample.y]), 1e-13)
    if found:
        raise DegenerateError(
            f"The fit is perfect: {sample.y_name!r} is an exact function of "
            f"{quoted(sample.exog_names[i] for i in found[:-1])}, so the residuals are zero "
            "and there is nothing to test. Look for an identity among the columns."
        )


def spanned_steps(breaking: Floats, nonbreaking: Floats) -> list[int]:
    """The breakpoints at which nonbreaking columns hold a step, so that no break can add one."""
    ones = np.ones((len(breaking), 1))
    if nonbreaking.size == 0 or not collinear_columns(np.hstack([breaking, ones])):
        return []
    held = np.hstack([ones, nonbreaking])
    basis = qr(held[:, independent_columns(held)])[0]
    points = np.arange(1, len(held))
    explained = np.sum(np.cumsum(basis, axis=0)[:-1] ** 2, axis=1)
    return points[points - explained < _SPANNED_STEP].tolist()


def held_steps(sample: Sample) -> list[int]:
    return spanned_steps(sample.exog[:, sample.breaking], sample.exog[:, ~sample.breaking])


def check_rank(
    sample: Sample,
    fitted: Floats,
    breakpoints: Breakpoints,
    shortest: int = 0,
    ties: Floats | None = None,
) -> None:
    """Name the collinear columns of a partition, or of its regimes' shortest ends."""
    names = list(sample.exog_names)
    for column in sample.endogenous:
        names[column] += " (first-stage fit)"
    found = collinear_columns(fitted)
    if found:
        raise DegenerateError(
            "The instruments do not identify the equation: "
            f"{describe_collinear(fitted, names, found)}. Add instruments that move it."
        )
    if not breakpoints and not shortest:
        return
    if ties is not None:  # tied regimes lend each other what they lack
        if not collinear_columns(by_regime(fitted, sample.breaking, breakpoints) @ ties):
            return
    spans = spans_of(breakpoints, sample.nobs)
    ends = [(a, a + shortest) for a, _ in spans] + [(b - shortest, b) for _, b in spans]
    breaking_names = [name for name, b in zip(names, sample.breaking, strict=True) if b]
    for start, stop in (ends if shortest else []) + spans:
        block = fitted[start:stop, sample.breaking]
        found = collinear_columns(block) if len(block) >= max(shortest, 1) else []
        if found:
            regime = "candidate regime" if shortest else "regime"
            raise CollinearRegimeError(
                f"From {sample.span(start, stop)}, which is a {regime}, "
                f"{describe_collinear(block, breaking_names, found)}. Keep its "
                "coefficient constant with nonbreaking=[...]."
            )
    if sample.is_partial:
        numbers = parameter_map(sample.breaking, len(spans))
        found = collinear_columns(by_regime(fitted, sample.breaking, breakpoints))
        if found:
            name = names[np.argwhere(numbers == found[-1])[0, 1]]
            raise DegenerateError(
                f"With a break after {', '.join(sample.label(b - 1) for b in breakpoints)}, the "
                f"nonbreaking {name!r} is collinear with the regimes' own columns. Drop it, "
                "or keep those columns constant too with nonbreaking=[...]."
            )


def explain_failure(
    sample: Sample, fitted: Floats, breakpoints: Breakpoints, shortest: int
) -> DegenerateError:
    """The reason why the sample's statistic at some partition is not a number."""
    breakpoints = tuple(sorted({int(b) for b in breakpoints} - {0, sample.nobs}))
    check_rank(sample, fitted, breakpoints, shortest)
    spans = spans_of(breakpoints, sample.nobs)
    columns = np.column_stack([fitted[:, sample.breaking], sample.y])
    exact = [(a, b) for a, b in spans if collinear_columns(columns[a:b], 1e-12)]
    where = " and from ".join(sample.span(*span) for span in exact or spans)
    return DegenerateError(
        f"From {where}, {sample.y_name!r} is fitted exactly, wholly or in some direction: with "
        "zero residuals the statistic has no variance to divide by. Leave that stretch "
        "out with subset, raise trim, or name rare dummies in nonbreaking=[...]."
    )


def check_order(nobs: int, n: int, order: int) -> None:
    if nobs - order <= order * n:
        raise ValueError(
            f"A sieve of order {order} for {n} series of residuals needs more than "
            f"{order * (n + 1)} observations, and there are {nobs}. Use "
            f"cov_kwds={{'order': {(nobs - 1) // (n + 1)}}} at most."
        )
    size = 8 * order * n * (3 * nobs + 8 * order * n)
    limits.check_bytes(f"a sieve of order {order}", size, "Use a lower order.")
