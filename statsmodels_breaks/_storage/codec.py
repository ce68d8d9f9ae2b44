"""Values as built-in types and back. Each dict of an encoded value has one key, its tag."""

import datetime
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .calendars import localised, period_dtype, saved_frequency, saved_zone, with_frequency
from .older_recipes import RelearningRecipe
from .schema import RECORDS

# The classes of models and results enter themselves here, by tag.
CLASSES: dict[str, type] = {}
_TAGS = {schema.record: tag for tag, schema in RECORDS.items()} | {RelearningRecipe: "recipe"}


def _encode_index(index: pd.Index) -> dict[str, Any]:
    state = {"name": encode(index.name)}
    if isinstance(index, pd.MultiIndex):
        levels = [index.get_level_values(i) for i in range(index.nlevels)]
        return state | {"levels": encode(levels)}
    if isinstance(index, pd.RangeIndex):
        return state | {"range": [index.start, index.stop, index.step]}
    if isinstance(index, pd.PeriodIndex):
        return state | {"ordinals": encode(index.asi8), "freq": index.freqstr}
    if isinstance(index, pd.DatetimeIndex):
        zone = None if index.tz is None else saved_zone(index)
        if index.tz is not None and zone is None:  # each stamp keeps its own offset
            return state | {"values": encode(index.tolist())}
        naive = index.tz_convert(None) if zone else index
        state |= {"regular": index.freq is not None, "offset": encode(saved_frequency(index))}
        return state | {"stamps": encode(naive.to_numpy()), "zone": zone}
    if isinstance(index.dtype, np.dtype) and index.dtype.kind != "O":
        return state | {"values": encode(index.to_numpy())}
    return state | {"values": encode(index.tolist())}


def _decode_index(state: dict[str, Any]) -> pd.Index:
    index: pd.Index
    if "levels" in state:
        return pd.MultiIndex.from_arrays(decode(state["levels"]))
    if "range" in state:
        index = pd.RangeIndex(*state["range"])
    elif "ordinals" in state:
        dtype = period_dtype(state["freq"])
        index = pd.PeriodIndex(pd.arrays.PeriodArray(decode(state["ordinals"]), dtype=dtype))
    elif "stamps" in state:
        index = pd.DatetimeIndex(decode(state["stamps"]))
        if state["zone"]:
            index = localised(index, state["zone"])
        if state["regular"]:
            index = with_frequency(index, decode(state.get("offset")))
    else:
        index = pd.Index(decode(state["values"]), tupleize_cols=False)
    return index.rename(decode(state["name"]))


def encode(value: Any) -> Any:
    if isinstance(value, np.datetime64 | np.timedelta64):
        return {"scalar": encode(np.array([value]))}
    if isinstance(value, np.generic):
        return encode(float(value) if isinstance(value, np.floating) else value.item())
    if isinstance(value, np.ndarray) and value.dtype == object:
        return {"objects": [list(value.shape), encode(value.ravel().tolist())]}
    if isinstance(value, pd.Series):
        categories = value.cat.categories if value.dtype == "category" else None
        ordered = getattr(value.dtype, "ordered", None)
        values = pd.Index(value, tupleize_cols=False)
        return {"series": encode([values, value.index, categories, ordered])}
    if isinstance(value, datetime.timedelta):
        return {"timedelta": pd.Timedelta(value).isoformat()}
    if isinstance(value, range):
        return {"range": [value.start, value.stop, value.step]}
    if isinstance(value, set | frozenset):
        return {"set" if isinstance(value, set) else "frozenset": encode(list(value))}
    if isinstance(value, np.ndarray):
        return {"array": [value.dtype.str, list(value.shape), value.tobytes()]}
    if isinstance(value, pd.Index):
        return {"index": _encode_index(value)}
    if isinstance(value, pd.Period):
        return {"period": _encode_index(pd.PeriodIndex([value]))}
    if isinstance(value, datetime.date):
        return {"datetime" if isinstance(value, datetime.datetime) else "date": value.isoformat()}
    if type(value) in _TAGS:
        tag = _TAGS[type(value)]
        return {tag: _encode_fields(RECORDS[tag].stored(value))}
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(encode(item) for item in value)
    if isinstance(value, dict):
        return {"dict": [(encode(key), encode(item)) for key, item in value.items()]}
    if getattr(type(value), "_TAG", None) in CLASSES:
        return {value._TAG: _encode_fields(value._state())}
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int | float):  # a subclass, such as an enum, would be saved by its name
        return int(value) if isinstance(value, int) else float(value)
    return str.__str__(value) if isinstance(value, str) else str(value)


def _encode_fields(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: encode(item) for name, item in fields.items()}


def decode_fields(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: decode(item) for name, item in fields.items()}


def _series(
    values: pd.Index, index: pd.Index, categories: pd.Index | None, ordered: bool | None
) -> pd.Series:
    data = values if categories is None else pd.Categorical(values, categories, ordered)
    return pd.Series(data, index, name=values.name)


_READERS: dict[str, Callable[[Any], object]] = {
    "array": lambda parts: np.frombuffer(parts[2], parts[0]).reshape(parts[1]).copy(),
    "scalar": lambda array: decode(array)[0],
    "objects": lambda parts: np.fromiter(decode(parts[1]), object).reshape(parts[0]),
    "series": lambda parts: _series(*decode(parts)),
    "timedelta": pd.Timedelta,
    "range": lambda parts: range(*parts),
    "set": lambda items: set(decode(items)),
    "frozenset": lambda items: frozenset(decode(items)),
    "index": _decode_index,
    "period": lambda index: _decode_index(index)[0],
    "date": datetime.date.fromisoformat,
    "datetime": pd.Timestamp,
    "dict": lambda items: {decode(key): decode(item) for key, item in items},
}


def decode(state: Any) -> Any:
    if isinstance(state, list | tuple):
        return type(state)(decode(item) for item in state)
    if not isinstance(state, dict):
        return state
    ((tag, content),) = state.items()
    if tag in RECORDS:
        return RECORDS[tag].restored(decode_fields(content))
    if tag in CLASSES:
        stored: Any = object.__new__(CLASSES[tag])
        stored._restore(**decode_fields(content))
        return stored
    return _READERS[tag](content)
