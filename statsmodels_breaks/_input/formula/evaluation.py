"""Running a factor's code piece by piece, to follow missing values and to learn its state."""

import ast
import copy
import datetime
import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..._common.checking import is_count
from ..._common.limits import check_width
from .code import Code, called_name, name_of
from .missingness import Value, after_call, after_filling, combined, has_rows, takes_missing_values
from .operators import SHIFTS
from .scope import Scope

# These bind names or skip parts, so they run whole.
_WHOLE = (
    ast.Lambda,
    ast.ListComp,
    ast.SetComp,
    ast.DictComp,
    ast.GeneratorExp,
    ast.IfExp,
    ast.BoolOp,
    ast.NamedExpr,
    ast.JoinedStr,
)
_SIZES = ("len", "shape", "size")
_LARGEST_SUMMARY = 100

Arguments = tuple[list[Any], dict[str, Any]]


def is_plain(value: object) -> bool:
    """Whether a value is mere data, which can be kept and saved."""
    if isinstance(value, np.ndarray | pd.Series | pd.Index):
        return value.dtype.kind in "biufmMU" or all(map(is_plain, np.ravel(value).tolist()))
    if isinstance(value, dict):
        return is_plain([*value, *value.values()])
    if isinstance(value, list | tuple | set | frozenset):
        return all(map(is_plain, value))
    kinds = str | int | float | range | np.generic | datetime.date | datetime.timedelta | pd.Period
    return value is None or isinstance(value, kinds)


@dataclass(frozen=True, eq=False)
class Memory:
    """What a formula learnt from its data, by the source of the piece that did."""

    constants: dict[str, object] = field(default_factory=dict)  # such as x.mean(), or a name
    transforms: dict[str, Arguments] = field(default_factory=dict)  # what each learnt from


def _run(node: ast.expr, names: dict[str, object]) -> Any:
    expression = ast.fix_missing_locations(ast.Expression(node))
    return eval(compile(expression, "<formula>", "eval"), names)


def _collect(*args: Any, **kwargs: Any) -> Arguments:
    return list(args), kwargs


def _picks_apart(node: ast.expr, whole: Value) -> bool:
    """Whether an attribute or a subscript takes something that its object's NaN do not touch."""
    is_table = isinstance(whole.data, pd.DataFrame | np.ndarray) and whole.data.ndim == 2
    return getattr(node, "attr", "") in ("index", *_SIZES) or (is_table and not whole.hidden.any())


