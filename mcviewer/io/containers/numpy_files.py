"""The arrays of NPY and NPZ files. Nothing is ever unpickled."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

from numpy.lib import format as npy

from mcviewer.io.containers.arrays import LARGEST_CELL, LONGEST_TEXT, Entry, joined
from mcviewer.io.guards import check_declared
from mcviewer.solver.errors import InputError


def _entry(name: str, opener: Callable[[], IO[bytes]], stored_bytes: int) -> Entry:
    with opener() as stream:
        read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
    # A few pickled objects may be a statement, which must be refused and not overlooked.
    is_text = dtype.kind in "SUO" and math.prod(shape) <= LARGEST_CELL and dtype.itemsize <= 4 * LONGEST_TEXT
    if dtype.hasobject and len(shape) > 1 and math.prod(shape) > 1:
        is_text = False

    def read() -> Any:
        if dtype.hasobject:
            raise InputError(f"{name} holds pickled objects, which are never loaded; save it as plain numbers or text")
        if dtype.kind not in "biufc" and not is_text:
            raise InputError(f"{name} does not hold numbers")
        check_declared(name, shape, dtype.itemsize, stored_bytes)
        with opener() as stream:
            values = npy.read_array(stream, allow_pickle=False)
        if not is_text:
            return values
        return joined(one.decode("utf-8", "replace") if isinstance(one, bytes) else one for one in values.flat)

    return Entry(() if is_text else shape, read, is_text)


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
