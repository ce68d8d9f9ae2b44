"""The summary of regime estimates."""

from collections.abc import Callable, Sequence

import numpy as np

from ..._common.messages import plural
from ..._inference.engine.fit.fit_request import FitRequest
from ..._inference.engine.fit.two_stage import STABLE
from ..._inference.procedures.weak_sets import Pieces
from ..parts.cautions import of_a_fit
from ..parts.dates import set_rows
from ..parts.facts import date_list, describe_covariance, first_stage_rows, model_rows, sample_notes
from ..parts.formats import (
    by_rows,
    column,
    column_format,
    interval_header,
    number,
    percent,
    probability,
)
from ..parts.notes import (
    DATE_CONVENTION,
    PROFILE_SETS,
    form_note,
    inexact_note,
    kinks_in_gaps_notes,
)
from ..parts.tables import Report, Table, caution_tables
from .view import FitView, Tabulated


def _names(view: FitView, xname: Sequence[str] | None) -> list[str]:
    """A name for each parameter, without its regime's number."""
    table = view.coefficients
    names = np.empty(len(table.params), object)
    given = list(view.sample.exog_names if xname is None else xname)
    if len(given) == len(names):
        return given
    if len(given) != table.numbers.shape[1]:
        raise ValueError("xname needs one name for each regressor, or one for each parameter.")
    names[table.numbers] = given
    return names.tolist()


def coefficient_tables(view: Tabulated, names: Sequence[str], unit: str) -> list[Table]:
    sample = view.sample
    table = view.coefficients
    letter = "t" if table.use_t else "z"
    alpha = table.alpha
    exact = view.exact_parameters
    header = ["", "coef", "std err", letter, f"P>|{letter}|", *interval_header(alpha)]
    write = column_format([table.params, table.bse], 4, table.bse[~exact])
    rows = by_rows(
        map(str, names),
        map(write, table.params),
        map(write, table.bse),
        column(np.where(exact, np.nan, table.tvalues)),
        column(np.where(exact, np.nan, table.pvalues)),
        *(map(write, bounds) for bounds in table.bounds.T),
    )
    if len(view.spans) == 1:
        return [Table(rows, header, "Coefficients")]
    blocks = {
        f"Regime {i}: {sample.span(a, b)} ({plural(b - a, unit)})": numbers[sample.breaking]
        for i, ((a, b), numbers) in enumerate(zip(view.spans, table.numbers, strict=True), 1)
    }
    if sample.is_partial:
        blocks["All regimes (nonbreaking)"] = table.numbers[0, ~sample.breaking]
    return [Table([rows[i] for i in numbers], header, title) for title, numbers in blocks.items()]


def _residual_table(view: FitView) -> list[Table]:
    figures = view.regime_fits()
    if figures is None:
        return []
    columns = [column(v, resolve=name in ("SSR", "Std. dev.")) for name, v in figures.items()]
    subject = "Residuals of the changes" if view.estimates.nobs < view.sample.nobs else "Residuals"
    return [Table(by_rows(view.numerals, *columns), ["regime", *figures], f"{subject} by regime")]


def _jump_table(view: FitView) -> list[Table]:
    """Beside a trend the constants are the lines' values at its zero, and hide the jumps."""
    jumps = view.estimates.jumps
    if not jumps.any():
        return []
    dates = [view.sample.label(point - 1) for point in view.estimates.request.breakpoints]
    write = column_format(jumps, 4, jumps[:, 1])
    rows = by_rows(dates, map(write, jumps[:, 0]), map(write, jumps[:, 1]))
    title = "Jump of the line at each break"
    if view.sample.n_breaking > 2:
        title += ", with the other regressors at their means"
    return [Table(rows, ["after", "jump", "std err"], title)]


def _set_text(pieces: Pieces, write: Callable[[float], str]) -> str:
    if pieces == [(-np.inf, np.inf)]:
        return "the whole line"
    return " and ".join(f"[{write(lower)}, {write(upper)}]" for lower, upper in pieces) or "empty"


def _instrument_tables(view: FitView) -> list[Table]:
    sample = view.sample
    checks = view.checks
    if not sample.endogenous:
        return []
    names, starts, stops, r_squared, f = zip(*view.estimates.strength, strict=True)
    rows = by_rows(names, map(sample.span, starts, stops), column(r_squared), column(f, 2))
    header = ["regressor", "first-stage regime", "partial R-squared", "robust F"]
    tables = [Table(rows, header, "First-stage strength", (0, 1))]
    if checks is None:
        return tables
    strength = list(dict.fromkeys(checks.by_regime + checks.by_first_stage))
    numerals = dict(zip(view.spans, view.numerals, strict=True))
    rows = by_rows(
        (numerals.get((own.start, own.stop), "") for own in strength),
        (own.name for own in strength),
        (sample.span(own.start, own.stop) for own in strength),
        column([own.effective_f for own in strength], 2),
        column([own.conditional_f for own in strength], 2),
    )
    header = ["regime", "regressor", "span", "effective F", "conditional F"]
    tables.append(Table(rows, header, "Strength of the instruments", (0, 1, 2)))
    j, j_p, wald, wald_p = checks.tests.T
    rows = by_rows(
        view.numerals, column(j), map(probability, j_p), column(wald), map(probability, wald_p)
    )
    header = ["regime", "Hansen's J", "p-value", "endogeneity", "p-value"]
    tables.append(Table(rows, header, "Tests of the instruments"))
    if view.weak_sets:
        sets = [pieces for weak in view.weak_sets for pieces in weak.by_regime]
        ends = [end for pieces in sets for end in np.ravel(pieces)]
        write = column_format(ends, 3, view.coefficients.bse[~view.exact_parameters])
        rows = [
            [numeral, own.name, _set_text(pieces, write)]
            for own in view.weak_sets
            for numeral, pieces in zip(view.numerals, own.by_regime, strict=True)
        ]
        title = f"{percent(1 - view.weak_sets[0].alpha)} Anderson-Rubin sets, for weak instruments"
        tables.append(Table(rows, ["regime", "regressor", "set"], title, (0, 1, 2)))
    return tables


