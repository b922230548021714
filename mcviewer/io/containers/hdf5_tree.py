"""The arrays and attributes of an HDF5 file of any layout, MAT-files of version 7.3 among them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import h5py
import numpy as np

from mcviewer.io.containers import hdf5
from mcviewer.io.containers.arrays import Entry, constant, leaf
from mcviewer.solver.errors import InputError

MAX_OBJECTS = 20_000
_LONGEST_TEXT = 1000


def _refuse(name: str) -> None:
    raise InputError(f"{name} is a link to another file, which is never followed; store the array in this file")


def _text(node: h5py.Dataset) -> str:
    if h5py.check_string_dtype(node.dtype) is None:
        return "".join(map(chr, hdf5.read_array(node).ravel()[:_LONGEST_TEXT].tolist()))
    if node.is_virtual or node.external:
        _refuse(node.name)
    return str(np.ravel(node.asstr(errors="replace")[()])[0])


def _axis_names(node: h5py.Dataset) -> list[str]:
    """From NeXus attributes, from the array's own, or from its dimensions' labels or scales."""
    stated = hdf5.attribute(node, "axes") or hdf5.attribute(node, "DIMENSION_LABELS")
    if not stated and hdf5.attribute(node.parent, "signal") == leaf(node.name):
        stated = hdf5.attribute(node.parent, "axes")
    if isinstance(stated, str):
        return [letter for letter in stated.lower() if letter.isalpha()]
    if isinstance(stated, list):
        return [(name.decode("utf-8", "replace") if isinstance(name, bytes) else str(name)).lower() for name in stated]
    return [leaf(dimension[0].name).lower() if len(dimension) else "" for dimension in node.dims]


def _entry(node: h5py.Dataset) -> Entry:
    matlab_class, shape = hdf5.attribute(node, "MATLAB_class"), node.shape or ()
    if matlab_class == "char" or (
        h5py.check_string_dtype(node.dtype) and node.size == 1 and node.dtype.itemsize < 4000
    ):
        return Entry((), partial(_text, node), is_text=True)
    if matlab_class is not None:
        # MATLAB stores its axes in reverse.
        return Entry(shape[::-1], lambda: hdf5.read_array(node).T)
    axes = "".join(name if name in ("x", "y", "z") else "c" for name in _axis_names(node)) if len(shape) > 2 else ""
    return Entry(shape, partial(hdf5.read_array, node), axes=axes if set("xyz") <= set(axes) else "")


def _walk(group: h5py.Group, prefix: str, seen: set[Any]) -> Iterator[tuple[str, Entry]]:
    for name in group.attrs:
        if name not in group and isinstance(value := hdf5.attribute(group, name), str | int | float | list):
            yield prefix + name, constant(value)
    for name in group:
        link = group.get(name, getlink=True)
        if isinstance(link, h5py.ExternalLink):
            yield prefix + name, Entry((0, 0), partial(_refuse, prefix + name))
        elif not name.startswith("#") and (node := hdf5.find(group, name)) is not None and node.id not in seen:
            seen.add(node.id)
            if len(seen) > MAX_OBJECTS:
                raise InputError(f"the file has more than {MAX_OBJECTS:,} objects; copy the needed ones to another")
            if isinstance(node, h5py.Group):
                yield from _walk(node, f"{prefix}{name}/", seen)
            elif isinstance(node, h5py.Dataset):
                yield prefix + name, _entry(node)


def entries(file: h5py.File) -> dict[str, Entry]:
    return dict(_walk(file, "", {file["/"].id}))
