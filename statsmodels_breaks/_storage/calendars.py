"""Names of zones and frequencies that every version of pandas reads."""

import datetime
import re
from contextlib import suppress
from typing import Any

import pandas as pd

from .._common.messages import warn

# Frequencies that one version of pandas writes and another reads under a different name.
_UNITS = {"A": "Y", "Y": "A", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}


def saved_zone(stamps: pd.DatetimeIndex) -> str | list[object] | None:
    """A name that gives the same local times, or a fixed offset with its name; else None."""
    zone = stamps.tz
    local = stamps.tz_localize(None)
    names = [str(zone), "dateutil/" + str(zone).split("zoneinfo/")[-1].rstrip("')")]
    is_offset = isinstance(zone, datetime.timezone) and zone is not datetime.timezone.utc
    for name in () if is_offset else names:
        with suppress(KeyError, ValueError, TypeError, OSError):
            if stamps.tz_convert(name).tz_localize(None).equals(local):
                return name
    offsets = (local - stamps.tz_convert(None)).unique()
    return [offsets[0].total_seconds(), stamps[0].tzname()] if len(offsets) == 1 else None


def localised(utc: pd.DatetimeIndex, zone: str | list[Any]) -> pd.DatetimeIndex:
    stamps = utc.tz_localize("UTC")
    if isinstance(zone, list):
        name = [] if zone[1] is None else [zone[1]]
        return stamps.tz_convert(datetime.timezone(datetime.timedelta(seconds=zone[0]), *name))
    try:
        return stamps.tz_convert(zone)
    except (KeyError, ValueError):
        warn(f"The saved time zone {zone!r} is unknown here, so the dates are shown in UTC.")
        return stamps


def saved_frequency(stamps: pd.DatetimeIndex) -> tuple[str, dict[str, Any]] | None:
    """The frequency's class and arguments, since the stamps show no holiday that is to come."""
    freq = stamps.freq
    if freq is None:
        return None
    arguments = freq.kwds | {"n": freq.n, "normalize": freq.normalize}
    calendar = arguments.pop("calendar", None)
    if calendar is not None:
        weekmask = "".join(map(str, calendar.weekmask.astype(int)))
        arguments |= {"weekmask": weekmask, "holidays": calendar.holidays}
    for name in {"start", "end"}.intersection(arguments):  # of business hours
        arguments[name] = [time.strftime("%H:%M") for time in arguments[name]]
    return type(freq).__name__, arguments


def with_frequency(
    stamps: pd.DatetimeIndex, saved: tuple[str, dict[str, Any]] | None
) -> pd.DatetimeIndex:
    """The frequency is inferred if none was saved, or if this version of pandas refuses it."""
    if saved is not None and saved[0] in pd.offsets.__all__:
        arguments = {n: list(v) if n == "holidays" else v for n, v in saved[1].items()}
        with suppress(TypeError, ValueError, AttributeError):
            return pd.DatetimeIndex(stamps, freq=getattr(pd.offsets, saved[0])(**arguments))
    return pd.DatetimeIndex(stamps, freq="infer")


def period_dtype(freq: str) -> pd.PeriodDtype:
    try:
        return pd.PeriodDtype(freq)
    except (TypeError, ValueError):
        return pd.PeriodDtype(re.sub("[A-Z]", lambda u: _UNITS.get(u[0], u[0]), freq, count=1))
