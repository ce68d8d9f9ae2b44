"""Did the US Phillips curve change between 1959 and 2009?"""

import pandas as pd
import statsmodels.api as sm

from statsmodels_breaks import IVBreakModel

data = sm.datasets.macrodata.load_pandas().data.iloc[1:]  # the first infl is a placeholder
data.index = pd.period_range("1959Q2", periods=len(data), freq="Q")

model = IVBreakModel.from_formula(
    "infl ~ lag(infl)"
    " + [lead(infl) + unemp ~ lag(infl, 2) + lag(unemp) + lag(unemp, 2) + lag(tbilrate)]",
    data,
)
print(model.test_breaks(k=1, bootstrap="wr", rng=0).summary())
print("\n")
print(model.analyze(rng=0).summary())
