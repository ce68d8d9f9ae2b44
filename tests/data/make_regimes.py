"""Write linearmodels' 2SLS estimates of the Phillips curve before and after 1984Q1."""

import json

import linearmodels
from linearmodels import IV2SLS

from ..datasets import DATA, phillips
from .make_rolling import COVARIANCES

if __name__ == "__main__":
    model, saved = phillips(), {"linearmodels": linearmodels.__version__}
    y, x, z = model.endog, model.exog, model.instrument
    point = model.data.row_labels.get_loc("1984Q1") + 1
    for name, options in COVARIANCES.items():
        fits = [
            IV2SLS(y[rows], x[rows, :2], x[rows, 2:], z[rows, 2:]).fit(**options)
            for rows in (slice(point), slice(point, None))
        ]
        saved[name] = [[fit.params.tolist(), fit.std_errors.tolist()] for fit in fits]
    (DATA / "regimes.json").write_text(json.dumps(saved) + "\n")
