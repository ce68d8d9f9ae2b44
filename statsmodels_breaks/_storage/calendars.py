"""Names of zones and frequencies that every version of pandas reads."""

import datetime
import re

import pandas as pd

# Frequencies that one version of pandas writes and another reads under a different name.
_UNITS = {"A": "Y", "Y": "A", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}


def zone_name(zone: datetime.tzinfo) -> str:
    name = str(zone)
    if name.startswith("tz"):  # dateutil names its zones by their files
        return "dateutil/" + name.split("'")[1].split("zoneinfo/")[-1] if "/" in name else "UTC"
    return name


def period_dtype(freq: str) -> pd.PeriodDtype:
    try:
        return pd.PeriodDtype(freq)
    except (TypeError, ValueError):
        return pd.PeriodDtype(re.sub("[A-Z]", lambda u: _UNITS.get(u[0], u[0]), freq, count=1))
