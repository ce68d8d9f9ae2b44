"""Saved results: plain data with a format version.

A pickle of a model or a result names its public class and nothing else. All state is
reduced to built-in types, so modules may move and NumPy and pandas may change. The
tags and field names of the records registered here are the format: to change one,
raise ``FORMAT`` and add a function to ``_MIGRATIONS``.
"""

import dataclasses
import datetime
import importlib
import pickle
import re
import sys
import types
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from statsmodels.iolib.smpickle import load_pickle, save_pickle

from .._common.sample import Lag, Sample
from .._inference.engine.options import Options
from .._inference.engine.pretest import FirstStageChoice
from .._inference.engine.problem import Outcome
from .._inference.engine.sieve import Persistence
from .._inference.estimates import Estimates, FitRequest
from .._inference.selection import Selection
from .._input.formula.learning import Recipe

FORMAT = 1
# For each older format, the function that turns its state into the next format's.
_MIGRATIONS: dict[int, Callable[[Any], Any]] = {}

_RECORDS: dict[str, Any] = {
    "sample": Sample,
    "lag": Lag,
    "recipe": Recipe,
    "options": Options,
    "first_stage": FirstStageChoice,
    "outcome": Outcome,
    "persistence": Persistence,
    "selection": Selection,
    "fit_request": FitRequest,
    "estimates": Estimates,
}
_TAGS = {record: tag for tag, record in _RECORDS.items()}
_LONGEST_CONSTANT = 100
# Frequencies that one version of pandas writes and another reads under a different name.
_UNITS = {"A": "Y", "Y": "A", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}

Self = TypeVar("Self", bound="Stored")


def _encode_index(index: pd.Index) -> dict[str, Any]:
    state = {"name": encode(index.name)}
    if isinstance(index, pd.RangeIndex):
        return state | {"range": [index.start, index.stop, index.step]}
    if isinstance(index, pd.PeriodIndex):
        return state | {"ordinals": encode(index.asi8), "freq": index.freqstr}
    if isinstance(index, pd.DatetimeIndex):
        zone = None if index.tz is None else _zone_name(index.tz)
        naive = index.tz_convert(None) if zone else index
        regular = index.freq is not None
        return state | {"stamps": encode(naive.to_numpy()), "zone": zone, "regular": regular}
    if isinstance(index.dtype, np.dtype) and index.dtype.kind != "O":
        return state | {"values": encode(index.to_numpy())}
    return state | {"values": encode(index.tolist())}


def _zone_name(zone: Any) -> str:
    name = str(zone)
    if name.startswith("tz"):  # dateutil names its zones by their files
        return "dateutil/" + name.split("'")[1].split("zoneinfo/")[-1] if "/" in name else "UTC"
    return name


def _period_dtype(freq: str) -> pd.PeriodDtype:
    try:
        return pd.PeriodDtype(freq)
    except (TypeError, ValueError):
        return pd.PeriodDtype(re.sub("[A-Z]", lambda u: _UNITS.get(u[0], u[0]), freq, count=1))


def _decode_index(state: dict[str, Any]) -> pd.Index:
    index: pd.Index
    if "range" in state:
        index = pd.RangeIndex(*state["range"])
    elif "ordinals" in state:
        dtype = _period_dtype(state["freq"])
        index = pd.PeriodIndex(pd.arrays.PeriodArray(decode(state["ordinals"]), dtype=dtype))
    elif "stamps" in state:
        index = pd.DatetimeIndex(decode(state["stamps"]))
        if state["zone"]:
            index = index.tz_localize("UTC").tz_convert(state["zone"])
        if state["regular"]:
            index = pd.DatetimeIndex(index, freq="infer")
    else:
        index = pd.Index(decode(state["values"]))
    return index.rename(decode(state["name"]))


def _portable(borrowed: dict[str, Any]) -> dict[str, Any]:
    """The caller's names that another process can have too: imports and small constants."""

    def is_constant(value: Any) -> bool:
        if isinstance(value, np.ndarray):
            return value.dtype.kind in "biuf" and value.size <= _LONGEST_CONSTANT
        if isinstance(value, list | tuple):
            return len(value) <= _LONGEST_CONSTANT and all(map(is_constant, value))
        return isinstance(value, str | int | float | np.number | None)

    kept = {}
    for name, value in borrowed.items():
        home = "numpy" if isinstance(value, np.ufunc) else getattr(value, "__module__", None)
        own_name = str(getattr(value, "__name__", None))
        if isinstance(value, types.ModuleType):
            kept[name] = {"import": [value.__name__, None]}
        elif home != "__main__" and getattr(sys.modules.get(str(home)), own_name, ...) is value:
            kept[name] = {"import": [home, own_name]}
        elif is_constant(value):
            kept[name] = {"value": value}
    return kept


