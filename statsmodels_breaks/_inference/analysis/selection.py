"""The table of each count of breaks that stands behind an analysis."""

from dataclasses import replace

import numpy as np

from ..._common.sample import Sample
from ..engine.request.regimes import among_rows
from ..procedures.selection.count import Selection, tabulate
from .record import Analysis
from .search import dated_problem


def selection_behind(working: Sample, kept: Sample, analysis: Analysis) -> Selection:
    """The F tests of each count on the rows or their changes, with the analysis's own dates."""
    finding, most = analysis.coefficients, analysis.coefficients.most
    problem = dated_problem(working, analysis.first_stage, analysis.options, finding.shortest, most)
    table = tabulate(problem, most, most, "sequential", analysis.alpha, {})
    points = among_rows(finding.breakpoints, np.flatnonzero(np.isin(kept.periods, working.periods)))
    return replace(table, double_max=finding.double_max, is_complete=True, chosen=points)
