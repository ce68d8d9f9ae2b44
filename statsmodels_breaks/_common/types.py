"""Array aliases shared by all layers."""

from typing import Any

from numpy.typing import NDArray

Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]
Breakpoints = tuple[int, ...]
# For each endogenous regressor: a count, breakpoints, or None for the pre-test.
FirstStageRequests = tuple[int | Breakpoints | None, ...]
