"""Far-field listings of NSI2000: a header in prose, then a table of dB and degrees for each of two polarizations."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import HERTZ
from mcviewer.io import ignored
from mcviewer.io.rows.samples import NO_PHASE
from mcviewer.io.vendors import nsi_field
from mcviewer.io.vendors.number_rows import REMEDY, parse_rows, read_text
from mcviewer.io.vendors.pattern import Pattern, choose_part, given_frequencies
from mcviewer.solver.errors import InputError

_TABLE_MARK = "Data starts on next line"
_TITLE = "Far-field amplitude"
_NUMBER = r"([-+]?\d+(?:[.,]\d*)?)"
_BEAM = re.compile(rf"^[ \t]*\d+[ \t]+{_NUMBER}[ \t]*([kMG]?Hz)", re.MULTILINE)
_ANGLES = re.compile(r"(theta|az|alpha)|phi|el|epsilon", re.IGNORECASE)
# The angles have three decimals.
ANGLE_ROUNDING = 1e-3
MAX_DECIBELS = 500.0


@dataclass(frozen=True)
class _Table:
    """`header` is the last prose above the table, and its rows lie from `start` to `end` in the file's text."""

    header: str
    heading: str
    start: int
    end: int


def recognises(head: str) -> bool:
    is_named = "NSI2000 V" in head or "Filetype: NSI" in head or _TABLE_MARK in head
    return is_named and "Far-field display setup" in head and not head.lstrip().startswith(("Near-field", "#", "%"))


def read(path: Path, options: ImportOptions) -> Pattern:
    text = read_text(path)
    tables = _tables(text)
    beams = list(zip(tables[::2], tables[1::2], strict=True))
    hertz = _frequencies([principal.header for principal, _ in beams], options)
    names = [f"beam {place} at {value / 1e9:g} GHz" for place, value in enumerate(hertz, 1)]
    if len(set(hertz)) < len(hertz):
        place = choose_part(names, options.part)
        beams, hertz = [beams[place]], [hertz[place]]
    else:
        choose_part(["the far field"], options.part)
    patterns = [_beam(text, *beam, value) for beam, value in zip(beams, hertz, strict=True)]
    return Pattern(
        patterns[0].format,
        np.concatenate([pattern.directions for pattern in patterns]),
        np.concatenate([pattern.hertz for pattern in patterns]),
        np.concatenate([pattern.field for pattern in patterns]),
        tuple(dict.fromkeys(notice for pattern in patterns for notice in pattern.notices)),
        tuple(dict.fromkeys(phrase for pattern in patterns for phrase in pattern.assumptions)),
        scale_known=False,
    )


