"""A look inside a foreign file, for the user to confirm or mend before it is read."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from mcviewer.data.import_options import COMPONENTS, ImportOptions
from mcviewer.data.units import LENGTH_UNITS
from mcviewer.io import formats, loading
from mcviewer.io.containers import container_files
from mcviewer.io.guards import naming_errors
from mcviewer.io.rows import facts, far_field_arrays, far_field_table
from mcviewer.io.rows.samples import NO_FREQUENCY
from mcviewer.io.scans import named_arrays, table, telling
from mcviewer.io.scans.readings import NO_COMPONENT, NO_LENGTH_UNIT
from mcviewer.io.tables import table_layout
from mcviewer.io.vendors.pattern import FrequencyNeeded, PartNeeded
from mcviewer.io.volumes import volume_reader
from mcviewer.solver.errors import Checks, InputError


@dataclass(frozen=True)
class Item:
    """A column or an array. `handle` names it in a mapping, and `role` is the guess, or ""."""

    handle: str
    name: str
    role: str
    preview: str


@dataclass(frozen=True)
class Preview:
    """`volumes` gives the axes that the file states for each of its volumes, or ""."""

    is_table: bool
    items: list[Item]
    facts: facts.Facts
    is_far_field: bool = True
    volumes: dict[str, str] = field(default_factory=dict)
    is_scan: bool = False


def _table(path: Path) -> Preview:
    scan, _ = telling.scan_layout(path, ImportOptions())
    layout = scan or table_layout.find_layout(path)
    roles = table.headings_in(layout, {}, Checks()) if scan else far_field_table.roles_in(layout, {}, Checks())
    items = [
        Item(str(n + 1), name, str(roles.get(n, "")), "   ".join(row[n] for row in layout.preview if n < len(row)))
        for n, name in enumerate(layout.names)
    ]
    return Preview(True, items, facts.from_comments(layout.facts), is_scan=scan is not None)


def preview(path: Path) -> Preview:
    with naming_errors(path):
        if container_files.format_of(path) == "table":
            return _table(path)
        with container_files.open_arrays(path) as entries:
            if is_scan := telling.scan_arrays(entries, ImportOptions())[0]:
                paths = named_arrays.paths_in(entries, ImportOptions(), Checks())
            else:
                paths = far_field_arrays.paths_in(entries, {}, Checks())
            roles = {name: role for role, name in paths.items()}
            stated: facts.Facts = {}
            # Facts that contradict each other are reported when the file is read.
            with Checks().collecting():
                stated = facts.from_arrays(entries, {})
            items = [
                Item(name, name, roles.get(name, ""), " × ".join(map(str, entry.shape)))
                for name, entry in entries.items()
                if entry.dimensions and not entry.is_text and entry.dimensions != (3,)
            ]
            found = {name: volume_reader.stated_axes(entries, name) for name in volume_reader.candidates(entries)}
            return Preview(
                False, items, stated, is_scan or loading.is_far_field(entries, ImportOptions()), found, is_scan
            )


def is_foreign(source: str, options: ImportOptions) -> bool:
    """Whether the file has a layout of the user's own, so that its columns or arrays want confirming."""
    path, array, _ = loading.locate(source)
    with naming_errors(path):
        kind = container_files.format_of(path)
        return array is None and kind != "native" and formats.vendor_of(path, kind, options) is None


@dataclass(frozen=True)
class Question:
    """What only the user can tell of a file: which of its `parts` to take, or else so many `frequencies`.

    For a scan the `parts` may be the choices for another `option`.
    """

    parts: Sequence[str] = ()
    frequencies: int = 0
    option: str = "part"


def question_of(source: str, options: ImportOptions) -> Question:
    """Other faults are left for the real reading to report."""
    path, array, _ = loading.locate(source)
    with naming_errors(path):
        try:
            loading.read_file(path, array, replace(options, frequency=()))
        except PartNeeded as error:
            return Question(parts=error.parts)
        except FrequencyNeeded as error:
            return Question(frequencies=error.count)
        except InputError as error:
            if NO_FREQUENCY in error.problems:
                return Question(frequencies=1)
            if NO_COMPONENT in error.problems:
                return Question(COMPONENTS, option="component")
            if NO_LENGTH_UNIT in error.problems:
                return Question(tuple(LENGTH_UNITS), option="length_unit")
    return Question()
