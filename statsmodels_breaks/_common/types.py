"""Array aliases shared by all layers."""

from typing import Any, Literal

from numpy.typing import NDArray

Floats = NDArray[Any]
Ints = NDArray[Any]
Flags = NDArray[Any]
Breakpoints = tuple[int, ...]
# For each endogenous regressor: a count, breakpoints, "same", or None for the pre-test.
FirstStageRequest = int | Breakpoints | Literal["same"] | None
FirstStageRequests = tuple[FirstStageRequest, ...]
