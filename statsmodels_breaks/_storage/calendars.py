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
    zone, local = stamps.tz, stamps.tz_localize(None)
    names = [str(zone), "dateutil/" + str(zone).split("zoneinfo/")[-1].rstrip("')")]
    for name in (
        () if isinstance(zone, datetime.timezone) and zone is not datetime.timezone.utc else names
    ):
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


def period_dtype(freq: str) -> pd.PeriodDtype:
    try:
        return pd.PeriodDtype(freq)
    except (TypeError, ValueError):
        return pd.PeriodDtype(re.sub("[A-Z]", lambda u: _UNITS.get(u[0], u[0]), freq, count=1))
