"""The group `on_mesh` of a result that was sought on a mesh."""

import json

import h5py
import numpy as np

from mcviewer.io.containers import hdf5
from mcviewer.io.native import nodes
from mcviewer.solver.errors import LARGEST_CURRENT, InputError
from mcviewer.solver.model.domain import Surface


def write(result: h5py.Group, surface: Surface) -> None:
    group = result.create_group("on_mesh")
    group.attrs["parts"] = json.dumps({"names": surface.names})
    group["triangles"], group["part"] = surface.triangles, surface.part_numbers


def read(result: h5py.Group) -> Surface | None:
    if not isinstance(group := hdf5.find_within(result, "on_mesh"), h5py.Group):
        return None
    triangles, names = (
        nodes.real_array(group, "triangles", (None, 3, 3)),
        nodes.json_object(group, "parts").get("names"),
    )
    parts = nodes.real_array(group, "part", (len(triangles),)).astype(int)
    is_named = isinstance(names, list) and len(parts) and 0 <= parts.min() <= parts.max() < len(names)
    if not is_named or np.abs(triangles).max() > LARGEST_CURRENT:
        raise InputError(f"{group.name} needs triangles, a name for each part, and no huge values; remove the group")
    return Surface(triangles, parts, tuple(map(str, names or ())))
