"""What changed in the flow of the Nile? Name a file to save the figure to."""

import sys

import statsmodels.api as sm

from statsmodels_breaks import IVBreakModel

nile = sm.datasets.nile.load_pandas().data.astype({"year": int})
analysis = IVBreakModel.from_formula("volume ~ 1", nile, time="year").analyze(rng=0)
print(analysis)
if sys.argv[1:]:
    analysis.plot().savefig(sys.argv[1], dpi=90)
