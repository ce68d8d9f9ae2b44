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
    by_spelling = {canonical(other): other for other in reversed(known)}
    spellings = [canonical(name), canonical(f"Q({str(name)!r})")]
    return str(name) if name in known else next(filter(None, map(by_spelling.get, spellings)), None)


def find_name(argument: str, name: object, known: Iterable[str], kind: str) -> str:
    known = list(known)
    match = matching(name, known)
    if match is None:
        raise ValueError(f"{argument}: {name!r} is no {kind}. {suggestion(name, known)}")
    return match


def respell(constraint: str, names: Sequence[str]) -> str:
    """A constraint with each parameter under its own name."""

    def parts(name: str) -> tuple[str, str]:
        match = re.fullmatch(r"(.*?)(\[\s*\d+\s*\])?", name, re.DOTALL)
        return (canonical(match[1]), canonical(match[2] or "")) if match else (name, "")

    by_spelling = {parts(name): name for name in names}
    pieces = [""]
    depth = 0
    quote = ""
    for character in constraint:  # cut at the operators outside a name's brackets and quotes
        in_name = bool(depth or quote or (character in "([" and pieces[-1].strip()))
        if quote or character in "'\"":
            quote = "" if character == quote else quote or character
        elif in_name:
            depth += (character in "([{") - (character in ")]}")
        if not in_name and character in "+-*/=,()":
            pieces += [character, ""]
        else:
            pieces[-1] += character
    known = [p if p.strip() in names else by_spelling.get(parts(p.strip()), p) for p in pieces]
    return "".join(known)


class AsTyped(pd.Series):
    """Values by name, which may be spelt as in the formula."""

    def _exact_name(self, key: Any) -> Any:
        if isinstance(key, list):
            return [self._exact_name(item) for item in key]
        return (isinstance(key, str) and matching(key, self.index)) or key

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
