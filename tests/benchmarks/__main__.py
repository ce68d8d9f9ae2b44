"""Measure, print, and write the tables of the manual's performance page."""

import argparse

import pandas as pd

from . import analysis, everyday, panels, peers, ratios, scaling
from .timing import ROOT

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        peers.peers,
        everyday.calls,
        analysis.analysis,
        analysis.stable,
        analysis.projections,
        analysis.rolling,
        panels.panels,
        ratios.waits,
        ratios.ratios,
        ratios.limits,
        everyday.threads,
        everyday.profile,
        everyday.vectorisation,
        scaling.growth,
        scaling.search,
    )
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)}; by default all")
for name in parser.parse_args().names or BENCHMARKS:
    table = pd.DataFrame(BENCHMARKS[name]())
    table.to_csv(ROOT / "docs" / "performance" / f"{name}.csv", index=False)
    print(table.to_string(index=False), end="\n\n", flush=True)
