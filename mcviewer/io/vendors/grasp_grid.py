"""TICRA GRASP's grids (.grd): a text header, and then a set of rows for each frequency or beam."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import LENGTH_UNITS, LIGHT_SPEED
from mcviewer.io import ignored
from mcviewer.io.scans import grasp as planar
from mcviewer.io.scans.readings import NEAR, Readings
from mcviewer.io.vendors import bases, grasp_fields
from mcviewer.io.vendors.grasp_fields import AS_LISTED, AT_POLE, FOLDED, SIGNED
from mcviewer.io.vendors.line_cursor import LineCursor
from mcviewer.io.vendors.number_rows import REMEDY, line_number, numbers_in, read_text
from mcviewer.io.vendors.pattern import Pattern, choose_part, given_frequencies
from mcviewer.solver.errors import InputError

_END_OF_TEXT = re.compile(r"^ *\+{4}.*\n", re.MULTILINE)
_START_OF_DATA = re.compile(r"^ *\+{4}.*\n\s*\d+ *\n\s*(?:-?\d+[ \t,]+){3}\d+\s", re.MULTILINE)
_TITLE = re.compile(r"\s*VERSION: *TICRA-EM-FIELD")
_LIST = re.compile(r"^ *(?:FREQUENC(?:IES|Y)|WAVELENGTHS?) *\[(.*?)\] *:([-+.,\dED\s]*)$", re.MULTILINE | re.IGNORECASE)
_OLDER_LIST = re.compile(r"^ *(?:FREQUENCY|WAVELENGTHS?) *:(.*(?:\n[ \t]+\d.*)*)", re.MULTILINE | re.IGNORECASE)
_OTHER_ENTRY = re.compile(r"^ *(?!VERSION|FREQUENC|WAVELENGTH|\w*NAME)[A-Z][A-Z_ ]*(?:\[.*\] *)?:.*", re.MULTILINE)
_QUANTITY = re.compile(r"(?<![\w.])(\d+\.?\d*(?:E[-+]?\d+)?) *([kMGT]?Hz|[cmu]?m\b)", re.IGNORECASE)
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
# The values of IGRID. The rest that are read are kinds of azimuth and elevation.
UV, TRUE_VIEW, THETA_PHI = 1, 5, 7
_FAR_GRIDS = (UV, 4, TRUE_VIEW, 6, THETA_PHI, 9, 10)
_NEAR_GRIDS = (2, 3, 8)


def recognises(head: str) -> bool:
    if _TITLE.match(head):
        return True
    return "++++" in head and bool(_START_OF_DATA.search(head.replace("\r", "\n")))


def read(path: Path, options: ImportOptions) -> Pattern | Readings:
    text = read_text(path)
    end = _END_OF_TEXT.search(text)
    if end is None:
        raise InputError(f"the file is cut short before the line '++++' that ends its header; {REMEDY}")
    lines = LineCursor(text, line_number(text, end.start()))
    if lines.integers(1, "the file's type") != [1]:
        raise InputError(f"line {lines.number} gives another type of GRASP grid than 1; export a spherical grid")
    count, kind, columns, grid = lines.integers(4, "NSET, ICOMP, NCOMP and IGRID")
    if is_near := grid in _NEAR_GRIDS:
        planar.check_grid(grid, kind, columns)
        options = replace(options, part=None) if options.part == NEAR else options
    else:
        grasp_fields.check_components(kind, columns)
    if not (is_near or grid in _FAR_GRIDS) or count < 1:
        raise InputError(f"IGRID {grid} with {count} sets is no far field of GRASP's; export a theta_phi or uv grid")
    centres = [lines.integers(2, "a set's centre") for _ in range(count)]
    sets = [_points(lines, centre, f"set {place} of {count}") for place, centre in enumerate(centres, 1)]
    rows = lines.rows(2 * columns)
    points = np.concatenate(sets, axis=1)
    if not is_near:
        grasp_fields.check_angles(points)

    hertz = np.repeat(_set_frequencies(text[: end.start()], count, options), [part.shape[1] for part in sets])
    unused = ignored.header(_OTHER_ENTRY.findall(text[: end.start()]))
    if is_near:
        chosen = ~np.isnan(hertz)
        return replace(planar.readings_of(points[:, chosen], hertz[chosen], rows[chosen], options), notices=unused)
    angles, defined = _angles(grid, kind, *points)
    assumptions = []
    if not defined.all():
        assumptions.append("points with no direction, or on a pole where their basis is undefined, are left out")
    if np.any(centres):
        assumptions.append("each set is moved by its centre, counted in grid steps")
    kept = defined & ~np.isnan(hertz)
    if not kept.any():
        raise InputError("no point of the grid has a direction and a basis; export a theta_phi grid")
    rules = (FOLDED, SIGNED) if grid == THETA_PHI else (AS_LISTED,)
    pattern = grasp_fields.pattern_of("GRASP grid", kind, angles[:, kept], hertz[kept], rows[kept], assumptions, rules)
    return replace(pattern, notices=(*pattern.notices, *unused))


def _points(lines: LineCursor, centre: list[int], name: str) -> np.ndarray:
    """X and Y (2, M) of one set. Its rows are marked."""
    limits = np.reshape(lines.numbers(4, f"the limits of {name}"), (2, 2))
    if np.abs(limits).max() > 1e100:
        raise InputError(f"line {lines.number} has impossible values for the limits of {name}; {REMEDY}")
    width, height, is_ragged = lines.integers(3, f"NX, NY and KLIMIT of {name}", least=0)
    if not width or not height or is_ragged > 1:
        raise InputError(f"line {lines.number} has impossible values for NX, NY and KLIMIT; {REMEDY}")
    if is_ragged:
        spans = []
        for _ in range(height):
            first, length = lines.integers(2, f"the start and length of a row of {name}", least=0)
            if length and not 1 <= first <= width - length + 1:
                raise InputError(f"line {lines.number} puts a row outside the grid's {width} columns; {REMEDY}")
            lines.mark_rows(length)
            spans.append(np.arange(first - 1, first - 1 + length))
        across, up = np.concatenate(spans), np.repeat(np.arange(height), [len(span) for span in spans])
    else:
        lines.mark_rows(width * height)
        up, across = np.divmod(np.arange(width * height), width)
    steps = (limits[1] - limits[0]) / [max(width - 1, 1), max(height - 1, 1)]
    return (limits[0] + steps * centre)[:, None] + steps[:, None] * np.array([across, up])


def _angles(grid: int, kind: int, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """θ and φ (2, M), and which points have both a direction and a basis."""
    if grid == THETA_PHI:
        return np.array([y, x]), np.ones(len(x), bool)
    if grid == UV:
        u, v, w = x, y, np.sqrt(np.maximum(1 - x**2 - y**2, 0))
    elif grid == TRUE_VIEW:
        u, v, w = bases.spherical(np.hypot(x, y), np.degrees(np.arctan2(y, -x))).directions.T
    else:
        ludwig_2 = bases.azimuth_over_elevation if grid in (4, 9) else bases.elevation_over_azimuth
        u, v, w = ludwig_2(-x if grid in (4, 6) else x, y).directions.T
    # GRASP takes θ and φ from the direction, so θ never passes 180°.
    sine = np.hypot(u, v)
    theta, phi = np.degrees([np.arctan2(sine, w), np.arctan2(v, u)])
    defined = (sine <= 1 + 1e-9) & (theta < 180 - AT_POLE)
    if kind == grasp_fields.THETA_PHI:
        defined &= theta > AT_POLE
    return np.array([theta, phi]), defined


def _set_frequencies(header: str, count: int, options: ImportOptions) -> np.ndarray:
    """Each set's hertz. It is NaN for the beams that were not chosen."""
    stated = _stated_frequencies(header)
    if len(stated) == count and len(set(stated)) == count:
        return np.array(stated)
    if len(stated) > 1:
        raise InputError(
            f"the header's {len(stated)} frequencies do not give each of the {count} sets its own; "
            "export one beam to a file"
        )
    if not stated and options.part is None:
        if len(set(options.frequency)) < len(options.frequency):
            raise InputError("a frequency is given twice; if the sets are beams, choose one with --part")
        return given_frequencies(count, options.frequency)
    hertz = np.full(count, np.nan)
    chosen = choose_part([f"beam {place + 1}" for place in range(count)], options.part)
    hertz[chosen] = (stated or given_frequencies(1, options.frequency))[0]
    return hertz


