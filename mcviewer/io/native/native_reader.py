"""Reading mcviewer's own HDF5 layout. docs/file-format.md describes it."""

import json
from dataclasses import replace
from typing import Any

import h5py
import numpy as np

from mcviewer.data.currents import Current, SampledCurrent, SpectralCurrent
from mcviewer.data.dataset import Dataset, Result, free_label
from mcviewer.data.import_options import CONVENTIONS, ImportOptions
from mcviewer.data.replay import Replay
from mcviewer.data.settings import MAX_GRID, MIN_GRID
from mcviewer.io.containers import hdf5
from mcviewer.io.rows import facts
from mcviewer.io.rows.samples import Rows
from mcviewer.solver.errors import LARGEST_CURRENT, Checks, InputError, is_number
from mcviewer.solver.physics import lattice
from mcviewer.solver.physics.lattice_operator import EPSILON0

FORMAT = "mcviewer"
FORMAT_VERSION = 1


def is_native(file: h5py.File) -> bool:
    return bool(hdf5.attribute(file, "format") == FORMAT)


def read(file: h5py.File, name: str, options: ImportOptions) -> Dataset:
    version = facts.whole(hdf5.attribute(file, "format_version"))
    if not isinstance(version, int) or version < 1:
        raise InputError(f"the attribute format_version is {version!r}; it must be {FORMAT_VERSION}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"the file has format version {version}, and this mcviewer reads up to {FORMAT_VERSION}; upgrade mcviewer"
        )
    group, side = hdf5.find(file, "farfield"), hdf5.attribute(file, "side")
    if isinstance(group, h5py.Group):
        dataset = _read_far_field(group, name, options)
    elif is_number(side) and side > 0:
        dataset = Dataset(name, None, volume_side=options.side or side)
    else:
        raise InputError("the group /farfield is missing; add it, with the arrays index and H")
    order = 0 if dataset.far_field is None else dataset.far_field.model.order
    reference = hdf5.find(file, "reference")
    return replace(
        dataset,
        reference=None if reference is None else _read_field(reference, order),
        results=_read_results(file, order),
        description=str(hdf5.attribute(file, "description") or ""),
        session=_json(file, "session"),
        unit=str(hdf5.attribute(file, "unit") or "")[:20],
    )


def _read_far_field(group: h5py.Group, name: str, options: ImportOptions) -> Dataset:
    checks = Checks()
    stated = {key: value for key in facts.NAMES if (value := hdf5.attribute(group, key)) is not None}
    for key in "polarization", "model", "side", "order":
        checks.require(
            key in stated or getattr(options, key) is not None, f"/farfield lacks the attribute {key}; add it"
        )
    # H is in the convention `held`, and came from data that were read in the convention `imported`.
    held = stated.setdefault("convention", "physics")
    imported = hdf5.attribute(group, "imported_convention") or held
    checks.choice("imported_convention", imported, CONVENTIONS)
    if options.polarization == "auto" and "polarization" in stated:
        options = replace(options, polarization=None)
    known = facts.merged(stated, replace(options, convention=None), checks, needs_p=False)
    wanted = options.convention or imported
    if hdf5.find(group.file, "results") and (wanted != imported or options.side not in (None, stated.get("side"))):
        checks.problems.append(
            "its results were made with another side or convention; change that in the original data"
        )
    nodes = {key: hdf5.find(group, key) for key in ("index", "H")}
    for key, node in nodes.items():
        if checks.require(isinstance(node, h5py.Dataset), f"the array /farfield/{key} is missing; add it"):
            shape: Any = node.shape or ()  # type: ignore[union-attr]
            checks.require(len(shape) == 2 and shape[1] == 3, f"/farfield/{key} must be M × 3, not {shape}")
    checks.finish()
    rows = Rows(hdf5.read_array(nodes["index"]), hdf5.read_array(nodes["H"]), known["side"], EPSILON0, "", [])
    known["convention"] = "engineering" if (held == "engineering") != (wanted != imported) else "physics"
    return replace(facts.assemble(name, rows, known), convention=wanted)


