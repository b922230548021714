"""Surfaces in STL, OBJ and PLY files. None of these states its unit of length."""

import subprocess
import sys
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import numpy as np

from mcviewer.io import stl
from mcviewer.io.guards import naming_errors
from mcviewer.solver.errors import InputError

SUFFIXES = ".stl", ".obj", ".ply"
SECONDS = 120


def read_triangles(path: Path | str) -> np.ndarray:
    return read_each([Path(path)])[0]


def read_each(paths: Sequence[Path]) -> list[np.ndarray]:
    """The corners (T, 3, 3). VTK's reader of STL passes a file that is cut short, so that has a reader of our own."""
    others = [path for path in paths if path.suffix.lower() in SUFFIXES[1:]]
    printed, parts = BytesIO(_by_pyvista(others) if others else b""), []
    for path in paths:
        with naming_errors(path):
            if path not in others:
                parts.append(stl.read_triangles(path))
            elif printed.tell() < len(printed.getbuffer()):
                parts.append(stl.checked(np.load(printed)))
            else:
                kind = path.suffix[1:].upper()
                raise InputError(f"this is no {kind} file, or it is cut short; export the surface as {kind} again")
    return parts


def _by_pyvista(paths: Sequence[Path]) -> bytes:
    # With -P, the modules beside that program cannot hide the standard ones.
    command = [
        sys.executable,
        "-P",
        str(Path(__file__).with_name("mesh_reader.py")),
        *(str(one.resolve()) for one in paths),
    ]
    try:
        return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=SECONDS).stdout
    except subprocess.TimeoutExpired:
        raise InputError(f"reading the mesh takes over {SECONDS} s; export it with a coarser tolerance") from None
