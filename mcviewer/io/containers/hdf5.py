"""Opening HDF5 files, and reading from them without leaving the file."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import hdf5plugin  # noqa: F401 (registers Zstd, Blosc and other filters)
import numpy as np

from mcviewer.data.examples import resource
from mcviewer.io.atomic import atomic_file
from mcviewer.io.containers import arrays, hdf5_trial, packing
from mcviewer.io.guards import check_declared
from mcviewer.solver.errors import InputError

_MAX_LINK_DEPTH = 16
# One object of a sound file is read far sooner than this, even from a slow disk.
STALL_SECONDS = 20.0
# HDF5's own fill value may be a mere background, such as 0 or 1. One as large as -9999 marks what is missing.
_SMALLEST_MARKER = 999
# Deflate, shuffle and the checksum. Other filters can pack by any ratio.
_BOUNDED_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}


def _open(path: Path) -> h5py.File:
    """If this process has the file open already, HDF5 insists on the same kind of locking."""
    for locking in "best-effort", False:
        try:
            return h5py.File(path, "r", locking=locking)
        except OSError as error:
            if "don't match" not in str(error):
                raise
    return h5py.File(path, "r", locking=True)


@contextmanager
def open_for_reading(path: Path) -> Iterator[h5py.File]:
    whole = path.resolve()
    is_example = whole.parent == resource("").resolve()
    if not is_example and hdf5_trial.breaks_library(whole, STALL_SECONDS):
        raise InputError("the file is so damaged that the HDF5 library fails on it; copy or export it again")
    try:
        file = _open(path)
    except OSError as error:
        text = str(error)
        if "truncated" in text:
            raise InputError("the file is truncated; copy or download it again") from error
        if "lock" in text.replace("superblock", "") or "already open" in text:
            raise InputError("another program has the file open for writing; close it there first") from error
        if "signature not found" in text:
            raise InputError("this is not an HDF5 file; check that it is the right one") from error
        raise
    with file:
        yield file


class _PatientFile:
    """Keeps a failed write from HDF5, which cannot close a file after one and may crash at exit."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        action = getattr(self._stream, name)

        def patiently(*arguments: Any) -> Any:
            try:
                return action(*arguments) if self.error is None else 0
            except OSError as error:
                self.error = error
                return 0

        return patiently


@contextmanager
def open_for_writing(path: Path, overwrite: bool) -> Iterator[h5py.File]:
    with atomic_file(path, overwrite) as stream:
        patient = _PatientFile(stream)
        try:
            with h5py.File(patient, "w") as file:
                yield file
        finally:
            if patient.error is not None:
                raise patient.error


def find(group: h5py.Group, path: str, depth: int = 0) -> h5py.Group | h5py.Dataset | None:
    """The object at a path, or None. Links are followed only within the file."""
    node = group.file if path.startswith("/") else group
    for name in filter(None, path.split("/")):
        link = node.get(name, getlink=True) if isinstance(node, h5py.Group) else None
        if link is None:
            return None
        if isinstance(link, h5py.HardLink):
            node = node[name]
        elif isinstance(link, h5py.SoftLink) and depth < _MAX_LINK_DEPTH:
            node = find(node, link.path, depth + 1)
        else:
            raise InputError(f"{path} is a link to another file or to itself; store the array in this file")
    return node


def find_within(group: h5py.Group, path: str) -> h5py.Group | h5py.Dataset | None:
    """As `find`, for an object that is not needed: a link that cannot be followed gives None."""
    try:
        return find(group, path)
    except InputError:
        return None


def is_numeric(dtype: np.dtype) -> bool:
    if dtype.names is not None:
        return len(dtype.names) == 2 and _complex_parts(dtype) is not None
    return dtype.kind in "biufc"


def _complex_parts(dtype: np.dtype) -> tuple[str, str] | None:
    names = {packing.key_of(name): name for name in dtype.names or () if dtype[name].kind in "iuf"}
    pairs = (("real", "imag"), ("real", "imaginary"), ("realpart", "imagpart"), ("re", "im"), ("r", "i"))
    return next(((names[a], names[b]) for a, b in pairs if a in names and b in names), None)


def require_own_values(node: h5py.Dataset) -> None:
    if node.is_virtual or node.external:
        raise InputError(f"{node.name} keeps its values in another file; store them in this one")


def is_partial(node: h5py.Dataset) -> bool:
    """Whether some chunks were never written."""
    if node.chunks is None:
        return False
    chunks = math.prod(-(-size // step) for size, step in zip(node.shape, node.chunks, strict=True))
    return bool(node.id.get_num_chunks() < chunks)


def _filters(node: h5py.Dataset) -> dict[int, str]:
    properties = node.id.get_create_plist()
    found = map(properties.get_filter, range(properties.get_nfilters()))
    return {number: name.decode("utf-8", "replace")[:60] for number, _, _, name in found}


def _stored_values(node: h5py.Dataset) -> np.ndarray:
    filters, stored = _filters(node), min(node.id.get_storage_size(), node.file.id.get_filesize())
    is_unbounded = stored > 0 and (filters.keys() - _BOUNDED_FILTERS or is_partial(node))
    check_declared(node.name, node.shape, node.dtype.itemsize, None if is_unbounded else stored)
    try:
        return np.asarray(node[()])
    except OSError:
        for number, name in filters.items():
            if not h5py.h5z.filter_avail(number):
                label = f"{number} ({name})" if name else number
                raise InputError(
                    f"{node.name} is compressed with HDF5 filter {label}, which is not installed; "
                    "put its plugin on HDF5_PLUGIN_PATH, or repack the file with gzip"
                ) from None
        raise


def _complex(values: np.ndarray) -> np.ndarray:
    if (parts := _complex_parts(values.dtype)) is None:
        return values
    joined = values[parts[0]].astype(complex)
    joined.imag = values[parts[1]]
    return joined


def read_array(node: h5py.Dataset) -> np.ndarray:
    """A numeric array, unpacked, with NaN for what is missing. Compounds of two parts become complex."""
    require_own_values(node)
    if node.shape is None or not is_numeric(node.dtype):
        raise InputError(f"{node.name} does not hold numbers")
    values, stated = _complex(_stored_values(node)), attributes(node)
    if node.dtype.names is None and abs(complex(node.fillvalue)) >= _SMALLEST_MARKER:
        stated.setdefault("_FillValue", node.fillvalue)
    return packing.unpack(node.name, values, stated)


def read_text(node: h5py.Dataset) -> str:
    require_own_values(node)
    if node.shape is None:
        return ""
    if node.size > arrays.LARGEST_CELL or node.dtype.itemsize > arrays.LONGEST_TEXT:
        raise InputError(f"{node.name} holds too much text to be read; shorten it")
    return arrays.joined(np.ravel(node.asstr("utf-8", "replace")[()]))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        items = [_plain(item) for item in _complex(np.asarray(value)).ravel().tolist()]
        return items[0] if len(items) == 1 else items
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else value


def attribute(node: h5py.HLObject, name: str) -> Any:
    """An attribute as plain Python, however its writer wrapped it, or None."""
    return _plain(node.attrs.get(name))


def attributes(node: h5py.HLObject) -> dict[str, Any]:
    """All of them. One of a type that h5py cannot read is given as a bare object, so that it is still seen."""
    found = {}
    for name in node.attrs:
        try:
            value = attribute(node, name)
        except (OSError, TypeError):
            value = object()
        found[name] = "" if isinstance(value, h5py.Empty) else value
    return found
