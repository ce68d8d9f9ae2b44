"""A sum over a saved state, by which a damaged number is noticed."""

import zlib
from typing import Any


def checksum(state: Any, start: int = 0) -> int:
    """Of built-in data. It does not depend on how pickle wrote them."""
    if isinstance(state, dict):
        state = list(state.items())
    if not isinstance(state, list | tuple):
        return zlib.crc32(state if isinstance(state, bytes) else ascii(state).encode(), start)
    total = zlib.crc32(b"%d" % len(state), start)
    for item in state:
        total = checksum(item, total)
    return total
