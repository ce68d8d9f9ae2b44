"""The three formula grammars, reduced to lists of patsy terms."""

import io
import math
import tokenize
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from patsy import EvalFactor, ModelDesc, PatsyError, Term

from ..._common.limits import MAX_COLUMNS, MAX_TERMS

_GRAMMARS = "Write 'y ~ exog + [endog ~ instruments]', 'y ~ regressors | instruments' or 'y ~ x'."
_LAYOUT = (tokenize.NL, tokenize.NEWLINE, tokenize.COMMENT, tokenize.ENDMARKER)
# patsy would take a column named inf, for inflation, as a number.
_READ_AS_NUMBERS = ("inf", "infinity", "nan")
_MASK = "_masked_name_"

_OPERATORS = ("~", "|", "+", "-", "*", "/", ":", "**")
_FAULTS = (ValueError, PatsyError, SyntaxError, tokenize.TokenError)

Tokens = list[str]


@dataclass(frozen=True)
class Terms:
    """A formula's patsy terms by role. ``instruments`` includes the exogenous ones."""

    y: list[Term]
    regressors: list[Term]
    instruments: list[Term]
    endogenous: list[Term]  # those that brackets declare


class _Bracket(NamedTuple):
    """An ``[endog ~ instruments]``, and where it stands among the tokens."""

    start: int
    stop: int
    endogenous: Tokens
    instruments: Tokens


def _tokens(formula: str) -> Tokens:
    """Python's tokens, so that strings and comments hide what they hold."""
    source = f"({formula}\n)"
    lines = source.split("\n")
    tokens: Tokens = []
    opened: list[tuple[int, int]] = []
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        kind = tokenize.tok_name[token.type]
        if kind.endswith("STRING_START"):  # Python 3.12 splits f-strings
            opened.append(token.start)
        elif kind.endswith("STRING_END"):
            row, column = opened.pop()
            if not opened:
                tokens.append(lines[row - 1][column : token.end[1]])
        elif not opened and token.type not in _LAYOUT and token.string.strip():
            tokens.append(token.string)
    return tokens[1:-1]


def _outermost(tokens: Tokens) -> list[int]:
    """Positions of the tokens outside all brackets, the outermost brackets included."""
    positions = []
    depth = 0
    for position, token in enumerate(tokens):
        if token in (")", "]", "}"):
            depth -= 1
        if depth == 0:
            positions.append(position)
        if token in ("(", "[", "{"):
            depth += 1
    return positions


def _split(tokens: Tokens, separator: str) -> list[Tokens]:
    cuts = [-1, *(i for i in _outermost(tokens) if tokens[i] == separator), len(tokens)]
    return [tokens[cuts[i] + 1 : cuts[i + 1]] for i in range(len(cuts) - 1)]


def _most_terms(tokens: Tokens) -> int:
    """A bound on the terms that patsy will list, which products make exponential."""
    for operator in ("+", "-", "*", "/", ":", "**"):
        parts = _split(tokens, operator)
        if len(parts) == 1:
            continue
        counts = [_most_terms(part) for part in parts]
        if operator == "**":
            in_base = counts[0]
            exponent = parts[1]
            degree = int(exponent[0]) if exponent and exponent[0].isdigit() else 1
            return in_base ** min(degree, in_base, 64)
        if operator == "*":
            return math.prod(count + 1 for count in counts)
        if operator == ":":
            return math.prod(counts)
        return sum(counts)
    return _most_terms(tokens[1:-1]) if tokens[:1] == ["("] and len(_outermost(tokens)) == 2 else 1


def _terms(tokens: Tokens, intercept: bool = True) -> list[Term]:
    if not tokens:
        raise ValueError("a part of it is empty")
    if _most_terms(tokens) > MAX_TERMS:
        raise ValueError(
            f"its products give far more terms than the limit of {MAX_COLUMNS} columns"
        )
    text = " ".join(_MASK + t if t.lower() in _READ_AS_NUMBERS else t for t in tokens)
    return [
        Term([EvalFactor(factor.code.replace(_MASK, "")) for factor in term.factors])
        for term in ModelDesc.from_formula(text if intercept else f"0 + {text}").rhs_termlist
    ]


