"""The summary of regime estimates."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._common.messages import level, listing, plural
from .._inference.engine.two_stage import spans_of
from . import notes
from .facts import date_list, first_stage_notes, first_stage_rows, model_rows
from .tables import Report, Table, number

if TYPE_CHECKING:
    from .._inference.estimates import FitRequest
    from .._results.regime_results import IVBreakResults

# Staiger and Stock's rule of thumb.
_WEAK_F = 10.0
_HIGH_LEVERAGE = 0.5


def describe_covariance(request: "FitRequest") -> str:
    if request.cov_type == "HAC":
        correction = ", small-sample correction" if request.use_correction else ""
        return f"HAC (Bartlett, {plural(request.maxlags, 'lag')}{correction})"
    if request.cov_type == "nonrobust":
        return "nonrobust (one error variance for the whole sample)"
    return f"{request.cov_type} (robust to heteroskedasticity)"


def _names(results: "IVBreakResults", xname: Any) -> Any:
    """A name for each parameter, without its regime's number."""
    names = np.empty(len(results.params), object)
    given = list(results._sample.exog_names if xname is None else xname)
    if len(given) == len(names):
        return np.array(given, object)
    if len(given) != results._numbers.shape[1]:
        raise ValueError("xname needs one name for each regressor, or one for each parameter.")
    names[results._numbers] = given
    return names


def _coefficient_tables(results: "IVBreakResults", xname: Any, alpha: float) -> list[Table]:
    sample, names, letter = results._sample, _names(results, xname), "t" if results.use_t else "z"
    header = [
        "",
        "coef",
        "std err",
        letter,
        f"P>|{letter}|",
        f"[{alpha / 2:g}",
        f"{1 - alpha / 2:g}]",
    ]
    bounds, exact = results.conf_int(alpha), results._numbers[results._estimates.exact_regimes]

    def table(parameters: Any, title: str) -> Table:
        rows = [
            [
                str(names[i]),
                number(results.params[i], 4),
                number(results.bse[i], 4),
                "-" if i in exact else f"{results.tvalues[i]:.3f}",
                "-" if i in exact else f"{results.pvalues[i]:.3f}",
                *(number(bound, 4) for bound in bounds[i]),
            ]
            for i in parameters
        ]
        return Table(rows, header, title)

    if not results._points:
        return [table(results._numbers[0], "")]
    tables = [
        table(
            results._numbers[i, sample.breaking],
            f"Regime {i + 1}: {sample.span(start, stop)} ({stop - start} observations)",
        )
        for i, (start, stop) in enumerate(spans_of(results._points, sample.nobs))
    ]
    if sample.is_partial:
        tables.append(table(results._numbers[0, ~sample.breaking], "All regimes (nonbreaking)"))
    return tables


def _strength(results: "IVBreakResults") -> tuple[list[Table], list[str]]:
    sample, rows, weak = results._sample, [], []
    for name, start, stop, r_squared, f in results._estimates.strength:
        rows.append([name, sample.span(start, stop), f"{r_squared:.3f}", number(f, 2)])
        if f < _WEAK_F:
            weak.append(f"{name} in {sample.span(start, stop)}")
    header = ["regressor", "first-stage regime", "partial R-squared", "robust F"]
    note = (
        f"The instruments are weak (F below {_WEAK_F:g}) for {listing(weak)}. Estimates, "
        "standard errors and tests may then mislead."
    )
    return [Table(rows, header, "First-stage strength", (0, 1))] if rows else [], [note] * bool(
        weak
    )


def summarise_regimes(
    results: "IVBreakResults", yname: str | None, xname: Any, title: str | None, alpha: float
) -> Report:
    sample, request, points = results._sample, results._request, results._points
    how = "least SSR" if request.dates_estimated else "given"
    setup = [
        *model_rows(sample, yname),
        ("Break dates:", date_list(sample, points) + f" ({how})" * bool(points)),
        *first_stage_rows(sample, request.first_stage),
        ("Covariance:", describe_covariance(request)),
        ("R-squared:", f"{results.rsquared:.3f}" + " (uncentered)" * (not results.k_constant)),
    ]
    tables = [Table(setup, title=title or "Regression results by regime")]
    tables += _coefficient_tables(results, xname, level("alpha", alpha))
    remarks = [notes.DATE_CONVENTION]
    if points:
        remarks[0] += " Standard errors take the dates as known"
        remarks[0] += ", and allow for the shared first stage." if sample.endogenous else "."
        example = results.model.exog_names[sample.n_breaking]
        remarks.append(f"In params and in constraints, regime 2's first coefficient is {example}.")
    if intervals := results._shown_intervals():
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
        for i in results._estimates.exact_regimes
    ]
    remarks += [
        f"One observation dominates regime {i} (leverage {leverage:.2f}), so robust standard "
        "errors there can be far too small. Compare them with cov_type='nonrobust'."
        for i, leverage in enumerate(results._estimates.leverages, start=1)
        if leverage > _HIGH_LEVERAGE and request.cov_type != "nonrobust"
    ]
    strength, weak = _strength(results)
    remarks += [*weak, *sample.notes, *first_stage_notes(request.first_stage)]
    remarks += notes.inexact_note(sample, len(points) * request.dates_estimated)
    return Report(tables + strength, remarks)
