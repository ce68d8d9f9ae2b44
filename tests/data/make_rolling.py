"""Write linearmodels' 2SLS estimates of the Phillips curve on some windows of 80 quarters."""

import json

import linearmodels
from linearmodels import IV2SLS

from ..datasets import DATA, phillips

COVARIANCES = {"HC0": {"cov_type": "robust"}, "HAC": {"cov_type": "kernel", "bandwidth": 3}}

if __name__ == "__main__":
    model, saved = phillips(), {"linearmodels": linearmodels.__version__}
    y, x, z = model.endog, model.exog, model.instrument
    for name, options in COVARIANCES.items():
        saved[name] = {}
        for stop in range(80, 200, 17):
            rows = slice(stop - 80, stop)
            fit = IV2SLS(y[rows], x[rows, :2], x[rows, 2:], z[rows, 2:]).fit(**options)
            date = str(model.data.row_labels[stop - 1])
            saved[name][date] = [fit.params.tolist(), fit.std_errors.tolist()]
    (DATA / "rolling.json").write_text(json.dumps(saved) + "\n")
