"""Writing mcviewer's own HDF5 layout, with the NeXus attributes and dimension scales that others read."""

import json
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import Current, DipoleCurrent, SampledCurrent, SpectralCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.replay import Replay
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.io.containers import hdf5
from mcviewer.io.native import additions, grounds, stored_scan, stored_setup, stored_surface, stored_wiring
from mcviewer.io.native.native_reader import FORMAT
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.model import lattice
from mcviewer.solver.model.domain import ORIGIN
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.operators import synthesis
from mcviewer.solver.problems.on_lattice import FarField

POINTS_PER_BLUR = 1.5


@one_blas_thread()
def write(dataset: Dataset, path: Path, overwrite: bool, compact: bool = False) -> None:
    """A `compact` file lacks what can be made again: the results' volumes, and their earlier iterates."""
    with hdf5.open_for_writing(path, overwrite) as file:
        file.attrs.update(format=FORMAT, format_version=_version(dataset, compact))
        file.attrs.update({name: text for name in ("description", "unit") if (text := getattr(dataset, name))})
        if dataset.hashes and dataset.results:
            file.attrs["input_sha256"] = json.dumps(dict(dataset.hashes))
        if dataset.session:
            file.attrs["session"] = json.dumps(dict(dataset.session))
        if dataset.scan is not None:
            _write_facts(group := file.create_group("scan"), dataset)
            stored_scan.write(group, dataset.scan)
        elif dataset.far_field is None:
            file.attrs["side"] = dataset.side
        elif isinstance(dataset.far_field, Measurements):
            _write_measurements(file.create_group("measurements"), dataset)
        else:
            _write_far_field(file.create_group("farfield"), dataset.far_field, dataset)
        if dataset.wires is not None:
            file["wires"] = dataset.wires
            if dataset.wire_tags is not None:
                file["wire_tags"] = dataset.wire_tags
        if dataset.triangles is not None:
            file["triangles"] = dataset.triangles
        if isinstance(dataset.reference, SampledCurrent):
            _write_volumes(file.create_group("reference"), dataset.reference, 0, dataset)
        elif isinstance(dataset.reference, DipoleCurrent):
            _write_dipoles(file.create_group("reference"), dataset.reference)
        elif dataset.reference is not None:
            _write_spectrum(file.create_group("reference"), dataset.reference.coefficients)
        if dataset.results:
            file.attrs.update(NX_class="NXroot", default="results")
            entry = file.create_group("results", track_order=True)
            for label, result in dataset.results.items():
                _write_result(entry.create_group(group_name(label)), result, dataset, compact)
            entry.attrs["NX_class"] = "NXentry"
            if not compact:
                entry.attrs["default"] = group_name(list(dataset.results)[-1])
        additions.restore(dataset.additions, file)


def _version(dataset: Dataset, compact: bool) -> int:
    """The lowest that holds the dataset, so that every release that would read it rightly opens it."""
    dipoles = [current.dipoles for current in dataset.fields().values() if current.dipoles is not None]
    is_corrected = any(result.comparison or not result.setup.is_perfect for result in dataset.results.values())
    if is_corrected or (dataset.scan is not None and not dataset.scan.has_phase):
        return stored_setup.FIRST_VERSION
    if dataset.scan is not None or dataset.domain.ground is not None:
        return 3
    if any(one.ground is not None or one.magnetic is not None for one in dipoles):
        return 3
    is_new = not _fits_version_1(dataset) if dataset.far_field is not None else dataset.triangles is not None
    return 2 if is_new or compact else 1


def _fits_version_1(dataset: Dataset) -> bool:
    on_lattice = all(result.observed is not None or result.coefficients is None for result in dataset.results.values())
    has_model = dataset.lattice is not None and dataset.source.polarization is not None
    return has_model and on_lattice and dataset.triangles is None


def group_name(label: str) -> str:
    """A label as one HDF5 name. Slashes would nest groups, and "." is the group itself."""
    name = label.replace("%", "%25").replace("/", "%2F")
    return name.replace(".", "%2E") if name in (".", "..") else name


