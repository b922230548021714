"""The plane or the meshes that `--support` names."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mcviewer.data.dataset import free_label
from mcviewer.data.examples import located
from mcviewer.data.units import LENGTH_UNITS, METRES, read_length
from mcviewer.io import meshes
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.domain import Plane, Surface


def is_mesh(text: str) -> bool:
    return Path(text).is_file() or text.lower().endswith(meshes.SUFFIXES)


def read_surface(files: Sequence[str], mesh_unit: str | None, unit: str) -> Surface:
    """Each file is a part. They are in the data's `unit`, unless a `mesh_unit` is given."""
    if strays := [name for name in files if not is_mesh(name) or Path(name).suffix.lower() in (".nec", ".out")]:
        raise InputError(f"only meshes can be parts of one support, and {strays[0]!r} is none; give it alone")
    if mesh_unit is not None and unit not in METRES:
        raise InputError("the data state no unit of length, so the mesh must be in theirs; leave out --mesh-unit")
    parts, names = meshes.read_each(list(map(located, files))), list[str]()
    for name in files:
        names.append(free_label(Path(name).stem, names))
    factor = 1.0 if mesh_unit is None else LENGTH_UNITS[mesh_unit] / METRES[unit]
    return Surface(
        factor * np.concatenate(parts), np.repeat(np.arange(len(parts)), list(map(len, parts))), tuple(names)
    )


def read_plane(text: str, unit: str) -> Plane:
    axis, _, place = text.lower().partition("=")
    try:
        return Plane(["x", "y", "z"].index(axis.strip()), read_length(place, unit))
    except ValueError:
        raise InputError(
            "the support must be a plane, such as z=0.15 or z=-50mm, a mesh in an STL file, or in OBJ or PLY, a NEC "
            f"deck or printout, or wires, not {text!r}"
        ) from None
