"""The summary of regime estimates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._common.messages import plural
from .._common.sample import Sample
from .._common.types import Floats, Ints
from .._inference.engine.fit_request import Covariance
from .._inference.engine.two_stage import spans_of
from .._inference.procedures.date_intervals import DateIntervals
from .._inference.procedures.estimates import Estimates
from .cautions import of_a_fit
from .facts import date_list, first_stage_notes, first_stage_rows, model_rows
from .notes import DATE_CONVENTION, inexact_note
from .tables import Report, Table, caution_tables, number


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A fit's table of coefficients, one entry a parameter."""

    names: list[str]
    numbers: Ints  # each regime's parameters, by regressor
    params: Floats
    bse: Floats
    tvalues: Floats
    pvalues: Floats
    bounds: Floats
    alpha: float
    use_t: bool


def describe_covariance(wanted: Covariance) -> str:
    if wanted.cov_type == "HAC":
        correction = ", small-sample correction" if wanted.use_correction else ""
        return f"HAC (Bartlett, {plural(wanted.maxlags, 'lag')}{correction})"
    if wanted.cov_type == "nonrobust":
        return "nonrobust (one error variance for the whole sample)"
    return f"{wanted.cov_type} (robust to heteroskedasticity)"


def _names(sample: Sample, table: Coefficients, xname: Sequence[str] | None) -> list[str]:
    """A name for each parameter, without its regime's number."""
    names = np.empty(len(table.params), object)
    given = list(sample.exog_names if xname is None else xname)
    if len(given) == len(names):
        return given
    if len(given) != table.numbers.shape[1]:
        raise ValueError("xname needs one name for each regressor, or one for each parameter.")
    names[table.numbers] = given
    return names.tolist()


def _coefficient_tables(
    sample: Sample, estimates: Estimates, table: Coefficients, xname: Sequence[str] | None
) -> list[Table]:
    names, letter = _names(sample, table, xname), "t" if table.use_t else "z"
    points, alpha = estimates.request.breakpoints, table.alpha
    header = [
        "",
        "coef",
        "std err",
        letter,
        f"P>|{letter}|",
        f"[{alpha / 2:g}",
        f"{1 - alpha / 2:g}]",
    ]
    bounds, exact = table.bounds, table.numbers[estimates.exact_regimes]

    def block(parameters: Ints, title: str) -> Table:
        rows = [
            [
                str(names[i]),
                number(table.params[i], 4),
                number(table.bse[i], 4),
                "-" if i in exact else f"{table.tvalues[i]:.3f}",
                "-" if i in exact else f"{table.pvalues[i]:.3f}",
                *(number(bound, 4) for bound in bounds[i]),
            ]
            for i in parameters
        ]
        return Table(rows, header, title)

    if not points:
        return [block(table.numbers[0], "")]
    tables = [
        block(
            table.numbers[i, sample.breaking],
            f"Regime {i + 1}: {sample.span(start, stop)} ({stop - start} observations)",
        )
        for i, (start, stop) in enumerate(spans_of(points, sample.nobs))
    ]
    if sample.is_partial:
        tables.append(block(table.numbers[0, ~sample.breaking], "All regimes (nonbreaking)"))
    return tables


def _strength(sample: Sample, estimates: Estimates) -> list[Table]:
    rows = [
        [name, sample.span(start, stop), f"{r_squared:.3f}", number(f, 2)]
        for name, start, stop, r_squared, f in estimates.strength
    ]
    header = ["regressor", "first-stage regime", "partial R-squared", "robust F"]
    return [Table(rows, header, "First-stage strength", (0, 1))] if rows else []


def summarise_regimes(
    sample: Sample,
    estimates: Estimates,
    table: Coefficients,
    intervals: DateIntervals | None,
    yname: str | None,
    xname: Sequence[str] | None,
    title: str | None,
) -> Report:
    request, points = estimates.request, estimates.request.breakpoints
    how = "least SSR" if request.dates_estimated else "given"
    setup = [
        *model_rows(sample, yname),
        ("Break dates:", date_list(sample, points) + f" ({how})" * bool(points)),
        *first_stage_rows(sample, request.first_stage),
        ("Covariance:", describe_covariance(request.covariance)),
        ("R-squared:", f"{estimates.rsquared:.3f}" + " (uncentered)" * (not estimates.k_constant)),
    ]
    tables = [Table(setup, title=title or "Regression results by regime")]
    tables += caution_tables(of_a_fit(sample, estimates))
    tables += _coefficient_tables(sample, estimates, table, xname)
    remarks = [DATE_CONVENTION]
    if points:
        remarks[0] += " Standard errors take the dates as known"
        remarks[0] += ", and allow for the shared first stage." if sample.endogenous else "."
        example = table.names[sample.n_breaking]
        remarks.append(f"In params and in constraints, regime 2's first coefficient is {example}.")
    if intervals:
        rows = [
            [str(i), *(sample.label(b - 1) for b in (lower, point, upper))]
            for i, (point, (lower, upper)) in enumerate(
                zip(points, intervals.bounds, strict=True), 1
            )
        ]
        heading = f"Break dates with 95% {intervals.method} intervals"
        tables.append(Table(rows, ["break", "lower", "date", "upper"], heading))
        remarks += [
            "The dates' intervals rest on simulation, not on theorems for 2SLS.",
            *intervals.notes,
        ]
    remarks += [
        f"Regime {i + 1} is fitted exactly, so its own residuals give no measure of error."
        for i in estimates.exact_regimes
    ]
    untested = any(c.method == "count" and not c.breakpoints for c in request.first_stage)
    if untested and points and request.dates_estimated:
        remarks.append(
            "The first stage was taken as stable. test_breaks pre-tests it, and so may find "
            "other dates; rf_breaks='auto' does that here."
        )
    remarks += [*sample.notes, *first_stage_notes(request.first_stage)]
    remarks += inexact_note(sample, len(points) * request.dates_estimated)
    return Report(tables + _strength(sample, estimates), remarks)
