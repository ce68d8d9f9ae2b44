"""An equation with one endogenous regressor and three instruments, at T = 200."""

import numpy as np
from designs import autoregression
from persistent_designs import model

T, BURN = 200, 100


def levels(steps):
    """``{100: 2}`` is 0, and 2 from row 100 on."""
    path = np.zeros(T)
    for start, level in (steps or {}).items():
        path[start:] = level
    return path


def equation(rng, slope=1.0, constant=None, change=None, strength=1.0, endogeneity=0.5, root=0.5):
    """``constant`` and ``change``, of the slope, are steps. The next two may vary by period.

    ``root`` is that of the instruments.
    """
    z = autoregression(rng.standard_normal((T + BURN, 3)), root)[BURN:] * np.sqrt(1 - root**2)
    u, e = rng.standard_normal((2, T))
    x = strength * z.sum(1) / np.sqrt(3) + endogeneity * u + np.sqrt(1 - endogeneity**2) * e
    y = 1 + levels(constant) + (slope + levels(change)) * x + u
    return model("y ~ [x ~ z1 + z2 + z3]", y=y, x=x, z1=z[:, 0], z2=z[:, 1], z3=z[:, 2])