def _hertz(value: float, unit: str) -> float:
    """Of a frequency or a wavelength. NaN if it is neither."""
    unit = unit.strip().lower()
    if unit in LENGTH_UNITS and value > 0:
        return LIGHT_SPEED / (value * LENGTH_UNITS[unit])
    return value * _HERTZ.get(unit, np.nan)


def _stated_frequencies(header: str) -> list[float]:
    """A field that sums several sources has a list for each."""
    lists = [
        tuple(_hertz(value, unit) for value in numbers_in(re.sub(r"(?<=\d),(?=\d+E)", ".", values)) or ())
        for unit, values in _LIST.findall(header)
    ]
    lists = lists or [_older_list(words) for words in _OLDER_LIST.findall(header)]
    if not lists and not re.search(r"^ *(FREQUENCIES|WAVELENGTHS)", header, re.MULTILINE):
        return []
    if len(set(lists)) != 1 or not lists[0] or not np.isfinite(lists[0]).all():
        raise InputError(f"the header's frequencies cannot be read, or differ between its sources; {REMEDY}")
    return list(lists[0])


def _older_list(words: str) -> tuple[float, ...]:
    """Frequencies with their units, or the two ends of a range and its count."""
    hertz = tuple(_hertz(float(value), unit) for value, unit in _QUANTITY.findall(words))
    if "start_wavelength" in words.lower():
        return ()
    if "start_frequency" not in words.lower():
        return hertz
    count = re.search(r"[\s:,](\d{1,5})\W*$", words)
    return tuple(np.linspace(hertz[0], hertz[1], int(count[1]))) if count and len(hertz) == 2 else ()
