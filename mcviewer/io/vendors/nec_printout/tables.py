"""The rows of numbers under a title. The text is in capitals, and its lines end in a line feed alone."""

import re

import numpy as np

from mcviewer.solver.errors import InputError

# Fortran drops the zero before a point, the space before a sign, and the E of a three-digit exponent.
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+|[-+]\d{3}(?![\d.]))?")
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[-+])")
_FIRST_ROW = re.compile(r"^[ \t]*[-+]?\.?\d", re.MULTILINE)
# A table ends at a line with a word at its start, or with a rule. Blank lines do not end it.
_END = re.compile(r"\n[ \t]*+(?:[A-Z=|_]|\*+ +[A-Z]|-[- ])")
REMEDY = "copy the file again, or run NEC again"
_SENSES = "LINEAR", "RIGHT", "LEFT"
# θ, φ, three gains, the axial ratio, the tilt, and then the magnitude and phase of Eθ and of Eφ.
PATTERN_COLUMNS, PATTERN_USED = 11, (0, 1, 7, 8, 9, 10)


def numbers(line: str) -> list[float]:
    return [float(_BARE_EXPONENT.sub("E", word).replace("D", "E")) for word in _NUMBER.findall(line)]


def is_numeric(line: str) -> bool:
    return not _NUMBER.sub("", line).strip()


def split_table(section: str) -> tuple[str, str]:
    """The headings, and the rows. The headings end with the line that names the units or the numbering."""
    names = re.search(r"^[ \t]*(?:NO[.:]|DEGREES|METERS +METERS +METERS +(?:VOLTS|AMPS)).*\n", section, re.MULTILINE)
    first = _FIRST_ROW.search(section, names.end()) if names else None
    if names is None or first is None or section[names.end() : first.start()].strip():
        return section, ""
    end = _END.search(section, first.start())
    return section[: first.start()], section[first.start() : end.start() if end else None]


def leading_columns(section: str, count: int) -> np.ndarray | None:
    """The first `count` numbers of each row, or None if the table is empty or damaged."""
    lines = split_table(section)[1].splitlines()
    if not lines:
        return None
    try:
        table = np.loadtxt(lines, usecols=range(count), ndmin=2, comments=None)
    except ValueError:
        rows = [numbers(line)[:count] for line in lines if line.strip()]
        if any(len(row) < count for row in rows) or not all(map(is_numeric, lines)):
            return None
        table = np.array(rows)
    return table if np.isfinite(table).all() else None


def pattern_columns(rows: str) -> np.ndarray:
    """θ, φ, and the magnitude and phase of Eθ and of Eφ: (M, 6)."""
    for sense in _SENSES:
        rows = rows.replace(sense, " " * len(sense))
    lines = rows.splitlines()
    try:
        table = np.loadtxt(lines, ndmin=2, comments=None)
    except ValueError:
        table = np.empty((0, 0))
    if table.shape[1] == PATTERN_COLUMNS:
        table = table[:, PATTERN_USED]
    else:
        table = np.array([_pattern_row(line) for line in lines if line.strip()])
    if not np.isfinite(table).all():
        raise InputError("a pattern holds NaN, so NEC failed on this model; mend the deck and run it again")
    if (table[:, 2::2] < 0).any() or (np.abs(table[:, 3::2]) > 1000).any():
        raise InputError("a pattern's last columns are not magnitudes and phases; give the printout as NEC wrote it")
    return table


def _pattern_row(line: str) -> list[float]:
    if "NAN" in line:
        return [np.nan] * len(PATTERN_USED)
    # A gain too wide for its column is printed as stars. It is not needed.
    plain = re.sub(r"\*{7,11}?(?=\*{7}|[^*])", " 0 ", line)
    row = numbers(plain)
    if len(row) != PATTERN_COLUMNS or not is_numeric(plain):
        raise InputError(f"the pattern's row {' '.join(line.split())[:130]!r} is damaged; {REMEDY}")
    return [row[place] for place in PATTERN_USED]
