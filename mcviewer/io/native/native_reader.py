"""Reading mcviewer's own HDF5 layout. docs/reference/file-layout.md describes it."""

from dataclasses import replace
from typing import Any

import h5py
import numpy as np

from mcviewer.data.comparison import Comparison
from mcviewer.data.currents import Current, DipoleCurrent, SampledCurrent, SpectralCurrent
from mcviewer.data.dataset import Dataset, Result, free_label
from mcviewer.data.elements import Elements
from mcviewer.data.import_options import ImportOptions, is_point
from mcviewer.data.replay import Replay
from mcviewer.data.settings import MAX_GRID, MIN_GRID
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.io.containers import hdf5
from mcviewer.io.native import (
    additions,
    grounds,
    layout,
    nodes,
    stored_samples,
    stored_scan,
    stored_setup,
    stored_surface,
    stored_wiring,
)
from mcviewer.io.rows import facts
from mcviewer.solver.errors import LARGEST_CURRENT, Checks, InputError, is_number
from mcviewer.solver.model import lattice
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Cube

FORMAT = "mcviewer"
FORMAT_VERSION = 4


def is_native(file: h5py.File) -> bool:
    return bool(hdf5.attribute(file, "format") == FORMAT)


def read(file: h5py.File, name: str, options: ImportOptions) -> Dataset:
    version = facts.whole(hdf5.attribute(file, "format_version"))
    if not isinstance(version, int) or version < 1:
        raise InputError(f"the attribute format_version is {version!r}; it must be from 1 to {FORMAT_VERSION}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"the file has format version {version}, and this mcviewer reads up to {FORMAT_VERSION}; upgrade mcviewer"
        )
    side = hdf5.attribute(file, "side")
    if isinstance(group := hdf5.find(file, "farfield"), h5py.Group):
        dataset = stored_samples.read_far_field(group, name, options)
    elif isinstance(group := hdf5.find(file, "measurements"), h5py.Group):
        dataset = stored_samples.read_measurements(group, name, options)
        if dataset.per_frequency:
            dataset = replace(dataset, domain=replace(dataset.domain, ground=grounds.read(group)))
    elif version > 2 and not is_number(side) and isinstance(group := hdf5.find(file, "scan"), h5py.Group):
        dataset = stored_samples.read_scan(group, name, options)
    elif is_number(side) and side > 0:
        dataset = Dataset(name, None, volume_side=options.side or side)
    else:
        raise InputError("the group /farfield is missing, and so is /measurements; add one of them")
    reference = hdf5.find_within(file, "reference")
    if links := _broken_links(file):
        notice = f"Links to other files are not followed, so these were left out: {', '.join(links)}."
        dataset = replace(dataset, notices=(*dataset.notices, notice))
    if reference is not None and dataset.per_frequency != ("moments" in reference):
        notice = "The file's reference is another kind of current, and was left out."
        dataset, reference = replace(dataset, notices=(*dataset.notices, notice)), None
    lost: list[str] = []
    root = layout.ROOT if dataset.scan is None else layout.ROOT_OF_SCAN
    results, added = _read_results(file, dataset, lost), additions.collect(file, root, lost)
    if lost:
        notice = (
            f"These additions cannot be copied, so a file that is saved from this one lacks them: {', '.join(lost)}."
        )
        dataset = replace(dataset, notices=(*dataset.notices, notice))
    wires = nodes.real_array(file, "wires", (None, 2, 3)) if version > 1 and "wires" in file else None
    return replace(
        dataset,
        reference=None if reference is None else _read_field(reference, dataset),
        results=results,
        additions=added,
        triangles=nodes.real_array(file, "triangles", (None, 3, 3)) if version > 1 and "triangles" in file else None,
        wires=wires,
        wire_tags=nodes.real_array(file, "wire_tags", (len(wires),)).astype(int)
        if wires is not None and "wire_tags" in file
        else None,
        description=str(hdf5.attribute(file, "description") or ""),
        hashes={name: str(value) for name, value in nodes.json_object(file, "input_sha256").items()},
        session=nodes.json_object(file, "session"),
        unit=str(hdf5.attribute(file, "unit") or dataset.unit)[:20],
    )


