"""FEKO's near fields (.efe and .hfe). They have the blocks of a .ffe, with three positions and three components."""

import re
from itertools import product
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.io.scans import readings
from mcviewer.io.scans.frames import Points
from mcviewer.io.scans.readings import NEAR, Channel, Readings
from mcviewer.io.vendors import feko
from mcviewer.io.vendors.number_rows import REMEDY, line_number, parse_rows, read_text
from mcviewer.io.vendors.pattern import choose_part
from mcviewer.solver.errors import InputError

_FILE_TYPE = re.compile(r"(?:^|\r)[ \t]*## *File Type *:\s*(Electric|Magnetic) near[ -]?field", re.I | re.M)
BOUNDARY = "cartesian boundary"
_SYSTEMS = {
    "cartesian": (Points.cartesian, ("x", "y", "z")),
    "cylindrical": (Points.cylindrical, ("rho", "phi", "z")),
    "spherical": (Points.spherical, ("r", "theta", "phi")),
    BOUNDARY: (Points.cartesian, ("x", "y", "z")),
}
# A request in its own frame may name its axes so.
_SPELLINGS = {"radius": "r", "u": "x", "v": "y", "n": "z"}


def recognises(head: str) -> bool:
    return bool(_FILE_TYPE.search(head))


def _rows(block: feko.Block, system: str) -> np.ndarray:
    counts = [block.numbers(key, 1)[0] for key in block.entries if re.fullmatch(r"no\. of \w+ samples", key)]
    if len(counts) != 3:
        raise block.error("does not count its samples along three axes")
    if system == BOUNDARY:
        return _boundary_rows(block, counts)
    return parse_rows(
        block.text, block.start, block.end, columns=9, count=float(np.prod(counts)), needed=3, blank="nan"
    )


def _boundary_rows(block: feko.Block, counts: list[float]) -> np.ndarray:
    """Each point of a box's faces once. The rows may come in any order, and two faces may both list their edge."""
    rows = parse_rows(block.text, block.start, block.end, columns=9, needed=3, blank="nan")
    is_open = "excluded faces key" in block.entries and block.numbers("excluded faces key", 1) != [0]
    x, y, z = counts
    totals = set()
    for a, b, c in product(range(3) if is_open else [2], repeat=3):
        totals |= {a * y * z + b * x * z + c * x * y, x * y * z - (x - a) * (y - b) * (z - c)}
    firsts = np.sort(np.unique(rows[:, :3], axis=0, return_index=True)[1])
    # A file with repeated edges could be cut to the very length of one without.
    if len(rows) not in totals or len(firsts) not in totals:
        raise InputError(
            f"the {len(rows)} rows from line {line_number(block.text, block.start)} do not fill the faces of a box of "
            f"{x:g} × {y:g} × {z:g} samples: the file is cut short, or the header does not fit them; {REMEDY}"
        )
    return rows[firsts]


def _channels(block: feko.Block, letter: str, options: ImportOptions) -> list[Channel]:
    system = block.entries.get("coordinate system", "cartesian").lower()
    if system not in _SYSTEMS:
        raise InputError(f"the coordinate system {system[:40]!r} is not read; request one of {', '.join(_SYSTEMS)}")
    if "field" not in (kind := block.entries.get("result type", "field").lower()):
        raise InputError(f"the file holds {kind[:60]}, and not the field; request fields in place of potentials")
    build, names = _SYSTEMS[system]
    wanted = [*names, *(f"{part}({letter.lower()}{name})" for name in names for part in ("re", "im"))]
    if block.headings and [_SPELLINGS.get(heading, heading) for heading in block.headings] != wanted:
        raise block.error(f"does not have the columns {', '.join(wanted)}")
    rows, (origin, axes) = _rows(block, system), feko.frame(block)
    unit, degrees = block.spatial_units
    factors = [np.radians(degrees) if name in ("theta", "phi") else readings.metres(unit, options) for name in names]
    points = build(*(rows[:, :3] * factors).T)
    values = np.ascontiguousarray(rows[:, 3:]).view(complex) * block.result_factor("V/m" if letter == "E" else "A/m")
    positions = origin + points.positions @ axes
    return [
        Channel(letter + name, positions, points.axes(name) @ axes, block.hertz, values[:, n])
        for n, name in enumerate(names)
    ]


def read(path: Path, options: ImportOptions) -> Readings:
    readings.refuse_component(options)
    text = re.sub(r"\*\*.*", "", read_text(path))
    letter = "H" if (kind := _FILE_TYPE.search(text)) and kind[1].lower() == "magnetic" else "E"
    blocks = feko.blocks_of(text)
    parts = feko.parts_of(blocks)
    wanted = None if options.part == NEAR and NEAR not in parts else options.part
    chosen = list(parts.values())[choose_part(list(parts), wanted, "near fields")]
    channels = [channel for block in chosen for channel in _channels(block, letter, options)]
    unit = chosen[0].spatial_units[0]
    notices = feko.unused_entries(chosen)
    assumptions = [f"peak values, at positions in {'metres' if unit == 'm' else unit}"]
    if feko.INCIDENCE in chosen[0].entries:
        notices.append("A wave is incident. The request must be for the scattered field alone, or no current fits it.")
    if any(key in chosen[0].entries for key in feko.FRAME):
        assumptions.append("positions and components refer to the request's origin and axes, and were made global")
    name = f"FEKO near field (.{letter.lower()}fe)"
    return Readings(name, channels, notices, assumptions, stated={"convention": "engineering"})
