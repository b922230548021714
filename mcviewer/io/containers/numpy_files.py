"""The arrays of NPY and NPZ files. Nothing is ever unpickled."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

from numpy.lib import format as npy

from mcviewer.io.containers.arrays import Entry
from mcviewer.io.guards import check_declared
from mcviewer.solver.errors import InputError

_LONGEST_TEXT = 4000


def _entry(name: str, opener: Callable[[], IO[bytes]], stored_bytes: int) -> Entry:
    with opener() as stream:
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
    is_text = dtype.kind in "SU" and shape in ((), (1,)) and dtype.itemsize <= _LONGEST_TEXT

    def read() -> Any:
        if dtype.hasobject:
            raise InputError(f"{name} holds pickled objects, which are never loaded; save it as a plain numeric array")
        if dtype.kind not in "biufc" and not is_text:
            raise InputError(f"{name} does not hold numbers")
        check_declared(name, shape, dtype.itemsize, stored_bytes)
        with opener() as stream:
            values = npy.read_array(stream, allow_pickle=False)
        return values.astype(str).item() if is_text else values

    return Entry(shape, read, is_text)


def npy_entries(path: Path) -> dict[str, Entry]:
    return {path.stem: _entry(path.stem, lambda: path.open("rb"), path.stat().st_size)}


def npz_entries(archive: ZipFile, file_bytes: int) -> dict[str, Entry]:
    members = {
        info.filename.removesuffix(".npy"): info for info in archive.infolist() if info.filename.endswith(".npy")
    }
    if not members:
        raise InputError("this is a ZIP archive with no NumPy array; unpack it, or save a spreadsheet as CSV")
    return {
        name: _entry(name, partial(archive.open, info), min(info.compress_size, file_bytes))
        for name, info in members.items()
    }
