"""Read which effects a panel has, from the argument and from the formula."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from patsy import Term

from ..._common.checking import choice
from ..formula.grammar import Terms

KINDS = ("entity", "time", "trend", "averages")
BY_DEFAULT = ("entity", "time")
# As linearmodels spells them.
_IN_FORMULAS = {"EntityEffects": "entity", "FixedEffects": "entity", "TimeEffects": "time"}


def read_effects(effects: str | Sequence[str] | None, terms: Terms) -> tuple[str, ...]:
    """Those of the formula replace the default, and add to any that were passed."""
    chosen = {_IN_FORMULAS[t.name()] for t in terms.regressors if t.name() in _IN_FORMULAS}
    if effects is not None and not (chosen and effects is BY_DEFAULT):
        is_one = isinstance(effects, str) or not isinstance(effects, Iterable)
        given = [effects] if is_one else effects
        chosen |= {choice("effects", kind, KINDS) for kind in given}
    if chosen & {"trend", "averages"}:
        chosen.add("entity")
    return tuple(kind for kind in KINDS if kind in chosen)


def without_effects(terms: Terms) -> Terms:
    def others(listed: list[Term]) -> list[Term]:
        return [term for term in listed if term.name() not in _IN_FORMULAS]

    return replace(
        terms, regressors=others(terms.regressors), instruments=others(terms.instruments)
    )
