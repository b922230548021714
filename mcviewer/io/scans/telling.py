"""Telling a scan from a far field, among tables and named arrays. Whatever can be a far field is one."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import ImportOptions
from mcviewer.io.rows import columns, far_field_table
from mcviewer.io.scans import table
from mcviewer.io.scans.columns import system_of
from mcviewer.io.scans.headings import Heading
from mcviewer.io.scans.readings import NEAR
from mcviewer.io.tables import table_layout
from mcviewer.io.tables.headers import Role
from mcviewer.io.tables.table_layout import Layout
from mcviewer.solver.errors import Checks, InputError


def is_far_field(roles: Collection[Role], options: ImportOptions) -> bool:
    keys = {role.key for role in roles}
    # Asked as if at one frequency: a far field that states none is still no scan.
    columns.select({role.key: Role(role.name, role.part) for role in roles}, checks := Checks(), frequency_given=True)
    is_lattice = set(columns.INDEX) <= keys or set(columns.DIRECTION) <= keys
    return (is_lattice or not checks.problems) and options.part != NEAR and options.component is None


def is_scan(headings: Collection[Heading], options: ImportOptions) -> bool:
    return bool(system_of(headings)) or options.part == NEAR or options.component is not None


def scan_layout(path: Path, options: ImportOptions) -> tuple[Layout | None, bool]:
    """The layout of a table that is a scan; and whether one that is a far field could be a scan too."""
    with suppress(InputError):
        layout = table_layout.find_layout(path)
        if is_far_field(far_field_table.roles_in(layout, options.map, Checks()).values(), options):
            return None, len(system_of(table.headings_in(layout, {}, Checks()).values())) == 3
    layout = table.find_layout(path)
    return (layout if is_scan(table.headings_in(layout, options.map, Checks()).values(), options) else None), False


def noting_scan(dataset: Dataset) -> Dataset:
    notice = f"This was read as a far field, and its distances were not used. If it is a scan, give --part {NEAR}."
    return replace(dataset, notices=(*dataset.notices, notice))
