"""A program's text as it was before a spreadsheet saved it again, with quotes, delimiters and padding of its own."""

import csv
import re

_HEAD = 20_000
_SIGNS = re.compile(r'^"|[,;\t]$', re.MULTILINE)
_QUOTED_LINE = re.compile(r'^"((?:[^"\n]|"")*)"$', re.MULTILINE)
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")


def cells_of(line: str, delimiter: str) -> list[str]:
    """With decimal points, and without the blank cells at the end."""
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.replace(",", ".") if _DECIMAL_COMMA.fullmatch(cell.strip()) else cell for cell in cells]


def restored(text: str) -> str:
    """The text has plain line ends, and keeps its lines. A sheet is told by having as many cells in every line."""
    if not _SIGNS.search(text, 0, _HEAD):
        return text
    lines = [line for line in text[:_HEAD].split("\n")[:-1] if line]
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]
    for delimiter in ";\t,":
        counts = {line.count(delimiter) for line in bare}
        if len(counts) == 1 and counts != {0}:
            return "\n".join(" ".join(cells_of(line, delimiter)) for line in text.split("\n"))
    return _QUOTED_LINE.sub(lambda found: found[1].replace('""', '"'), text)
