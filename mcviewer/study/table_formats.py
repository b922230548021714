"""A report's table as HTML, LaTeX and CSV."""

import html
from dataclasses import dataclass
from string import Formatter

from mcviewer.io.writers import spreadsheets
from mcviewer.study.spec import Case, Row

_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$"},
    **{"±": r"$\pm$", "−": "$-$", "–": "--", "Δ": r"$\Delta$", "°": r"$^\circ$", "³": "$^3$", "[": "{[}", "]": "{]}"},
    **{"μ": r"$\mu$", "γ": r"$\gamma$", "α": r"$\alpha$", "ρ": r"$\rho$", "|": "$|$", "\n": " "},
}


@dataclass(frozen=True)
class Table:
    """`columns` gives each heading a template over a row's keys, and {case}. The CSV file has the rows as they are."""

    name: str
    title: str
    columns: dict[str, str]
    rows: list[Row]
    note: str = ""

    def _cells(self) -> tuple[list[str], list[list[str]]]:
        """The headings and the cells, without the columns that are empty."""
        cells = {title: [_fill(template, row) for row in self.rows] for title, template in self.columns.items()}
        kept = {title: column for title, column in cells.items() if set(column) != {"–"}}
        return list(kept), [list(row) for row in zip(*kept.values(), strict=True)]

    def html(self) -> str:
        headings, rows = self._cells()
        lines = ["".join(f"<th>{html.escape(text)}</th>" for text in headings)]
        lines += ["".join(f"<td>{html.escape(text)}</td>" for text in row) for row in rows]
        note = f"<p>{html.escape(self.note)}</p>" if self.note else ""
        return (
            f'{note}<div class="table"><table>\n' + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table></div>"
        )

    def latex(self) -> str:
        headings, rows = self._cells()
        head, *body = (
            " & ".join(text.translate(str.maketrans(_LATEX)) for text in row) + r" \\" for row in [headings, *rows]
        )
        lines = [r"\begin{tabular}{l" + "r" * (len(headings) - 1) + "}", r"\hline", head, r"\hline", *body, r"\hline"]
        return "\n".join([*lines, r"\end{tabular}", ""])

    def csv(self) -> str:
        return spreadsheets.as_csv(self.rows)


def _fill(template: str, row: Row) -> str:
    """A missing value ends its cell: "3.1 ± " becomes "3.1", and nothing at all a dash."""
    text = ""
    for literal, key, form, _ in Formatter().parse(template):
        value = "" if key is None else Case.of(row).title() if key == "case" else row.get(key)
        if value is None:
            return text or "–"
        text += literal + (value if isinstance(value, str) else format(value, form or "").replace("-", "−"))
    return text