def _broken_links(file: h5py.File) -> list[str]:
    paths = [name for name in ("reference", "results") if file.get(name, getlink=True) is not None]
    if isinstance(results := hdf5.find_within(file, "results"), h5py.Group):
        paths += [f"results/{name}" for name in results]
    return [path for path in paths if hdf5.find_within(file, path) is None]


def _read_moments(group: h5py.Group, name: str, shape: tuple[int, ...]) -> np.ndarray:
    moments = nodes.array(group, name, shape)
    if (np.abs(moments) > LARGEST_CURRENT).any():
        raise InputError(f"{group.name} holds huge values; write the file again")
    return moments.astype(np.result_type(moments, np.complex64))


def _read_dipoles(group: h5py.Group, wavenumbers: np.ndarray | None = None) -> DipoleCurrent:
    """A replay's frames share their result's `wavenumbers`."""
    if wavenumbers is None:
        wavenumbers = nodes.real_array(group, "wavenumber", (None,))
    points = nodes.real_array(group, "points", (None, 3))
    if not len(points) or not len(wavenumbers) or (np.diff(wavenumbers, prepend=0) <= 0).any():
        raise InputError(f"{group.name} needs points, and wavenumbers that ascend from above 0")
    moments = _read_moments(group, "moments", (len(wavenumbers), len(points), 3))
    if (np.abs(points) > LARGEST_CURRENT).any():
        raise InputError(f"{group.name} holds huge values; write the file again")
    magnetic = _read_moments(group, "magnetic_moments", moments.shape) if "magnetic_moments" in group else None
    current = DipoleCurrent.of(Dipoles(wavenumbers, points, moments, grounds.read(group), magnetic))
    if is_number(detail := hdf5.attribute(group, "detail")) and 0 < detail < LARGEST_CURRENT:
        current = replace(current, detail=detail)
    center, side = hdf5.attribute(group, "center"), hdf5.attribute(group, "side")
    return (
        replace(current, cube=Cube(tuple(center), side))
        if is_point(center) and is_number(side) and side > 0
        else current
    )


def _read_field(group: h5py.Group, dataset: Dataset) -> Current:
    if dataset.per_frequency:
        return _read_dipoles(group)
    if hdf5.attribute(group, "sampled"):
        vectors = hdf5.find(group, "current")
        node = hdf5.find(group, "magnitude") if vectors is None else vectors
        shape: Any = node.shape if isinstance(node, h5py.Dataset) else ()
        components = () if vectors is None else (3,)
        if len(shape) < 3 or shape[3:] != components or not 2 <= min(shape) <= max(shape) <= MAX_GRID:
            raise InputError(f"{group.name} has no usable volume; write the file again")
        values = hdf5.read_array(node).real.reshape(*shape[:3], -1)
        if (np.abs(values) > LARGEST_CURRENT).any():
            raise InputError(f"{group.name} holds infinite or huge values; write the file again")
        return SampledCurrent(np.moveaxis(values, -1, 0))
    return SpectralCurrent(
        nodes.array(group, "coefficients", (3, *lattice.cube_shape(dataset.domain.order or 0))).astype(complex)
    )


def _read_results(file: h5py.File, dataset: Dataset, lost: list[str]) -> dict[str, Result]:
    parent = hdf5.find_within(file, "results")
    results: dict[str, Result] = {}
    part = layout.RESULT if dataset.scan is None else layout.RESULT_OF_SCAN
    if int(hdf5.attribute(file, "format_version")) >= stored_setup.FIRST_VERSION:
        part = replace(part, members={**part.members, "setup": layout.SETUP, "good_unit": layout.GOOD_UNIT})
    for name in parent if isinstance(parent, h5py.Group) else ():
        if additions.is_result(group := hdf5.find_within(parent, name)):
            label = free_label(str(hdf5.attribute(group, "label") or name), results)
            result = _read_result(group, label, dataset)
            results[label] = replace(result, additions=additions.collect(group, part, lost))
    return results


