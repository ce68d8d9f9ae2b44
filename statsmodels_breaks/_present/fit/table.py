"""The table for a paper: regimes as columns, coefficients over their standard errors."""

import html
import re
import textwrap

import numpy as np
import pandas as pd

from ..parts.facts import describe_covariance, estimator_name
from ..parts.formats import column, column_format
from ..parts.notes import form_note
from ..parts.tables import LATEX_ESCAPES, WIDTH, Table, csv_text
from .view import FitView, Tabulated

_STARS = (0.10, 0.05, 0.01)
Cells = list[list[str]]
Labels = dict[str, str]


def _latex_cell(cell: str) -> str:
    number = re.fullmatch(r"(-?[\d.]+)(\**)", cell)
    if number:
        digits, stars = number.groups()
        return rf"${digits}$\rlap{{$^{{{stars}}}$}}" if stars else f"${digits}$"
    return cell.translate(LATEX_ESCAPES)


class RegimeTable:
    """
    The table that :meth:`IVBreakResults.regime_table` returns.

    It prints as text, and shows as HTML in a notebook.
    """

    def __init__(self, header: Cells, estimates: Cells, fits: Cells, note: str) -> None:
        self._header = header
        self._estimates = estimates
        self._fits = fits
        self._note = note

    def _table(self) -> Table:
        def marks(cell: str) -> int:
            return len(cell) - len(cell.rstrip("*)"))

        def padded(cell: str) -> str:  # so that the decimal points line up
            return cell + "\u2007" * (most - marks(cell))

        most = max(marks(cell) for row in self._estimates for cell in row[1:])
        rows = [[row[0], *map(padded, row[1:])] for row in self._estimates + self._fits]
        return Table([*self._header[1:], *rows], self._header[0])

    def to_frame(self) -> pd.DataFrame:
        """Return the cells as text, with a column for each regime."""
        header, *rows = [*self._header, *self._estimates, *self._fits]
        return pd.DataFrame([row[1:] for row in rows], [row[0] for row in rows], header[1:])

    def as_text(self) -> str:
        """Return the table as plain text."""
        lines = self._table().as_text().replace("\u2007", " ").splitlines()
        return "\n".join([*map(str.rstrip, lines), *textwrap.wrap(self._note, WIDTH)])

    def as_html(self) -> str:
        """Return the table as HTML."""
        note = f'<p style="max-width: 45em">{html.escape(self._note)}</p>'
        return f"{self._table().as_html()}\n{note}"

    def as_csv(self) -> str:
        """Return the table as CSV, without its note."""
        return csv_text([*self._header, *self._estimates, *self._fits])

    def as_latex(self) -> str:
        """Return one ``tabular``, which needs the package booktabs."""
        width = len(self._header[0])
        lines = [rf"\begin{{tabular}}{{l{'c' * (width - 1)}}}", r"\toprule"]
        for block in (self._header, self._estimates, self._fits):
            lines += [" & ".join(map(_latex_cell, row)) + r" \\" for row in block] + [r"\midrule"]
        lines[-1] = r"\bottomrule"
        for line in textwrap.wrap(self._note, 30 + 11 * (width - 1)):
            text = line.translate(LATEX_ESCAPES)
            lines.append(rf"\multicolumn{{{width}}}{{l}}{{\footnotesize {text}}} \\")
        return "\n".join([*lines, r"\end{tabular}"])

    __repr__ = as_text
    _repr_html_ = as_html


def estimate_rows(view: Tabulated, stars: bool, decimals: int | None, labels: Labels) -> Cells:
    table = view.coefficients
    exact = view.exact_parameters
    rows = []
    finest = table.bse[~exact] if decimals is None else ()
    write = column_format([table.params, table.bse], 3 if decimals is None else decimals, finest)
    pvalues = np.where(exact, 1.0, table.pvalues)
    sample = view.sample
    levels = _STARS if stars else ()
    marks = ["*" * sum(p < level for level in levels) for p in pvalues]
    for name, numbers, breaks in zip(
        sample.exog_names, table.numbers.T, sample.breaking, strict=True
    ):
        name = labels.get(name, name)
        label = name if breaks or len(numbers) == 1 else f"{name} (all regimes)"
        rows.append([label, *(write(table.params[i]) + marks[i] for i in numbers)])
        rows.append(["", *(f"({write(table.bse[i])})" for i in numbers)])
    return rows


def _fit_rows(view: FitView, labels: Labels) -> Cells:
    rows = [["Observations", *(str(stop - start) for start, stop in view.spans)]]
    figures = view.regime_fits()
    if figures:
        rows.append(["R-squared", *column(figures["R-squared"])])
        rows.append(["Residual std. dev.", *column(figures["Std. dev."], resolve=True)])
        rows.append(["Durbin-Watson", *column(figures["Durbin-Watson"])])
    if view.checks and view.sample.endogenous:
        if np.isfinite(view.checks.tests[:, 1]).any():
            rows.append(["Hansen's J, p-value", *column(view.checks.tests[:, 1])])
        several = len(view.sample.endogenous) > 1
        for name in view.sample.endogenous_names:
            strengths = [strength for strength in view.checks.by_regime if strength.name == name]
            own = [f.conditional_f if several else f.effective_f for f in strengths]
            name = labels.get(name, name)
            rows.append([f"{'Conditional' if several else 'Effective'} F, {name}", *column(own, 2)])
    return rows


def header_rows(view: Tabulated) -> Cells:
    return [
        ["", *(f"Regime {numeral}" for numeral in view.numerals)],
        ["From", *(view.sample.label(start) for start, _ in view.spans)],
        ["To", *(view.sample.label(stop - 1) for _, stop in view.spans)],
    ]


def row_names(view: FitView) -> list[str]:
    """All that a label may replace."""
    others = [row[0] for row in header_rows(view)[1:] + _fit_rows(view, {})]
    return [*view.sample.exog_names, view.sample.y_name, *others]


def regime_table(view: FitView, stars: bool, decimals: int | None, labels: Labels) -> RegimeTable:
    sample = view.sample
    note = (
        f"{estimator_name(sample, view.estimates.request.estimator)} estimates for "
        f"{labels.get(sample.y_name, sample.y_name)}. Standard errors in "
        f"parentheses: {describe_covariance(view.estimates.request.covariance)}."
    )
    note = f"{note} {form_note(sample, view.estimates.request)}".strip()
    if stars:
        note += " *, ** and *** mark the 10%, 5% and 1% levels."
    header, fits = (
        [[labels.get(row[0], row[0]), *row[1:]] for row in rows]
        for rows in (header_rows(view), _fit_rows(view, labels))
    )
    return RegimeTable(header, estimate_rows(view, stars, decimals, labels), fits, note)
