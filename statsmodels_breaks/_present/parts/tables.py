"""statsmodels tables and summaries whose cells stay text in every format."""

import csv
import html
import io
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from statsmodels.iolib import summary2
from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

Rows = Sequence[Sequence[str]]
WIDTH = 78
_PRIVATE_USE = 0xE000
LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"[": "{[}", "]": "{]}", "\\": r"\textbackslash{}", "|": r"\textbar{}"}
    | {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}"}
)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*(e[-+]?\d+)?|inf)?\**")
# The classes keep a notebook from typesetting what stands between dollar signs.
_NO_MATH = "tex2jax_ignore mathjax_ignore"
_MOST_CAUTIONS = 3
# First what voids the verdict, then what may overturn it, and last what blurs it.
_GRAVEST_FIRST = """few_draws asymptotic unstable_history
    unit_root overlap predictable_shock step_at_break
    gradual robust_verdict feedback
    short_dynamic common_shocks few_clusters
    serial_correlation false_alarms seasonal explosive hidden_breaks first_stage_breaks
    overidentification weak_instruments dominant_observations second_stage_noise persistence
    degenerate_draws held_fixed untested_count counts_disagree edge variance_break
    volatility_clustering""".split()
_DEALT_WITH_BY_ANALYZE = frozenset(
    """unit_root robust_verdict feedback serial_correlation hidden_breaks first_stage_breaks
    dominant_observations second_stage_noise variance_break""".split()
)


def _wrapped(text: str, width: int, **indents: Any) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False, **indents)


def csv_text(rows: Rows) -> str:
    def inert(cell: str) -> str:  # a spreadsheet would run it as a formula
        is_formula = cell.startswith(tuple("=+-@\t\r")) and not _NUMBER.fullmatch(cell)
        return "'" + cell if is_formula else cell

    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(map(inert, row) for row in rows)
    return output.getvalue().rstrip("\n")


