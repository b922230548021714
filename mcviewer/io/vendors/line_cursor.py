"""A walk through a file in which header lines count the rows that follow them."""

import numpy as np

from mcviewer.io.vendors.number_rows import REMEDY, numbers_in, parse_rows
from mcviewer.solver.errors import InputError


class LineCursor:
    """Takes the lines that are not blank, from line `start` + 1. The rows are only marked, and parsed at the end."""

    def __init__(self, text: str, start: int = 0) -> None:
        self._lines = text.split("\n")
        self._filled = [place for place in range(start, len(self._lines)) if self._lines[place].strip(" \t\x1a\xa0,;")]
        self._next = 0
        self._rows = [""] * len(self._lines)

    @property
    def left(self) -> int:
        return len(self._filled) - self._next

    @property
    def number(self) -> int:
        """The number of the line that was taken last."""
        return self._filled[self._next - 1] + 1

    def line(self, what: str) -> str:
        if not self.left:
            raise InputError(f"the file is cut short before {what}; {REMEDY}")
        self._next += 1
        return self._lines[self.number - 1].strip()

    def numbers(self, count: int, what: str) -> list[float]:
        line = self.line(what)
        values = numbers_in(line, count)
        if values is None:
            cause = "" if self.left else ": the file is cut short"
            raise InputError(f"line {self.number} has {line[:60]!r} in place of {what}{cause}; {REMEDY}")
        return values

    def integers(self, count: int, what: str, least: float = -np.inf) -> list[int]:
        values = self.numbers(count, what)
        if not all(value.is_integer() and least <= value and abs(value) < 2**53 for value in values):
            raise InputError(f"line {self.number} has impossible values for {what}; {REMEDY}")
        return [int(value) for value in values]

    def mark_rows(self, count: int) -> None:
        if count > self.left:
            raise InputError(
                f"line {self.number} counts {count} rows, and {self.left} lines follow: the file is cut short; {REMEDY}"
            )
        if count:
            first, end = self._filled[self._next], self._filled[self._next + count - 1] + 1
            self._rows[first:end] = self._lines[first:end]
            self._next += count

    def rows(self, columns: int) -> np.ndarray:
        """All the marked rows. Nothing may follow the last."""
        if self.left:
            self._next += 1
            raise InputError(f"the file goes on at line {self.number}, past the rows that its header counts; {REMEDY}")
        return parse_rows("\n".join(self._rows), columns=columns)