def _reading(dataset: Dataset) -> str:
    """What was learnt of the original file."""
    reading = {name: getattr(dataset, name) for name in ("format", "notices", "assumptions", "scale_known")}
    if (face := dataset.domain.face) is not None:
        reading["face"] = [face.axis, face.offset]
    return json.dumps(reading | ({"unmodelled_ground": dataset.unmodelled_ground} if dataset.unmodelled_ground else {}))


def _write_far_field(group: h5py.Group, far_field: FarField, dataset: Dataset) -> None:
    model = far_field.model
    facts = {
        "side": float(model.side),
        "order": model.order,
        "polarization": model.polarization,
        "cube_center": dataset.domain.center if any(dataset.domain.cube.center) else None,
        "model": model.kind,
        "epsilon0": far_field.epsilon0,
        "snr_db": dataset.snr_db,
        "rank": dataset.rank,
        "imported_convention": dataset.convention,
        "reading": None if dataset.scale_known else _reading(dataset),
    }
    group.attrs.update({name: value for name, value in facts.items() if value is not None})
    group["index"] = far_field.index.astype(np.int32)
    group["H"] = far_field.values


def _write_facts(group: h5py.Group, dataset: Dataset) -> None:
    source, domain = dataset.source, dataset.domain
    facts = {
        "current": source.current,
        "model": source.kind,
        "polarization": source.polarization,
        "side": domain.side,
        "center": domain.center,
        "order": domain.order,
        "rank": dataset.rank,
        "snr_db": dataset.snr_db,
        "imported_convention": dataset.convention,
        "reading": _reading(dataset),
    }
    group.attrs.update({name: value for name, value in facts.items() if value is not None})
    grounds.write(group, domain.ground)


def _write_measurements(group: h5py.Group, dataset: Dataset) -> None:
    _write_facts(group, dataset)
    measurements = dataset.measurements
    group["direction"], group["wavenumber"] = measurements.directions, measurements.wavenumbers
    group["H"] = measurements.values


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


def _write_dipoles(group: h5py.Group, current: DipoleCurrent) -> None:
    dipoles = current.dipoles
    group.attrs.update(center=current.cube.center, side=current.cube.side)
    if current.detail is not None:
        group.attrs["detail"] = current.detail
    grounds.write(group, dipoles.ground)
    rows = {"point": np.arange(len(dipoles.points)), "component": np.arange(3)}
    _add(group, "points", dipoles.points, rows)
    _add(group, "moments", dipoles.moments, {"wavenumber": dipoles.wavenumbers, **rows})
    if dipoles.magnetic is not None:
        _add(group, "magnetic_moments", dipoles.magnetic, {"wavenumber": dipoles.wavenumbers, **rows})


def _write_magnitudes(group: h5py.Group, current: DipoleCurrent, most_points: int, dataset: Dataset) -> None:
    """|J| at every frequency, for other viewers. A grid finer than the blur would only fill the disk."""
    grid = dataset.grid([current], most_points)
    grid = replace(grid, points=min(most_points, int(POINTS_PER_BLUR * grid.cube.side / grid.blur) + 2))
    wavenumbers = current.dipoles.wavenumbers
    memory.require(4 * len(wavenumbers) * grid.points**3 + memory.volume_bytes(grid.points), "saving", "lower the grid")
    volumes = np.array([current.magnitude(replace(grid, wavenumber=one), np.float32) for one in wavenumbers])
    axes = {"wavenumber": wavenumbers} | {axis: grid.axis("xyz".index(axis)) for axis in "zyx"}
    _add(group, "magnitude", volumes, axes)
    group.attrs.update(NX_class="NXdata", signal="magnitude", blur=grid.blur)
    group.attrs.create("axes", list(axes), dtype=h5py.string_dtype())
    for axis in "zyx" if dataset.unit else ():
        group[axis].attrs["units"] = dataset.unit


def _write_replay(group: h5py.Group, replay: Replay) -> None:
    group["iteration"] = replay.iterations
    if isinstance(replay.frames[0], SpectralCurrent):
        group["coefficients"] = replay.spectra
    for place, frame in enumerate(replay.frames):
        if isinstance(frame, DipoleCurrent):
            _write_dipoles(group.create_group(str(place)), frame)


