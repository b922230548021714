"""A study's report: one HTML page that needs no other file, and its tables and charts as files of their own."""

import base64
from html import escape

from mcviewer.data.names import printable
from mcviewer.io.writers import spreadsheets
from mcviewer.scene.summary import RESIDUAL_CAVEAT, caveat
from mcviewer.solver.thread_pool import on_one_core
from mcviewer.study import analysis, charts, published, releases, tables
from mcviewer.study.spec import Row, Study
from mcviewer.study.store import REPORT
from mcviewer.study.table_formats import Table

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2025; background: white }
body { max-width: 78em; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 2em; border-bottom: 1px solid #c9cdd4 } .table { overflow-x: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 2px 9px; text-align: left } th { border-bottom: 1px solid #626a76; vertical-align: bottom }
td:not(:last-child) { white-space: nowrap } tr:nth-child(even) { background: #f3f4f6 }
img { max-width: 100%; max-height: 70em } figure { margin: 1.5em 0 } figcaption { color: #626a76 }
summary { cursor: pointer; font-weight: 600; margin: 0.5em 0 } nav a { margin-right: 1em; white-space: nowrap }
.notice { background: #fdf0d5; padding: 0.7em 1em; border-radius: 4px }
"""
_GALLERIES = {"paper-slices": "Central slices", "paper-isosurfaces": "Isosurfaces", "paper-errors": "Error projections"}
_PAIRED_NOTE = (
    "p is the exact two-sided Wilcoxon test's, with zero differences dropped; Holm's correction runs over the cases of "
    "each table. The interval comes from 10,000 paired resamples. A tie counts as half a win."
)


def _figure(png: bytes, caption: str) -> str:
    # The PNG has about twice the pixels that it takes on the page, and stays sharp on a dense screen.
    width, source = int.from_bytes(png[16:20]) * 6 // 10, base64.b64encode(png).decode()
    image = f'<img width="{width}" alt="{escape(caption)}" src="data:image/png;base64,{source}">'
    return f"<figure>{image}<figcaption>{escape(caption)}</figcaption></figure>"


def _paired_section(groups: list[tuple[str, list[Table]]]) -> str:
    parts = [f"<p>{escape(_PAIRED_NOTE)}</p>"]
    for title, own in groups:
        body = "".join(f"<h4>{escape(table.title)}</h4>{table.html()}" for table in own)
        tag = "details open" if title == "mc-hankel less aloha" else "details"
        parts.append(f"<{tag}><summary>{escape(title)}</summary>{body}</details>")
    return "\n".join(parts)


@on_one_core()
def build(study: Study, rows: list[Row], pictures: list[tuple[str, str, str, bytes]]) -> dict[str, bytes]:
    """The files by their names. `pictures` holds the preset, stem, caption and PNG of each picture of a trial."""
    outcomes = analysis.Outcomes(study, rows)
    comparisons = analysis.comparisons(outcomes)
    groups, drawn = tables.paired(study, comparisons), charts.charts(outcomes)
    leading = [tables.failures(rows), tables.verdicts(study, comparisons), tables.configuration(study)]
    measured = [*tables.accuracy(outcomes), tables.times(outcomes)]

    sections = {table.title: table.html() for table in leading if table.rows}
    caveats = dict.fromkeys(RESIDUAL_CAVEAT if data is None else caveat(data) for data in study.sources.values())
    sections["Charts"] = "".join(_figure(files["png"], caption) for _, caption, files in drawn)
    sections["Charts"] += "".join(f"<p>{escape(text)}</p>" for text in caveats)
    sections |= {table.title: table.html() for table in measured if table.rows}
    sections["Paired statistics"] = _paired_section(groups) if comparisons else ""
    for preset, title in _GALLERIES.items():
        sections[title] = "".join(_figure(png, caption) for name, _, caption, png in pictures if name == preset)
    sections = {title: body for title, body in sections.items() if body}
    notice = f'<p class="notice">{escape(published.STAND_INS)}</p>' if {"J1", "J2"} & set(study.sources) else ""
    if mixed := releases.notice(rows):
        notice += f'<p class="notice">{escape(mixed)}</p>'
    notice += f"<p>Computed by mcviewer {escape(releases.named(rows))}.</p>"
    links = "\n".join(f'<a href="#part{n}">{title}</a>' for n, title in enumerate(sections))
    page = (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{escape(study.name)}</title>'
        f'<meta name="viewport" content="width=device-width"><style>{_STYLE}</style>\n'
        f"<h1>{escape(study.name)}</h1>{notice}<nav>{links}</nav>\n"
        + "\n".join(f'<h2 id="part{n}">{title}</h2>\n{body}' for n, (title, body) in enumerate(sections.items()))
        + "\n</html>\n"
    )

    texts = {"tables/paired.csv": spreadsheets.as_csv(comparisons)}
    for table in *leading, *measured, *(table for _, own in groups for table in own):
        texts |= {f"tables/{table.name}.csv": table.csv(), f"tables/{table.name}.tex": printable(table.latex())}
    files = {f"figures/{stem}.{kind}": content for stem, _, own in drawn for kind, content in own.items()}
    return files | {name: text.encode() for name, text in (texts | {REPORT: printable(page)}).items()}
