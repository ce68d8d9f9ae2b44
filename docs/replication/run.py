"""Run cells of the paper's tables and print our figures beside its own.

Finished cells are kept, so after an interruption the same command goes on.
"""

import argparse
import zlib
from pathlib import Path

import pandas as pd
from cells import CELL, DESIGN, HERE, TEST, all_cells, compared, finished, paper, record

from statsmodels_breaks.simulation import monte_carlo


def run_cell(cell: dict, samples: int, reps: int, n_jobs: int) -> dict:
    by_regime = cell["statistic"] == "wald" and cell["variant"] != "default"
    rates = monte_carlo(
        (cell["h"], cell["m"]),
        cell["case"],
        cell["nobs"],
        cell["g"],
        rf_shift="small" if cell["rf_shift"] == "small" else "large",
        samples=samples,
        # The design alone sets the seed, so its tests share their samples.
        rng=zlib.crc32(repr([cell[name] for name in DESIGN]).encode()),
        n_jobs=n_jobs,
        reps=reps,
        statistic=cell["statistic"],
        bootstrap=cell["bootstrap"],
        rf_breaks="auto" if cell["rf_breaks"] == "auto" else int(cell["rf_breaks"]),
        trim_base="regime" if by_regime else "sample",
        cov_resid="null" if cell["variant"] == "null" else "alternative",
    )
    shares = {f"reject_{round(100 * level)}": rate for level, rate in rates["rate"].items()}
    shares |= {f"rf_{count}": rates.attrs["rf_counts"].get(count, 0.0) for count in range(3)}
    percents = {name: round(100 * share, 2) for name, share in shares.items()}
    return cell | percents | {"samples": samples, "reps": reps}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", choices=["published", "all", "none"], default="published")
    parser.add_argument("--table", choices=paper()["table"].unique(), help="only this table")
    parser.add_argument("--nobs", type=int, choices=[120, 240, 480], help="only this T")
    parser.add_argument("--samples", type=int, help="default: 1000 for main size cells, else 300")
    parser.add_argument("--reps", type=int, default=199)
    parser.add_argument("--n-jobs", type=int, default=-1)
    parser.add_argument("--results", type=Path, default=HERE / "results.csv")
    arguments = parser.parse_args()

    cells = all_cells()
    if arguments.cells == "published":
        cells = cells[cells["main_size"] | (cells["nobs"] == 120)]
    if arguments.table:
        table = paper().query("table == @arguments.table")
        cells = cells.merge(table[[*DESIGN, *TEST]].drop_duplicates())
    if arguments.nobs:
        cells = cells[cells["nobs"] == arguments.nobs]
    done = {tuple(run[CELL]): run for _, run in finished(arguments.results).iterrows()}
    for cell in [] if arguments.cells == "none" else cells.to_dict("records"):
        is_main = cell.pop("main_size")
        samples = arguments.samples or (1000 if is_main else 300)
        earlier = done.get(tuple(cell.values()))
        if earlier is None or earlier["samples"] < samples or earlier["reps"] < arguments.reps:
            run = run_cell(cell, samples, arguments.reps, arguments.n_jobs)
            record(arguments.results, run)
            print("finished", *cell.values(), flush=True)

    shown = ["table", *CELL, "figure", "samples", "paper", "ours", "z"]
    figures = compared(arguments.results).merge(cells[CELL])
    with pd.option_context("display.width", None):
        print(figures[shown].round({"z": 1}).to_string(index=False))


if __name__ == "__main__":
    main()