def _write_volumes(group: h5py.Group, field: Current, grid: int, dataset: Dataset) -> None:
    """A spectrum is synthesized on `grid`. Another program's volume is kept as it came."""
    group.attrs.update(NX_class="NXdata", signal="magnitude")
    group.attrs.create("axes", ["z", "y", "x"], dtype=h5py.string_dtype())
    if isinstance(field, SampledCurrent):
        group.attrs["sampled"] = True
        values = field.values
    else:
        memory.require(memory.volume_bytes(grid), f"saving a grid of {grid}", "close other programs")
        values = field.current(grid, np.float32)
    center = (dataset.domain.center or ORIGIN)[::-1]
    space = {
        axis: at + synthesis.axis_points(dataset.side, size)
        for axis, at, size in zip("zyx", center, values.shape[1:], strict=True)
    }
    _add(group, "magnitude", synthesis.magnitude(values) if field.is_vector else values[0], space)
    if field.is_vector:
        _add(group, "current", np.ascontiguousarray(np.moveaxis(values, 0, -1)), {**space, "component": np.arange(3)})
    for axis in space if dataset.unit else ():
        group[axis].attrs["units"] = dataset.unit


def _write_deviations(group: h5py.Group, uncertainty: Uncertainty) -> None:
    deviations = group.create_group("deviations")
    deviations.attrs["floor"] = uncertainty.floor
    for place, current in enumerate(uncertainty.deviations):
        if isinstance(current, DipoleCurrent):
            _write_dipoles(deviations.create_group(str(place)), current)
        else:
            _write_spectrum(deviations.create_group(str(place)), current.coefficients)


def _write_map(group: h5py.Group, uncertainty: Uncertainty, result: Result, dataset: Dataset) -> None:
    """On the axes of the result's own volume."""
    axes = {dimension.label: group[dimension.label][()] for dimension in group["magnitude"].dims}
    grid = replace(dataset.grid([result.field], result.grid), points=len(axes["x"]))
    maps = [uncertainty.deviation(replace(grid, wavenumber=one), np.float32) for one in axes.get("wavenumber", [None])]
    _add(group, "uncertainty", np.reshape(maps, group["magnitude"].shape), axes)


def _write_result(group: h5py.Group, result: Result, dataset: Dataset, compact: bool) -> None:
    group.attrs.update(
        label=result.label,
        method=result.method,
        parameters=json.dumps(dict(result.parameters)),
        metrics=json.dumps(dict(result.metrics)),
        details=json.dumps(dict(result.details)),
        seconds=result.seconds,
        version=result.version,
    )
    if result.coefficients is not None:
        _write_spectrum(group, result.coefficients, result.observed)
    if isinstance(result.field, DipoleCurrent):
        _write_dipoles(group, result.field)
        if not compact:
            _write_magnitudes(group, result.field, result.grid, dataset)
    elif isinstance(result.field, SampledCurrent) or not compact:
        _write_volumes(group, result.field, result.grid, dataset)
    if dataset.scan is not None:
        stored_scan.write_outcome(group, result)
    if result.wiring is not None:
        stored_wiring.write(group, result.wiring)
    if result.surface is not None:
        stored_surface.write(group, result.surface)
    if result.comparison is not None:
        _write_dipoles(good := group.create_group("good_unit"), result.comparison.good)
        good["places"], good["deviations"] = result.comparison.places, result.comparison.deviations
    if not result.setup.is_perfect:
        stored_setup.write(group, result.setup)
    if result.uncertainty is not None:
        _write_deviations(group, result.uncertainty)
        if not compact:
            _write_map(group, result.uncertainty, result, dataset)
    if result.replay is not None and not compact:
        _write_replay(group.create_group("replay"), result.replay)
    history = group.create_group("history")
    if "iteration" in result.history:
        history.create_dataset("iteration", data=result.history["iteration"]).make_scale("iteration")
    for name, values in result.history.items():
        if name != "iteration":
            _add(history, name, values, {"iteration": np.arange(1, len(values) + 1)})
    additions.restore(result.additions, group)