def _brackets(right: Tokens) -> list[_Bracket]:
    brackets = []
    outer = _outermost(right)
    for start, close in zip(outer, outer[1:], strict=False):
        if right[start] != "[":
            continue
        sides = _split(right[start + 1 : close], "~")
        before = right[start - 1] if start else "+"
        after = right[close + 1 : close + 2]
        if len(sides) == 1 or not sides[0]:  # an index, such as x[0] or x[~mask]
            if before == "+":
                raise ValueError("its brackets need the form [endog ~ instruments]")
            continue
        if len(sides) > 2 or before != "+" or after not in ([], ["+"], ["-"]):
            raise ValueError("[endog ~ instruments] must be added to the rest with +")
        endogenous, instruments = sides
        brackets.append(_Bracket(start, close + 1, endogenous, instruments))
    return brackets


def _parse(formula: str) -> Terms:
    sides = _split(_tokens(formula), "~")
    if len(sides) != 2:
        raise ValueError("it needs one ~ outside brackets")
    left_side, right_side = sides
    y = _terms(left_side, intercept=False)
    right, *after_bar = _split(right_side, "|")
    brackets = _brackets(right)
    if len(after_bar) > 1 or (after_bar and brackets):
        raise ValueError("it may have brackets or one |, but no more")
    if after_bar:
        return Terms(y, _terms(right), instruments=_terms(after_bar[0]), endogenous=[])
    endogenous: list[Term] = []
    excluded: list[Term] = []
    exogenous = list(right)
    for start, stop, inside, instruments in reversed(brackets):
        endogenous = _terms(inside, intercept=False) + endogenous
        excluded = _terms(instruments, intercept=False) + excluded
        right[start:stop] = ["(", *inside, ")"]
        exogenous[start:stop] = ["(", *inside, "-", "(", *inside, ")", ")"]
    # A term that is also listed outside stays an instrument, and is refused as its own.
    instruments = list(dict.fromkeys(_terms(exogenous) + excluded))
    return Terms(y, _terms(right), instruments, [t for t in endogenous if t.factors])


def term_names(text: str) -> list[str]:
    """The terms in a piece of a formula; the text itself if it is none."""
    if text.strip() == "1":
        return ["Intercept"]
    try:
        terms = _terms(_tokens(text), intercept=False)
    except _FAULTS:
        return [text]
    return [term.name() for term in terms] if terms else [text]


def _operand(tokens: Tokens, at: int, direction: int) -> Tokens:
    """The factor or the bracket next to an operator."""
    outer = [i for i in _outermost(tokens) if tokens[i] in _OPERATORS]
    if direction < 0:
        return tokens[max((i for i in outer if i < at), default=-1) + 1 : at]
    return tokens[at + 1 : min((i for i in outer if i > at), default=len(tokens))]


def _lost_powers(tokens: Tokens) -> Iterator[tuple[str, str, str]]:
    """Each ``x**2``, ``x*x`` or ``x:x`` outside a call: as typed, its base and its exponent."""
    outer = _outermost(tokens)
    for at, following in zip(outer, outer[1:], strict=False):
        if tokens[at] in "([" and (at == 0 or tokens[at - 1] in _OPERATORS):
            yield from _lost_powers(tokens[at + 1 : following])
        elif tokens[at] in ("**", "*", ":"):
            left, right = ("".join(_operand(tokens, at, side)) for side in (-1, 1))
            is_power = right not in ("1", "") if tokens[at] == "**" else left == right
            if len(term_names(left)) == 1 and is_power:
                yield f"{left}{tokens[at]}{right}", left, right if tokens[at] == "**" else "2"


def power_notes(formula: str) -> list[str]:
    return [
        f"In a formula {typed} is an interaction of {base} with itself, which is just {base}. "
        f"For the power, write I({base} ** {exponent})."
        for typed, base, exponent in _lost_powers(_tokens(formula))
    ]


def parse_formula(formula: str) -> Terms:
    if not isinstance(formula, str):
        raise TypeError(f"formula must be a string. {_GRAMMARS}")
    try:
        return _parse(formula)
    except _FAULTS as error:
        reason = error.message if isinstance(error, PatsyError) else error.args[0]
        if "^" in formula:
            reason = f"{reason} (a power is written I(x ** 2), and interactions (a + b) ** 2)"
        raise ValueError(f"Cannot read the formula {formula!r}: {reason}. {_GRAMMARS}") from None