def _imported(portable: dict[str, Any]) -> dict[str, Any]:
    names = {}
    for name, entry in portable.items():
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


def encode(value: Any) -> Any:
    """``value`` in built-in types. Each dict of the result has one key, its tag."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        return {"array": [value.dtype.str, list(value.shape), value.tobytes()]}
    if isinstance(value, pd.Index):
        return {"index": _encode_index(value)}
    if isinstance(value, pd.Period):
        return {"period": _encode_index(pd.PeriodIndex([value]))}
    if isinstance(value, datetime.date):
        return {"datetime" if isinstance(value, datetime.datetime) else "date": value.isoformat()}
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(encode(item) for item in value)
    if isinstance(value, dict):
        return {"dict": [(encode(key), encode(item)) for key, item in value.items()]}
    if type(value) in _TAGS:
        if isinstance(value, Recipe):
            value = dataclasses.replace(value, borrowed=_portable(value.borrowed))
        fields = dataclasses.fields(value)
        return {_TAGS[type(value)]: {f.name: encode(getattr(value, f.name)) for f in fields}}
    if isinstance(value, Stored):
        return {value._TAG: {name: encode(item) for name, item in value._state().items()}}
    return value if isinstance(value, str | int | float | None) else str(value)


def _decode_fields(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: decode(item) for name, item in fields.items()}


def decode(state: Any) -> Any:
    if isinstance(state, list | tuple):
        return type(state)(decode(item) for item in state)
    if not isinstance(state, dict):
        return state
    ((tag, content),) = state.items()
    if tag in _RECORDS:
        fields = _decode_fields(content)
        if tag == "recipe":
            fields["borrowed"] = _imported(fields["borrowed"])
        return _RECORDS[tag](**fields)
    if tag in Stored._CLASSES:
        stored = object.__new__(Stored._CLASSES[tag])
        stored._restore(**_decode_fields(content))
        return stored
    readers: dict[str, Callable[[Any], Any]] = {
        "array": lambda parts: np.frombuffer(parts[2], parts[0]).reshape(parts[1]).copy(),
        "index": _decode_index,
        "period": lambda index: _decode_index(index)[0],
        "date": datetime.date.fromisoformat,
        "datetime": pd.Timestamp,
        "dict": lambda items: {decode(key): decode(item) for key, item in items},
    }
    return readers[tag](content)


class Stored:
    """Pickles as plain data. ``_state`` gives the arguments that ``_restore`` takes."""

    _TAG: str
    _CLASSES: dict[str, type["Stored"]] = {}
    _restore: Callable[..., None]

    def __init_subclass__(cls) -> None:
        if "_TAG" in vars(cls):
            Stored._CLASSES[cls._TAG] = cls

    def _state(self) -> dict[str, Any]:
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return {"format": FORMAT, "state": encode(self)}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        if saved["format"] > FORMAT:
            raise pickle.UnpicklingError(
                f"This was saved in format version {saved['format']}, and this release reads "
                f"up to {FORMAT}. Upgrade statsmodels-breaks."
            )
        state = saved["state"]
        for version in range(saved["format"], FORMAT):
            state = _MIGRATIONS[version](state)
        self._restore(**_decode_fields(state[self._TAG]))

    def save(self, fname: Any) -> None:
        """
        Save to a file that this and every later release opens.

        Parameters
        ----------
        fname : str, path or binary file
            Where to write.
        """
        save_pickle(self, fname)

    @classmethod
    def load(cls: type[Self], fname: Any) -> Self:
        """
        Open a saved file. A pickle can run any code, so open only files you trust.

        Parameters
        ----------
        fname : str, path or binary file
            What ``save`` or ``pickle`` wrote.

        Returns
        -------
        object
            The saved model or results.
        """
        return load_pickle(fname)
