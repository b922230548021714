"""The fields that HFSS's calculator exports (.fld): x, y, z, and the real and imaginary parts of each component."""

import re
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import LENGTH_UNITS
from mcviewer.io import ignored
from mcviewer.io.rows.samples import NO_PHASE
from mcviewer.io.scans import readings
from mcviewer.io.scans.frames import Points
from mcviewer.io.scans.headings import length_unit_in
from mcviewer.io.scans.readings import Channel, Readings
from mcviewer.io.vendors.number_rows import REMEDY, numbers_in, parse_rows, read_text
from mcviewer.io.vendors.pattern import given_frequencies
from mcviewer.solver.errors import InputError

_TITLE = re.compile(r'^[ \t]*((?:\w+, *){3})?(Complex )?(?:(Vector|Scalar) )?data *"(.*)".*', re.I | re.M)
_GRID = re.compile(r"Min: *\[(.*?)\] *Max: *\[(.*?)\] *Grid Size: *\[(.*?)\]", re.I)
_LENGTH = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?)([a-z]*)", re.I)
_UNIT = re.compile(r'Unit: *"?(\w+)', re.I)
_VECTOR = re.compile(r"(?:Smooth\()?<([EH])x,\1y,\1z>\)?")
_COMPONENT = re.compile(r"(?:Smooth\()?(?:([EH])_?([xyz])|Scalar([XYZ])\((?:Smooth\()?<([EH])x,\4y,\4z>)\)*")
_FRAME = re.compile(r'\bCS: *(?:"([^"\n]*)"|(\S+))', re.I)
_ENTRY = re.compile(r'\w[\w ]*: *(?:"[^"\n]*"|\[[^\]\n]*\]|\S+)')
_CARTESIAN = "export the field on a Cartesian grid"


def recognises(head: str) -> bool:
    title = _TITLE.search("\n".join(head[:5000].splitlines()[:10]))
    return bool(title and (title[2] or title[3]))


def _grid(header: str) -> np.ndarray | None:
    """The lowest corner, the highest and the step, in metres: (3, 3)."""
    if not (found := _GRID.search(header)):
        return None
    lengths = [(float(size), length_unit_in(unit)) for size, unit in _LENGTH.findall(" ".join(found.groups()))]
    if len(lengths) != 9 or any(size and unit not in LENGTH_UNITS for size, unit in lengths):
        raise InputError(f"the header's grid is not three lengths with units; {_CARTESIAN}")
    return np.reshape([size * LENGTH_UNITS.get(unit, 0) for size, unit in lengths], (3, 3))


def _counts(grid: np.ndarray) -> np.ndarray:
    low, high, step = grid
    return np.asarray(np.floor((high - low) / np.where(step > 0, step, np.inf) + 1e-6) + 1)


def _in_metres(positions: np.ndarray, header: str, options: ImportOptions, notices: list[str]) -> np.ndarray:
    """Under a grid's header the rows may be in another unit than the header's, so its corners settle it."""
    if (grid := _grid(header)) is None:
        return positions * readings.metres(length_unit_in(found[1]) if (found := _UNIT.search(header)) else "", options)
    low, high, step = grid
    slack = 1e-4 * np.abs(grid).max()
    for unit, factor in LENGTH_UNITS.items():
        first, last = positions.min(axis=0) * factor, positions.max(axis=0) * factor
        if (np.abs(first - low) <= slack).all() and (np.abs(last - high) <= step + slack).all():
            count = np.prod(_counts(grid))
            if len(positions) < count:
                notices.append(f"The header's grid has {count:.0f} points, and the file holds {len(positions)}.")
            return positions * readings.metres(unit, options)
    raise InputError(f"the rows do not span the header's grid in any unit of length; {REMEDY}")


def _header_notices(header: str) -> list[str]:
    notices = []
    if (found := _FRAME.search(header)) and (frame := found[1] or found[2] or "Global").lower() != "global":
        notices.append(
            f"The positions and components are in the coordinate system {frame[:60]}, which the file does not define. "
            "The result is in that frame, and so must be any support or other scan."
        )
    for known in _GRID, _FRAME, re.compile(r'Unit: *"?\w+"?|Grid Output', re.I):
        header = known.sub("\n", header)
    return notices + ignored.header(_ENTRY.findall(header[:5000]))


def _samples(
    text: str, title: re.Match[str], width: int, options: ImportOptions, notices: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """The positions in metres, and the `width` parts. Rows with no points follow the header's grid, z fastest."""
    header, start = text[: title.start()], title.end()
    # A point in metal may have fewer Nan than there are parts.
    text = text[:start] + re.sub(r"(?im)(?:(?:^|[ \t]+)-?nan)+[ \t]*$", " nan" * width, text[start:])
    first = re.search(r"(?im)^(?!.*nan).*\d.*", text[start:])
    if first is None or numbers_in(first[0], width) is None:
        rows = parse_rows(text, start, columns=3 + width, needed=3, blank="nan")
        return _in_metres(rows[:, :3], header, options, notices), rows[:, 3:]
    if (grid := _grid(header)) is None:
        raise InputError("the rows have no points, and the header has no grid; export the field with its points")
    if options.length_unit:
        raise InputError("the header's grid states its units; leave out --length-unit")
    counts = _counts(grid).clip(min=0)
    rows = parse_rows(text, start, columns=width, count=float(np.prod(counts)), needed=0, blank="nan")
    return grid[0] + grid[2] * np.indices(tuple(counts.astype(int))).reshape(3, -1).T, rows


def _component(quantity: str, options: ImportOptions) -> tuple[str, bool]:
    """Its name, and whether the file states it."""
    if not (found := _COMPONENT.fullmatch(quantity)):
        return readings.given_component(options), False
    name = (found[1] or found[4]) + (found[2] or found[3]).lower()
    if options.components and list(options.components) != [name]:
        raise InputError(f"the file states that it holds {name}; leave out --component")
    return name, True


def read(path: Path, options: ImportOptions) -> Readings:
    text = read_text(path)
    title = _TITLE.search(text)
    if title is None or not title[2]:
        raise InputError(NO_PHASE)
    if title[1] and re.sub(r"\W", "", title[1].lower()) != "xyz":
        raise InputError(f"the positions are {title[1].strip(', ')}; {_CARTESIAN}")
    quantity = title[4].replace(" ", "")
    vector = _VECTOR.fullmatch(quantity)
    is_vector = vector is not None or (title[3] or "").lower() == "vector"
    if is_vector and vector is None:
        raise InputError(f"the file holds {title[4][:60]!r}; export the plain complex vector E or H")
    notices = _header_notices(text[: title.start()])
    positions, parts = _samples(text, title, 6 if is_vector else 2, options, notices)
    values, hertz = np.ascontiguousarray(parts).view(complex), given_frequencies(1, options.frequency)[0]
    if vector is not None:
        readings.refuse_component(options)
        channels, scale_known = readings.cartesian(vector[1], positions, hertz, values), True
    else:
        name, scale_known = _component(quantity, options)
        channels = [Channel(name, positions, Points.cartesian(*positions.T).axes(name[1:]), hertz, values[:, 0])]
    return Readings("HFSS field (.fld)", channels, notices, (), scale_known, {"convention": "engineering"})
