"""Check the columns' roles: endogenous, exogenous, instrument, nonbreaking. Time plays no part."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from .._common.linalg import collinear_columns, describe_collinear
from .._common.messages import quoted
from .._common.types import Floats
from .columns import Columns, as_matrix
from .formula.grammar import term_names
from .names import find_name, matching


@dataclass(frozen=True, eq=False)
class Equation:
    """Named columns over complete rows, not yet checked, and what a formula says of them."""

    y_name: str
    y: Floats
    exog: Columns
    instrument: Columns
    declared_endogenous: Sequence[str] = ()
    recoded: Sequence[str] = ()  # regressors that are instruments but for their dummies' coding
    terms: Mapping[str, list[str]] = field(default_factory=dict)  # the columns of each
    built_from: Mapping[str, set[str]] = field(default_factory=dict)  # each column's variables
    current: Mapping[str, set[str]] = field(default_factory=dict)  # those of them not shifted


@dataclass(frozen=True, eq=False)
class Roles:
    instrument: Columns  # among them each exogenous regressor, under its own name
    endogenous: Columns
    aliases: dict[str, str]  # by an instrument's name as given, its name here
    nonbreaking: tuple[str, ...]
    notes: list[str]


def _refuse_collinear(columns: Columns, role: str) -> None:
    design = as_matrix(columns)
    collinear = collinear_columns(design)
    if collinear:
        clause = describe_collinear(design, list(columns), collinear)
        raise ValueError(f"Among the {role}, {clause} throughout the sample. Drop a column.")


def _rename_exogenous(exog: Columns, instrument: Columns) -> tuple[Columns, dict[str, str]]:
    """Instruments that equal a regressor get its name, and stand once."""
    renamed = {}
    aliases = {}
    for name, values in instrument.items():
        twin = next((n for n, other in exog.items() if np.array_equal(values, other)), None)
        if twin is None and name in exog:
            raise ValueError(
                f"{name!r} has different values in exog and in instrument. An exogenous "
                "regressor must be the same in both; otherwise rename the instrument."
            )
        aliases[name] = name if twin is None else twin
        renamed[aliases[name]] = values
    return renamed, aliases


def _refuse_copies_of_y(equation: Equation) -> None:
    for name, values in (equation.exog | equation.instrument).items():
        if np.array_equal(values, equation.y) and np.ptp(values) > 0:
            raise ValueError(
                f"{name!r} equals the dependent variable {equation.y_name!r}. Drop it."
            )


def _replaced(columns: Columns, old: str, new: str, values: Floats) -> Columns:
    """The columns in their order, with one in place of another."""
    return dict((new, values) if name == old else (name, own) for name, own in columns.items())


def _with_recoded_regressors(equation: Equation, instrument: Columns) -> Columns:
    """Put in the regressors that the instruments span as other dummies, and refuse the rest."""
    for name, values in equation.exog.items():
        declared = name in equation.declared_endogenous
        if name in instrument and not declared:
            continue
        spanning = collinear_columns(np.column_stack([*instrument.values(), values]))[:-1]
        others = [list(instrument)[i] for i in spanning]
        spare = [other for other in others if other not in equation.exog]
        is_constant = np.ptp(values) == 0
        is_recoded = is_constant or np.isin(values, (0, 1)).all() or name in equation.recoded
        if spare and is_recoded and not declared:
            instrument = _replaced(instrument, spare[-1], name, values)
        elif others:
            raise ValueError(
                f"The endogenous regressor {name!r} is its own instrument: it is an exact "
                f"function of {quoted(others)}, so 2SLS would be OLS. Remove it from the "
                "instruments, or list it as exogenous."
            )
        elif is_constant:
            raise ValueError(
                f"The constant {name!r} is a regressor but no instrument, which would make "
                "it endogenous. Add the constant to the instruments."
            )
    return instrument


def _nonbreaking(
    given: Sequence[str] | None, equation: Equation, aliases: dict[str, str]
) -> tuple[str, ...]:
    if given is None:
        return ()
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    known = {name: [name] for name in [*equation.exog, *aliases]} | dict(equation.terms)
    names: list[str] = []
    for name in map(str, given):
        # A piece of the formula, such as "a*b", stands for all its terms.
        typed = [name] if matching(name, known) or not equation.terms else term_names(name)
        for term in typed:
            columns = known[find_name("nonbreaking", term, known, "term")]
            names += [aliases.get(column, column) for column in columns]
    if set(equation.exog) <= set(names):
        raise ValueError("nonbreaking names every regressor. Leave at least one free to break.")
    return tuple(dict.fromkeys(names))


def assign_roles(equation: Equation, nonbreaking: Sequence[str] | None) -> Roles:
    """Refuse an equation that its instruments cannot identify. The columns must be finite."""
    exog = equation.exog
    _refuse_copies_of_y(equation)
    _refuse_collinear(exog, "regressors")
    instrument, aliases = _rename_exogenous(exog, equation.instrument)
    if instrument:
        _refuse_collinear(instrument, "instruments")
    instrument = _with_recoded_regressors(equation, instrument)
    endogenous = {name: values for name, values in exog.items() if name not in instrument}
    excluded = [name for name in instrument if name not in exog]
    if len(excluded) < len(endogenous):
        raise ValueError(
            f"Too few instruments: {quoted(endogenous)} count as endogenous, but the "
            f"excluded instruments are only: {quoted(excluded) if excluded else 'none'}. Add "
            f"{len(endogenous) - len(excluded)} more; exogenous regressors must be "
            "among the instruments too."
        )
    notes = []
    if excluded and not endogenous:
        notes.append(
            f"Every regressor ({quoted(exog)}) is among the instruments, so this is "
            "OLS. Leave the endogenous regressors out of the instruments."
        )
    return Roles(
        instrument=instrument,
        endogenous=endogenous,
        aliases=aliases,
        nonbreaking=_nonbreaking(nonbreaking, equation, aliases),
        notes=notes,
    )
