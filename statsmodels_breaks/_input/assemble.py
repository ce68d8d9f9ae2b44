"""Check the columns of a formula or of arrays, and build the sample from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._common.arguments import DeclaredLags
from .._common.limits import check_width
from .._common.linalg import collinear_columns, describe_collinear
from .._common.messages import plural, quoted, warn
from .._common.sample import Sample
from .._common.types import Floats, Ints
from .formula.grammar import term_names
from .lags import LagFinder, find_lags, read_declared
from .names import find_name, matching
from .time.time_notes import gap_notes, order_notes
from .time.timeline import Timeline, refuse_flagged

Columns = dict[str, Floats]
# Fourth powers of such values, or of their changes, would leave the range of floats.
_LARGEST, _SMALLEST = 1e60, 1e-60


@dataclass(frozen=True, eq=False)
class Draft:
    """Named columns over the complete ``rows`` of a timeline, not yet checked."""

    timeline: Timeline
    rows: Ints
    y: Columns
    exog: Columns
    instrument: Columns
    labelled: bool = True
    declared_endogenous: Sequence[str] = ()
    recoded: Sequence[str] = ()  # regressors that are instruments but for their dummies' coding
    terms: Mapping[str, list[str]] = field(default_factory=dict)
    built_from: Mapping[str, set[str]] = field(default_factory=dict)
    current: Mapping[str, set[str]] = field(default_factory=dict)  # those of them not shifted
    notes: Sequence[str] = ()
    has_trend: bool = False  # whether the formula calls trend()


def _matrix(columns: Columns) -> Floats:
    return np.column_stack(list(columns.values()))


def _check_values(draft: Draft) -> None:
    if not draft.exog:
        raise ValueError("The equation has no regressor. Give at least a constant.")
    for name, values in {**draft.y, **draft.exog, **draft.instrument}.items():
        if not np.isfinite(values).all():
            flags = np.zeros(len(draft.timeline.order), bool)
            flags[draft.rows] = ~np.isfinite(values)
            remedy = "Look for a logarithm of zero or a division by zero, or drop the row."
            refuse_flagged(draft.timeline, {name: flags}, "infinite (inf)", remedy)
        size = np.abs(values).max()
        if size > _LARGEST or 0 < size < _SMALLEST:
            raise ValueError(f"{name!r} has values of size {size:.0e}. Rescale it.")
    width = max(len(draft.exog), len(draft.instrument))
    check_width(width)
    if len(draft.rows) <= width:
        raise ValueError(
            f"The sample has {plural(len(draft.rows), 'complete observation')} for {width} "
            "regressors or instruments. Use more observations or fewer columns."
        )


def _refuse_collinear(columns: Columns, role: str) -> None:
    design = _matrix(columns)
    if collinear := collinear_columns(design):
        clause = describe_collinear(design, list(columns), collinear)
        raise ValueError(f"Among the {role}, {clause} throughout the sample. Drop a column.")


def _rename_exogenous(exog: Columns, instrument: Columns) -> tuple[Columns, dict[str, str]]:
    """Instruments that equal a regressor get its name, and stand once."""
    renamed, aliases = {}, {}
    for name, values in instrument.items():
        twin = next((n for n, other in exog.items() if np.array_equal(values, other)), None)
        if twin is None and name in exog:
            raise ValueError(
                f"{name!r} has different values in exog and in instrument. An exogenous "
                "regressor must be the same in both; otherwise rename the instrument."
            )
        renamed[twin or name] = values
        aliases[name] = twin or name
    return renamed, aliases


def _instruments(draft: Draft) -> tuple[Columns, dict[str, str]]:
    """The instruments, among which each exogenous regressor stands under its name."""
    _refuse_collinear(draft.exog, "regressors")
    instrument, aliases = _rename_exogenous(draft.exog, draft.instrument)
    if instrument:
        _refuse_collinear(instrument, "instruments")
    for name, values in draft.exog.items():
        declared = name in draft.declared_endogenous
        if name in instrument and not declared:
            continue
        spanning = collinear_columns(np.column_stack([*instrument.values(), values]))[:-1]
        others = [list(instrument)[i] for i in spanning]
        spare = [other for other in others if other not in draft.exog]
        is_recoded = np.ptp(values) == 0 or np.isin(values, (0, 1)).all() or name in draft.recoded
        if spare and is_recoded and not declared:  # the same dummies, coded another way
            pairs = instrument.items()
            instrument = dict((name, values) if n == spare[-1] else (n, v) for n, v in pairs)
        elif others:
            raise ValueError(
                f"The endogenous regressor {name!r} is its own instrument: it is an exact "
                f"function of {quoted(others)}, so 2SLS would be OLS. Remove it from the "
                "instruments, or list it as exogenous."
            )
        elif np.ptp(values) == 0:
            raise ValueError(
                f"The constant {name!r} is a regressor but no instrument, which would make "
                "it endogenous. Add the constant to the instruments."
            )
    endogenous = [name for name in draft.exog if name not in instrument]
    excluded = [name for name in instrument if name not in draft.exog]
    if len(excluded) < len(endogenous):
        raise ValueError(
            f"Too few instruments: {quoted(endogenous)} count as endogenous, but the "
            f"excluded instruments are only: {quoted(excluded) or 'none'}. Add "
            f"{len(endogenous) - len(excluded)} more; exogenous regressors must be "
            "among the instruments too."
        )
    return instrument, aliases


def _nonbreaking(
    given: Sequence[str] | None, draft: Draft, aliases: dict[str, str]
) -> tuple[str, ...]:
    if given is None:
        return ()
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    known = {name: [name] for name in [*draft.exog, *aliases]} | dict(draft.terms)
    names: list[str] = []
    for name in map(str, given):
        # A piece of the formula, such as "a*b", stands for all its terms.
        typed = [name] if matching(name, known) or not draft.terms else term_names(name)
        for term in typed:
            columns = known[find_name("nonbreaking", term, known, "term")]
            names += [aliases.get(column, column) for column in columns]
    if set(draft.exog) <= set(names):
        raise ValueError("nonbreaking names every regressor. Leave at least one free to break.")
    return tuple(dict.fromkeys(names))


def _random_variables(draft: Draft, drawn: list[str], instruments: list[str]) -> set[str]:
    """The variables behind y and the endogenous regressors. In ``x:w``, an instrument w is none."""
    sources = [draft.built_from.get(name, set()) for name in drawn]
    exogenous = set().union(*(draft.current.get(name, ()) for name in instruments))
    return set().union(*(names if len(names) == 1 else names - exogenous for names in sources))


def assemble(draft: Draft, lags: DeclaredLags | None, nonbreaking: Sequence[str] | None) -> Sample:
    """Check a draft, find its lags, and give the warnings about it."""
    _check_values(draft)
    ((y_name, y),) = draft.y.items()
    for name, values in {**draft.exog, **draft.instrument}.items():
        if np.array_equal(values, y) and np.ptp(y) > 0:
            raise ValueError(f"{name!r} equals the dependent variable {y_name!r}. Drop it.")
    instrument, aliases = _instruments(draft)
    names, matrix = list(instrument), _matrix(instrument)
    endogenous = {name: x for name, x in draft.exog.items() if name not in instrument}
    timeline, rows = draft.timeline, draft.rows
    notes = [
        *order_notes(timeline, rows, draft.has_trend),
        *draft.notes,
        *gap_notes(timeline, rows),
    ]
    if not endogenous and len(names) > len(draft.exog):
        notes.append(
            f"Every regressor ({quoted(draft.exog)}) is among the instruments, so this is "
            "OLS. Leave the endogenous regressors out of the instruments."
        )

    if isinstance(lags, Mapping):
        lags = {aliases.get(matching(c, aliases) or c, c): lag for c, lag in lags.items()}
    declared = read_declared(lags, names, [y_name, *endogenous])
    periods = timeline.periods[rows]
    finder = LagFinder([y, *endogenous.values()], periods)
    found_lags = find_lags(finder, matrix, names, declared)
    own_lags = []
    for variable, x in enumerate(endogenous.values(), start=1):
        declared_for_x = {
            column: None if lag is None else (0, lag[1])
            for column, lag in declared.items()
            if lag is None or lag[0] == variable
        }
        own_lags.append(find_lags(LagFinder([x], periods), matrix, names, declared_for_x))
    random = _random_variables(draft, [y_name, *endogenous], names)
    settled = {*declared, *(lag.column for lag in found_lags)}
    held_fixed = [
        name
        for column, name in enumerate(names)
        if column not in settled
        and (random & draft.built_from.get(name, set()) or finder.resembles(instrument[name]))
    ]

    sample = Sample(
        y=y,
        exog=_matrix(draft.exog),
        instrument=matrix,
        y_name=y_name,
        exog_names=tuple(draft.exog),
        instrument_names=tuple(names),
        instrument_of=tuple(names.index(n) if n in instrument else -1 for n in draft.exog),
        time=timeline.time[rows],
        labelled=draft.labelled,
        nonbreaking=_nonbreaking(nonbreaking, draft, aliases),
        lags=found_lags,
        own_lags=tuple(own_lags),
        held_fixed=tuple(held_fixed),
        notes=tuple(notes),
        own_periods=periods,
        pinned=tuple(column for column, lag in declared.items() if lag is None),
    )
    warn(*notes)
    return sample
