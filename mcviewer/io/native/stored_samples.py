"""Reading the groups /farfield, for samples on a lattice, and /measurements, for any others."""

from dataclasses import replace
from typing import Any

import h5py
import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import CONVENTIONS, ImportOptions
from mcviewer.io.containers import hdf5
from mcviewer.io.native import nodes
from mcviewer.io.rows import assembly, facts, snapping
from mcviewer.io.rows.samples import FreeRows, Rows, row_name
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.physics.lattice_operator import EPSILON0
from mcviewer.solver.physics.source_model import PER_FREQUENCY, STATIC


def _facts(group: h5py.Group, options: ImportOptions, checks: Checks) -> tuple[facts.Facts, str]:
    """The facts, whose convention says whether to conjugate H; and the convention that the data came in."""
    stated = {key: value for key in facts.NAMES if (value := hdf5.attribute(group, key)) is not None}
    # H is in the convention `held`, and came from data that were read in the convention `imported`.
    held = stated.setdefault("convention", "physics")
    imported = hdf5.attribute(group, "imported_convention") or held
    checks.choice("imported_convention", imported, CONVENTIONS)
    if options.polarization == "auto" and "polarization" in stated:
        options = replace(options, polarization=None)
    known = facts.merged(stated, replace(options, convention=None), checks)
    wanted = options.convention or imported
    if hdf5.find(group.file, "results"):
        was = stated.get("current", STATIC)
        # A per-frequency result has a cube of its own.
        same_side = was == PER_FREQUENCY or options.side in (None, stated.get("side"))
        checks.require(
            wanted == imported and same_side and known.get("current", was) == was,
            "its results were made with another side, convention or kind of current; change that in the original data",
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
    for key in "polarization", "model", "side", "order":
        stated = key in group.attrs or getattr(options, key) is not None
        checks.require(stated, f"/farfield lacks the attribute {key}; add it")
    known, convention = _facts(group, options, checks)
    index, values = _three_columns(group, ("index", "H"), checks)
    checks.finish()
    rows = Rows(hdf5.read_array(index), hdf5.read_array(values), known["side"], EPSILON0, "", [])
    return replace(assembly.assemble(name, rows, known), convention=convention)


def read_measurements(group: h5py.Group, name: str, options: ImportOptions) -> Dataset:
    checks = Checks()
    known, convention = _facts(group, options, checks)
    _, node = _three_columns(group, ("direction", "H"), checks)
    checks.finish()
    values = hdf5.read_array(node)
    directions = nodes.real_array(group, "direction", values.shape)
    wavenumbers = nodes.real_array(group, "wavenumber", values.shape[:1])
    lengths = np.linalg.norm(directions, axis=1, keepdims=True)
    if not len(values) or (np.abs(lengths - 1) > 1e-3).any() or (wavenumbers <= 0).any():
        raise InputError("/measurements needs samples whose directions are unit vectors, and wavenumbers above 0")
    # A unit vector is left alone, so that saving and loading cannot move its last digit.
    directions /= np.where(np.abs(lengths - 1) > 1e-12, lengths, 1)
    notices: list[str] = []
    rows: Rows | FreeRows = FreeRows(directions, wavenumbers, values, "", notices)
    cycles = directions * wavenumbers[:, None] / (2 * np.pi)
    if (found := snapping.onto_lattice(cycles, None, known, "", notices, row_name)) is not None:
        rows = Rows(found[0], values, found[1], found[2], "", notices)
    dataset, reading = assembly.assemble(name, rows, known), nodes.json_object(group, "reading")

    def texts(key: str) -> tuple[str, ...]:
        return tuple(map(str, value)) if isinstance(value := reading.get(key), list) else ()

    return replace(
        dataset,
        convention=convention,
        format=str(reading.get("format", "")),
        notices=tuple(dict.fromkeys([*texts("notices"), *dataset.notices])),
        assumptions=(*texts("assumptions"), *dataset.assumptions),
        scale_known=reading.get("scale_known") is not False,
    )
