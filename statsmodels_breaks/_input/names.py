"""Names as the user typed them, matched to the names of columns."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from .._common.messages import suggestion

_SHIFT_OF_ONE = re.compile(r"\b((?:lag|lead|diff)\((?:[^(),]|\([^()]*\))*),1\)")


def canonical(name: object) -> str:
    """The same for all spellings of a name: spaces, quotes, ``n=1`` and the order of factors."""
    text = re.sub(r"\s+", "", str(name)).replace('"', "'").replace(",n=", ",")
    text = _SHIFT_OF_ONE.sub(r"\1)", text)
    return ":".join(sorted(re.split(r":(?![^(\[]*[)\]])", text)))


def matching(name: object, known: Iterable[str]) -> str | None:
    known = list(known)
    if name in known:
        return str(name)
    by_spelling = {canonical(other): other for other in reversed(known)}
    for spelling in (canonical(name), canonical(f"Q({str(name)!r})")):
        if spelling in by_spelling:
            return by_spelling[spelling]
    return None


def find_name(argument: str, name: object, known: Iterable[str], kind: str) -> str:
    known = list(known)
    match = matching(name, known)
    if match is None:
        raise ValueError(f"{argument}: {name!r} is no {kind}. {suggestion(name, known)}")
    return match


def _name_and_regime(parameter: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.*?)(\[\s*\d+\s*\])?", parameter, re.DOTALL)
    assert match is not None
    name, regime = match.groups(default="")
    return canonical(name), canonical(regime)


def _cut_at_operators(constraint: str) -> list[str]:
    """The operators outside a name's brackets and quotes, and the pieces between them."""
    pieces = [""]
    depth = 0
    quote = ""
    for character in constraint:
        opens_name = character in "([" and pieces[-1].strip() != ""
        in_name = depth != 0 or quote != "" or opens_name
        if quote:
            quote = "" if character == quote else quote
        elif character in "'\"":
            quote = character
        elif in_name and character in "([{":
            depth += 1
        elif in_name and character in ")]}":
            depth -= 1
        if not in_name and character in "+-*/=,()":
            pieces += [character, ""]
        else:
            pieces[-1] += character
    return pieces


def respell(constraint: str, names: Sequence[str]) -> str:
    """A constraint with each parameter under its own name."""
    by_spelling = {_name_and_regime(name): name for name in names}

    def respelt(piece: str) -> str:
        if piece.strip() in names:
            return piece
        return by_spelling.get(_name_and_regime(piece.strip()), piece)

    return "".join(map(respelt, _cut_at_operators(constraint)))


class AsTyped(pd.Series):
    """Values by name, which may be spelt as in the formula."""

    def _exact_name(self, key: Any) -> Any:
        if isinstance(key, list):
            return [self._exact_name(item) for item in key]
        match = matching(key, self.index) if isinstance(key, str) else None
        return key if match is None else match

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(self._exact_name(key))

    @property
    def loc(self) -> Any:
        return _Locator(self)


class _Locator:
    def __init__(self, values: AsTyped) -> None:
        self._values = values
        self._plain = pd.Series(values, copy=False).loc

    def __getitem__(self, key: Any) -> Any:
        return self._plain[self._values._exact_name(key)]

    def __setitem__(self, key: Any, value: object) -> None:
        self._values[self._values._exact_name(key)] = value
