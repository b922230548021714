"""Telling formats apart by their content, and opening those that hold named arrays."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

from mcviewer.io.containers import hdf5, hdf5_tree, matlab, numpy_files
from mcviewer.io.containers.arrays import Entries
from mcviewer.io.native import native_reader
from mcviewer.solver.errors import InputError

_HDF5 = b"\x89HDF\r\n\x1a\n"
_BINARY_SUFFIXES = {".h5": "HDF5", ".hdf5": "HDF5", ".npz": "NPZ", ".npy": "NPY", ".mat": "MATLAB version 5 or later"}


def format_of(path: Path) -> str:
    """One of native, hdf5, mat, npz, npy and table."""
    with path.open("rb") as stream:
        head = stream.read(4104)
    if any(head[at : at + 8] == _HDF5 for at in (0, 512, 1024, 2048, 4096)) or head.startswith(b"MATLAB 7.3"):
        with hdf5.open_for_reading(path) as file:
            return "native" if native_reader.is_native(file) else "hdf5"
    if head[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "mat"
    if head.startswith((b"PK\3\4", b"\x93NUMPY")):
        return "npz" if head.startswith(b"PK") else "npy"
    if head.startswith((b"# Created by Octave", b"# name: ", b"Octave-1-")) and (b"# type: " in head or b"\0" in head):
        kind = "text" if head.startswith(b"#") else "binary"
        raise InputError(f"this is Octave's {kind} format, which is not read; write it with save -v7, or save -hdf5")
    if name := _BINARY_SUFFIXES.get(path.suffix.lower()):
        raise InputError(f"the file is truncated, or is not {name} as its name says; check that it is the right one")
    return "table"


@contextmanager
def open_arrays(path: Path) -> Iterator[Entries]:
    kind = format_of(path)
    if kind == "table":
        raise InputError("this is a text file, and volumes come from HDF5, MAT, NPZ or NPY files")
    if kind == "mat":
        yield matlab.entries(path)
    elif kind == "npy":
        yield numpy_files.npy_entries(path)
    elif kind == "npz":
        with ZipFile(path) as archive:
            yield numpy_files.npz_entries(archive, path.stat().st_size)
    else:
        with hdf5.open_for_reading(path) as file:
            yield hdf5_tree.entries(file)
