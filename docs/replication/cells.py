"""The cells of the paper's tables, and the file that keeps those already run."""

import os
from pathlib import Path

import pandas as pd

HERE = Path(__file__).parent
DESIGN = ["h", "m", "rf_shift", "case", "nobs", "g"]
TEST = ["statistic", "bootstrap", "rf_breaks"]
CELL = [*DESIGN, *TEST, "variant"]
FIGURES = ["reject_10", "reject_5", "reject_1", "rf_0", "rf_1", "rf_2"]
COLUMNS = [*CELL, "samples", "reps", *FIGURES]
MAIN_TABLES = ["tabhm=00", "tabhm=01Wald", "tabhm=10", "tabhm=11"]


def paper() -> pd.DataFrame:
    """The figures of Boldea, Cornea-Madeira and Hall's 14 tables, one a row."""
    table = pd.read_csv(HERE / "paper_tables.csv", dtype={"rf_breaks": str})
    is_rate = table["measure"] == "reject"
    number = table["at"].where(~is_rate, 100 * table["at"]).round().astype(int).astype(str)
    return table.assign(figure=is_rate.map({True: "reject_", False: "rf_"}) + number)


def all_cells() -> pd.DataFrame:
    """Each run once, though several tables may report on it.

    The variant "paper" is the one to compare. Beside the main tables stand "default",
    which trims by the sample, and for case A "null", which uses null residuals.
    """
    figures = paper()
    main = figures[figures["table"].isin(MAIN_TABLES)]
    variants = {
        "paper": figures,
        "default": main[main["m"] == 1],
        "null": main[main["case"] == "A"],
    }
    cells = pd.concat([rows.assign(variant=name) for name, rows in variants.items()])
    is_size = (cells["g"] == 0) & (cells["variant"] == "paper")
    cells["main_size"] = cells["table"].isin(MAIN_TABLES) & is_size
    return cells.drop_duplicates(CELL)[[*CELL, "main_size"]].reset_index(drop=True)


def finished(path: Path) -> pd.DataFrame:
    """For each cell, the run with the most samples."""
    if not path.exists():
        return pd.DataFrame(columns=COLUMNS)
    runs = pd.read_csv(path, dtype={"rf_breaks": str}, keep_default_na=False)
    return runs.sort_values(["samples", "reps"]).drop_duplicates(CELL, keep="last").sort_index()


def record(path: Path, run: dict) -> None:
    """Add a run by replacing the file whole, so that an interruption cannot tear it."""
    earlier = path.read_text() if path.exists() else ",".join(COLUMNS) + "\n"
    scratch = path.with_suffix(".partial")
    scratch.write_text(earlier + ",".join(str(run[column]) for column in COLUMNS) + "\n")
    os.replace(scratch, path)


def compared(path: Path) -> pd.DataFrame:
    """The paper's figures beside ours, with their distance in standard errors."""
    ours = finished(path).melt([*CELL, "samples", "reps"], FIGURES, "figure", "ours")
    both = paper().merge(ours, on=[*DESIGN, *TEST, "figure"]).rename(columns={"percent": "paper"})
    pooled = (1000 * both["paper"] + both["samples"] * both["ours"]) / (1000 + both["samples"])
    error = (pooled * (100 - pooled) * (1 / 1000 + 1 / both["samples"])).astype(float) ** 0.5
    return both.assign(z=((both["ours"] - both["paper"]) / error.where(error > 0)).fillna(0.0))
