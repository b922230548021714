"""The arrays and attributes of an HDF5 file of any layout, those of MATLAB 7.3 and of Octave among them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import h5py

from mcviewer.io.containers import hdf5, hdf5_matlab
from mcviewer.io.containers.arrays import Entry, constant, leaf
from mcviewer.solver.errors import InputError

MAX_OBJECTS = 20_000
# Attributes that only say how MATLAB or Python stored a variable.
_BOOKKEEPING = "MATLAB_", "Python.", "OCTAVE_"


def _refuse(name: str) -> None:
    raise InputError(f"{name} is a link to another file, or to nothing; store the array in this file")


def _axis_names(node: h5py.Dataset) -> list[str]:
    """From NeXus attributes, from the array's own, or from its dimensions' labels or scales."""
    stated = hdf5.attribute(node, "axes") or hdf5.attribute(node, "DIMENSION_LABELS")
    if not stated and hdf5.attribute(node.parent, "signal") == leaf(node.name):
        stated = hdf5.attribute(node.parent, "axes")
    if isinstance(stated, str):
        return [letter for letter in stated.lower() if letter.isalpha()]
    if isinstance(stated, list):
        return [str(name).lower() for name in stated]
    return [leaf(dimension[0].name).lower() if len(dimension) else "" for dimension in node.dims]


def entry_of(node: h5py.Dataset) -> Entry:
    if "MATLAB_class" in node.attrs:
        return hdf5_matlab.matlab_entry(node)
    if h5py.check_string_dtype(node.dtype):
        return Entry((), partial(hdf5.read_text, node), is_text=True)
    shape = (0, 0) if node.shape is None else node.shape
    axes = "".join(name if name in ("x", "y", "z") else "c" for name in _axis_names(node)) if len(shape) > 2 else ""
    return Entry(
        shape,
        partial(hdf5.read_array, node),
        axes=axes if set("xyz") <= set(axes) else "",
        attributes=hdf5.attributes(node),
        is_partial=hdf5.is_partial(node),
    )


def attribute_entries(group: h5py.Group, prefix: str) -> dict[str, Entry]:
    return {
        prefix + name: constant(value)
        for name, value in hdf5.attributes(group).items()
        if not name.startswith(_BOOKKEEPING) and group.get(name, getlink=True) is None
    }


def _walk(group: h5py.Group, prefix: str, seen: set[Any]) -> Iterator[tuple[str, Entry]]:
    yield from attribute_entries(group, prefix).items()
    for name in group:
        if name.startswith("#"):
            continue
        path, node = prefix + name, hdf5.find_within(group, name)
        if node is None:
            yield path, Entry((0, 0), partial(_refuse, path), is_link=True)
        elif node.id not in seen:
            seen.add(node.id)
            if len(seen) > MAX_OBJECTS:
                raise InputError(f"the file has more than {MAX_OBJECTS:,} objects; copy the needed ones to another")
            yield from _entries(node, path, seen)
        elif isinstance(node, h5py.Dataset):
            yield path, replace(entry_of(node), is_link=True)


def _entries(node: h5py.HLObject, path: str, seen: set[Any]) -> Iterator[tuple[str, Entry]]:
    if isinstance(node, h5py.Dataset):
        if hdf5_matlab.is_field_of_struct_array(node):
            yield from hdf5_matlab.struct_array_entries(node, path)
        else:
            yield path, entry_of(node)
    elif isinstance(node, h5py.Group):
        kind = hdf5_matlab.octave_type(node)
        if kind is None:
            yield from _walk(node, f"{path}/", seen)
        elif "struct" in kind and isinstance(fields := hdf5.find_within(node, "value"), h5py.Group):
            yield from _walk(fields, f"{path}/", seen)
        else:
            yield path, hdf5_matlab.octave_entry(node)


def entries(file: h5py.File) -> dict[str, Entry]:
    return dict(_walk(file, "", {file["/"].id}))