def _date_table(view: FitView) -> list[Table]:
    points = view.estimates.request.breakpoints
    tables = []
    if view.profiles:
        tables.append(Table(set_rows(view.sample, points, view.profiles), title="Break dates"))
    if view.intervals is None:
        return tables
    pairs = zip(points, view.intervals.bounds, strict=True)
    cells = [
        [str(i), *(view.sample.label(b - 1) for b in (lower, point, upper))]
        for i, (point, (lower, upper)) in enumerate(pairs, 1)
    ]
    heading = f"Break dates with 95% {view.intervals.method} intervals"
    return [*tables, Table(cells, ["break", "lower", "date", "upper"], heading)]


def _standard_errors(request: FitRequest, shares_first_stage: bool) -> str:
    has_kinks = any("jump" not in kind for kind in request.kinds)
    if has_kinks and request.dates_estimated:
        text = "Standard errors allow for the doubt about a kink's date"
    else:
        text = "Standard errors take the dates as known"
    return f"{text}, and allow for the shared first stage." if shares_first_stage else f"{text}."


def _remarks(view: FitView) -> list[str]:
    sample = view.sample
    request = view.estimates.request
    points = request.breakpoints
    remarks = [DATE_CONVENTION]
    has_own_first_stage = all(choice.method == "same" for choice in request.first_stage)
    shared = request.estimator == "2sls" and not has_own_first_stage
    if points:
        remarks[0] += f" {_standard_errors(request, shared)}"
        example = view.coefficients.names[sample.n_breaking]
        remarks.append(f"In params and in constraints, regime 2's first coefficient is {example}.")
    if points and request.estimator == "iv" and sample.nonbreaking:
        remarks.append(
            "The instruments are the nonbreaking ones, and each other one times each regime."
        )
    elif points and request.estimator == "iv":
        remarks.append(
            "The first stage also breaks at the equation's dates, where that leaves twice as many "
            "periods as instruments."
        )
    if points and sample.endogenous and sample.nonbreaking:
        remarks.append("Nonbreaking terms make the regimes one model, with one J for all of them.")
    remarks += filter(None, [form_note(sample, request)])
    remarks += kinks_in_gaps_notes(sample, view.estimates)
    if view.profiles:
        remarks.append(PROFILE_SETS)
    if view.intervals:
        remarks += ["The dates' intervals rest on simulation.", *view.intervals.notes]
    remarks += [
        f"Regime {i + 1} is fitted exactly, so its own residuals give no measure of error."
        for i in view.estimates.exact_regimes
    ]
    if STABLE in request.first_stage and points and request.dates_estimated and shared:
        remarks.append(
            "The first stage was taken as stable. test_breaks pre-tests it, and so may find "
            "other dates; rf_breaks='auto' does that here."
        )
    k = len(points) if request.dates_estimated and not request.kinds else 0
    return remarks + sample_notes(sample, request.first_stage) + inexact_note(sample, k)


def summarise_regimes(
    view: FitView, yname: str | None, xname: Sequence[str] | None, title: str | None
) -> Report:
    sample = view.sample
    estimates = view.estimates
    request = view.estimates.request
    dates = date_list(sample, request.breakpoints)
    if request.breakpoints:
        dates += " (least SSR)" if request.dates_estimated else " (given)"
    uncentered = "" if estimates.k_constant else " (uncentered)"
    of_changes = f" (of {estimates.nobs} changes)" if estimates.nobs < sample.nobs else ""
    setup = [
        *model_rows(sample, request.estimator, yname),
        ("Break dates:", dates),
        *first_stage_rows(sample, request.first_stage),
        ("Covariance:", describe_covariance(request.covariance)),
        ("R-squared:", f"{estimates.rsquared:.3f}{uncentered}{of_changes}"),
        ("SSR:", number(estimates.ssr) + of_changes),
    ]
    tables = [
        Table(setup, title=title or "Regression results by regime"),
        *caution_tables(of_a_fit(sample, estimates, view.checks, view.signs)),
        *coefficient_tables(view, _names(view, xname), "observation"),
        *_jump_table(view),
        *_date_table(view),
        *_residual_table(view),
        *_instrument_tables(view),
    ]
    return Report(tables, _remarks(view))
