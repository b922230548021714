"""Progress bars and tables."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, ProgressColumn, TaskID, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bars
from rich.table import Table

from mcviewer import api
from mcviewer.data.dataset import Dataset, Result
from mcviewer.pipeline.derived.beam import antenna_of, beam_at
from mcviewer.pipeline.solve import Progress
from mcviewer.scene import summary
from mcviewer.scene.antenna import beam_facts, changes, elements, wires
from mcviewer.scene.view import View, dataset_view, subject_of


def console(stderr: bool = False) -> Console:
    """A console on which users' text stays text."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


@contextmanager
def progress_bars(screen: Console, columns: Sequence[ProgressColumn]) -> Iterator[Bars]:
    """Without a terminal they are never started, since older versions of Rich print a blank line even if disabled."""
    bars = Bars(*columns, console=screen, transient=True, disable=not screen.is_terminal)
    with bars if screen.is_terminal else nullcontext():
        yield bars


@contextmanager
def solve_bars() -> Iterator[Callable[[Progress], None]]:
    screen = console(stderr=True)
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[note]}"),
    )
    tasks: dict[str, TaskID] = {}
    with progress_bars(screen, columns) as bars:

        def show(step: Progress) -> None:
            if step.method not in tasks:
                for earlier in list(tasks.values())[-1:]:
                    bars.stop_task(earlier)
                tasks[step.method] = bars.add_task(step.method, note="")
            bars.update(tasks[step.method], completed=step.iteration, total=step.total, note=step.stage)
            # A full bar ends a stage, not the method, so its clock runs on.
            bars.tasks[tasks[step.method]].finished_time = None

        yield show


@contextmanager
def file_bar() -> Iterator[Callable[[int, int], None]]:
    columns = TextColumn("files"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with progress_bars(console(stderr=True), columns) as bars:
        bar = bars.add_task("", total=None)
        yield lambda done, total: bars.update(bar, completed=done, total=total)


def report(dataset: Dataset, as_json: bool, written: Path | None = None) -> None:
    for notice in summary.notices(dataset):
        print(f"mcviewer: note: {notice}", file=sys.stderr)
    if as_json:
        print(json.dumps(api.describe(dataset) | ({"output": str(written)} if written else {}), indent=2))
        return
    screen = console()
    screen.print(dataset.name + (f": {dataset.description}" if dataset.description else ""), style="bold")
    for name, value in summary.facts(dataset):
        screen.print(f"  {name:<11} {value}", soft_wrap=True)
    if dataset.results:
        _print_metrics(screen, dataset)
    if (subject := subject_of(dataset, dataset_view(dataset))) is not None and subject.field.dipoles is not None:
        _print_figures(screen, dataset, subject, in_brief=written is not None)
    if elements.element_result(dataset, View()):
        _print_elements(screen, dataset)
    if wires.wire_result(dataset, View()):
        _print_wires(screen, dataset)
    if (compared := changes.compared_result(dataset, View())) is not None:
        table = Table(*changes.HEADINGS, box=box.SIMPLE_HEAD)
        for row in changes.table(compared, dataset.unit):
            table.add_row(*row)
        screen.print(*[table] * bool(compared.changes), changes.verdict(compared))
    if written:
        screen.print(f"Wrote {written}", soft_wrap=True)


def _print_figures(screen: Console, dataset: Dataset, result: Result, in_brief: bool) -> None:
    """One column for each frequency, in as many tables as the terminal's width calls for.

    `in_brief` there is the middle frequency alone.
    """
    count = len(antenna_of(result).wavenumbers)
    beams = [beam_at(dataset, result, place) for place in ([count // 2] if in_brief else range(count))]
    columns = beam_facts.table(beams, dataset.unit)
    at_once = max(1, (screen.width - 16) // (3 + max(len(cell) for column in columns for cell in column)))
    for start in range(0, len(columns), at_once):
        frequencies, *rows = zip(*columns[start : start + at_once], strict=True)
        table = Table("", box=box.SIMPLE_HEAD)
        for frequency in frequencies:
            table.add_column(frequency, justify="right", overflow="fold")
        for heading, row in zip(beam_facts.HEADINGS, rows, strict=True):
            table.add_row(heading, *row)
        screen.print(table)
    more = " mcviewer info has them at every frequency." if len(beams) < count else ""
    screen.print(f"These are the figures of {result.label}.{more} {beam_facts.notes(beams)}")


def _alone(dataset: Dataset, result: Result | None) -> Dataset:
    """With no other result, the usual frequency is one that this result has."""
    return dataset.with_results([] if result is None else [result])


def _print_elements(screen: Console, dataset: Dataset) -> None:
    result, found = elements.diagnosis_of(_alone(dataset, elements.element_result(dataset, View())), View())
    table = Table(*elements.HEADINGS, box=box.SIMPLE_HEAD)
    for row, flag in zip(elements.table(found), found.flags, strict=True):
        table.add_row(*row, style="bold" if flag else None)
    screen.print(table, f"{result.label}: {elements.verdict(found, dataset.unit)}")


def _print_wires(screen: Console, dataset: Dataset) -> None:
    result, found = wires.currents_of(_alone(dataset, wires.wire_result(dataset, View())), View())
    headings, rows = wires.table(found)
    table = Table(*headings, box=box.SIMPLE_HEAD)
    for row, wire in zip(rows, found.wires, strict=True):
        table.add_row(*row, style="bold" if wire.flag else None)
    screen.print(table, f"{result.label}: {wires.verdict(found, dataset.unit)}")


def _print_metrics(screen: Console, dataset: Dataset) -> None:
    """One column for each result, in as many tables as the terminal's width calls for."""
    results = list(dataset.results.values())
    at_once = max(1, (screen.width - 19) // 12)
    for start in range(0, len(results), at_once):
        some = results[start : start + at_once]
        table = Table("", box=box.SIMPLE_HEAD)
        for result in some:
            table.add_column(summary.title_of(result), justify="right", overflow="fold")
        for column in summary.columns_for(results):
            table.add_row(column.title, *map(column.text, some))
        screen.print(table)
    for line in summary.trust_lines(dataset, results):
        screen.print(line)
    if dataset.reference is None:
        screen.print(summary.no_reference_note(dataset))
    screen.print(summary.caveat(dataset), style="dim")
