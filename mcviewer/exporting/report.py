"""A PDF that a colleague can check: what went in, what was assumed and corrected, the verdict, and the figures."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from mcviewer.data.dataset import IMPORTED, Dataset, Result
from mcviewer.figures.output import drawing, render_pages
from mcviewer.io.atomic import atomic_file
from mcviewer.pipeline import provenance
from mcviewer.pipeline.derived.beam import beams_of
from mcviewer.scene import summary
from mcviewer.scene.antenna import beam_facts, changes
from mcviewer.scene.antenna.scan import shown_results
from mcviewer.scene.trust import verdict
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.errors import InputError
from mcviewer.version import __version__

# In inches: an A4 page, its margin, and the room for a figure's title. Text is set in lines of so many letters.
PAGE, MARGIN, TITLE = (8.27, 11.69), 0.55, 0.3
LINE, LETTERS, FONT_SIZE = 0.145, 112, 7.5
MOST_FREQUENCIES = 12
TITLES = {
    "overview": "Overview",
    "changes": "Against the good unit",
    "wires": "The current along the wires",
    "elements": "The elements",
    "scan": "The scan and its fit",
    "pattern": "The pattern and its fit",
    "aperture": "The aperture",
}
# A text, and whether it is a heading.
Line = tuple[str, bool]


def _section(title: str, texts: Sequence[str], wraps: bool = True) -> list[Line]:
    wrap = partial(textwrap.wrap, width=LETTERS, subsequent_indent="    ", break_on_hyphens=False)
    lines = [line for text in texts for line in (wrap(text) if wraps or len(text) > LETTERS else [text])]
    return [("", False), (title, True), *((line, False) for line in lines)] if lines else []


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]


def _options(values: dict[str, Any]) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, dict) and "rows" in value:
            return str(value.get("file") or "set in the window")
        return "default" if value is None else str(value)

    return ", ".join(f"{name}={shown(value)}" for name, value in values.items())


def _lines(dataset: Dataset, results: list[Result], subject: Result | None) -> list[Line]:
    def listed(key: str) -> list[str]:
        return list(dict.fromkeys(str(text) for result in results for text in result.details.get(key) or ()))

    files = {
        **dataset.hashes,
        **{name: one for result in results for name, one in result.details.get("files", {}).items()},
    }
    versions = ", ".join(sorted({result.version for result in results if result.version}))
    lines = [
        (f"Report on {dataset.name}"[:LETTERS], True),
        (f"Written by mcviewer {__version__}; solved by {versions}.", False),
    ]
    lines += _section("Verdict", [f"{result.label}: {verdict(dataset, result).sentence}" for result in results])
    lines += _section("Warnings", listed("warnings") or ["None."])
    lines += _section("Corrections", listed("corrections") or ["None."])
    lines += _section("Notes", [*listed("notes"), *dataset.notices])
    if subject is not None and subject.changes:
        lines += _section("Changes", _table([changes.HEADINGS, *changes.table(subject, dataset.unit)]), False)
    metrics = [[column.title, *map(column.text, results)] for column in summary.columns_for(results)]
    lines += _section("Metrics", _table([["", *(result.label[:24] for result in results)], *metrics]), False)
    if subject is not None and subject.field.dipoles is not None:
        beams = beams_of(dataset, subject)
        beams = beams[:: -(-len(beams) // MOST_FREQUENCIES)]
        columns = [["", *beam_facts.HEADINGS], *beam_facts.table(beams, dataset.unit)]
        tables = (zip(columns[0], *columns[n : n + 3], strict=True) for n in range(1, len(columns), 3))
        rows = [line for table in tables for line in _table(list(table))]
        lines += _section(f"The antenna's figures, by {subject.label}", [*rows, beam_facts.notes(beams)], False)
    lines += _section("Input files, with their SHA-256", [f"{name}: {value}" for name, value in files.items()])
    lines += _section("The data, and what was assumed", [f"{name}: {value}" for name, value in summary.facts(dataset)])
    reading = {name: value for name, value in asdict(dataset.options).items() if value}
    options = [f"{result.label}: {_options(dict(result.parameters))}" for result in results]
    lines += _section("Options", [*([f"reading: {_options(reading)}"] if reading else []), *options])
    commands = [provenance.command(dataset, result) for result in results if result.method != IMPORTED]
    return lines + _section(
        "To repeat it", commands if dataset.origin else ["These data are in no file; save them first."]
    )


def _draw_text(lines: list[Line], figure: Any) -> None:
    for number, (line, is_heading) in enumerate(lines):
        style = (
            {"weight": "bold", "size": FONT_SIZE + 1.5}
            if is_heading
            else {"family": "DejaVu Sans Mono", "size": FONT_SIZE}
        )
        figure.text(MARGIN / PAGE[0], 1 - (MARGIN + LINE * number) / PAGE[1], line, va="top", parse_math=False, **style)


def _figure_names(dataset: Dataset, subject: Result | None) -> list[str]:
    has = {
        "changes": subject is not None and subject.comparison is not None,
        "wires": subject is not None and subject.wiring is not None,
        "elements": subject is not None and subject.has_elements,
        "scan": dataset.scan is not None,
        "pattern": dataset.per_frequency and dataset.scan is None,
        "aperture": dataset.scan is not None and subject is not None and "resolution" not in subject.details,
    }
    return [name for name in TITLES if has.get(name, True)]


def _figure_pages(dataset: Dataset, view: View, names: list[str]) -> Iterator[Callable[[Any], object]]:
    """As many figures to a page as fit."""
    view, room = replace(view, print_width=25.4 * (PAGE[0] - 2 * MARGIN)), PAGE[1] - 2 * MARGIN
    pages: list[list[tuple[str, Any, float]]] = [[]]
    for name in names:
        draw, (_, height) = drawing(name, dataset, view)
        if pages[-1] and sum(one[2] + TITLE for one in pages[-1]) + height + TITLE > room:
            pages.append([])
        pages[-1].append((TITLES[name], draw, min(height, room - TITLE)))
    return (partial(_draw_figures, page) for page in pages)


def _draw_figures(page: list[tuple[str, Any, float]], figure: Any) -> None:
    heights = [MARGIN, *(one for _, _, height in page for one in (TITLE, height))]
    cells = figure.add_gridspec(
        len(heights) + 1,
        3,
        height_ratios=[*heights, PAGE[1] - sum(heights)],
        width_ratios=[MARGIN, PAGE[0] - 2 * MARGIN, MARGIN],
    )
    for number, (title, draw, _) in enumerate(page):
        figure.add_subfigure(cells[1 + 2 * number, 1]).text(0, 0.3, title, weight="bold", size=FONT_SIZE + 1.5)
        draw(figure.add_subfigure(cells[2 + 2 * number, 1]))


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    results = [one for one in dataset.results.values() if one.label not in view.hidden] or shown_results(
        dataset, View()
    )
    if not results:
        raise InputError(f"{dataset.name} has no results to report on; reconstruct first")
    subject, count = subject_of(dataset, view), int((PAGE[1] - 2 * MARGIN) / LINE)
    lines = _lines(dataset, results, subject)
    texts = [partial(_draw_text, lines[start : start + count]) for start in range(0, len(lines), count)]
    content = render_pages([*texts, *_figure_pages(dataset, view, _figure_names(dataset, subject))], PAGE)
    with atomic_file(path, overwrite) as stream:
        stream.write(content)
