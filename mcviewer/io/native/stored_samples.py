"""Reading the groups /farfield, for samples on a lattice, /measurements, for any other far field, and /scan."""

from dataclasses import replace
from typing import Any

import h5py
import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import CONVENTIONS, ImportOptions, is_point
from mcviewer.data.units import METRES
from mcviewer.io.containers import arrays, hdf5, hdf5_tree
from mcviewer.io.native import grounds, nodes, stored_scan
from mcviewer.io.rows import assembly, facts, snapping, statements
from mcviewer.io.rows.samples import FreeRows, Rows, row_name
from mcviewer.io.tables import headers
from mcviewer.solver.errors import Checks, InputError, is_number
from mcviewer.solver.model.domain import ORIGIN, Domain, Plane
from mcviewer.solver.model.source_model import FREE, PER_FREQUENCY, STATIC, SourceModel
from mcviewer.solver.operators.lattice_operator import EPSILON0


def _entries(group: h5py.Group) -> arrays.Entries:
    """The group's arrays, with its attributes and the file's."""
    found = {name: hdf5.find_within(group, name) for name in group}
    return (
        hdf5_tree.attribute_entries(group.file, "")
        | hdf5_tree.attribute_entries(group, "samples/")
        | {
            f"samples/{name}": hdf5_tree.entry_of(node)
            for name, node in found.items()
            if isinstance(node, h5py.Dataset)
        }
    )


def _held_convention(group: h5py.Group, options: ImportOptions, checks: Checks) -> str:
    # In a file that mcviewer wrote, any remark is about the original data.
    held = facts.convention_in(_entries(group), with_prose="imported_convention" not in group.attrs) or "physics"
    if held in CONVENTIONS:
        return held
    checks.require(options.convention, str(held))
    return options.convention or "physics"


def _field(group: h5py.Group, notices: list[str]) -> np.ndarray:
    entries = _entries(group)
    unit = statements.unit_of(entries, "samples/H", ())
    if unit and unit not in headers.FIELD_UNITS:
        raise InputError(f"{group.name}/H has the unit {unit!r}, which does not suit a complex field; convert it")
    if entries["samples/H"].is_partial:
        notices += statements.partial_notices({"H": entries["samples/H"]}, ["H"])
    values = statements.read(entries, "samples/H")
    return values * headers.FIELD_UNITS[unit] if unit else values


def _wavenumbers(group: h5py.Group, count: int) -> tuple[np.ndarray, str]:
    """In the file's unit of length, or else in their own; and that unit."""
    values, own = nodes.real_array(group, "wavenumber", (count,)), hdf5.attribute(group.file, "unit")
    unit = statements.unit_of(_entries(group), "samples/wavenumber", ())
    if unit in ("", *headers.NO_UNITS):
        return values, ""
    if unit not in headers.WAVENUMBER_UNITS:
        raise InputError(f"{group.name}/wavenumber has the unit {unit!r}; convert it to radians per unit of length")
    length = headers.WAVENUMBER_UNITS[unit]
    return (values * (METRES[own] / METRES[length]), own) if own in METRES else (values, length)


def _with_reading(dataset: Dataset, group: h5py.Group, convention: str) -> Dataset:
    """The dataset, with what was noted when its original was read."""
    reading = nodes.json_object(group, "reading")

    def texts(key: str) -> tuple[str, ...]:
        return tuple(map(str, value)) if isinstance(value := reading.get(key), list) else ()

    match reading.get("face"):
        case [int(axis), float(offset)] if 0 <= axis < 3 and is_number(offset):
            dataset = replace(dataset, domain=replace(dataset.domain, face=Plane(axis, offset)))
    return replace(
        dataset,
        convention=convention,
        format=str(reading.get("format", "")),
        notices=tuple(dict.fromkeys([*texts("notices"), *dataset.notices])),
        assumptions=(*texts("assumptions"), *dataset.assumptions),
        scale_known=reading.get("scale_known") is not False,
        unmodelled_ground=str(reading.get("unmodelled_ground", "")),
    )


