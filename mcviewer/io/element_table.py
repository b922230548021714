"""The table that `--elements` names: name,x,y,z,size_x,size_y,size_z, and perhaps a design's amplitude and phase."""

import csv
import io
import math
import re
from pathlib import Path

from mcviewer.data.elements import Element, Elements
from mcviewer.data.units import METRES
from mcviewer.io import ignored, text, unusable
from mcviewer.io.guards import naming_errors
from mcviewer.io.tables import cells
from mcviewer.io.writers import spreadsheets
from mcviewer.solver.errors import InputError

LARGEST_FILE = 2**22
# A spreadsheet's summary starts with one of these.
SUMMARIES = "total", "totals", "sum", "mean", "average"
LENGTHS = Element._fields[1:7]
_ROLES = {name.replace("_", ""): name for name in Element._fields} | {
    "element": "name",
    "id": "name",
    "label": "name",
    "amp": "amplitude",
    "magnitude": "amplitude",
    "phaseshift": "phase",
}
_UNITS = {"amplitude": ("db", "linear", "v"), "phase": ("deg", "degrees", "°", "rad")}
_HEADING = re.compile(rf"({'|'.join(sorted(_ROLES, key=len, reverse=True))})(.*)")
# Each role's column and unit.
Columns = dict[str, tuple[int, str]]
# Each row's line number and cells.
Rows = list[tuple[int, list[str]]]


def read_elements(path: Path, unit: str = "") -> Elements:
    """Lengths are in the data's `unit`, unless a heading such as "x [mm]" names another."""
    if not path.exists():
        raise InputError(f"{path}: no such file; give a table of the elements, with name,{','.join(LENGTHS)}")
    with naming_errors(path):
        if path.stat().st_size > LARGEST_FILE:
            raise InputError("this is too large for a table of elements; check that it is the right file")
        lines = re.split(r"\r\n|\r|\n", text.decode(path.read_bytes()).rstrip("\x1a"))
        unusable.refuse_known_file(path)
        start, delimiter = _find_header(lines)
        headings = _split(lines[start].lstrip("#% "), delimiter)
        columns = _columns(headings)
        for number, line in enumerate(lines[:start], 1):
            if len(_lengths(_split(line, delimiter), columns)) == len(LENGTHS):
                raise InputError(f"line {number} holds an element, above the headings; move it down, or remove it")
        found = [(number, row) for number, row in _rows(lines, start + 1, delimiter, columns) if row != headings]
        for number, row in found:
            if any(row[len(headings) :]):
                raise InputError(
                    f"line {number} has {len(row)} cells and the header has {len(headings)}; check that no decimal "
                    "comma splits a number"
                )
        kept = dict(_without_summaries(found, columns))
        rows = [
            _element(row + [""] * len(headings), columns, unit, number, count)
            for count, (number, row) in enumerate(kept.items(), 1)
        ]
        notices = [
            f"Line {number} of {path.name}, {row[0]!r}, sums up the rows above and was left out. If it is an element, "
            "rename it."
            for number, row in found
            if number not in kept
        ]
        used = {place for place, _ in columns.values()}
        filled = {place for row in kept.values() for place, cell in enumerate(row) if cell}
        unused = [headings[place] or f"column {place + 1}" for place in sorted(filled - used)]
        notices += [
            f"{notice} They are ignored; a design's excitation goes under amplitude and phase."
            for notice in ignored.notices(f"Columns of {path.name}", unused)
        ]
        notices += [f"{path.name}: {notice}" for notice in ignored.remarks(lines[:start])]
        elements = Elements(tuple(rows), str(path), tuple(notices))
        elements.check()
        return elements


def write_elements(elements: Elements, path: Path, overwrite: bool) -> None:
    rows = ({name: value for name, value in row._asdict().items() if value is not None} for row in elements.rows)
    spreadsheets.write_rows(rows, path, overwrite)


def _split(line: str, delimiter: str | None) -> list[str]:
    return [cell.strip("\ufeff\u200b\xa0 ") for cell in cells.split(line, delimiter)]


def _rows(lines: list[str], start: int, delimiter: str | None, columns: Columns) -> Rows:
    """A quoted cell may span lines. A row that holds lengths is no comment, though its name be #3 or %2."""
    if delimiter is None:
        found = [(number, line.split()) for number, line in enumerate(lines[start:], start + 1)]
    else:
        reader = csv.reader(io.StringIO("\n".join(lines[start:])), delimiter=delimiter, skipinitialspace=True)
        found = [(start + reader.line_num, [cell.strip() for cell in row]) for row in reader]
    rows = []
    for number, row in found:
        is_marked = cells.is_comment(",".join(row))
        # A remark may have a number or two between its commas, but not all the cells of a row as well.
        is_as_wide = delimiter is not None and len(row) > max(place for place, _ in columns.values())
        if is_marked and len(_lengths(row, columns)) < (1 if is_as_wide else len(LENGTHS) / 2):
            continue
        if is_marked and re.match(r"(#|%|!|//)+(\s|$)", row[0]):
            raise InputError(
                f"line {number} starts like a comment and holds an element; remove the line, or the mark at its start"
            )
        rows.append((number, row))
    return rows


