"""A dataset as named arrays, for MATLAB and NumPy. Both files load into mcviewer again as far fields."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import savemat

from mcviewer.data import memory
from mcviewer.data.dataset import Dataset
from mcviewer.io.atomic import atomic_file
from mcviewer.solver.physics import synthesis


def _identifier(label: str, taken: dict[str, Any]) -> str:
    stem = re.sub(r"[^A-Za-z0-9]+", "_", label).strip("_")[:50]
    name = stem = stem if stem[:1].isalpha() else f"result_{stem}"
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name


def _contents(dataset: Dataset, grid: int) -> dict[str, Any]:
    fields = dataset.fields()
    memory.require(32 * len(fields) * grid**3 + memory.volume_bytes(grid), "exporting", "export fewer results")
    contents: dict[str, Any] = {"side": float(dataset.side), "axes": "zyx"}
    contents |= dict.fromkeys("xyz", synthesis.axis_points(dataset.side, grid))
    if (far_field := dataset.far_field) is not None:
        model = far_field.model
        contents |= {"index": far_field.index, "H": far_field.values, "order": float(model.order)}
        contents |= {"polarization": model.p, "model": model.kind, "epsilon0": far_field.epsilon0}
        contents |= {name: float(v) for name in ("snr_db", "rank") if (v := getattr(dataset, name)) is not None}
    for label, field in fields.items():
        own: dict[str, Any] = {"label": label, "magnitude": field.magnitude(grid, np.float32)}
        if field.is_vector:
            own["current"] = np.moveaxis(field.current(grid, np.float32), 0, -1)
        if field.coefficients is not None:
            own["coefficients"] = field.coefficients
        if (result := dataset.results.get(label)) is not None:
            own |= {"method": result.method, "parameters": json.dumps(dict(result.parameters))}
            own |= {"metrics": json.dumps(dict(result.metrics)), "seconds": result.seconds}
            own |= {} if result.observed is None else {"observed_modes": result.observed}
        contents[_identifier(label, contents)] = own
    return contents


def write_mat(dataset: Dataset, grid: int, path: Path, overwrite: bool) -> None:
    """Each volume is a struct."""
    contents = _contents(dataset, grid)
    with atomic_file(path, overwrite) as stream:
        savemat(stream, contents, long_field_names=True, oned_as="column")


def write_npz(dataset: Dataset, grid: int, path: Path, overwrite: bool) -> None:
    """Each volume's arrays are named like "mc_hankel/magnitude"."""
    flat: dict[str, Any] = {}
    for name, value in _contents(dataset, grid).items():
        flat |= {f"{name}/{key}": part for key, part in value.items()} if isinstance(value, dict) else {name: value}
    with atomic_file(path, overwrite) as stream:
        np.savez(stream, **flat)
