"""The caller's names that a formula reads, in a form that another process can have."""

import importlib
import sys
import types
from typing import Any

import numpy as np

from .._input.formula.evaluation import is_plain


def portable(borrowed: dict[str, Any]) -> dict[str, Any]:
    """The caller's names that another process can have too: imports and plain data."""
    kept = {}
    for name, value in borrowed.items():
        home = "numpy" if isinstance(value, np.ufunc) else getattr(value, "__module__", None)
        own_name = str(getattr(value, "__name__", None))
        if isinstance(value, types.ModuleType):
            kept[name] = {"import": [value.__name__, None]}
        elif home != "__main__" and getattr(sys.modules.get(str(home)), own_name, ...) is value:
            kept[name] = {"import": [home, own_name]}
        elif is_plain(value):
            kept[name] = {"value": value}
    return kept


def imported(entries: dict[str, Any]) -> dict[str, Any]:
    names = {}
    for name, entry in entries.items():
        if "value" in entry:
            names[name] = entry["value"]
            continue
        module, attribute = entry["import"]
        try:
            found = importlib.import_module(module)
            names[name] = getattr(found, attribute) if attribute else found
        except (ImportError, AttributeError):  # only predict needs it, and will say so
            continue
    return names
