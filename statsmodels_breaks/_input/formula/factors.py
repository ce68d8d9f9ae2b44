"""Evaluating a formula's factors on all rows, before any row is dropped."""

import ast
import builtins
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd
import patsy.builtins
from patsy import EvalEnvironment, EvalFactor, PatsyError

from ..._common.limits import MAX_COLUMNS
from ..._common.messages import suggestion
from ..._common.types import Flags, Ints
from ..columns import as_floats, plain_column, refuse_numbers_as_text
from .operators import SHIFTS, Categories, time_operators

_PROVIDED = {name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__} | {"np": np}
_OWN_CALLS = (*SHIFTS, "C", "I", "Q")
_ROW_METHODS = ("shift", "diff", "pct_change", "rolling")


class Code(ast.NodeTransformer):
    """One factor's Python code, rewritten so that a column may be named ``lag`` or ``C``."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.names: set[str] = set()  # all that it reads
        self.numeric: set[str] = set()  # those read outside C() and comparisons
        self.shifts = False
        self.row_methods: set[str] = set()
        self._categorical = 0
        try:
            self._tree = ast.parse(text, mode="eval").body
        except SyntaxError:
            raise ValueError(
                f"Cannot read the term {text!r}. Put + between terms, and quote a name "
                "with spaces or symbols as Q('its name')."
            ) from None
        self.rewritten = ast.unparse(self.visit(ast.parse(text, mode="eval")))

    def _read(self, name: str) -> None:
        self.names.add(name)
        if not self._categorical:
            self.numeric.add(name)

    def _visit_within(self, node: ast.AST, categorical: bool) -> ast.AST:
        self._categorical += categorical
        self.generic_visit(node)
        self._categorical -= categorical
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if not node.id.startswith("_own_"):
            self._read(node.id)
        return node

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        return self._visit_within(node, categorical=True)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        name, method = getattr(node.func, "id", None), getattr(node.func, "attr", None)
        if name in _OWN_CALLS:
            node.func = ast.Name(f"_own_{name}", ast.Load())
        if name == "Q" and node.args and isinstance(node.args[0], ast.Constant):
            self._read(str(node.args[0].value))
        if method in _ROW_METHODS:
            self.row_methods.add(method)
        self.shifts |= name in SHIFTS or method in _ROW_METHODS
        return self._visit_within(node, categorical=name == "C" or method in ("astype", "isin"))

    def column_names(self, value: Any) -> list[str] | None:
        """``lag(x, 1)`` and ``lag(x, 2)`` for the columns of ``lag(x, [1, 2])``."""
        call = self._tree
        if isinstance(call, ast.Call) and getattr(call.func, "id", None) in SHIFTS and call.args:
            start = f"{ast.unparse(call.func)}({ast.unparse(call.args[0])}"
            return [f"{start}, {shift})" for shift in value.columns]
        return None


@dataclass(frozen=True, eq=False)
class Factor:
    """A factor's values in every row: floats, a column each, or categories."""

    code: Code
    values: Any
    missing: Flags
    column_names: list[str] | None = None
    is_stateful: bool = False


def layered(*namespaces: Mapping[str, object]) -> Mapping[str, object]:
    """Each name from the first namespace that has it. They are only ever read."""
    return ChainMap(*cast(tuple[dict[str, object]], namespaces))


