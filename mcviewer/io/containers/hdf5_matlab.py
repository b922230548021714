"""Variables as MATLAB 7.3 and Octave keep them in HDF5. Both store an array's axes in reverse."""

from collections.abc import Iterator
from functools import partial

import h5py
import numpy as np

from mcviewer.io.containers import arrays, hdf5, matlab_strings
from mcviewer.io.containers.arrays import LARGEST_CELL, Entry
from mcviewer.io.guards import check_declared


def _reversed(node: h5py.Dataset) -> Entry:
    return Entry((node.shape or ())[::-1], lambda: hdf5.read_array(node).T, attributes=hdf5.attributes(node))


def _targets(node: h5py.Dataset) -> list[h5py.HLObject]:
    hdf5.require_own_values(node)
    return [node.file[reference] for reference in np.ravel(node[()])]


def _is_short_list(node: h5py.Dataset) -> bool:
    return h5py.check_ref_dtype(node.dtype) is not None and node.size <= LARGEST_CELL


def _string(node: h5py.Dataset) -> str:
    def cell(number: int) -> np.ndarray:
        cells = hdf5.find(node.file, "#subsystem#/MCOS")
        if not isinstance(cells, h5py.Dataset):
            raise KeyError(number)
        hdf5.require_own_values(cells)
        return hdf5.read_array(node.file[cells[0, number]]).ravel()

    return matlab_strings.read(arrays.leaf(node.name), hdf5.read_array(node).ravel(), cell)


def matlab_entry(node: h5py.HLObject, in_cell: bool = False) -> Entry:
    kind = hdf5.attribute(node, "MATLAB_class")
    if not isinstance(node, h5py.Dataset):
        return arrays.unreadable(node.name, "a struct in a cell")
    if hdf5.attribute(node, "MATLAB_empty"):
        return arrays.constant("")
    if kind == "char":
        return Entry((), lambda: arrays.characters(hdf5.read_array(node).T), is_text=True)
    if kind == "string":
        return Entry((), partial(_string, node), is_text=True)
    if kind == "cell" and not in_cell and _is_short_list(node):
        return arrays.cell(node.name, [matlab_entry(target, in_cell=True) for target in _targets(node)])
    if kind == "cell" or "MATLAB_object_decode" in node.attrs:
        return arrays.unreadable(node.name, f"a MATLAB {kind}")
    return _reversed(node)


def is_field_of_struct_array(node: h5py.Dataset) -> bool:
    is_field = "MATLAB_class" not in node.attrs and _is_short_list(node)
    return is_field and hdf5.attribute(node.parent, "MATLAB_class") == "struct"


def struct_array_entries(node: h5py.Dataset, path: str) -> Iterator[tuple[str, Entry]]:
    owner, _, name = path.rpartition("/")
    for place, target in enumerate(_targets(node), 1):
        yield f"{owner}({place})/{name}", matlab_entry(target)


def octave_type(group: h5py.HLObject | None) -> str | None:
    """Octave keeps each variable as a group of its type and its value. Any other group gives None."""
    if not isinstance(group, h5py.Group) or "OCTAVE_NEW_FORMAT" not in group.attrs:
        return None
    kind = hdf5.find_within(group, "type")
    return hdf5.read_text(kind) if isinstance(kind, h5py.Dataset) and h5py.check_string_dtype(kind.dtype) else None


def _range(node: h5py.Dataset) -> Entry:
    hdf5.require_own_values(node)
    base, limit, step = (float(node[()][name]) for name in ("base", "limit", "increment"))
    count = max(0, int(np.floor((limit - base) / step + 1e-9)) + 1) if step else 0

    def read() -> np.ndarray:
        check_declared(node.name, (count,), 8, None)
        return base + step * np.arange(count)

    return Entry((1, count), read)


def octave_entry(group: h5py.Group, in_cell: bool = False) -> Entry:
    kind, value = octave_type(group) or "", hdf5.find_within(group, "value")
    if isinstance(value, h5py.Dataset):
        if "OCTAVE_EMPTY_MATRIX" in value.attrs or "OCTAVE_EMPTY_MATRIX" in group.attrs:
            return arrays.constant("")
        if kind.endswith("string"):
            return Entry((), lambda: arrays.characters(hdf5.read_array(value).T.astype("u1")), is_text=True)
        return _range(value) if kind.endswith("range") else _reversed(value)
    if kind == "cell" and isinstance(value, h5py.Group) and not in_cell and len(value) <= LARGEST_CELL:
        members = [hdf5.find_within(value, name) for name in value]
        return arrays.cell(group.name, [octave_entry(one, in_cell=True) for one in members if octave_type(one)])
    return arrays.unreadable(group.name, f"an Octave {kind}")