class Table(SimpleTable):
    """Rows of text. With no header they are labels and values; ``left`` lists text columns."""

    def __init__(
        self,
        rows: Rows,
        header: Sequence[str] | None = None,
        title: str = "",
        left: Sequence[int] = (0,),
    ) -> None:
        self._cells = [list(row) for row in ([header] if header else []) + list(rows)]
        super().__init__(self._cells, title=title)
        self._has_header = header is not None
        self._aligns = ["l" if i in left or not header else "r" for i in range(len(self._cells[0]))]

    def _text_lines(self) -> list[str]:
        widths = [max(map(len, column)) for column in zip(*self._cells, strict=True)]
        if not self._has_header:
            lines = []
            indent = " " * (widths[0] + 2)
            for label, value in self._cells:
                first = label.ljust(len(indent))
                lines += _wrapped(value, WIDTH, initial_indent=first, subsequent_indent=indent)
            return lines
        gap = " " * max((WIDTH - sum(widths)) // (len(widths) - 1), 2)
        widths[0] += max(WIDTH - sum(widths) - len(gap) * (len(widths) - 1), 0)
        lines = [
            gap.join(
                cell.ljust(width) if align == "l" else cell.rjust(width)
                for cell, width, align in zip(row, widths, self._aligns, strict=True)
            ).rstrip()
            for row in self._cells
        ]
        return [lines[0], "-" * max(WIDTH, *map(len, lines)), *lines[1:]]

    def as_text(self, **formats: Any) -> str:
        title = [self.title.center(WIDTH).rstrip()] if self.title else []
        return "\n".join([*title, "=" * WIDTH, *self._text_lines(), "=" * WIDTH])

    def below_another(self) -> list[str]:
        """Its lines of text, with the title in the rule that the two tables share."""
        title = f" {self.title} " if self.title else ""
        return [title.center(WIDTH, "="), *self._text_lines(), "=" * WIDTH]

    def as_csv(self, **formats: Any) -> str:
        return csv_text([[self.title], *self._cells] if self.title else self._cells)

    def as_html(self, **formats: Any) -> str:
        lines = [f'<table class="simpletable {_NO_MATH}" style="margin: 0 0 1em 0">']
        if self.title:
            style = "caption-side: top; text-align: left; font-weight: bold; white-space: nowrap"
            lines.append(f'<caption style="{style}">{html.escape(self.title)}</caption>')
        for i, row in enumerate(self._cells):
            cells = []
            for j, (cell, align) in enumerate(zip(row, self._aligns, strict=True)):
                is_heading = i == 0 if self._has_header else j == 0
                tag = "th" if is_heading else "td"
                style = f"text-align: {'left' if align == 'l' else 'right'}; padding: 0.2em 0.7em"
                if not self._has_header:
                    style += "; vertical-align: top"
                if self._has_header or j == 0:
                    style += "; white-space: nowrap"
                cells.append(f'<{tag} style="{style}">{html.escape(cell)}</{tag}>')
            lines.append(f"<tr>{''.join(cells)}</tr>")
        return "\n".join([*lines, "</table>"])

    def as_latex_tabular(self, center: bool = True, **formats: Any) -> str:
        escaped = [[cell.translate(LATEX_ESCAPES) for cell in row] for row in self._cells]
        rows = [" & ".join(row) + r" \\" for row in escaped]
        if self._has_header:
            columns = "".join(self._aligns)
            rows.insert(1, r"\midrule")
        else:
            share = 0.62 if any(len(row[0]) > 3 for row in self._cells) else 0.85
            columns = rf"lp{{{share}\linewidth}}"
        if self.title:
            title = self.title.translate(LATEX_ESCAPES)
            heading = rf"\multicolumn{{{len(self._aligns)}}}{{c}}{{\textbf{{{title}}}}} \\"
            rows[:0] = [heading, r"\midrule"]
        rows = [r"\toprule", *rows, r"\bottomrule"]
        lines = [rf"\begin{{tabular}}{{{columns}}}", *rows, r"\end{tabular}"]
        return "\n".join([r"\begin{center}", *lines, r"\end{center}"] if center else lines)


def caution_tables(cautions: Mapping[str, str], of_a_test: bool = False) -> list[Table]:
    """The gravest few in full, and the others by name. ``analyze`` can stand in for a test."""
    keys = sorted(cautions, key=_GRAVEST_FIRST.index)
    shown = keys[:_MOST_CAUTIONS]
    others = keys[_MOST_CAUTIONS:]
    rows = [("!", cautions[key]) for key in shown]
    closing = f"Also: {', '.join(others)}; see .cautions." if others else ""
    dealt_with = len(_DEALT_WITH_BY_ANALYZE.intersection(keys))
    if of_a_test and dealt_with and not any("analyze()" in text for _, text in rows):
        all_of_them = "this" if dealt_with == 1 else "these"
        share = f"{dealt_with} of these" if dealt_with < len(keys) else all_of_them
        closing = f"{closing} The model's analyze() deals with {share}.".strip()
    if closing:
        rows.append(("", closing))
    return [Table(rows, title="Cautions")] if rows else []


class Report(Summary):
    """Tables, then any rows of the set-up, and numbered notes."""

    def __init__(self, tables: Sequence[Table], notes: Sequence[str], setup: Rows = ()) -> None:
        super().__init__()
        self.tables = [*tables, Table(setup, title="Set-up")] if setup else list(tables)
        self.add_extra_txt(["Notes:", *(f"[{i}] {note}" for i, note in enumerate(notes, 1))])

    def _notes(self) -> list[str]:
        return (self.extra_txt or "").splitlines()

    def __repr__(self) -> str:
        return self.as_text()

    def as_text(self) -> str:
        lines: list[str] = []
        for table in self.tables:
            if lines and isinstance(table, Table):
                lines[-1:] = table.below_another()
            else:
                lines += str(table).splitlines()
        notes = [
            line for n in self._notes() for line in _wrapped(n, WIDTH, subsequent_indent="    ")
        ]
        return "\n".join([*lines, "", *notes])

    def as_html(self) -> str:
        notes = "<br/>\n".join(map(html.escape, self._notes()))
        tables = [table.as_html() for table in self.tables]
        return "\n".join([*tables, f'<p class="{_NO_MATH}" style="max-width: 55em">{notes}</p>'])

    def as_latex(self) -> str:
        notes = [r"\noindent " + note.translate(LATEX_ESCAPES) for note in self._notes()]
        return "\n\n".join([*(table.as_latex_tabular() for table in self.tables), *notes])

    def as_csv(self) -> str:
        notes = csv_text([[note] for note in self._notes()])
        return "\n\n".join([*(table.as_csv() for table in self.tables), notes])


class EscapedSummary2(summary2.Summary):
    """statsmodels' second kind of summary, with names that stay text in HTML and LaTeX."""

    def _rewritten(self, rewrite: Callable[[str], str]) -> summary2.Summary:
        def escaped(cell: object) -> object:
            return rewrite(cell) if isinstance(cell, str) else cell

        safe = summary2.Summary()
        safe.settings = self.settings
        safe.title = escaped(self.title)
        safe.extra_txt = [escaped(text) for text in self.extra_txt]
        safe.tables = [
            table.apply(lambda column: column.map(escaped)).rename(escaped).rename(columns=escaped)
            for table in self.tables
        ]
        return safe

    def as_html(self) -> str:
        return str(self._rewritten(lambda text: html.escape(text, quote=False)).as_html())

    def as_latex(self, label: str = "") -> str:
        # statsmodels escapes some characters itself, so all pass through it in disguise.
        disguises = {code: _PRIVATE_USE + code for code in LATEX_ESCAPES}
        latex = self._rewritten(lambda text: text.translate(disguises)).as_latex(label)
        return str(latex).translate({disguises[code]: to for code, to in LATEX_ESCAPES.items()})