def _read_replay(result: h5py.Group, final: Current) -> Replay | None:
    group = hdf5.find(result, "replay")
    if not isinstance(group, h5py.Group) or isinstance(final, SampledCurrent):
        return None
    count = max(1, getattr(hdf5.find(group, "iteration"), "size", 0))
    iterations = nodes.array(group, "iteration", (count,)).real.astype(int)
    if isinstance(final, SpectralCurrent):
        spectra = nodes.array(group, "coefficients", (count, *final.coefficients.shape))
        return Replay(iterations, tuple(map(SpectralCurrent, spectra)))
    frames = [hdf5.find(group, str(place)) for place in range(count)]
    if not all(isinstance(frame, h5py.Group) for frame in frames):
        raise InputError(f"{group.name} lacks some of its frames; remove the group")
    return Replay(
        iterations, tuple(replace(_read_dipoles(frame, final.dipoles.wavenumbers), cube=final.cube) for frame in frames)
    )


def _read_uncertainty(result: h5py.Group, dataset: Dataset) -> Uncertainty | None:
    group = hdf5.find(result, "deviations")
    if not isinstance(group, h5py.Group):
        return None
    members, floor = [hdf5.find(group, name) for name in group], hdf5.attribute(group, "floor") or 0.0
    currents = [_read_field(member, dataset) for member in members if isinstance(member, h5py.Group)]
    deviations = tuple(current for current in currents if not isinstance(current, SampledCurrent))
    if not deviations or not is_number(floor):
        raise InputError(f"{group.name} has no usable deviations; remove the group")
    return Uncertainty(deviations, floor)


def _read_comparison(result: h5py.Group) -> Comparison | None:
    group, version = hdf5.find_within(result, "good_unit"), hdf5.attribute(result.file, "format_version")
    if not isinstance(group, h5py.Group) or int(version) < stored_setup.FIRST_VERSION:
        return None
    places = nodes.real_array(group, "places", (None, 3))
    return Comparison(_read_dipoles(group), places, nodes.real_array(group, "deviations", (len(places),)))


def _read_observed(result: h5py.Group, field: Current, dataset: Dataset) -> np.ndarray | None:
    if dataset.scan is not None:
        return stored_scan.read_observed(result, dataset.scan)
    if field.coefficients is None or hdf5.find(result, "observed") is None:
        return None
    return nodes.array(result, "observed", lattice.cube_shape(dataset.domain.order or 0)).astype(bool)


def _read_result(group: h5py.Group, label: str, dataset: Dataset) -> Result:
    parameters, seconds = nodes.json_object(group, "parameters"), hdf5.attribute(group, "seconds")
    checks = Checks()
    checks.whole(f"the grid of {group.name}", parameters.get("grid", MIN_GRID), MIN_GRID, MAX_GRID)
    curves = hdf5.find(group, "history")
    found = {name: hdf5.find(curves, name) for name in curves} if isinstance(curves, h5py.Group) else {}
    history = {name: hdf5.read_array(node) for name, node in found.items() if isinstance(node, h5py.Dataset)}
    checks.require(
        len({values.shape for values in history.values()}) <= 1
        and all(values.ndim == 1 and values.dtype.kind != "c" for values in history.values()),
        f"the curves in {group.name}/history are not real lists of one length",
    )
    checks.finish()
    if isinstance(elements := parameters.get("elements"), dict):
        Elements.recalled(elements)
    field = _read_field(group, dataset)
    return Result(
        label=label,
        method=str(hdf5.attribute(group, "method") or label),
        field=field,
        observed=_read_observed(group, field, dataset),
        parameters=parameters,
        metrics={name: value for name, value in nodes.json_object(group, "metrics").items() if is_number(value)},
        seconds=seconds if is_number(seconds) else 0.0,
        history=history,
        details=nodes.json_object(group, "details"),
        version=str(hdf5.attribute(group, "version") or ""),
        replay=_read_replay(group, field),
        uncertainty=_read_uncertainty(group, dataset),
        wiring=stored_wiring.read(group, field),
        surface=stored_surface.read(group) if field.dipoles is not None else None,
        setup=stored_setup.read(group),
        comparison=_read_comparison(group),
        completed_scan=None if dataset.scan is None else stored_scan.read_completed(group, dataset.scan),
    )
