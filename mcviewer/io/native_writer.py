"""Writing mcviewer's own HDF5 layout, with the NeXus attributes and dimension scales that others read."""

import json
from pathlib import Path

import h5py
import numpy as np

from mcviewer import memory
from mcviewer.dataset import Dataset, Result
from mcviewer.io import hdf5
from mcviewer.io.native import FORMAT, FORMAT_VERSION
from solver import lattice, synthesis
from solver.threads import one_blas_thread


@one_blas_thread()
def write(dataset: Dataset, path: Path, overwrite: bool) -> None:
    with hdf5.open_for_writing(path, overwrite) as file:
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION)
        if dataset.description:
            file.attrs["description"] = dataset.description
        _write_far_field(file.create_group("farfield"), dataset)
        if dataset.reference is not None:
            _write_spectrum(file.create_group("reference"), dataset.reference.coefficients)
        if dataset.results:
            file.attrs.update(NX_class="NXroot", default="results")
            entry = file.create_group("results", track_order=True)
            for label, result in dataset.results.items():
                _write_result(entry.create_group(group_name(label)), result, dataset.side)
            entry.attrs.update(NX_class="NXentry", default=group_name(list(dataset.results)[-1]))


def group_name(label: str) -> str:
    """A label as one HDF5 name. Slashes would nest groups, and "." is the group itself."""
    name = label.replace("%", "%25").replace("/", "%2F")
    return name.replace(".", "%2E") if name in (".", "..") else name


def _write_far_field(group: h5py.Group, dataset: Dataset) -> None:
    far_field, model = dataset.far_field, dataset.far_field.model
    facts = {
        "side": float(model.side),
        "order": model.order,
        "polarization": model.p,
        "model": model.kind,
        "epsilon0": far_field.epsilon0,
        "snr_db": dataset.snr_db,
        "rank": dataset.rank,
    }
    group.attrs.update({name: value for name, value in facts.items() if value is not None})
    group["index"] = far_field.index.astype(np.int32)
    group["H"] = far_field.values


def _add(group: h5py.Group, name: str, values: np.ndarray, axes: dict[str, np.ndarray]) -> None:
    """Store an array with a named scale on each axis."""
    array = group.create_dataset(name, data=values)
    for dimension, (axis, points) in zip(array.dims, axes.items(), strict=True):
        if axis not in group:
            group.create_dataset(axis, data=points).make_scale(axis)
        dimension.attach_scale(group[axis])
        dimension.label = axis


def _write_spectrum(group: h5py.Group, spectrum: np.ndarray, observed: np.ndarray | None = None) -> None:
    order = lattice.order_of(spectrum)
    modes = dict.fromkeys(("l1", "l2", "l3"), np.arange(-order, order + 1))
    _add(group, "coefficients", spectrum.astype(complex), {"component": np.arange(3), **modes})
    if observed is not None:
        _add(group, "observed", observed, modes)


def _write_result(group: h5py.Group, result: Result, side: float) -> None:
    group.attrs.update(
        label=result.label,
        method=result.method,
        parameters=json.dumps(dict(result.parameters)),
        metrics=json.dumps(dict(result.metrics)),
        details=json.dumps(dict(result.details)),
        seconds=result.seconds,
        version=result.version,
        NX_class="NXdata",
        signal="magnitude",
    )
    group.attrs.create("axes", ["z", "y", "x"], dtype=h5py.string_dtype())
    _write_spectrum(group, result.coefficients, result.observed)

    memory.require(memory.volume_bytes(result.grid), f"saving a grid of {result.grid}", "close other programs")
    space = dict.fromkeys("zyx", synthesis.axis_points(side, result.grid))
    current = result.field.current(result.grid)
    _add(group, "magnitude", synthesis.magnitude(current).astype(np.float32), space)
    vectors = np.ascontiguousarray(np.moveaxis(current, 0, -1), np.float32)
    _add(group, "current", vectors, {**space, "component": np.arange(3)})

    history = group.create_group("history")
    if "iteration" in result.history:
        history.create_dataset("iteration", data=result.history["iteration"]).make_scale("iteration")
    for name, values in result.history.items():
        if name != "iteration":
            _add(history, name, values, {"iteration": np.arange(1, len(values) + 1)})
