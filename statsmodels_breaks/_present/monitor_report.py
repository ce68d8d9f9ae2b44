"""The summary and the plot of a monitor."""

import numpy as np

from .._common.arguments import Figure, Panels
from .._common.sample import Sample
from .._inference.procedures.monitoring import Monitoring
from .parts.axes import BREAK, QUIET, legend_below, make_axes, mark_dates, plain, time_axis
from .parts.cautions import Cautions, of_serial_correlation, of_weak_instruments
from .parts.facts import describe_covariance, first_stage_rows, model_rows, sample_notes
from .parts.formats import percent
from .parts.tables import Report, Table, caution_tables

# Beyond these, simulated false alarms approach or pass 8% at the 5% level.
_SHORTEST_HISTORY = {"cusum": 50, "score": 100}
_MOST_AUTOCORRELATION = 0.65
_TITLES = {"cusum": "CUSUM monitoring", "score": "Monitoring of each coefficient's score"}


def of_a_monitor(sample: Sample, found: Monitoring) -> Cautions:
    cautions = of_serial_correlation(found.serial_pvalue)
    shortest = _SHORTEST_HISTORY[found.kind]
    persistent = f"the history is persistent (autocorrelation {found.autocorrelation:.2f})"
    reasons = {
        f"the history has fewer than {shortest} observations": found.history < shortest,
        persistent: found.autocorrelation > _MOST_AUTOCORRELATION,
        "the first stage breaks in the history": any(own.breakpoints for own in found.first_stage),
        "a few lags understate a long-run variance": found.covariance.cov_type == "HAC"
        and not found.covariance.prewhiten,
    }
    held = [reason for reason, holds in reasons.items() if holds]
    if held:
        remedy = "the default cov_kwds" if "lags" in held[0] else "a longer history"
        cautions["false_alarms"] = (
            f"False alarms may be more frequent than {percent(found.alpha)}: {'; '.join(held)}. "
            f"Use {remedy} or a smaller alpha."
        )
    remedy = "False alarms are then more frequent. Use stronger instruments."
    return cautions | of_weak_instruments(sample, found.weak, remedy)


def summarise_monitor(sample: Sample, found: Monitoring) -> Report:
    history = found.history
    at_level = f"at the {percent(found.alpha)} level"
    if found.alarm is None:
        findings = [("Decision:", f"No alarm {at_level} up to {sample.label(-1)}.")]
    else:
        crossing = np.array(found.names)[found.crossed[found.alarm - history]].tolist()
        findings = [
            ("Decision:", f"Alarm {at_level}: the relation has left that of the history."),
            ("Alarm date:", sample.label(found.alarm)),
            *([("Raised by:", ", ".join(crossing))] if found.kind == "score" else []),
        ]
    later = sample.nobs - history
    is_hac = found.covariance.cov_type == "HAC"
    watched = "nothing yet"
    if later:
        watched = f"{sample.span(history, sample.nobs)} ({later} observations)"
    setup = [
        *model_rows(sample),
        ("History:", f"{sample.span(0, history)} ({history} observations)"),
        ("Watched:", watched),
        *first_stage_rows(sample, found.first_stage),
        ("Scale:", describe_covariance(found.covariance) if is_hac else "the history's variance"),
    ]
    title = _TITLES[found.kind]
    tables = [Table(findings, title=title), *caution_tables(of_a_monitor(sample, found))]
    remarks = [
        "An alarm comes some time after the change that causes it.",
        "The history is taken as stable, and the error variance as constant. Test the history "
        "first.",
    ]
    return Report(tables, remarks + sample_notes(sample, found.first_stage), setup)


def plot_monitor(sample: Sample, found: Monitoring, given: Panels) -> Figure:
    (ax,) = make_axes(given, 1)
    times = time_axis(ax, sample)
    watched = times[found.history - 1 :]
    boundary = np.append(0.0, found.boundary)
    highlighted = np.asarray(found.crossed.any(axis=0)) | (len(found.names) == 1)
    others = "Scores within the boundary"
    for name, path, stands_out in zip(found.names, found.paths.T, highlighted, strict=True):
        if stands_out:
            label = f"Summed {name}" if found.kind == "cusum" else f"Score of {name}"
            ax.plot(watched, np.append(0.0, path), lw=1.8, label=plain(label))
        else:
            ax.plot(watched, np.append(0.0, path), color="0.6", lw=0.8, zorder=1, label=others)
            others = "_"  # one entry in the legend serves them all
    label = f"{percent(found.alpha)} boundary"
    ax.fill_between(watched, -boundary, boundary, color=QUIET, alpha=0.15, lw=0, label=label)
    mark_dates(ax, sample, times, (found.history,), "End of the history", color="black", ls="--")
    if found.alarm is not None:
        mark_dates(ax, sample, times, (found.alarm + 1,), "Alarm", color=BREAK)
    ax.set_title(plain(f"Monitoring of {sample.y_name}"))
    legend_below(ax)
    return ax.figure
