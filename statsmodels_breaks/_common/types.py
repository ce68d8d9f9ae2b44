"""Array aliases shared by all layers."""

from typing import Any

from numpy.typing import NDArray

Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]
Breakpoints = tuple[int, ...]
