"""Opening HDF5 files, and reading from them without leaving the file."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np

from mcviewer.data.examples import resource
from mcviewer.io.atomic import atomic_file
from mcviewer.io.guards import check_declared
from mcviewer.solver.errors import InputError

_MAX_LINK_DEPTH = 16
# One object of a sound file is read far sooner than this, even from a slow disk.
STALL_SECONDS = 20.0


@lru_cache(maxsize=64)
def _survives_probe(path: Path, stamp: tuple[int, ...]) -> bool:
    """`stamp` changes with the file, so each state of it is tried once."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("hdf5_probe.py")), str(path), str(STALL_SECONDS)]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    except OSError:
        return True
    return done.returncode == 0


@contextmanager
def open_for_reading(path: Path) -> Iterator[h5py.File]:
    status, whole = path.stat(), path.resolve()
    is_example = whole.parent == resource("").resolve()
    if not is_example and not _survives_probe(whole, (status.st_mtime_ns, status.st_size, status.st_ino)):
        raise InputError("the file is so damaged that the HDF5 library fails on it; copy or export it again")
    try:
        file = h5py.File(path, "r", locking="best-effort")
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


def is_numeric(dtype: np.dtype) -> bool:
    if dtype.names is not None:
        return len(dtype.names) == 2 and _complex_parts(dtype) is not None
    return dtype.kind in "biufc"


def _complex_parts(dtype: np.dtype) -> tuple[str, str] | None:
    names = {name.lower(): name for name in dtype.names or () if dtype[name].kind in "iuf"}
    pairs = (("real", "imag"), ("re", "im"), ("r", "i"))
    return next(((names[a], names[b]) for a, b in pairs if a in names and b in names), None)


def read_array(node: h5py.Dataset) -> np.ndarray:
    """A numeric array. MATLAB's and others' compounds of two parts become complex."""
    if node.is_virtual or node.external:
        raise InputError(f"{node.name} keeps its values in another file; store them in this one")
    if node.shape is None or not is_numeric(node.dtype):
        raise InputError(f"{node.name} does not hold numbers")
    stored = min(node.id.get_storage_size(), node.file.id.get_filesize())
    check_declared(node.name, node.shape, node.dtype.itemsize, stored)
    values = np.asarray(node[()])
    if (parts := _complex_parts(values.dtype)) is not None:
        joined = values[parts[0]].astype(complex)
        joined.imag = values[parts[1]]
        return joined
    return values


def attribute(node: h5py.HLObject, name: str) -> Any:
    """An attribute as plain Python, however its writer wrapped it, or None."""
    value = node.attrs.get(name)
    if isinstance(value, np.ndarray | np.generic):
        value = value.item() if value.size == 1 else value.ravel().tolist()
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else value
