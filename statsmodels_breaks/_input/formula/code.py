"""Analyse a factor's source text: the names that it reads, and whether it shifts rows."""

import ast
from collections.abc import Iterable

import pandas as pd

from .operators import SHIFTS

OWN_CALLS = (*SHIFTS, "C", "I", "Q")
_ROW_METHODS = ("shift", "diff", "pct_change", "rolling")


def name_of(node: ast.AST | None) -> str:
    """The name that a node reads, or the attribute that it takes; nothing for other nodes."""
    if isinstance(node, ast.Name):
        return node.id
    return node.attr if isinstance(node, ast.Attribute) else ""


def called_name(node: ast.AST) -> str:
    """The name of the function or method in a call; nothing for other nodes."""
    return name_of(node.func) if isinstance(node, ast.Call) else ""


class Code(ast.NodeVisitor):
    """One factor's Python code. In a call, ``lag`` or ``C`` is ours even beside such a column."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.names: set[str] = set()  # all that it reads
        self.numeric: set[str] = set()  # those read outside C() and comparisons
        self.read_order: list[str] = []
        self.shifts = False
        self.trends = False
        self.row_methods: set[str] = set()
        self.notes: list[str] = []
        self._categorical = 0
        try:
            self.tree = ast.parse(text, mode="eval").body
        except SyntaxError:
            raise ValueError(
                f"Cannot read the term {text!r}. Put + between terms, and quote a name "
                "with spaces or symbols as Q('its name')."
            ) from None
        self.visit(self.tree)

    def source(self, node: ast.AST) -> str:
        segment = ast.get_source_segment(self.text, node)
        return segment if segment else ast.unparse(node)

    def _read(self, name: str) -> None:
        self.names.add(name)
        self.read_order.append(name)
        if not self._categorical:
            self.numeric.add(name)

    def _visit_within(self, nodes: Iterable[ast.AST], categorical: bool) -> None:
        self._categorical += categorical
        for node in nodes:
            self.visit(node)
        self._categorical -= categorical

    def visit_Name(self, node: ast.Name) -> None:
        self._read(node.id)

    def visit_Compare(self, node: ast.Compare) -> None:
        self._visit_within(ast.iter_child_nodes(node), categorical=True)

    def visit_BinOp(self, node: ast.BinOp) -> None:
        values = [getattr(part, "value", None) for part in ast.walk(node.right)]
        numbers = any(type(value) in (int, float) for value in values)
        if isinstance(node.op, ast.BitXor) and numbers and not isinstance(node.right, ast.Compare):
            power = f"{self.source(node.left)} ** {self.source(node.right)}"
            self.notes.append(
                f"In {self.text}, ^ is an exclusive or. For the power, write I({power})."
            )
        self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> None:
        name = getattr(node.func, "id", None)
        method = getattr(node.func, "attr", None)
        if name == "Q" and node.args and isinstance(node.args[0], ast.Constant):
            self._read(str(node.args[0].value))
        if method in _ROW_METHODS:
            self.row_methods.add(method)
        self.trends |= name == "trend"
        self.shifts |= name in SHIFTS or method in _ROW_METHODS
        parts: list[ast.AST] = [*node.args, *node.keywords]
        if name not in OWN_CALLS:
            parts.insert(0, node.func)
        self._visit_within(parts, categorical=name == "C" or method in ("astype", "isin"))

    def column_names(self, value: pd.DataFrame) -> list[str] | None:
        """``lag(x, 1)`` and ``lag(x, 2)`` for the columns of ``lag(x, [1, 2])``."""
        call = self.tree
        if isinstance(call, ast.Call) and getattr(call.func, "id", None) in SHIFTS and call.args:
            start = f"{ast.unparse(call.func)}({ast.unparse(call.args[0])}"
            return [f"{start}, {shift})" for shift in value.columns]
        return None
