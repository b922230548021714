"""Telling a scan from a far field, among tables and named arrays. Whatever can be a far field is one."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.doubts import TOO_NEAR
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import METRES
from mcviewer.io.containers.arrays import Entries
from mcviewer.io.rows import columns, far_field_arrays, far_field_table
from mcviewer.io.scans import named_arrays, table
from mcviewer.io.scans.columns import system_of
from mcviewer.io.scans.headings import SCALES, Heading
from mcviewer.io.scans.readings import FAR, NEAR
from mcviewer.io.tables import headers, table_layout
from mcviewer.io.tables.headers import Role
from mcviewer.io.tables.table_layout import Layout
from mcviewer.io.volumes import volume_reader
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.model.domain import Domain

# However small an antenna is, its far field starts no nearer than this many wavelengths.
NEAREST_FAR = 3.0


def _asks_for_scan(options: ImportOptions) -> bool:
    return options.part == NEAR or options.component is not None or options.length_unit is not None


def is_far_field(roles: Collection[Role], options: ImportOptions) -> bool:
    keys = {role.key for role in roles}
    # Asked as if at one frequency: a far field that states none is still no scan.
    columns.select({role.key: Role(role.name, role.part) for role in roles}, checks := Checks(), frequency_given=True)
    is_lattice = set(columns.INDEX) <= keys or set(columns.DIRECTION) <= keys
    return (is_lattice or not checks.problems) and not _asks_for_scan(options)


def is_scan(headings: Collection[Heading], options: ImportOptions) -> bool:
    return bool(system_of(headings)) or _asks_for_scan(options)


def scan_layout(path: Path, options: ImportOptions) -> tuple[Layout | None, bool]:
    """The layout of a table that is a scan; and whether one that is a far field could be a scan too."""
    with suppress(InputError):
        layout = table_layout.find_layout(path)
        if is_far_field(far_field_table.roles_in(layout, options.map, Checks()).values(), options):
            return None, len(system_of(table.headings_in(layout, {}, Checks()).values())) == 3
    layout = table.find_layout(path)
    return (layout if is_scan(table.headings_in(layout, options.map, Checks()).values(), options) else None), False


def scan_arrays(entries: Entries, options: ImportOptions) -> tuple[bool, bool]:
    """Whether named arrays are a scan; and whether they could be, if they are a far field."""
    found = named_arrays.headings_in(named_arrays.paths_in(entries, options, Checks()))
    headings = [heading for heading, _, _ in found.values()]
    paths = far_field_arrays.paths_in(entries, options.map, Checks())
    texts = [text for role in paths for text in far_field_arrays.TRIPLES.get(role, (role,))]
    if is_far_field([role for text in texts if text != "f" and (role := headers.role_of(text))], options):
        return False, len(system_of(headings)) == 3
    if _asks_for_scan(options):
        return True, False
    # A cube over the lattice has no positions, and x, y and z beside it belong to a volume.
    fields = [entries[path].dimensions for heading, path, _ in found.values() if heading.is_field]
    has_frequency = options.frequency or any(one.role.name in SCALES or one.hertz for one in headings)
    is_flat = any(len(shape) < 3 for shape in fields) and not volume_reader.candidates(entries)
    return bool(system_of(headings) and fields and (has_frequency or is_flat)), False


def as_far_field(read: Callable[[ImportOptions], Dataset], options: ImportOptions) -> Dataset:
    """Data that give their distance, and so could be a scan. `read` takes either, by the part in its options."""
    try:
        dataset = read(replace(options, part=None if options.part == FAR else options.part))
    except InputError as error:
        if options.part is not None:
            raise
        raise InputError(*error.problems, f"the file gives distances: if it is a scan, give --part {NEAR}") from None
    if not dataset.per_frequency or options.part == FAR:
        return dataset
    notice = f"This was read as a far field, and its distances were not used. If it is a scan, give --part {NEAR}."
    with suppress(InputError):
        scan = read(replace(options, part=NEAR)).scan
        assert scan is not None
        radius, wavelength = np.median(np.linalg.norm(scan.probes, axis=1)), 2 * np.pi / scan.distinct_wavenumbers[-1]
        # The box has a margin of about a third of a wavelength on each side.
        size = find_cube(dataset.measurements, Domain()).extent * METRES.get(dataset.unit, 1) - 0.7 * wavelength
        if radius < (distance := max(2 * max(size, 0) ** 2 / wavelength, NEAREST_FAR * wavelength)):
            notice = (
                f"{TOO_NEAR}: the probes are {radius:.3g} m away, and this antenna's far field starts at about "
                f"{distance:.2g} m. Read as a far field it gives a wrong current, so give --part {NEAR}."
            )
    return replace(dataset, notices=(*dataset.notices, notice))
