"""A look inside a foreign file, for the user to confirm or mend before it is read."""

from dataclasses import dataclass, field
from pathlib import Path

from mcviewer.import_options import ImportOptions
from mcviewer.io import containers, facts, far_field_arrays, far_field_table, loading, table, volumes
from mcviewer.io.reading import reading
from solver.errors import Checks


@dataclass(frozen=True)
class Item:
    """A column or an array. `handle` names it in a mapping, and `role` is the guess, or ""."""

    handle: str
    name: str
    role: str
    preview: str


@dataclass(frozen=True)
class Survey:
    """`volumes` gives the axes that the file states for each of its volumes, or ""."""

    is_table: bool
    items: list[Item]
    facts: facts.Facts
    is_far_field: bool = True
    volumes: dict[str, str] = field(default_factory=dict)


def _table(path: Path) -> Survey:
    layout = table.find_layout(path)
    roles = far_field_table.roles_in(layout, {}, Checks())
    items = [
        Item(str(n + 1), name, str(roles.get(n, "")), "   ".join(row[n] for row in layout.preview if n < len(row)))
        for n, name in enumerate(layout.names)
    ]
    return Survey(True, items, facts.from_comments(layout.facts))


def survey(path: Path) -> Survey:
    with reading(path):
        if containers.format_of(path) == "table":
            return _table(path)
        with containers.open_arrays(path) as entries:
            roles = {name: role for role, name in far_field_arrays.paths_in(entries, {}, Checks()).items()}
            stated: facts.Facts = {}
            # Facts that contradict each other are reported when the file is read.
            with Checks().collecting():
                stated = facts.from_arrays(entries, {})
            items = [
                Item(name, name, roles.get(name, ""), " × ".join(map(str, entry.shape)))
                for name, entry in entries.items()
                if entry.dimensions and not entry.is_text and entry.dimensions != (3,)
            ]
            found = {name: volumes.stated_axes(entries, name) for name in volumes.candidates(entries)}
            return Survey(False, items, stated, loading.is_far_field(entries, ImportOptions()), found)


def is_foreign(source: str) -> bool:
    path, array, _ = loading.locate(source)
    with reading(path):
        return array is None and containers.format_of(path) != "native"
