"""The listings of INPE's robot scanner: a row for each point, with S12 in a pair of columns for each frequency."""

import re
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.io import ignored
from mcviewer.io.rows.columns import LOWEST_PLAIN_HERTZ
from mcviewer.io.scans import readings
from mcviewer.io.scans.frames import Points
from mcviewer.io.scans.readings import Channel, Readings
from mcviewer.io.vendors.number_rows import REMEDY, numbers_in, parse_rows, read_text
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.domain import Plane

_COLUMNS = re.compile(r"X ?\((\w+)\)\W+Y ?\(\1\)\W+Z ?\(\1\)\W+MEASURE ?\(REAL\)\W+MEASURE ?\(IMAGINARY\)", re.I)
_FREQUENCIES = re.compile(r"^\W*Frequency\W+X\W+Y\W+Z\b[ \t\"]*[,;]?(.*)", re.I | re.M)
_LABEL = re.compile(r"^[ \t\"]*Point +\d+[ \t\"]*[,;]?", re.I | re.M)
_DISTANCE = re.compile(r"Distance AUT/Robot \(mm\)\W*?(\d+(?:\.\d+)?)", re.I)
_MULTIPLIER = re.compile(r"FREQ\. MULTIPLIER: *True", re.I)
_POLARIZATION = re.compile(r"AUT POLARIZATION: *(\w+)", re.I)
_COUNTS = re.compile(r"Points \(x\): *(\d+)\W+Points \(y\): *(\d+)", re.I)


def recognises(head: str) -> bool:
    return bool(_COLUMNS.search(head) and _FREQUENCIES.search(head.replace("\r", "\n")))


def read(path: Path, options: ImportOptions) -> Readings:
    text = read_text(path)
    columns, headings = _COLUMNS.search(text), list(_FREQUENCIES.finditer(text))
    start = headings[-1].end()
    if columns is None or _LABEL.search(text, 0, start) or len({found[1].strip() for found in headings}) > 1:
        raise InputError("the file holds more than one scan; put each in a file of its own")
    hertz = numbers_in(headings[-1][1]) or []
    if not hertz or hertz[::2] != hertz[1::2] or min(hertz) < LOWEST_PLAIN_HERTZ:
        raise InputError(f"the heading does not give each frequency twice, in hertz; {REMEDY}")
    name = readings.given_component(options)
    rows = parse_rows(text[:start] + _LABEL.sub("", text[start:]), start, columns=3 + len(hertz))
    points = Points.cartesian(*rows[:, :3].T * readings.metres(columns[1].lower(), options))
    values, axes = np.ascontiguousarray(rows[:, 3:]).view(complex), points.axes(name[1:])
    notices = []
    if (counts := _COUNTS.search(text)) and len(rows) % max(1, int(counts[1]) * int(counts[2])):
        notices.append(f"The header plans planes of {counts[1]} × {counts[2]} points, and the file holds {len(rows)}.")
    notices += ignored.header(_MULTIPLIER.findall(text, 0, start))
    channels = [Channel(name, points.positions, axes, one, values[:, n]) for n, one in enumerate(hertz[::2])]
    assumptions, face = [f"the field is {name}, as given", "positions are as listed, in the scanner's own frame"], None
    if polarization := _POLARIZATION.search(text, 0, start):
        assumptions.append(
            f"the header's {polarization[1][:20].lower()} polarization is ignored, since it names no axis"
        )
    if (distance := _DISTANCE.search(text)) and (millimetres := float(distance[1])):
        # The scanner starts at z = 0, and moves away from the antenna.
        face = Plane(2, -millimetres / 1e3)
        assumptions.append(f"the antenna's face is at z = −{millimetres:g} mm, as the header's distance says")
    return Readings("INPE scanner listing", channels, notices, assumptions, scale_known=False, face=face)
