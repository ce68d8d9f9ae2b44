"""Write peers.json. Needs R with strucchange, AER and jsonlite, and the extra ``peers``."""

import json
import subprocess
import tempfile
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import tsecon
from linearmodels.datasets import mroz
from linearmodels.iv import IV2SLS, IVGMM

from ..datasets import DATA, macrodata, nile


def phillips_columns():
    data = macrodata()
    infl, unemp = data["infl"], data["unemp"]
    columns = {"y": infl, "w1": infl.shift(1), "x1": infl.shift(-1), "x2": unemp}
    lags = [infl.shift(2), unemp.shift(1), unemp.shift(2), data["tbilrate"].shift(1)]
    return pd.DataFrame(columns | {f"z{i}": lag for i, lag in enumerate(lags, 1)}).dropna()


def from_r():
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{i}.csv") for i in range(3)]
        for frame, path in zip([nile(), macrodata(), phillips_columns()], paths, strict=True):
            frame.to_csv(path, index=False)
        return json.loads(subprocess.check_output(["Rscript", DATA / "peers.R", *paths]))


def from_linearmodels():
    model = IV2SLS.from_formula("y ~ 1 + w1 + [x1 + x2 ~ z1 + z2 + z3 + z4]", phillips_columns())
    robust = model.fit(cov_type="robust")
    strength = robust.first_stage.diagnostics
    return {
        "HC0": robust.std_errors.tolist(),
        "HAC": model.fit(cov_type="kernel", kernel="bartlett", bandwidth=4).std_errors.tolist(),
        "partial_rsquared": strength["partial.rsquared"].tolist(),
        "first_stage_wald": strength["f.stat"].tolist(),
    }


def by_regime():
    formula, columns = "y ~ 1 + w1 + [x1 + x2 ~ z1 + z2 + z3 + z4]", phillips_columns()
    kernel = {"kernel": "bartlett", "bandwidth": 4}
    for rows in (columns[:88], columns[88:]):
        figures = {}
        for name, cov_type, options in (("HC0", "robust", {}), ("HAC", "kernel", kernel)):
            fit = IV2SLS.from_formula(formula, rows).fit(cov_type=cov_type, **options)
            j = IVGMM.from_formula(formula, rows, weight_type=cov_type, **options).fit().j_stat
            tests = [j.stat, j.pval, fit.wooldridge_regression.stat, fit.wooldridge_regression.pval]
            figures[name] = {
                "params": fit.params.tolist(),
                "bse": fit.std_errors.tolist(),
                "tests": tests,
            }
        yield figures | {"first_stage": fit.first_stage.individual["x1"].params.tolist()}


def from_tsecon():
    data = macrodata()
    design = np.column_stack([np.ones(len(data)), data["unemp"], data["tbilrate"]])
    return {"sup_f": float(tsecon.sup_f_test(data["infl"].to_numpy(), design)["stat"])}


if __name__ == "__main__":
    figures = from_r() | {"linearmodels": from_linearmodels(), "tsecon": from_tsecon()}
    figures["by_regime"] = list(by_regime())
    women = mroz.load().dropna(subset="lwage")
    women[["lwage", "educ", "exper", "age", "kidslt6", "kidsge6"]].to_csv(
        DATA / "mroz.csv", index=False
    )
    figures["versions"] |= {name: version(name) for name in ("linearmodels", "tsecon")}
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in figures.items()]
    (DATA / "peers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
