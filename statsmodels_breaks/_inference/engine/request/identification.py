"""Where the instruments vary enough to identify a regime's coefficients."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from ...._common.dummies import blocks_of_dummies
from ...._common.linalg import independent_columns
from ...._common.messages import plural, quoted, warn
from ...._common.sample import Sample
from ...._common.types import Breakpoints, Floats
from .checks import CollinearRegimeError, DegenerateError, as_trim
from .options import Options, shortest_regime
from .regimes import spans_of

# A coefficient that rests on fewer periods leaves no residuals to measure its error by.
_FEWEST_INFORMATIVE = 3
Found = TypeVar("Found")


class Lull(NamedTuple):
    """The shortest regime that outlasts the stretches in which a column hardly varies."""

    at_the_ends: int  # enough for one break
    anywhere: int

    def for_breaks(self, k: int) -> int:
        return self.at_the_ends if k == 1 else self.anywhere


def lull_of(columns: Floats, fewest: int = _FEWEST_INFORMATIVE) -> Lull:
    """For stretches in which the columns are all constant together."""
    nobs = len(columns)
    values = columns[:, 0] if columns.shape[1] == 1 else columns  # which sorts far more quickly
    _, codes, counts = np.unique(values, axis=0, return_inverse=True, return_counts=True)
    at_the_ends = 0
    anywhere = 0
    for usual in np.flatnonzero(counts > fewest):
        informative = np.flatnonzero(codes.ravel() != usual)
        if len(informative) < fewest:
            return Lull(nobs, nobs)
        fenced = np.concatenate([[-1], informative, [nobs]])
        lengths = fenced[fewest:] - fenced[:-fewest]
        at_the_ends = max(at_the_ends, int(lengths[0]), int(lengths[-1]))
        anywhere = max(anywhere, int(lengths.max()))
    return Lull(at_the_ends, anywhere)


def lulls_of_the_regressors(sample: Sample) -> list[Lull]:
    """So that each breaking column varies in a few periods of every regime; or at least in one.

    A block of dummies must also leave some periods to its base.
    """
    blocks = [own for own in blocks_of_dummies(sample) if sample.breaking[own.start]]
    bases = [sample.exog[:, block].any(axis=1) for block in blocks]
    columns = np.column_stack([sample.exog[:, sample.breaking], *bases])
    varying = columns[:, np.ptp(columns, axis=0) > 0]
    found = []
    for fewest in (_FEWEST_INFORMATIVE, 1):
        lulls = [Lull(0, 0), *(lull_of(column[:, None], fewest) for column in varying.T)]
        found.append(Lull(*np.max(lulls, axis=0).tolist()))
    return found


def _n_breaking_endogenous(sample: Sample) -> int:
    return int(sample.breaking[sample.endogenous].sum())


def lull_of_the_instruments(sample: Sample) -> Lull:
    """A regime's own slopes need as many instruments that vary in it."""
    needed = _n_breaking_endogenous(sample)
    if needed == 0:
        return Lull(0, 0)
    excluded = sample.instrument[:, sample.excluded]
    if needed == 1:
        return lull_of(excluded)
    lulls = np.sort([lull_of(column[:, None]) for column in excluded.T], axis=0)
    return Lull(*lulls[needed - 1].tolist())


def _the_instruments(sample: Sample) -> str:
    names = [sample.instrument_names[column] for column in sample.excluded]
    if len(names) == 1:
        return f"the instrument {quoted(names)} varies"
    return f"the instruments {quoted(names)} vary"


def _breaking_endogenous(sample: Sample) -> list[str]:
    return [name for name in sample.endogenous_names if name not in sample.nonbreaking]


def describe_lull(sample: Sample, length: int) -> str:
    return (
        f"For {length - 1} periods in a row {_the_instruments(sample)} too little to identify a "
        f"regime's coefficient on {quoted(_breaking_endogenous(sample))}. Keep that coefficient "
        "constant with nonbreaking=[...], or leave those periods out with subset."
    )


def lengthened(sample: Sample, options: Options, k: int) -> Options:
    """The options with regimes long enough for the instruments to vary in each of k + 1."""
    length = lull_of_the_instruments(sample).for_breaks(k)
    if length <= shortest_regime(options.trim, sample.nobs):
        return options
    if (k + 1) * length > sample.nobs:
        raise DegenerateError(describe_lull(sample, length))
    warn(f"The regimes were lengthened to trim={length}. {describe_lull(sample, length)}")
    return replace(options, trim=length)


def _remedy_by_trim(sample: Sample, options: Options, k: int) -> str:
    """For a regime with collinear columns."""
    lengths = [lull.for_breaks(k) for lull in lulls_of_the_regressors(sample)]
    fitting = [length for length in lengths if (k + 1) * length <= sample.nobs]
    if not fitting:
        return f"A trim that outlasts all such stretches leaves no room for {plural(k, 'break')}."
    if fitting[0] <= shortest_regime(options.trim, sample.nobs):
        return "Or lengthen the regimes with trim."
    return f"Or lengthen the regimes to {as_trim(fitting[0], sample.nobs)}."


def lengthening_if_needed(
    search: Callable[[Options], Found], sample: Sample, options: Options, k: int
) -> Found:
    """Search again with longer regimes, if a candidate regime failed for want of instruments."""
    try:
        return search(options)
    except DegenerateError as error:
        longer = lengthened(sample, options, k)
        if longer is options:
            if isinstance(error, CollinearRegimeError):
                raise DegenerateError(f"{error} {_remedy_by_trim(sample, options, k)}") from None
            raise
    return search(longer)


def check_identified(sample: Sample, breakpoints: Breakpoints) -> None:
    """Refuse a regime whose slopes could rest only on the controls."""
    needed = _n_breaking_endogenous(sample)
    if needed == 0 or not breakpoints:
        return
    included = np.delete(sample.instrument, sample.excluded, axis=1)
    columns = np.column_stack([included, sample.instrument[:, sample.excluded]])
    is_own = np.delete(sample.breaking_instruments, sample.excluded)
    columns = np.delete(columns, np.flatnonzero(~is_own), axis=1)
    for start, stop in spans_of(breakpoints, sample.nobs):
        kept = np.array(independent_columns(columns[start:stop]))
        if np.sum(kept >= is_own.sum()) < needed:
            raise DegenerateError(
                f"From {sample.span(start, stop)}, which is a regime, {_the_instruments(sample)} "
                f"too little to identify a coefficient on {quoted(_breaking_endogenous(sample))}. "
                "Keep that coefficient constant with nonbreaking=[...], or give other dates."
            )
