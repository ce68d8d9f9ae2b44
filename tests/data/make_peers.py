"""Write peers.json. Needs R with strucchange, AER and jsonlite, and the extra ``peers``."""

import json
import subprocess
import tempfile
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import tsecon
from linearmodels.iv import IV2SLS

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


def from_tsecon():
    data = macrodata()
    design = np.column_stack([np.ones(len(data)), data["unemp"], data["tbilrate"]])
    return {"sup_f": float(tsecon.sup_f_test(data["infl"].to_numpy(), design)["stat"])}


if __name__ == "__main__":
    figures = from_r() | {"linearmodels": from_linearmodels(), "tsecon": from_tsecon()}
    figures["versions"] |= {name: version(name) for name in ("linearmodels", "tsecon")}
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in figures.items()]
    (DATA / "peers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
