"""Run simulation studies. Each writes the table that the manual shows, under its own name."""

import argparse
from pathlib import Path

import analysis
import dating
import estimators
import forecasts
import interventions
import other_changes
import pandas as pd
import panels
import paper_like
import persistence
import real_data
import responses
import trend_designs

STUDIES = {
    study.__name__: study
    for study in (
        paper_like.coverage,
        paper_like.selection,
        paper_like.extensions,
        paper_like.iteration,
        paper_like.asymptotic,
        real_data.hard,
        real_data.clean,
        real_data.hac,
        real_data.count,
        real_data.remedies,
        real_data.persistent,
        real_data.weak,
        real_data.known,
        real_data.dates,
        analysis.analysis,
        analysis.iv_analysis,
        trend_designs.trend_analysis,
        trend_designs.kink_sets,
        trend_designs.kink_slopes,
        panels.panel_analysis,
        panels.panel_size,
        panels.panel_power,
        estimators.estimators,
        estimators.iv_power,
        estimators.iv_sets,
        persistence.system,
        persistence.iv_persistent,
        dating.sets,
        dating.variance,
        forecasts.bands,
        forecasts.trend_bands,
        forecasts.out_of_sample,
        forecasts.rules,
        interventions.impact,
        responses.projections,
        other_changes.stability,
        other_changes.power,
        other_changes.monitoring,
        other_changes.drifting,
    )
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", choices=list(STUDIES))
    for name in parser.parse_args().names:
        table = pd.DataFrame(STUDIES[name]())
        table = table.round({column: 1 for column in table if "excess" not in column})
        table.to_csv(Path(__file__).with_name(f"{name}.csv"), index=False)
        print(table.to_string(index=False), flush=True)