class Scope:
    """The names that a formula sees: the data's columns in time order, then the caller's."""

    def __init__(
        self, frame: pd.DataFrame, order: Ints, periods: Ints, outside: Mapping[str, Any]
    ) -> None:
        self._frame, self._order, self._outside = frame, order, outside
        self._positions: dict[str, list[int]] = {}
        for position, name in enumerate(frame.columns):
            self._positions.setdefault(str(name), []).append(position)
        self._has_gaps = bool(np.any(np.diff(periods) > 1))
        self.index = frame.index[order]
        self.columns: dict[str, pd.Series] = {}
        self.borrowed: dict[str, Any] = {}  # the caller's values that were read
        own = {"C": Categories, "I": lambda x: x, "Q": lambda name: self.lookup(str(name))}
        own |= time_operators(periods, self.index)
        self._own = {f"_own_{name}": function for name, function in own.items()}

    def _in_time_order(self, name: str, value: Any) -> Any:
        """A caller's variable, with its rows moved as the data's were."""
        nobs = len(self._frame)
        if isinstance(value, pd.Series | pd.DataFrame) and len(value) == nobs:
            if not value.index.equals(self._frame.index):
                raise ValueError(
                    f"The index of {name!r} differs from the data's. Make it a column of data."
                )
            return value.iloc[self._order]
        if isinstance(value, np.ndarray) and nobs in value.shape:
            return value.take(self._order, axis=value.shape.index(nobs))
        if isinstance(value, list | tuple):
            if len(value) == nobs:
                return [value[row] for row in self._order]
            return type(value)(self._in_time_order(name, item) for item in value)
        if isinstance(value, dict):
            return {key: self._in_time_order(name, item) for key, item in value.items()}
        return value

    def lookup(self, name: str) -> Any:
        if name in self._positions:
            if len(self._positions[name]) > 1:
                raise ValueError(f"Several columns are named {name!r}. Drop or rename one.")
            if name not in self.columns:
                column = self._frame.iloc[self._order, self._positions[name][0]]
                self.columns[name] = plain_column(column)
            return self.columns[name]
        if name in self._outside:
            self.borrowed[name] = self._outside[name]
            return self._in_time_order(name, self._outside[name])
        if name in _PROVIDED or hasattr(builtins, name):
            return _PROVIDED.get(name) or getattr(builtins, name)
        raise NameError(name, name=name)

    def _namespace(self, code: Code) -> dict[str, Any]:
        namespace = dict(self._own)
        for name in code.names:
            try:
                namespace[name] = self.lookup(name)
            except NameError:  # may be a lambda's argument; if not, evaluation tells
                continue
            if name in code.numeric and name in self.columns:
                refuse_numbers_as_text(name, self.columns[name])
        return namespace

    def _unknown(self, name: Any) -> ValueError:
        return ValueError(
            f"The formula uses {name!r}, which is neither a column of data nor a name "
            f"defined where it is called. {suggestion(name, self._positions)}"
        )

    def evaluate(self, code: Code, memory: "Scope | None" = None) -> Factor:
        """Run a factor. Transforms such as ``center`` learn from ``memory``, if given."""
        if code.row_methods and self._has_gaps:
            raise ValueError(
                f"{code.text!r} counts rows, so it would reach across the periods that are "
                "absent from the data. Use lag(), lead() or diff(), which count periods."
            )
        namespace = self._namespace(code)
        factor, state = EvalFactor(code.rewritten), dict[str, Any]()
        try:
            passes = factor.memorize_passes_needed(state, EvalEnvironment([namespace]))
            with np.errstate(all="ignore"):  # inf and NaN are reported with their dates
                for step in range(passes):
                    factor.memorize_chunk(state, step, (memory or self)._namespace(code))
                    factor.memorize_finish(state, step)
                value = factor.eval(state, namespace)
        except PatsyError as error:
            cause = error.__cause__ or error
            if isinstance(cause, NameError):
                raise self._unknown(cause.name) from None
            raise ValueError(f"Cannot evaluate {code.text!r}: {cause}") from cause
        if callable(value):  # a column that is absent, and a function of that name
            raise self._unknown(code.text)
        return self._as_factor(code, value, passes > 0)

    def _as_factor(self, code: Code, value: Any, is_stateful: bool) -> Factor:
        data = value.data if isinstance(value, Categories) else value
        if np.ndim(data) not in (1, 2) or len(data) != len(self.index):
            raise ValueError(
                f"{code.text!r} must give one value for each of the {len(self.index)} rows, "
                f"but has the shape {np.shape(data)}. Make it a column of data."
            )
        if isinstance(data, pd.Series | pd.DataFrame) and not data.index.equals(self.index):
            if not data.index.equals(pd.RangeIndex(len(data))):
                raise ValueError(
                    f"The index of {code.text!r} differs from the data's. Make it a column of data."
                )
        if np.ndim(data) == 2:
            columns = pd.DataFrame(data).items()
            floats = np.column_stack([as_floats(code.text, column) for _, column in columns])
            missing = np.isnan(floats).any(axis=1)
            return Factor(code, floats, missing, code.column_names(data), is_stateful)
        column = plain_column(pd.Series(data))
        missing = column.isna().to_numpy()
        if isinstance(value, Categories):
            return Factor(code, Categories(column, value.contrast, value.levels), missing)
        if column.dtype.kind in "iufcmM":
            return Factor(code, as_floats(code.text, column), missing, None, is_stateful)
        if column.nunique() > MAX_COLUMNS:
            raise ValueError(
                f"{code.text!r} holds {column.nunique()} different labels, such as "
                f"{column.dropna().iloc[0]!r}, and each would become a dummy. If they are "
                "numbers, convert them with pd.to_numeric."
            )
        return Factor(code, Categories(column), missing)
