"""Standard normals by Marsaglia and Tsang's (2000) ziggurat.

They are those of NumPy's ``Generator.standard_normal`` from the same bits, several times
faster, since here the sign needs no branch. So the limits stay the same in any NumPy.
"""

import math

import numpy as np

from .._common.types import Floats, Ints
from .jit import helper, kernel

_TAIL = 3.6541528853610088  # where the lowest of 256 layers ends
_SCALE = 2.0**52
# More raw numbers than one normal can plausibly take.
_RESERVE = 64


def _layers() -> Floats:
    """By layer, in units of 52 bits: its width and the part that needs no test; and its density."""
    area = _TAIL * math.exp(-(_TAIL**2) / 2) + math.sqrt(math.pi / 2) * math.erfc(
        _TAIL / math.sqrt(2)
    )
    edges = [_TAIL]
    for _ in range(254):
        edges.append(math.sqrt(-2 * math.log(area / edges[-1] + math.exp(-(edges[-1] ** 2) / 2))))
    inner = np.array([0.0, *edges[::-1]])
    widths = np.array([area / math.exp(-(_TAIL**2) / 2), *inner[1:]])
    return np.array([widths / _SCALE, np.roll(inner, 1) / widths * _SCALE, np.exp(-(inner**2) / 2)])


@helper
def _uniform(bits: Ints, at: int) -> float:
    return ((bits[at] >> 11) & (2**53 - 1)) / 2.0**53


@kernel
def fill_normals(bits: Ints, layers: Floats, normals: Floats) -> tuple[int, int]:
    """Return how many raw numbers were used, and how many normals were made."""
    at = made = 0
    while made < len(normals) and at < len(bits) - _RESERVE:
        raw = bits[np.uintp(at)]
        layer = np.uintp(raw & 255)
        size = (raw >> 9) & (2**52 - 1)
        at += 1
        value = size * layers[0, layer] * (1.0 - ((raw >> 7) & 2))
        if size >= layers[1, layer]:
            if layer == 0:
                beyond = height = -1.0
                while not 2 * height > beyond * beyond and at < len(bits) - 1:
                    beyond = -np.log1p(-_uniform(bits, at)) / _TAIL
                    height = -np.log1p(-_uniform(bits, at + 1))
                    at += 2
                value = (_TAIL + beyond) * (1.0 - ((size >> 7) & 2))
            else:
                low = layers[2, layer]
                high = layers[2, np.intp(layer) - 1]
                at += 1
                if low + (high - low) * _uniform(bits, at - 1) >= np.exp(-0.5 * value * value):
                    continue
        normals[np.uintp(made)] = value
        made += 1
    return at, made


class NormalStream:
    _BITS_AT_ONCE = 2**14

    def __init__(self, seed: int) -> None:
        self._source = np.random.PCG64(seed)
        self._bits = np.empty(0, np.int64)
        self._layers = _layers()

    def take(self, *shape: int) -> Floats:
        normals = np.empty(math.prod(shape))
        filled = 0
        while filled < len(normals):
            if len(self._bits) <= _RESERVE:
                self._bits = np.append(
                    self._bits, self._source.random_raw(self._BITS_AT_ONCE).view(np.int64)
                )
            used, made = fill_normals(self._bits, self._layers, normals[filled:])
            self._bits = self._bits[used:]
            filled = filled + made
        return normals.reshape(shape)
