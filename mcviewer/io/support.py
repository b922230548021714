"""The plane or the meshes that `--support` names."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mcviewer.data.dataset import free_label
from mcviewer.data.examples import resource
from mcviewer.data.import_options import LENGTH_UNITS
from mcviewer.data.units import METRES
from mcviewer.io import meshes
from mcviewer.solver.errors import InputError, is_number
from mcviewer.solver.model.domain import Plane, Surface


def is_mesh(text: str) -> bool:
    return Path(text).is_file() or text.lower().endswith(meshes.SUFFIXES)


def _located(name: str) -> Path:
    """A file of that name comes before an example's."""
    return (
        resource(name)
        if name == Path(name).name and not Path(name).exists() and resource(name).is_file()
        else Path(name)
    )


def read_surface(files: Sequence[str], mesh_unit: str | None, unit: str) -> Surface:
    """Each file is a part. They are in the data's `unit`, unless a `mesh_unit` is given."""
    if strays := [name for name in files if not is_mesh(name) or Path(name).suffix.lower() in (".nec", ".out")]:
        raise InputError(f"only meshes can be parts of one support, and {strays[0]!r} is none; give it alone")
    if mesh_unit is not None and unit not in METRES:
        raise InputError("the data state no unit of length, so the mesh must be in theirs; leave out --mesh-unit")
    parts, names = meshes.read_each(list(map(_located, files))), list[str]()
    for name in files:
        names.append(free_label(Path(name).stem, names))
    factor = 1.0 if mesh_unit is None else LENGTH_UNITS[mesh_unit] / METRES[unit]
    return Surface(
        factor * np.concatenate(parts), np.repeat(np.arange(len(parts)), list(map(len, parts))), tuple(names)
    )


def read_plane(text: str) -> Plane:
    found = re.fullmatch(
        r"\s*([xyz])\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*", text.lower().replace("−", "-")
    )
    if found is None or not is_number(float(found[2])):
        raise InputError(
            "the support must be a plane, such as z=0.15, a mesh in an STL file, or in OBJ or PLY, a NEC deck or "
            f"printout, or wires, not {text!r}"
        )
    return Plane("xyz".index(found[1]), float(found[2]))
