"""The fields that HFSS's calculator exports (.fld): x, y, z, and the real and imaginary parts of each component."""

import re
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import LENGTH_UNITS
from mcviewer.io.rows.samples import NO_PHASE
from mcviewer.io.scans import readings
from mcviewer.io.scans.frames import Points
from mcviewer.io.scans.headings import length_unit_in
from mcviewer.io.scans.readings import Channel, Readings
from mcviewer.io.vendors.number_rows import REMEDY, parse_rows, read_text
from mcviewer.io.vendors.pattern import given_frequencies
from mcviewer.solver.errors import InputError

_TITLE = re.compile(r'^[ \t]*((?:\w+, *){3})?(Complex )?(Vector|Scalar) data *"(.*)".*', re.I | re.M)
_GRID = re.compile(r"Min: *\[(.*?)\] *Max: *\[(.*?)\] *Grid Size: *\[(.*?)\]", re.I)
_LENGTH = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?)([a-z]*)", re.I)
_UNIT = re.compile(r'Unit: *"?(\w+)', re.I)
_VECTOR = re.compile(r"(?:Smooth\()?<([EH])x,\1y,\1z>\)?")
_CARTESIAN = "export the field on a Cartesian grid"


def recognises(head: str) -> bool:
    return bool(_TITLE.search("\n".join(head[:5000].splitlines()[:10])))


def _grid(header: str) -> np.ndarray | None:
    """The lowest corner, the highest and the step, in metres: (3, 3)."""
    if not (found := _GRID.search(header)):
        return None
    lengths = [(float(size), length_unit_in(unit)) for size, unit in _LENGTH.findall(" ".join(found.groups()))]
    if len(lengths) != 9 or any(size and unit not in LENGTH_UNITS for size, unit in lengths):
        raise InputError(f"the header's grid is not three lengths with units; {_CARTESIAN}")
    return np.reshape([size * LENGTH_UNITS.get(unit, 0) for size, unit in lengths], (3, 3))


def _in_metres(positions: np.ndarray, header: str, options: ImportOptions, notices: list[str]) -> np.ndarray:
    """Under a grid's header the rows may be in another unit than the header's, so its corners settle it."""
    if (grid := _grid(header)) is None:
        return positions * readings.metres(length_unit_in(found[1]) if (found := _UNIT.search(header)) else "", options)
    low, high, step = grid
    slack = 1e-4 * np.abs(grid).max()
    for unit, factor in LENGTH_UNITS.items():
        first, last = positions.min(axis=0) * factor, positions.max(axis=0) * factor
        if (np.abs(first - low) <= slack).all() and (np.abs(last - high) <= step + slack).all():
            count = np.prod(np.floor((high - low) / np.where(step > 0, step, np.inf) + 1e-6) + 1)
            if len(positions) < count:
                notices.append(f"The header's grid has {count:.0f} points, and the file holds {len(positions)}.")
            return positions * readings.metres(unit, options)
    raise InputError(f"the rows do not span the header's grid in any unit of length; {REMEDY}")


def read(path: Path, options: ImportOptions) -> Readings:
    text = read_text(path)
    title = _TITLE.search(text)
    if title is None or not title[2]:
        raise InputError(NO_PHASE)
    if title[1] and re.sub(r"\W", "", title[1].lower()) != "xyz":
        raise InputError(f"the positions are {title[1].strip(', ')}; {_CARTESIAN}")
    is_vector, vector = title[3].lower() == "vector", _VECTOR.fullmatch(title[4].replace(" ", ""))
    if is_vector and vector is None:
        raise InputError(f"the file holds {title[4][:60]!r}; export the plain complex vector E or H")
    # A point in metal may have fewer Nan than there are parts.
    width = 6 if is_vector else 2
    rows_text = re.sub(r"(?i)(?:[ \t]+-?nan)+[ \t]*$", " nan" * width, text[title.end() :], flags=re.M)
    rows = parse_rows(text[: title.end()] + rows_text, title.end(), columns=3 + width, needed=3, blank="nan")
    notices: list[str] = []
    positions = _in_metres(rows[:, :3], text[: title.start()], options, notices)
    values, hertz = np.ascontiguousarray(rows[:, 3:]).view(complex), given_frequencies(1, options.frequency)[0]
    if vector is not None:
        readings.refuse_component(options)
        channels = readings.cartesian(vector[1], positions, hertz, values)
    else:
        name = readings.given_component(options)
        channels = [Channel(name, positions, Points.cartesian(*positions.T).axes(name[1:]), hertz, values[:, 0])]
    return Readings("HFSS field (.fld)", channels, notices, (), is_vector, {"convention": "engineering"})