def _tables(text: str) -> list[_Table]:
    """The tables, principal and cross in turn. Listings may follow one another in one file."""
    marks = [found.start() for found in re.finditer(_TABLE_MARK, text)]
    if not marks:
        raise InputError(f"the listing has a header and no table: the file is cut short; {REMEDY}")
    headings = [text.rfind("\n", 0, mark) + 1 for mark in marks]
    header, tables = text[: headings[0]], []
    for heading, mark, limit in zip(headings, marks, [*headings[1:], len(text)], strict=True):
        start = text.find("\n", mark) + 1 or len(text)
        title = text.find(_TITLE, start, limit)
        tables.append(_Table(header, text[heading:mark], start, limit if title < 0 else title))
        if title >= 0:
            header = text[title:limit]
    if not all("phase" in table.heading.lower() for table in tables):
        raise InputError(NO_PHASE)
    if ["x-pol" in table.heading.lower() for table in tables] != [False, True] * (len(tables) // 2):
        raise InputError(
            "the listing lacks one of the P-pol and X-pol tables: it is cut short, or holds one polarization; "
            "export both"
        )
    if text.find(_TITLE, tables[-1].start) >= 0:
        raise InputError(f"the last listing has no table: the file is cut short; {REMEDY}")
    return tables


def _frequencies(headers: list[str], options: ImportOptions) -> list[float]:
    """The hertz of each pair of tables, from the table of beams in its header."""
    hertz: list[float] = []
    while len(hertz) < len(headers):
        header = headers[len(hertz)]
        beams = _BEAM.findall(_section(header, "Selected beam", "Near-field setup"))
        if not beams and not hertz:
            return list(given_frequencies(len(headers), options.frequency))
        count = sum(other is header for other in headers)
        if len(beams) != count:
            raise InputError(
                f"the header lists {len(beams)} beams for {count} pairs of tables; export one beam to a file"
            )
        hertz += [float(value.replace(",", ".")) * HERTZ[unit] for value, unit in beams]
    return hertz


def _section(header: str, first: str, after: str) -> str:
    return header.partition(first)[2].partition(after)[0]


def _values(pattern: str, text: str) -> list[float]:
    """The numbers that stand where the pattern has #, or none."""
    found = re.search(pattern.replace("#", r"\s*" + _NUMBER), text)
    return [float(value.replace(",", ".")) for value in found.groups()] if found else []


def _beam(text: str, principal: _Table, cross: _Table, hertz: float) -> Pattern:
    header = principal.header
    display = _section(header, "Far-field display setup", "Far-field transform setup")
    counts = [float(count) for count in re.findall(r"#pts *= *(\d+)", display)[:2]]
    count = counts[0] * counts[1] if len(counts) == 2 else None
    first, second = (parse_rows(text, table.start, table.end, columns=4, count=count) for table in (principal, cross))
    if first.shape != second.shape or np.abs(first[:, :2] - second[:, :2]).max() > 2 * ANGLE_ROUNDING:
        raise InputError(f"the P-pol and X-pol tables have different angles; {REMEDY}")
    if max(first[:, 2].max(), second[:, 2].max()) > MAX_DECIBELS:
        raise InputError(f"an amplitude is too large to be in dB; {REMEDY}")
    leading = _ANGLES.search(principal.heading)
    if leading is None:
        raise InputError("the table's heading names no angle; export it with the coordinate system Th-Phi")
    angles = first[:, :2] if leading[1] else first[:, 1::-1]
    components = [np.exp(np.log(10) / 20 * rows[:, 2] + 1j * np.radians(rows[:, 3])) for rows in (first, second)]

    setup = nsi_field.Setup(
        grid=_section(display, "Coordinate system:", ";").strip(),
        polarization=re.split("[,\n]", display.partition("Polarization:")[2])[0].strip(),
        sense=re.split("[,\n]", header.partition("Eprincipal:")[2])[0].strip() or "Linear",
        tau=sum(_values("Tau =#", header)),
    )
    directions, field, notices, assumptions = nsi_field.field_of(setup, angles, *components)
    if rotation := sum(_values("Plot rotation *=#", display)):
        notices.append(f"The plot was rotated by {rotation:g}°, and the source is shown in those rotated axes.")
    if any(_values("Ref location X,Y,Z:#[ a-z]*,#[ a-z]*,#", header)):
        notices += ignored.header(re.findall("Ref location.*", header))
    scanned = _is_scanned(header, directions)
    if not scanned.any():
        raise InputError("the listing lies wholly outside the scanned range; export the angles that were measured")
    if not scanned.all():
        notices.append(f"{np.sum(~scanned)} rows lie outside the range that the scan covers, and were left out.")
        directions, field = directions[scanned], field[scanned]
    assumptions.append("exp(+jωt), with phases about the range's origin")
    return Pattern("NSI2000 listing", directions, np.full(len(field), hertz), field, tuple(notices), tuple(assumptions))


def _is_scanned(header: str, directions: np.ndarray) -> np.ndarray:
    """NSI2000 lists any angle that it is asked for, but past the scan the values are not the antenna's."""
    x, y, z = directions.T
    measured = header.partition("Measured data:")[2]
    ends = _values(r"Theta \(deg\)\s+Span.*\s+Start *=# *deg, *Stop *=#", measured)
    if ends and "Spherical" in measured:
        low, high = sorted(ends)
        theta = np.degrees(np.arccos(z.clip(-1, 1)))
        spellings = np.stack([theta, -theta, 360 - theta])
        return np.logical_or.reduce((spellings >= low - ANGLE_ROUNDING) & (spellings <= high + ANGLE_ROUNDING))
    limits = _values("Max Far-field angles:# *deg,#", measured)
    if not limits or "Spherical" in measured:
        return np.ones(len(directions), bool)
    azimuth, elevation = np.degrees(np.abs([np.arctan2(x, z), np.arcsin(y.clip(-1, 1))]))
    if "Cylindrical" in measured:
        return elevation <= limits[1] + ANGLE_ROUNDING
    return (azimuth <= limits[0] + ANGLE_ROUNDING) & (elevation <= limits[1] + ANGLE_ROUNDING)