def _lengths(row: list[str], columns: Columns) -> dict[str, float]:
    """Those that are numbers."""
    values = {name: cells.number(row[columns[name][0]]) for name in LENGTHS if columns[name][0] < len(row)}
    return {name: value for name, value in values.items() if isinstance(value, float) and math.isfinite(value)}


def _without_summaries(rows: Rows, columns: Columns) -> Rows:
    """A name such as Total marks a spreadsheet's summary only in the last rows, and if its numbers bear that out."""
    count = len(rows)
    while count > 1 and rows[count - 1][1][0].lower().rstrip(":") in SUMMARIES:
        count -= 1
    above = [_lengths(row, columns) for _, row in rows[:count]]
    sums = {name: sum(lengths.get(name, 0) for lengths in above) for name in LENGTHS}
    tolerance = 1e-3 * max((abs(value) for lengths in above for value in lengths.values()), default=0)
    kept = rows[:count]
    for number, row in rows[count:]:
        own = _lengths(row, columns)
        is_sum, is_mean = (all(abs(own[name] - sums[name] / n) <= tolerance for name in own) for n in (1, count))
        if is_mean and len(own) == len(LENGTHS) and row[0].lower().startswith(("mean", "average")):
            raise InputError(f"line {number} may be an element or the mean of those above; rename it, or remove it")
        if not (is_sum or is_mean):
            kept.append((number, row))
    return kept


def _role(heading: str) -> tuple[str, str] | None:
    """The role and the unit that a heading names."""
    found = _HEADING.fullmatch(re.sub(r"[\s_\-()\[\]/]", "", heading.lower()).replace("µ", "u").replace("μ", "u"))
    if found is None:
        return None
    role, unit = _ROLES[found[1]], found[2]
    if not unit or unit in (METRES if role in LENGTHS else _UNITS.get(role, ())):
        return role, unit
    if role != "name" and re.fullmatch(r"[\w ]+[(\[].*[)\]]", heading):
        known = METRES if role in LENGTHS else _UNITS[role]
        raise InputError(f"the heading {heading!r} has an unknown unit; use one of {', '.join(known)}")
    return None


def _find_header(lines: list[str]) -> tuple[int, str | None]:
    for place, line in enumerate(lines):
        for delimiter in "\t", ";", ",", "|", None:
            roles = {found[0] for cell in _split(line.lstrip("#% "), delimiter) if (found := _role(cell))}
            if len(roles & {*LENGTHS}) >= 3:
                return place, delimiter
    raise InputError(f"no line names the columns; begin the table with name,{','.join(LENGTHS)}")


def _columns(headings: list[str]) -> Columns:
    columns: Columns = {}
    for place, heading in enumerate(headings):
        if found := _role(heading):
            if found[0] in columns and found[0] != "name":
                raise InputError(f"two columns are {found[0]}; remove one")
            if found[0] not in columns or heading.lower() == "name":
                columns[found[0]] = place, found[1]
    if missing := [name for name in LENGTHS if name not in columns]:
        raise InputError(
            f"the column {missing[0]} is missing; the table needs {','.join(LENGTHS)}, and a size may be 0"
        )
    units = {columns[name][1] for name in LENGTHS}
    if "" in units and len(units) > 1:
        raise InputError("only some of the lengths have a unit in their heading; give one for all six, or for none")
    return columns


def _element(row: list[str], columns: Columns, unit: str, line: int, count: int) -> Element:
    values = {}
    for role, (place, stated) in columns.items():
        if role == "name" or (role not in LENGTHS and not row[place]):
            continue
        value = cells.number(row[place].removesuffix("°") if role == "phase" else row[place])
        if not isinstance(value, float) or not math.isfinite(value):
            raise InputError(f"line {line}, column {role}: {row[place][:40]!r} is not a number; mend it")
        values[role] = _converted(value, stated, unit)
    name = row[columns["name"][0]].removeprefix("'") if "name" in columns else ""
    return Element(" ".join(name.split()) or str(count), **values)


def _converted(value: float, stated: str, unit: str) -> float:
    if stated in METRES:
        if unit not in METRES:
            raise InputError(f"the lengths are in {stated}, but the data have no unit; take it out of the headings")
        return float(f"{value * METRES[stated] / METRES[unit]:.12g}")
    if stated == "db":
        return 10 ** (min(value, 1000) / 20)
    return math.degrees(value) if stated == "rad" else value