def _array(group: h5py.Group, name: str, shape: tuple[int, ...]) -> np.ndarray:
    node = hdf5.find(group, name)
    if not isinstance(node, h5py.Dataset):
        raise InputError(f"the array {group.name}/{name} is missing; add it, or remove the group")
    if node.shape != shape:
        raise InputError(f"{node.name} has shape {node.shape}, and the order calls for {shape}")
    values = hdf5.read_array(node)
    if not np.isfinite(values).all():
        raise InputError(f"{node.name} holds NaN or infinite values; write it again")
    return values


def _read_field(group: h5py.Group, order: int) -> Current:
    if hdf5.attribute(group, "sampled"):
        vectors = hdf5.find(group, "current")
        node = hdf5.find(group, "magnitude") if vectors is None else vectors
        shape: Any = node.shape if isinstance(node, h5py.Dataset) else ()
        if len(shape) < 3 or shape[3:] != (3,) * (vectors is not None) or not 2 <= min(shape) <= max(shape) <= MAX_GRID:
            raise InputError(f"{group.name} has no usable volume; write the file again")
        values = hdf5.read_array(node).real.reshape(*shape[:3], -1)
        if (np.abs(values) > LARGEST_CURRENT).any():
            raise InputError(f"{group.name} holds infinite or huge values; write the file again")
        return SampledCurrent(np.moveaxis(values, -1, 0))
    return SpectralCurrent(_array(group, "coefficients", (3, *lattice.cube_shape(order))).astype(complex))


def _json(group: h5py.Group, name: str) -> dict[str, Any]:
    try:
        value = json.loads(hdf5.attribute(group, name) or "{}")
    except (TypeError, ValueError):
        value = None
    if not isinstance(value, dict):
        raise InputError(f"the attribute {name} of {group.name} is not a JSON object")
    return value


def _read_results(file: h5py.File, order: int) -> dict[str, Result]:
    parent = hdf5.find(file, "results")
    results: dict[str, Result] = {}
    for name in parent if isinstance(parent, h5py.Group) else ():
        if isinstance(group := hdf5.find(parent, name), h5py.Group):
            label = free_label(str(hdf5.attribute(group, "label") or name), results)
            results[label] = _read_result(group, label, order)
    return results


def _read_replay(result: h5py.Group, order: int) -> Replay | None:
    group = hdf5.find(result, "replay")
    if not isinstance(group, h5py.Group):
        return None
    count = max(1, getattr(hdf5.find(group, "iteration"), "size", 0))
    spectra = _array(group, "coefficients", (count, 3, *lattice.cube_shape(order)))
    return Replay(_array(group, "iteration", (count,)).real.astype(int), spectra)


def _read_result(group: h5py.Group, label: str, order: int) -> Result:
    parameters, seconds = _json(group, "parameters"), hdf5.attribute(group, "seconds")
    checks = Checks()
    checks.whole(f"the grid of {group.name}", parameters.get("grid", MIN_GRID), MIN_GRID, MAX_GRID)
    curves = hdf5.find(group, "history")
    nodes = {name: hdf5.find(curves, name) for name in curves} if isinstance(curves, h5py.Group) else {}
    history = {name: hdf5.read_array(node) for name, node in nodes.items() if isinstance(node, h5py.Dataset)}
    checks.require(
        len({values.shape for values in history.values()}) <= 1
        and all(values.ndim == 1 and values.dtype.kind != "c" for values in history.values()),
        f"the curves in {group.name}/history are not real lists of one length",
    )
    checks.finish()
    field = _read_field(group, order)
    return Result(
        label=label,
        method=str(hdf5.attribute(group, "method") or label),
        field=field,
        observed=None
        if isinstance(field, SampledCurrent)
        else _array(group, "observed", lattice.cube_shape(order)).astype(bool),
        parameters=parameters,
        metrics={name: value for name, value in _json(group, "metrics").items() if is_number(value)},
        seconds=seconds if is_number(seconds) else 0.0,
        history=history,
        details=_json(group, "details"),
        version=str(hdf5.attribute(group, "version") or ""),
        replay=_read_replay(group, order),
    )
