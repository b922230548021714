"""Blocks of numeric rows in a text file: read at NumPy's speed, and checked, with errors that name the line."""

import re
from pathlib import Path

import numpy as np

from mcviewer.io.text import decode
from mcviewer.io.vendors.resaved import restored
from mcviewer.solver.errors import InputError

REMEDY = "export or copy the file again"
# Fortran writes D for E, and drops the letter before an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD](?=[-+]?\d)|(?=[-+]\d{3}(?![\d.])))")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_RESPELLINGS = str.maketrans({";": " ", '"': " ", "\N{MINUS SIGN}": "-", "\x1a": " "})
_LAST_FIELD = re.compile(r"[^\s,;]*$")
# The last number is compared with its column in this many characters before it.
_TAIL = 20_000


def plain_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_text(path: Path) -> str:
    """The file's text, with plain line ends, and without what a spreadsheet added."""
    return restored(plain_ends(decode(path.read_bytes())))


def line_number(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _fields(line: str, columns: int | None) -> list[str]:
    """Commas part the numbers, unless the line has the right count with them as decimal commas."""
    line = _FORTRAN_EXPONENT.sub("E", line.translate(_RESPELLINGS))
    decimal = line.replace(",", ".").split()
    if len(decimal) == columns and all(_NUMBER.fullmatch(field) for field in decimal) and ", " not in line:
        return decimal
    return line.replace(",", " ").split()


def numbers_in(line: str, columns: int | None = None) -> list[float] | None:
    """The numbers of a header's line. None if it holds anything else, or another count than `columns`."""
    fields = _fields(line, columns)
    if not all(_NUMBER.fullmatch(field) for field in fields) or columns not in (None, len(fields)):
        return None
    values = [float(field) for field in fields]
    return values if np.isfinite(values).all() else None


def parse_rows(
    text: str,
    start: int = 0,
    end: int | None = None,
    *,
    columns: int | None = None,
    count: float | None = None,
    needed: int | None = None,
    blank: str | None = None,
) -> np.ndarray:
    """The (count, columns) numbers in `text[start:end]`, where `text` is the whole file as `read_text` gives it.

    Blank lines are skipped. `count` is what the header promises, and is only compared, never allocated. Only the first
    `needed` columns must be finite. If `blank` is given, only that word may stand for a number in the others.
    A block that ends the file is checked for a cut in its last number.
    """
    block = text[start:end]
    if not block or block.isspace():
        raise InputError(f"no rows follow line {line_number(text, max(start - 1, 0))}: the file is cut short; {REMEDY}")
    rows = _plain_rows(block)
    if rows is None or columns not in (None, rows.shape[1]) or not np.isfinite(rows[:, :needed]).all():
        rows = _rows_line_by_line(block, line_number(text, start), columns, needed, blank)
    if count is not None and len(rows) != count:
        cause = "the file is cut short" if len(rows) < count else "the header does not fit them"
        raise InputError(
            f"there are {len(rows)} rows from line {line_number(text, start)} where the header counts {count:.12g}: "
            f"{cause}; {REMEDY}"
        )
    if end is None or end >= len(text):
        check_last_number(text, start)
    return rows


def _plain_rows(block: str) -> np.ndarray | None:
    for delimiter in None, ",", ";":
        try:
            return np.loadtxt(block.split("\n"), delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            continue
    return None


def _rows_line_by_line(
    block: str, first_line: int, columns: int | None, needed: int | None, blank: str | None
) -> np.ndarray:
    rows = []
    lines = block.rstrip().split("\n")
    for number, line in enumerate(lines, first_line):
        fields = _fields(line, columns)
        if not fields:
            continue
        columns = columns or len(fields)
        values = [float(field) if _NUMBER.fullmatch(field) else np.nan for field in fields]
        for place, (field, value) in enumerate(zip(fields, values, strict=True)):
            is_spare = needed is not None and place >= needed and blank in (None, field.lower())
            if not is_spare and not -np.inf < value < np.inf:
                raise InputError(f"line {number} has {field[:30]!r} where a finite number belongs; {REMEDY}")
        if len(fields) != columns:
            is_cut = len(fields) < columns and number == first_line + len(lines) - 1
            cause = ": the file is cut short" if is_cut else ""
            raise InputError(f"line {number} has {len(fields)} numbers in place of {columns}{cause}; {REMEDY}")
        rows.append(values)
    if not rows:
        raise InputError(f"there are no rows at line {first_line}; {REMEDY}")
    return np.array(rows)


def _layout(field: str) -> tuple[int, int]:
    """The characters of a number's fraction and of its exponent, each with the mark that starts it."""
    mantissa, letter, exponent = field.upper().replace("D", "E").partition("E")
    _, point, fraction = mantissa.partition(".")
    return len(point + fraction), len(letter + exponent)


def check_last_number(text: str, start: int = 0) -> None:
    """Refuse a file whose last number has no line end, and is shorter than every one above it from `start` on."""
    lines = text[max(start, len(text) - _TAIL) :].split("\n")
    ends = [_LAST_FIELD.findall(line.rstrip()[-60:])[0] for line in lines if line.strip()]
    if len(ends) < 3 or not text.endswith(ends[-1]) or ends[-1].lower() in ("", "nan"):
        return
    last, above = _layout(ends[-1]), {_layout(field) for field in ends[1:-1]}
    # Writers that drop trailing zeros have no fixed layout, and then a lost exponent is the only sign.
    lost_digits = len(above) == 1 and sum(last) < sum(min(above))
    lost_exponent = last[1] < min(exponent for _, exponent in above)
    if lost_digits or lost_exponent:
        raise InputError(
            f"line {line_number(text, len(text))} ends within the number {ends[-1]!r}: the file is cut short; {REMEDY}"
        )
