"""From rows of text to columns of numbers."""

import csv
import re
import warnings
from collections.abc import Sequence

import numpy as np

from mcviewer.solver.errors import InputError

BLANKS = {"", "na", "n/a", "#n/a", "null", "none", "-", "--"}
# None stands for runs of spaces.
Delimiter = str | None
_TIDY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", '"': "", "'": ""})
# A spreadsheet's errors, such as #N/A, start like comments and are none.
_HASH = r"#(?!N/A|N[VU]|[A-Z/0]+[!?]|#+[,;\t])"
_COMMENT = re.compile(rf'[ \t"]*({_HASH}|%|!|//|```)')
# Brackets around a real number mean a negative one to a spreadsheet, so only complex numbers may have them.
_BRACKETED_REAL = re.compile(r"\([^ij)]*\)")
# Fortran leaves out the E of an exponent with three digits.
_BARE_EXPONENT = re.compile(r"^([-+]?\d*\.\d+)([-+][1-3]\d\d)$")


def is_comment(line: str) -> bool:
    """A comment, a rule, or a row with nothing in it."""
    return _COMMENT.match(line) is not None or not line.strip(' \t\n\xa0,;|"-=_*+\x1a\ufeff')


def split(line: str, delimiter: Delimiter) -> list[str]:
    if delimiter is None:
        return line.split()
    cells = (
        next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else line.split(delimiter)
    )
    return [cell.strip() for cell in cells]


def number(cell: str) -> complex | float | None:
    """A real or complex number with either decimal mark; NaN for a blank; None for anything else."""
    text = cell.translate(_TIDY).strip().lower()
    if text.strip() in BLANKS:
        return np.nan
    text = re.sub(r"(?<=[\d.])d(?=[-+]?\d)", "e", text.replace(",", "."))
    text = _BARE_EXPONENT.sub(r"\1e\2", text)
    if "_" in text or _BRACKETED_REAL.search(text):
        return None
    try:
        return float(text)
    except ValueError:
        text = re.sub(r"\s*([-+])\s*", r"\1", text.strip("() ")).replace("+-", "-")
    try:
        return complex(re.sub(r"\s*\*?[ij]$", "j", re.sub(r"(^|[-+])[ij]\*?([\d.].*)$", r"\1\2j", text)))
    except ValueError:
        return None


class RowParser:
    """Parses blocks of rows that have `width` cells, and keeps the columns `wanted`.

    A row may end after `least` cells, as spreadsheets save rows whose last cells are blank.
    """

    def __init__(self, delimiter: Delimiter, names: Sequence[str], wanted: Sequence[int], least: int) -> None:
        self._delimiter, self._names, self._wanted, self._least = delimiter, names, list(wanted), least
        # The first line with each decimal mark.
        self._marks: dict[str, int] = {}

    def parse(self, lines: list[str], numbers: np.ndarray) -> np.ndarray:
        """(rows, wanted), complex only if some cell is."""
        block = self._at_once(lines, numbers)
        if block is None:
            block = np.array([self._row(line, int(at)) for line, at in zip(lines, numbers, strict=True)])
        if len(self._marks) == 2:
            raise InputError(
                f"line {self._marks[',']} has a comma in a number and line {self._marks['.']} a point, so it is "
                "unclear which is the decimal mark; save the table with one mark and no thousands separators"
            )
        return block

    def _at_once(self, lines: list[str], numbers: np.ndarray) -> np.ndarray | None:
        delimiter, width = self._delimiter, len(self._names)
        if delimiter is not None and any(line.count(delimiter) != width - 1 for line in lines):
            return None
        text = "".join(lines)
        marks = [mark for mark in ".," if mark != delimiter and mark in text]
        if len(marks) == 2 or '"' in text or ("(" in text and _BRACKETED_REAL.search(text)):
            return None
        tidy = (text.replace(",", ".") if marks == [","] else text).splitlines()
        columns = None if delimiter is None else self._wanted
        for dtype in float, complex:
            try:
                with warnings.catch_warnings(action="ignore"):
                    block = np.loadtxt(tidy, dtype, comments=None, delimiter=delimiter, usecols=columns, ndmin=2)
            except ValueError:
                tidy = [line.replace("i", "j") for line in tidy]
                continue
            if block.shape != (len(lines), len(columns or self._names)):
                return None
            for mark in marks:
                self._marks.setdefault(
                    mark, int(next(n for n, line in zip(numbers, lines, strict=True) if mark in line))
                )
            return block if columns else block[:, self._wanted]
        return None

    def _row(self, line: str, at: int) -> list[complex]:
        cells, width = split(re.sub(rf"\s+{_HASH}.*", "", line.rstrip("\n")), self._delimiter), len(self._names)
        if any(cells[width:]) or (len(cells) < width and len(cells) != self._least):
            raise InputError(
                f"line {at} has {len(cells)} cells and the header has {width}; check that the file is whole, "
                "and that no decimal comma splits a number"
            )
        values = []
        for column in self._wanted:
            cell = cells[column] if column < len(cells) else ""
            if (value := number(cell)) is None:
                raise InputError(f"line {at}, column {self._names[column]!r}: {cell[:40]!r} is not a number; mend it")
            for mark in ".,":
                if mark in cell:
                    self._marks.setdefault(mark, at)
            values.append(value)
        return values
