"""The summary and the plot of rolling estimates."""

import numpy as np

from .._common.arguments import Figure, Panels
from .._common.sample import Sample
from .._inference.procedures.rolling import Rolling
from .fit.view import FitView
from .parts.axes import BREAK, MAIN, QUIET, make_axes, plain, time_axis
from .parts.cautions import Cautions
from .parts.facts import describe_covariance, model_rows
from .parts.formats import by_rows, column_format
from .parts.tables import Report, Table, caution_tables

# A few weak windows occur by chance even with good instruments.
_WEAK_SHARE = 0.1


def of_a_rolling(found: Rolling) -> Cautions:
    text = (
        f"In {found.weak_share:.0%} of the windows a first stage has an F below 10, so the "
        "estimates swing and their bands mislead. Use a longer window."
    )
    return {"weak_instruments": text} if found.weak_share > _WEAK_SHARE else {}


def _windows(found: Rolling) -> str:
    return f"{'expanding from' if found.expanding else 'of'} {found.window} observations"


def summarise_rolling(sample: Sample, found: Rolling) -> Report:
    least = np.fmin.reduce(found.params)
    greatest = np.fmax.reduce(found.params)
    figures = np.array([found.whole, least, greatest, found.params[-1], found.bse[-1]])
    write = column_format(figures, 3, found.bse[-1])
    rows = by_rows(sample.exog_names, *(map(write, column) for column in figures))
    header = ["", "whole sample", "least", "greatest", "last", "std err"]
    setup = [
        *(row for row in model_rows(sample) if row[0] not in ("May break:", "Nonbreaking:")),
        ("Windows:", f"{_windows(found)}, ending {sample.span(found.window - 1, sample.nobs)}"),
        ("Covariance:", describe_covariance(found.covariance)),
    ]
    tables = [Table(rows, header, "Coefficients over time"), *caution_tables(of_a_rolling(found))]
    remark = (
        "The windows overlap, so a stable coefficient wanders too, and leaves a band now and "
        "then. For a verdict, use analyze."
    )
    return Report(tables, [remark, *sample.notes], setup)


def plot_rolling(sample: Sample, found: Rolling, fit: FitView | None, given: Panels) -> Figure:
    names = sample.exog_names
    axes = make_axes(given, len(names) if given is None else min(np.size(given), len(names)))
    bounds = found.bounds(0.05)
    for column, ax in enumerate(axes):
        times = time_axis(ax, sample)
        label = f"Windows {_windows(found)}, by their end"
        ax.plot(times, found.params[:, column], color=MAIN, lw=1.3, label=label)
        ax.fill_between(times, *bounds[:, column].T, color=MAIN, alpha=0.2, lw=0, label="95% band")
        ax.axhline(found.whole[column], color=QUIET, ls="--", lw=1, label="Whole sample")
        if fit is not None:
            ends = fit.sample.index[np.subtract(fit.spans, [0, 1]).ravel()]
            rows = sample.index.get_indexer(ends)
            values = fit.coefficients.params[fit.coefficients.numbers[:, column]]
            ax.hlines(values, times[rows[::2]], times[rows[1::2]], color=BREAK, label="Regimes")
        ax.set_title(plain(names[column]))
    style = {"frameon": False, "fontsize": "small"}
    if given is None:
        entries = axes[0].get_legend_handles_labels()
        axes[0].figure.legend(*entries, loc="outside lower center", ncols=4, **style)
    else:
        axes[0].legend(**style)
    return axes[0].figure
