"""Surfaces in STL files, binary or ASCII."""

import re
from pathlib import Path

import numpy as np

from mcviewer.io.guards import naming_errors
from mcviewer.io.text import decode
from mcviewer.io.unusable import refuse_known_file
from mcviewer.solver.errors import InputError

MAX_TRIANGLES = 2_000_000
# An ASCII facet takes about this many bytes at most.
ASCII_FACET_BYTES = 400
HEADER_BYTES = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_VERTEX = re.compile(r"^[ \t]*vertex[ \t]+(.*)", re.MULTILINE)
_FACET_END = re.compile(r"^[ \t]*endfacet\b", re.MULTILINE)
TOO_FINE = f"the mesh has over {MAX_TRIANGLES:,} triangles; export it with a coarser tolerance"


def read_triangles(path: Path | str) -> np.ndarray:
    """The corners (T, 3, 3), in the file's own unit of length, which STL does not state."""
    path = Path(path)
    with naming_errors(path):
        size = path.stat().st_size
        with path.open("rb") as file:
            head = file.read(1024)
        count = int.from_bytes(head[HEADER_BYTES - 4 : HEADER_BYTES], "little")
        spare = size - HEADER_BYTES - count * _FACET.itemsize
        # A binary file may start with "solid" too, so its length decides first. Some writers pad the end.
        if spare != 0 and _is_ascii(head):
            triangles = _read_ascii(path, size)
        elif 0 <= spare < _FACET.itemsize:
            triangles = _read_binary(path, count)
        else:
            refuse_known_file(path)
            raise InputError("this is not an STL file, or it is cut short; export the surface as STL again")
        return checked(triangles)


def checked(triangles: np.ndarray) -> np.ndarray:
    if not len(triangles):
        raise InputError("the mesh has no triangles; export the surface again")
    if len(triangles) > MAX_TRIANGLES:
        raise InputError(TOO_FINE)
    if not np.isfinite(triangles).all():
        raise InputError("a corner of the mesh is NaN or infinite; export the surface again")
    return triangles


def _is_ascii(head: bytes) -> bool:
    try:
        return decode(head).lstrip().lower().startswith("solid")
    except InputError:
        return False


def _read_binary(path: Path, count: int) -> np.ndarray:
    if count > MAX_TRIANGLES:
        raise InputError(TOO_FINE)
    return np.fromfile(path, _FACET, count, offset=HEADER_BYTES)["corners"].astype(float)


def _read_ascii(path: Path, size: int) -> np.ndarray:
    if size > MAX_TRIANGLES * ASCII_FACET_BYTES:
        raise InputError(TOO_FINE)
    text = decode(path.read_bytes()).lower().replace("\r", "\n")
    if text.rfind("endsolid") < max(0, text.rfind("endfacet"), text.rfind("vertex ")):
        raise InputError("the file is cut short, for it has no endsolid; export the surface again")
    facets = len(_FACET_END.findall(text))
    if facets > MAX_TRIANGLES:
        raise InputError(TOO_FINE)
    vertices = _VERTEX.findall(text)
    if len(vertices) != 3 * facets:
        raise InputError(f"its {facets} facets have {len(vertices)} corners; export the surface as triangles")
    if not vertices:
        return np.empty((0, 3, 3))
    try:
        # Some programs write the decimal comma of their locale. STL has no other use for a comma.
        return np.loadtxt([line.replace(",", ".") for line in vertices], comments=None).reshape(facets, 3, 3)
    except ValueError:
        raise InputError("a vertex is not three numbers; export the surface again") from None