def _facts(group: h5py.Group, options: ImportOptions, checks: Checks) -> tuple[facts.Facts, str]:
    """The facts, whose convention says whether to conjugate H; and the convention that the data came in."""
    stated = {key: value for key in facts.NAMES if (value := hdf5.attribute(group, key)) is not None}
    # H is in the convention `held`, and came from data that were read in the convention `imported`.
    held = stated["convention"] = _held_convention(group, options, checks)
    imported = hdf5.attribute(group, "imported_convention") or held
    checks.choice("imported_convention", imported, CONVENTIONS)
    if options.polarization == "auto" and "polarization" in stated:
        options = replace(options, polarization=None)
    if "current" in stated or hdf5.attribute(group.file, "format_version") != 1:
        # Since version 2 a static current may have no p, which is then estimated.
        stated.setdefault(
            "polarization", "auto" if stated.get("current") != PER_FREQUENCY or options.current == STATIC else None
        )
    known = facts.merged(
        {name: value for name, value in stated.items() if value is not None}, replace(options, convention=None), checks
    )
    wanted = options.convention or imported
    if hdf5.find_within(group.file, "results"):
        was = stated.get("current", STATIC)
        # A per-frequency result has a cube of its own.
        center = tuple(stated.get("center") or hdf5.attribute(group, "cube_center") or ORIGIN)
        same_side = was == PER_FREQUENCY or (
            options.side in (None, stated.get("side")) and options.center in (None, center)
        )
        checks.require(
            wanted == imported and same_side and known.get("current", was) == was,
            "its results were made with another side, centre, convention or current; change that in the original data",
        )
    checks.require(not options.frequency, "the file states its own frequencies; leave out --frequency")
    known["convention"] = "engineering" if (held == "engineering") != (wanted != imported) else "physics"
    return known, wanted


def _three_columns(group: h5py.Group, names: tuple[str, ...], checks: Checks) -> list[Any]:
    found = [hdf5.find(group, name) for name in names]
    for name, node in zip(names, found, strict=True):
        if checks.require(isinstance(node, h5py.Dataset), f"the array {group.name}/{name} is missing; add it"):
            shape: Any = node.shape or ()  # type: ignore[union-attr]
            checks.require(len(shape) == 2 and shape[1] == 3, f"{group.name}/{name} must be M × 3, not {shape}")
    return found


def read_far_field(group: h5py.Group, name: str, options: ImportOptions) -> Dataset:
    checks = Checks()
    is_first_version = hdf5.attribute(group.file, "format_version") == 1 and options.model != FREE
    for key in ("polarization", "model", "side", "order") if is_first_version else ("model", "side", "order"):
        stated = key in group.attrs or getattr(options, key) is not None
        checks.require(stated, f"/farfield lacks the attribute {key}; add it")
    known, convention = _facts(group, options, checks)
    if (center := hdf5.attribute(group, "cube_center")) is not None:
        checks.require(is_point(center), f"cube_center must be three numbers, not {center!r}")
        known["held_center"] = center
    index, _ = _three_columns(group, ("index", "H"), checks)
    checks.finish()
    notices: list[str] = []
    rows = Rows(hdf5.read_array(index), _field(group, notices), known["side"], EPSILON0, "", notices)
    return _with_reading(assembly.assemble(name, rows, known), group, convention)


def read_scan(group: h5py.Group, name: str, options: ImportOptions) -> Dataset:
    checks = Checks()
    known, convention = _facts(group, options, checks)
    checks.require(known.get("current") != STATIC, facts.SCAN_IS_NOT_STATIC)
    checks.finish()
    scan, center = stored_scan.read(group), known.get("center")
    dataset = Dataset(
        name,
        None,
        snr_db=known.get("snr_db"),
        source=SourceModel(PER_FREQUENCY),
        domain=Domain(None if center is None else tuple(center), known.get("side"), ground=grounds.read(group)),
        scan=scan.with_values(scan.values.conj()) if known["convention"] == "engineering" else scan,
    )
    return _with_reading(dataset, group, convention)


def read_measurements(group: h5py.Group, name: str, options: ImportOptions) -> Dataset:
    checks = Checks()
    known, convention = _facts(group, options, checks)
    _three_columns(group, ("direction", "H"), checks)
    checks.finish()
    notices: list[str] = []
    values = _field(group, notices)
    directions = nodes.real_array(group, "direction", values.shape)
    wavenumbers, unit = _wavenumbers(group, len(values))
    lengths = np.linalg.norm(directions, axis=1, keepdims=True)
    if not len(values) or (np.abs(lengths - 1) > 1e-3).any() or (wavenumbers <= 0).any():
        raise InputError("/measurements needs samples whose directions are unit vectors, and wavenumbers above 0")
    # A unit vector is left alone, so that saving and loading cannot move its last digit.
    directions /= np.where(np.abs(lengths - 1) > 1e-12, lengths, 1)
    rows: Rows | FreeRows = FreeRows(directions, wavenumbers, values, unit, notices)
    cycles = directions * wavenumbers[:, None] / (2 * np.pi)
    if (found := snapping.onto_lattice(cycles, None, known, "", notices, row_name)) is not None:
        rows = Rows(found[0], values, found[1], found[2], unit, notices)
    return _with_reading(assembly.assemble(name, rows, known), group, convention)
