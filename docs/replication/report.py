"""Write the tables of the manual's replication page from results.csv."""

import pandas as pd
from cells import CELL, HERE, MAIN_TABLES, compared


def labelled(figures: pd.DataFrame) -> pd.DataFrame:
    scenario = "(" + figures["h"].astype(str) + "," + figures["m"].astype(str) + ")"
    return figures.assign(
        scenario=scenario, T=figures["nobs"], bootstrap=figures["bootstrap"].str.upper()
    )


def side_by_side(figures: pd.DataFrame, rows: list[str]) -> pd.DataFrame:
    """Ours, the paper's and the variants' rates at 5%, for each bootstrap."""
    at_five = figures[figures["figure"] == "reject_5"]
    columns = {}
    for scheme, own in at_five.groupby("bootstrap", sort=False):
        by_variant = {name: part.set_index(rows) for name, part in own.groupby("variant")}
        columns[scheme] = by_variant["paper"]["ours"]
        columns[f"{scheme} paper"] = by_variant["paper"]["paper"]
        for name in ("default", "null"):
            if name in by_variant:
                columns[f"{scheme} {name}"] = by_variant[name]["ours"]
    return pd.DataFrame(columns).astype(float).sort_index().reset_index()


def agreement(figures: pd.DataFrame) -> pd.DataFrame:
    groups = figures.assign(
        gap=(figures["ours"] - figures["paper"]).abs(), far=figures["z"].abs() > 3
    )
    columns = {
        "figures": ("gap", "size"),
        "mean gap": ("gap", "mean"),
        "beyond 3 s.e.": ("far", "sum"),
    }
    return groups.groupby("table", sort=False).agg(**columns).reset_index()


def outliers(figures: pd.DataFrame) -> pd.DataFrame:
    """Each cell with a figure beyond three standard errors, by its farthest figure."""
    far = figures[figures["z"].abs() > 3].sort_values("z", key=abs, ascending=False)
    far = far.drop_duplicates(["table", *CELL]).sort_values(
        ["table", "g", "bootstrap", "case", "T"]
    )
    names = far["figure"].str.replace(r"reject_(\d+)", r"\1% level", regex=True)
    far = far.assign(figure=names.str.replace(r"rf_(\d)", r"\1 first-stage breaks", regex=True))
    return far[
        ["table", "statistic", "bootstrap", "case", "T", "g", "figure", "ours", "paper", "z"]
    ]


def main() -> None:
    figures = labelled(compared(HERE / "results.csv"))
    main_tables = figures[figures["table"].isin(MAIN_TABLES)]
    size = side_by_side(main_tables[main_tables["g"] == 0], ["scenario", "case", "T"])
    others = figures[(figures["variant"] == "paper")]
    tables = {
        "size": size,
        "power": side_by_side(main_tables[main_tables["g"] != 0], ["scenario", "g", "case"]),
        "agreement": agreement(others),
        "outliers": outliers(others),
    }
    for name, table in tables.items():
        rounded = table.round({column: 1 for column in table if column != "g"})
        rounded.to_csv(HERE / f"{name}.csv", index=False)
    for column in ("WR", "WR paper", "WF", "WF paper"):
        rates = size[column]
        distance = (rates - 5).abs().mean()
        print(
            f"{column}: mean distance from 5% {distance:.2f}, range {rates.min()} to {rates.max()}"
        )


if __name__ == "__main__":
    main()