class Evaluator:
    """Evaluates one factor. ``learning`` fills the memory; otherwise it is replayed."""

    def __init__(self, code: Code, scope: Scope, memory: Memory, learning: bool) -> None:
        self._code = code
        self._scope = scope
        self._memory = memory
        self._learning = learning
        self._nobs = len(scope)
        self.is_opaque = False  # whether it ran code that may look at other rows

    def value(self, node: ast.expr) -> Value:
        source = self._code.source(node)
        constants = self._memory.constants
        if not self._learning and source in constants:
            return Value.of(constants[source], self._nobs)
        result = self._compute(node)
        if self._learning and self._is_constant(node, result.data):
            constants[source] = copy.deepcopy(result.data)
        return result

    def _is_constant(self, node: ast.expr, data: object) -> bool:
        used = {name_of(part) for part in ast.walk(node)} - {""}
        if not used or has_rows(data, self._nobs) or not is_plain(data):
            return False
        if not self._code.names & set(self._scope.columns):
            return True
        size = len(data) if isinstance(data, list | tuple | range) else getattr(data, "size", 1)
        if size <= min(_LARGEST_SUMMARY, self._nobs // 2) and used.isdisjoint(_SIZES):
            return True  # a summary of the rows
        return used.isdisjoint([*self._scope.columns, "Q"])

    def _compute(self, node: ast.expr) -> Value:
        if isinstance(node, ast.Name):
            return Value.of(self._scope.lookup(node.id), self._nobs)
        if isinstance(node, _WHOLE):
            return self._whole(node)
        if isinstance(node, ast.Call):
            return self._call(node)
        names = dict[str, object]()
        inputs = list[Value]()
        data = _run(self._with_parts(node, names, inputs), names)
        self.is_opaque |= isinstance(node, ast.Subscript)
        takes_a_part = isinstance(node, ast.Subscript | ast.Attribute)
        if takes_a_part and inputs and _picks_apart(node, inputs[0]):
            return Value.of(data, self._nobs)
        excusing = isinstance(getattr(node, "op", None), ast.BitAnd | ast.BitOr)
        return combined(data, inputs, self._nobs, excusing)

    def _with_parts(self, node: Any, names: dict[str, object], inputs: list[Value]) -> Any:
        """A copy of the node whose parts are evaluated and replaced by names."""

        def part(child: object) -> object:
            if isinstance(child, list):
                return [part(item) for item in child]
            if isinstance(child, ast.Starred | ast.Slice | ast.keyword | ast.Tuple):
                return self._with_parts(child, names, inputs)
            if not isinstance(child, ast.expr):
                return child
            inputs.append(self.value(child))
            name = f"part_{len(inputs)}"
            names[name] = inputs[-1].data
            return ast.Name(name, ast.Load())

        return type(node)(**{name: part(child) for name, child in ast.iter_fields(node)})

    def _whole(self, node: ast.expr) -> Value:
        self.is_opaque = True
        names = {}
        for part in ast.walk(node):
            if isinstance(part, ast.Name):
                with suppress(NameError):  # may be a lambda's argument; if not, running it tells
                    names[part.id] = self._scope.lookup(part.id)
        inputs = [Value.of(data, self._nobs) for data in names.values()]
        calls = [part for part in ast.walk(node) if isinstance(part, ast.Call)]
        called = {getattr(call.func, "id", "") for call in calls}
        for name in called:
            function = self._scope.function(name)
            if function is not None:
                names[name] = function
        data = _run(node, names)
        return combined(data, [] if called.intersection(SHIFTS) else inputs, self._nobs)

    def _arguments(self, node: ast.Call) -> tuple[list[Value], Callable[[list[Any]], Arguments]]:
        """The values among a call's arguments, and a way to arrange their data as it does."""
        names = dict[str, object]()
        values = list[Value]()
        call = ast.Call(ast.Constant(None), node.args, node.keywords)
        call = self._with_parts(call, names, values)
        collector, *parts = names

        def arranged(data: list[Any]) -> Arguments:
            given = dict(zip(parts, data, strict=True))
            return _run(call, given | {collector: _collect})

        return values[1:], arranged

    def _call(self, node: ast.Call) -> Value:
        name = called_name(node)
        provided = self._scope.function(name) if isinstance(node.func, ast.Name) else None
        owner = self.value(node.func.value) if isinstance(node.func, ast.Attribute) else None
        if provided is not None:
            function = provided
        elif owner is not None:
            function = getattr(owner.data, name)
        else:
            function = self.value(node.func).data
        owners = [owner] if owner and not inspect.ismodule(owner.data) else []
        values, arranged = self._arguments(node)
        inputs = [*owners, *values]

        def with_nan() -> Any:
            args, kwargs = arranged([value.revealed() for value in values])
            method = getattr(owners[0].revealed(), name) if owners else function
            return method(*args, **kwargs)

        if hasattr(function, "__patsy_stateful_transform__"):
            args, kwargs = arranged([value.revealed() for value in values])
            return Value.of(self._transform(node, function, args, kwargs), self._nobs)
        args, kwargs = arranged([value.data for value in values])
        fills = takes_missing_values(name, function, inputs, kwargs)
        by_row = isinstance(function, np.ufunc) or function is np.where
        self.is_opaque |= not provided and (fills or not by_row)
        if fills:
            return after_filling(name, with_nan(), inputs, self._nobs)
        data = function(*args, **kwargs)
        if isinstance(data, float) and any(value.hidden.any() for value in inputs):
            data = with_nan()  # the mean of a comparison skips missing rows
        if provided:
            return combined(data, inputs, self._nobs)
        return after_call(name, function, data, inputs, self._nobs)

    def _transform(
        self, node: ast.Call, function: Any, args: list[Any], kwargs: dict[str, Any]
    ) -> Any:
        """A patsy transform, such as ``center``, on the rows that are not missing."""
        check_width(kwargs["df"] if is_count(kwargs.get("df")) else 1)
        arguments = [*args, *kwargs.values()]
        columns = [v for v in arguments if getattr(v, "shape", ())[:1] == (self._nobs,)]
        present = ~combined(None, [Value.of(v, self._nobs) for v in columns], self._nobs).missing

        def kept(value: Any) -> Any:
            return np.asarray(value)[present] if any(value is c for c in columns) else value

        given = [kept(v) for v in args], {name: kept(v) for name, v in kwargs.items()}
        if self._learning:
            self._memory.transforms[self._code.source(node)] = given
        learnt = self._memory.transforms[self._code.source(node)]
        learnt_args, learnt_kwargs = learnt
        state = function.__patsy_stateful_transform__()
        state.memorize_chunk(*learnt_args, **learnt_kwargs)
        state.memorize_finish()
        # With no row, only the shape is wanted.
        used_args, used_kwargs = given if present.any() else learnt
        values = np.asarray(state.transform(*used_args, **used_kwargs), float)
        result = np.full((self._nobs, *values.shape[1:]), np.nan)
        result[present] = values[: present.sum()]
        return pd.Series(result, self._scope.index) if result.ndim == 1 else result
