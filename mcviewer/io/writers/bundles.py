"""A dataset as named arrays, for MATLAB and NumPy. Those of a far field load into mcviewer again."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import savemat

from mcviewer.data import memory
from mcviewer.data.currents import Grid
from mcviewer.data.dataset import Dataset
from mcviewer.data.ground_text import typed_ground
from mcviewer.data.names import encodable
from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io.atomic import atomic_file
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import MAGNETIC


def _identifier(label: str, taken: dict[str, Any]) -> str:
    stem = re.sub(r"[^A-Za-z0-9]+", "_", label).strip("_")[:50]
    name = stem = stem if stem[:1].isalpha() else f"result_{stem}"
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name


def _samples(dataset: Dataset) -> dict[str, Any]:
    stated = {name: float(v) for name in ("snr_db", "rank") if (v := getattr(dataset, name)) is not None}
    if (far_field := dataset.lattice) is not None:
        model = far_field.model
        samples = {
            "index": far_field.index,
            "H": far_field.values,
            "order": float(model.order),
            "side": float(model.side),
        }
        return (
            samples
            | {"polarization": model.polarization or "auto", "model": model.kind, "epsilon0": far_field.epsilon0}
            | stated
        )
    if dataset.scan is not None:
        return {"scan": _scan(dataset, dataset.scan), "convention": dataset.convention} | stated
    if dataset.far_field is None:
        return {"side": float(dataset.side)}
    measurements, source, domain = dataset.measurements, dataset.source, dataset.domain
    known = {
        "model": source.kind,
        "polarization": source.polarization or (None if dataset.per_frequency else "auto"),
        "side": domain.side,
        "center": domain.center,
        "order": domain.order,
    }
    samples = {"direction": measurements.directions, "H": _in_convention(measurements.values, dataset)}
    if dataset.unit == "m":
        samples["frequency_Hz"] = measurements.wavenumbers * (LIGHT_SPEED / (2 * np.pi))
    samples |= {"wavenumber": measurements.wavenumbers, "current": source.current, "convention": dataset.convention}
    return samples | {name: value for name, value in known.items() if value is not None} | stated


def _scan(dataset: Dataset, scan: Scan) -> dict[str, Any]:
    """A row's `value` is the component along its `axis`: of E, or of H times the impedance."""
    rows = {"position": scan.positions, "axis": scan.axes, "is_magnetic": scan.is_magnetic}
    return rows | {"wavenumber": scan.wavenumbers, "value": _in_convention(scan.values[:, 0], dataset)}


def _in_convention(values: np.ndarray, dataset: Dataset) -> np.ndarray:
    return values.conj() if dataset.convention == "engineering" else values


def _contents(dataset: Dataset, grid: Grid) -> dict[str, Any]:
    fields, points = dataset.fields(), grid.points
    volumes = sum(len(field.kinds) for field in fields.values())
    memory.require(32 * volumes * points**3 + memory.volume_bytes(points), "exporting", "export fewer results")
    contents = _samples(dataset) | {"axes": "zyx"} | {axis: grid.axis(number) for number, axis in enumerate("xyz")}
    if grid.wavenumber is not None:
        contents |= {"volume_wavenumber": grid.wavenumber, "blur": grid.blur}
    for label, field in fields.items():
        own: dict[str, Any] = {"label": encodable(label)}
        result = dataset.results.get(label)
        for kind in field.kinds:
            prefix, of_kind = "magnetic_" if kind == MAGNETIC else "", replace(grid, kind=kind)
            own[f"{prefix}magnitude"] = field.magnitude(of_kind, np.float32)
            if field.is_vector:
                own[f"{prefix}current"] = np.moveaxis(field.current(of_kind, np.float32), 0, -1)
            if result is not None and result.uncertainty is not None:
                own[f"{prefix}uncertainty"] = result.uncertainty.deviation(of_kind, np.float32)
        if field.coefficients is not None:
            own["coefficients"] = field.coefficients
        if (dipoles := field.dipoles) is not None:
            own |= {"wavenumbers": dipoles.wavenumbers, "points": dipoles.points}
            own["moments"] = _in_convention(dipoles.moments, dataset)
            own |= {} if dipoles.magnetic is None else {"magnetic_moments": _in_convention(dipoles.magnetic, dataset)}
            own |= {} if dipoles.ground is None else {"ground": typed_ground(dipoles.ground)}
        if result is not None:
            own |= {"method": result.method, "parameters": json.dumps(dict(result.parameters))}
            own |= {"metrics": json.dumps(dict(result.metrics)), "seconds": result.seconds}
            if result.observed is not None:
                own["observed_modes" if dataset.scan is None else "observed_rows"] = result.observed
        contents[_identifier(label, contents)] = own
    return contents


def write_mat(dataset: Dataset, grid: Grid, path: Path, overwrite: bool) -> None:
    """Each volume is a struct."""
    contents = _contents(dataset, grid)
    with atomic_file(path, overwrite) as stream:
        savemat(stream, contents, long_field_names=True, oned_as="column")


def write_npz(dataset: Dataset, grid: Grid, path: Path, overwrite: bool) -> None:
    """Each volume's arrays are named like "mc_hankel/magnitude"."""
    flat: dict[str, Any] = {}
    for name, value in _contents(dataset, grid).items():
        flat |= {f"{name}/{key}": part for key, part in value.items()} if isinstance(value, dict) else {name: value}
    with atomic_file(path, overwrite) as stream:
        np.savez(stream, **flat)
