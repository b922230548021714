"""Reading mcviewer's own HDF5 layout. docs/file-format.md describes it."""

import json
from typing import Any

import h5py
import numpy as np

from mcviewer.dataset import Dataset, Field, Result, free_label
from mcviewer.io import hdf5
from mcviewer.io.samples import clean_samples
from mcviewer.settings import MAX_GRID, MIN_GRID, SNR_RANGE
from solver import lattice
from solver.errors import Checks, InputError, is_number
from solver.farfield import EPSILON0, FarField
from solver.model import SourceModel

FORMAT = "mcviewer"
FORMAT_VERSION = 1


def is_native(file: h5py.File) -> bool:
    return bool(hdf5.attribute(file, "format") == FORMAT)


def read(file: h5py.File, name: str) -> Dataset:
    version = _whole(hdf5.attribute(file, "format_version"))
    if not isinstance(version, int) or version < 1:
        raise InputError(f"the attribute format_version is {version!r}; it must be {FORMAT_VERSION}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"the file has format version {version}, and this mcviewer reads up to {FORMAT_VERSION}; upgrade mcviewer"
        )
    group = hdf5.find(file, "farfield")
    if not isinstance(group, h5py.Group):
        raise InputError("the group /farfield is missing; add it, with the arrays index and H")
    far_field, notices = _read_far_field(group)
    snr_db, rank = hdf5.attribute(group, "snr_db"), _whole(hdf5.attribute(group, "rank"))
    checks = Checks()
    if snr_db in (np.inf, -np.inf) or snr_db != snr_db:
        snr_db = None
    if snr_db is not None:
        checks.number("snr_db", snr_db, *SNR_RANGE)
    if rank is not None:
        checks.whole("the rank", rank, 1, 10_000)
    checks.finish()

    order = far_field.model.order
    reference = hdf5.find(file, "reference")
    return Dataset(
        name=name,
        far_field=far_field,
        reference=None if reference is None else _read_field(reference, order),
        snr_db=snr_db,
        rank=rank,
        results=_read_results(file, order),
        description=str(hdf5.attribute(file, "description") or ""),
        notices=tuple(notices),
    )


def _whole(value: Any) -> Any:
    """MATLAB writes whole numbers as floats."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _read_far_field(group: h5py.Group) -> tuple[FarField, list[str]]:
    checks = Checks()
    facts = {name: hdf5.attribute(group, name) for name in ("polarization", "model", "side", "order")}
    for name, value in facts.items():
        checks.require(value is not None, f"/farfield lacks the attribute {name}; add it")
    if not checks.problems:
        try:
            model = SourceModel(facts["polarization"], facts["model"], facts["side"], _whole(facts["order"]))
        except InputError as error:
            checks.problems += error.problems
    nodes = {name: hdf5.find(group, name) for name in ("index", "H")}
    for name, node in nodes.items():
        if checks.require(isinstance(node, h5py.Dataset), f"the array /farfield/{name} is missing; add it"):
            shape: Any = node.shape or ()  # type: ignore[union-attr]
            checks.require(len(shape) == 2 and shape[1] == 3, f"/farfield/{name} must be M × 3, not {shape}")
    checks.finish()
    index, values, notices = clean_samples(hdf5.read_array(nodes["index"]), hdf5.read_array(nodes["H"]), model.order)
    epsilon0 = hdf5.attribute(group, "epsilon0")
    return FarField(index, values, model, EPSILON0 if epsilon0 is None else epsilon0), notices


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


def _read_field(group: h5py.Group, order: int) -> Field:
    return Field(_array(group, "coefficients", (3, *lattice.cube_shape(order))).astype(complex))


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
    return Result(
        label=label,
        method=str(hdf5.attribute(group, "method") or label),
        field=_read_field(group, order),
        observed=_array(group, "observed", lattice.cube_shape(order)).astype(bool),
        parameters=parameters,
        metrics={name: value for name, value in _json(group, "metrics").items() if is_number(value)},
        seconds=seconds if is_number(seconds) else 0.0,
        history=history,
        details=_json(group, "details"),
        version=str(hdf5.attribute(group, "version") or ""),
    )
