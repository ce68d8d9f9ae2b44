"""Check the columns of a formula or of arrays, and build the sample from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .._common.arguments import DeclaredLags
from .._common.limits import check_width
from .._common.messages import plural, warn
from .._common.sample import Lag, Sample, Unused
from .._common.types import Floats, Ints
from .columns import as_matrix
from .lags import Declared, LagFinder, find_lags, read_declared
from .names import matching
from .roles import Equation, Roles, assign_roles
from .time.time_notes import gap_notes, order_notes
from .time.timeline import Timeline, refuse_flagged

# Fourth powers of such values, or of their changes, would leave the range of floats.
_LARGEST = 1e60
_SMALLEST = 1e-60


@dataclass(frozen=True, eq=False)
class Draft:
    """An equation on the complete ``rows`` of a timeline, not yet checked."""

    equation: Equation
    timeline: Timeline
    rows: Ints
    unused: Unused
    labelled: bool = True
    notes: Sequence[str] = ()
    has_trend: bool = False  # whether the formula calls trend()


def check_size(name: str, values: Floats) -> None:
    size = np.abs(values).max()
    if size > _LARGEST or 0 < size < _SMALLEST:
        raise ValueError(f"{name!r} has values of size {size:.0e}. Rescale it.")


def _check_values(draft: Draft) -> None:
    equation = draft.equation
    if not equation.exog:
        raise ValueError("The equation has no regressor. Give at least a constant.")
    columns = {equation.y_name: equation.y} | equation.exog | equation.instrument
    for name, values in columns.items():
        if not np.isfinite(values).all():
            flags = np.zeros(len(draft.timeline.order), bool)
            flags[draft.rows] = ~np.isfinite(values)
            remedy = "Look for a logarithm of zero or a division by zero, or drop the row."
            refuse_flagged(draft.timeline, {name: flags}, "infinite (inf)", remedy)
        check_size(name, values)
    width = max(len(equation.exog), len(equation.instrument))
    check_width(width)
    if len(draft.rows) <= width:
        raise ValueError(
            f"The sample has {plural(len(draft.rows), 'complete observation')} for {width} "
            "regressors or instruments. Use more observations or fewer columns."
        )


def _declared_lags(lags: DeclaredLags | None, y_name: str, roles: Roles) -> Declared:
    def own_name(column: str) -> str:
        given = matching(column, roles.aliases)
        return column if given is None else roles.aliases[given]

    if isinstance(lags, Mapping):
        lags = {own_name(column): lag for column, lag in lags.items()}
    return read_declared(lags, list(roles.instrument), [y_name, *roles.endogenous])


def _own_lags(roles: Roles, declared: Declared, periods: Ints) -> tuple[tuple[Lag, ...], ...]:
    """The lags of each endogenous regressor, as the left side of its own equation."""
    names = list(roles.instrument)
    matrix = as_matrix(roles.instrument)
    found = []
    for variable, x in enumerate(roles.endogenous.values(), start=1):
        declared_for_x = {
            column: None if lag is None else lag._replace(variable=0)
            for column, lag in declared.items()
            if lag is None or lag.variable == variable
        }
        found.append(find_lags(LagFinder([x], periods), matrix, names, declared_for_x))
    return tuple(found)


def _random_variables(equation: Equation, roles: Roles) -> set[str]:
    """The variables behind y and the endogenous regressors. In ``x:w``, an instrument w is none."""
    drawn = [equation.y_name, *roles.endogenous]
    sources = [equation.built_from.get(name, set()) for name in drawn]
    exogenous = set().union(*(equation.current.get(name, ()) for name in roles.instrument))
    return set().union(*(names if len(names) == 1 else names - exogenous for names in sources))


def _held_fixed(
    equation: Equation, roles: Roles, finder: LagFinder, settled: set[int]
) -> tuple[str, ...]:
    """The instruments that come from y or an endogenous regressor, but are no plain lags."""
    random = _random_variables(equation, roles)
    return tuple(
        name
        for column, (name, values) in enumerate(roles.instrument.items())
        if column not in settled
        and (random & equation.built_from.get(name, set()) or finder.resembles(values))
    )


def assemble(draft: Draft, lags: DeclaredLags | None, nonbreaking: Sequence[str] | None) -> Sample:
    """Check a draft, find its lags, and give the warnings about it."""
    _check_values(draft)
    equation = draft.equation
    timeline = draft.timeline
    roles = assign_roles(equation, nonbreaking)
    notes = [
        *order_notes(timeline, draft.rows, draft.has_trend),
        *draft.notes,
        *gap_notes(timeline, draft.rows),
        *roles.notes,
    ]

    names = list(roles.instrument)
    instrument = as_matrix(roles.instrument)
    periods = timeline.periods[draft.rows]
    declared = _declared_lags(lags, equation.y_name, roles)
    finder = LagFinder([equation.y, *roles.endogenous.values()], periods)
    found_lags = find_lags(finder, instrument, names, declared)
    settled = {*declared, *(lag.column for lag in found_lags)}

    sample = Sample(
        y=equation.y,
        exog=as_matrix(equation.exog),
        instrument=instrument,
        y_name=equation.y_name,
        exog_names=tuple(equation.exog),
        instrument_names=tuple(names),
        instrument_of=tuple(names.index(n) if n in names else -1 for n in equation.exog),
        time=timeline.time[draft.rows],
        labelled=draft.labelled,
        nonbreaking=roles.nonbreaking,
        lags=found_lags,
        own_lags=_own_lags(roles, declared, periods),
        held_fixed=_held_fixed(equation, roles, finder, settled),
        notes=tuple(notes),
        periods=periods,
        pinned=tuple(column for column, lag in declared.items() if lag is None),
        unused=draft.unused,
    )
    warn(*notes)
    return sample
