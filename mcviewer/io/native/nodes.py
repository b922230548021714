"""Arrays and attributes of mcviewer's own layout, each checked as it is read."""

import json
from typing import Any

import h5py
import numpy as np

from mcviewer.io.containers import hdf5
from mcviewer.solver.errors import InputError


def array(group: h5py.Group, name: str, shape: tuple[int | None, ...]) -> np.ndarray:
    """A finite array. None in the `shape` allows any length."""
    node = hdf5.find(group, name)
    if not isinstance(node, h5py.Dataset):
        raise InputError(f"the array {group.name}/{name} is missing; add it, or remove the group")
    found = node.shape or ()
    if len(found) != len(shape) or any(wanted not in (None, size) for wanted, size in zip(shape, found, strict=True)):
        wanted = ", ".join("any" if size is None else str(size) for size in shape)
        raise InputError(f"{node.name} has shape {node.shape}, and the rest of the file calls for ({wanted})")
    values = hdf5.read_array(node)
    if not np.isfinite(values).all():
        raise InputError(f"{node.name} holds NaN or infinite values; write it again")
    return values


def real_array(group: h5py.Group, name: str, shape: tuple[int | None, ...]) -> np.ndarray:
    values = array(group, name, shape)
    if np.iscomplexobj(values):
        raise InputError(f"{group.name}/{name} must be real")
    return values.astype(float)


def json_object(group: h5py.Group, name: str) -> dict[str, Any]:
    try:
        value = json.loads(hdf5.attribute(group, name) or "{}")
    except (TypeError, ValueError):
        value = None
    if not isinstance(value, dict):
        raise InputError(f"the attribute {name} of {group.name} is not a JSON object")
    return value
