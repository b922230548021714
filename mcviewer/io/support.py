"""The plane or the STL surface that `--support` names."""

import re
from pathlib import Path

from mcviewer.io import stl
from mcviewer.io.guards import naming_errors
from mcviewer.solver.errors import InputError, is_number
from mcviewer.solver.model.domain import Plane, Support, Surface


def read_support(text: str) -> Support:
    if Path(text).is_file() or text.lower().endswith(".stl"):
        with naming_errors(Path(text)):
            return Surface(stl.read_triangles(Path(text)))
    found = re.fullmatch(
        r"\s*([xyz])\s*=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*", text.lower().replace("−", "-")
    )
    if found is None or not is_number(float(found[2])):
        raise InputError(
            f"the support must be a plane, such as z=0.15, an STL file, a NEC deck or printout, or wires, not {text!r}"
        )
    return Plane("xyz".index(found[1]), float(found[2]))
