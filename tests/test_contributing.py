"""The contributing guide's example of a new procedure works as it stands."""

import re
import textwrap
from pathlib import Path

import numpy as np

from statsmodels_breaks import IVBreakModel
from statsmodels_breaks._inference.engine.request.options import read_options
from statsmodels_breaks._inference.engine.statistics.pretest import choose_first_stage
from statsmodels_breaks._inference.engine.statistics.problem import Problem

from .datasets import DYNAMIC, quarterly, words

GUIDE = Path(__file__).parents[1] / "docs" / "contributing.rst"


def test_the_example_of_a_new_procedure():
    code = re.search(r"code-block:: python\n(.*?)\n4\. ", GUIDE.read_text(), re.DOTALL)[1]
    example = {"__name__": __name__}
    exec(textwrap.dedent(code), example)
    model = IVBreakModel.from_formula(DYNAMIC, quarterly())
    sample = model._sample
    options = read_options(sample.nobs, estimator="iv", reps=19, rng=0)
    problem = Problem(sample, choose_first_stage(sample, (0,), options), options)
    peak = example["find_peak"](problem)
    results = example["PeakResults"](model, peak)
    assert f"Largest residual: {np.abs(model.fit().resid).max():.3f}" in words(results)
    assert len(peak.draws) == 19 and results.rf_break_dates == {"x": []}
