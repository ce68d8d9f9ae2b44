"""A ceiling on the power of sup-F: Chow's F at the true date, with exact critical values."""

import itertools

import numpy as np
import pandas as pd
from cells import HERE, paper

from statsmodels_breaks.simulation import simulate

SAMPLES, NOBS, LEVEL = 2000, 120, 0.05
SHIFTS = {0: (-0.007, -0.009), 1: (0.3, 0.4)}


def _ssr(y, columns):
    return np.sum((y - columns @ np.linalg.lstsq(columns, y, rcond=None)[0]) ** 2)


def chow(frame, breaks):
    """On the second stage. In (0,1) the huge break at T/2 is the null's, so 3T/4 is tested."""
    z = np.column_stack([np.ones(NOBS), frame.drop(columns=["y", "x"])])
    fitted = z @ np.linalg.lstsq(z, frame["x"], rcond=None)[0]
    w, y = np.column_stack([np.ones(NOBS), fitted, frame[["r1", "y_lag"]]]), frame["y"].to_numpy()
    start, date = (NOBS // 2, 3 * NOBS // 4) if breaks else (0, NOBS // 2)
    return _ssr(y[start:], w[start:]) / (
        _ssr(y[start:date], w[start:date]) + _ssr(y[date:], w[date:])
    )


def statistics(breaks, case, g):
    frames = (simulate((0, breaks), case, NOBS, g, rng=seed) for seed in range(SAMPLES))
    return np.array([chow(frame, breaks) for frame in frames])


def bounds():
    printed = paper().query("statistic == 'f' and bootstrap == 'wr' and figure == 'reject_5'")
    printed = printed.query("h == 0 and nobs == @NOBS").set_index(["m", "case", "g"])["percent"]
    for breaks, case in itertools.product(SHIFTS, "AC"):
        # A shift of exactly zero would also remove the break at T/2.
        critical = np.quantile(statistics(breaks, case, 1e-12), 1 - LEVEL)
        for g in SHIFTS[breaks]:
            power = np.mean(statistics(breaks, case, g) > critical)
            yield {
                "scenario": f"(0,{breaks})",
                "case": case,
                "g": g,
                "Chow's F at the true date": round(100 * power, 1),
                "the paper's sup-F, WR": printed[breaks, case, g],
            }


if __name__ == "__main__":
    table = pd.DataFrame(bounds())
    table.to_csv(HERE / "bound.csv", index=False)
    print(table.to_string(index=False))
