"""Finding the header, the delimiter and the rows of a text table."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from statistics import mode

import numpy as np

from mcviewer.io import text
from mcviewer.io.rows import conventions
from mcviewer.io.rows.samples import count_of
from mcviewer.io.tables import cells, headers
from mcviewer.io.tables.cells import Delimiter
from mcviewer.solver.errors import InputError

DELIMITERS: tuple[Delimiter, ...] = "\t", ";", ",", "|", None
HEAD_LINES, HEAD_CHARACTERS, LONGEST_LINE = 300, 500_000, 100_000
BLOCK_LINES = 20_000
PREVIEW_ROWS = 8
_TAIL_BYTES = 4096
# Code pages are hard to tell apart by a few letters, so the one that gives the most known headings wins.
_CODE_PAGES = "cp1252", "cp1253", "cp437", "mac_roman"
_MARKS = "#%!/ \ufeff"
_FACT = re.compile(r"\W*(\w[\w -]{0,40}?)\s*[=:]\s*(.*?)[\s,;\"]*")
_NUMERAL = re.compile(r"[-+−]?\.?\d[-+\d.edij]*", re.IGNORECASE)
# A heading, with the unit in brackets that follows it.
_SPACED_HEADING = re.compile(
    r'"[^"]*"|(?:\[[^\]]*\]|\([^)]*\)|\S)+(?:(?<!\]) +\[[^\]]*\]| \([^)]*\)|(?<![\])]) +\([^)]*\))?'
)
# What a heading means, or None.
Meaning = Callable[[str], object]


@dataclass(frozen=True)
class Layout:
    """`start` counts the lines before the first row. `facts` come from lines such as "# side = 2" above it."""

    encoding: str
    delimiter: Delimiter
    names: tuple[str, ...]
    start: int
    header: str
    facts: dict[str, str]
    preview: tuple[tuple[str, ...], ...]
    has_headings: bool


def _headings(line: str, delimiter: Delimiter) -> list[str]:
    line = line.strip("\n").lstrip(_MARKS)
    if delimiter is None:
        return _SPACED_HEADING.findall(line.replace("\xa0", " "))
    return cells.split(line, delimiter)


def _known(names: Sequence[str], meaning: Meaning) -> int:
    return sum(meaning(name) is not None for name in names)


def _row_delimiter(line: str) -> tuple[Delimiter] | None:
    """The delimiter under which a line is a row of numbers, if there is one."""
    for delimiter in DELIMITERS:
        filled = [cell for cell in cells.split(line, delimiter) if cell]
        units = {headers.unit_in(cell) for cell in line.split(delimiter)} - {"", "-"}
        if units and units <= headers.UNITS - {"1"}:
            # In a row of units, a blank or a dash is no missing number.
            continue
        numbers = sum(cells.number(cell) is not None for cell in filled)
        # Spaces between numbers with decimal commas would pass for a row split at the commas.
        spaced = delimiter == "," and sum(bool(re.search(r"\d\s+[-+]?\d+$", cell)) for cell in filled) > 1
        if numbers >= 3 and 2 * numbers > len(filled) and not spaced:
            return (delimiter,)
    return None


def _facts(above: list[str], below: list[str], column: list[str]) -> dict[str, str]:
    """A convention counts wherever it stands: `above` the rows, in a comment `below` the first, or in a `column`."""

    def labelled(lines: list[str]) -> list[tuple[str, str]]:
        return [(fact[1].lower(), fact[2]) for line in lines if (fact := _FACT.fullmatch(line)) and fact[2]]

    remarks = above + [line for line in below if cells.is_comment(line)]
    statements = [value for name, value in labelled(remarks) if conventions.is_name(name)]
    facts = dict(labelled(above))
    if (convention := conventions.stated(statements + column, remarks)) is not None:
        facts["convention"] = convention
    return facts


def _layout(lines: list[str], tail: list[str], encoding: str, meaning: Meaning) -> Layout:
    # The header is the line, under some delimiter, with the most known headings. The first of equals wins.
    candidates = [
        (place, _headings(line, delimiter), delimiter) for place, line in enumerate(lines) for delimiter in DELIMITERS
    ]
    header_place, names, header_delimiter = max(
        candidates, key=lambda one: _known(one[1], meaning), default=(0, [], None)
    )
    has_header = _known(names, meaning) >= 3
    after = header_place + 1 if has_header else 0
    rows = ((n, _row_delimiter(lines[n])) for n in range(after, len(lines)) if not cells.is_comment(lines[n]))
    start, found = next(((n, found) for n, found in rows if found), (0, None))
    if found is None:
        raise InputError(
            "the table has a header but no rows; fill it in"
            if has_header
            else "no table of numbers was found; mcviewer reads tables, HDF5, MAT, NPZ and NPY files"
        )
    (delimiter,) = found
    width = len(cells.split(lines[start], delimiter))
    if has_header:
        header = lines[header_place]
        # Split at its spaces, a heading such as "S21 phase" may count twice. The rows' own delimiter then settles it.
        if len(names) != width and len(own := _headings(header, delimiter)) == width and _known(own, meaning) >= 3:
            names, header_delimiter = own, delimiter
        for n in range(after, start):
            units = _headings(lines[n], header_delimiter)
            if any(units) and all(headers.unit_in(unit) in {"", *headers.UNITS} for unit in units):
                if len(units) != len(names):
                    raise InputError(f"line {n + 1} has units for only some columns; put them in the headings")
                names = [
                    f"{a} [{headers.unit_in(b)}]" if headers.unit_in(b).strip("-") and not headers.stated_unit(a) else a
                    for a, b in zip(names, units, strict=True)
                ]
            elif not cells.is_comment(lines[n]):
                raise InputError(
                    f"line {n + 1} is neither a row of numbers nor of units; remove it, or start it with #"
                )
    else:
        header = next((line for line in reversed(lines[:start]) if line.strip()), "")
        if len(names := _headings(header, delimiter)) != width:
            # The first row may be the one that is damaged.
            widths = [len(cells.split(line, delimiter)) for line in lines[start:] if not cells.is_comment(line)]
            header, names = "", [""] * mode(widths)
    shown = [tuple(cells.split(line, delimiter)) for line in lines[start:] if not cells.is_comment(line)][:PREVIEW_ROWS]
    column = [cell for name, cell in zip(names, shown[0], strict=False) if conventions.is_name(name)]
    return Layout(
        encoding,
        delimiter,
        tuple(name.strip('"') or f"column {place}" for place, name in enumerate(names, 1)),
        start,
        header,
        _facts(lines[:start], lines[start:] + tail, column),
        tuple(shown),
        _known(names, meaning) >= 2 or not any(_NUMERAL.fullmatch(name) for name in names),
    )


def _first_lines(stream: Iterable[str]) -> list[str]:
    """Fewer where they are long, as with a pair of columns for each of hundreds of frequencies."""
    lines, size = [], 0
    for line in islice(stream, HEAD_LINES):
        lines.append(line[:LONGEST_LINE])
        if (size := size + len(lines[-1])) > HEAD_CHARACTERS:
            break
    return lines


def find_layout(path: Path, meaning: Meaning = headers.role_of) -> Layout:
    with path.open("rb") as stream:
        head = stream.read(text.SAMPLE_BYTES)
        # A multiple of four bytes is the start of a character in UTF-16 and UTF-32 too.
        stream.seek(max(0, path.stat().st_size - _TAIL_BYTES) // 4 * 4)
        end = stream.read()
    guess = text.encoding_of(head)
    layouts = []
    for encoding in (guess,) if guess.startswith("utf") else (guess, *_CODE_PAGES):
        tail = (head[:4] + end).decode(encoding, "replace").splitlines()[1:]
        with path.open(encoding=encoding, errors="replace") as lines:
            layouts.append(_layout(_first_lines(lines), tail, encoding, meaning))
    return max(layouts, key=lambda layout: _known(layout.names, meaning))


def _holds_data(line: str, layout: Layout) -> bool:
    """Whether a line that is no row looks like one that was garbled, misplaced or given a comment's mark."""
    line = line[:LONGEST_LINE].strip()
    if not (layout.header and layout.has_headings) and _NUMERAL.match(line):
        # No headings mark where the rows begin, so whatever starts like one may be what is left of one.
        return True
    if _FACT.fullmatch(line) and not re.match(r"\W*\d", line) and line.count(layout.delimiter or " ") < 5:
        return False
    words = [word for word in re.split(r'[\s,;|"]+', line.lstrip(_MARKS)) if word]
    numbers = sum(_NUMERAL.fullmatch(word) is not None for word in words)
    is_as_wide = len(cells.split(line.lstrip(_MARKS), layout.delimiter)) == len(layout.names)
    if is_as_wide and numbers >= (1 if layout.delimiter or line == layout.header.strip() else 2):
        return True
    return numbers >= max(3, len(layout.names) / 2) and 2 * numbers > len(words)


def read_columns(
    path: Path, layout: Layout, wanted: Sequence[int], least: int
) -> tuple[list[np.ndarray], np.ndarray, list[str]]:
    """The wanted columns, each row's line number, and notices. The text is read in blocks and never held whole."""
    parser = cells.RowParser(layout.delimiter, layout.names, wanted, least)
    header = layout.header.lstrip(_MARKS) if layout.has_headings else None
    blocks, line_numbers, done = [], [], layout.start
    with path.open(encoding=layout.encoding, errors="replace") as stream:
        passed = [(n, line) for n, line in enumerate(islice(stream, layout.start), 1) if line.lstrip(_MARKS) != header]
        left_out = [(n, line) for n, line in passed if _holds_data(line, layout)]
        while lines := list(islice(stream, BLOCK_LINES)):
            kept = []
            for place, line in enumerate(lines):
                if line[0].isdigit():
                    kept.append(place)
                elif line.lstrip(_MARKS) == layout.header.lstrip(_MARKS):
                    continue
                elif not cells.is_comment(line):
                    kept.append(place)
                elif _holds_data(line, layout):
                    left_out.append((done + place + 1, line))
            if kept:
                line_numbers.append(np.array(kept, np.int32) + done + 1)
                blocks.append(parser.parse([lines[place] for place in kept], line_numbers[-1]))
            done += len(lines)
    if not blocks:
        raise InputError("the table has a header but no rows; fill it in")
    notices = [
        f"{count_of(len(left_out), 'line')} with numbers left out, as a title or a comment. The first is line "
        f"{number}: {line.strip()[:60]!r}."
        for number, line in left_out[:1]
    ]
    columns = [np.concatenate([block[:, n] for block in blocks]) for n in range(len(wanted))]
    return columns, np.concatenate(line_numbers), notices


def read_texts(path: Path, layout: Layout, wanted: Mapping[int, str], lines: np.ndarray) -> dict[str, np.ndarray]:
    """The cells of the `wanted` columns in these `lines`, by the columns' names. A number has one spelling."""
    numbers, blanks = set(lines.tolist()), [""] * len(layout.names)
    with path.open(encoding=layout.encoding, errors="replace") as stream:
        rows = (cells.split(line, layout.delimiter) + blanks for n, line in enumerate(stream, 1) if n in numbers)
        texts = [[row[place][:60] for place in wanted] for row in rows]
    spelt = {cell: cells.number(cell) for cell in set().union(*texts)}
    plain = {cell: f"{value:.15g}" if isinstance(value, float) and cell else cell for cell, value in spelt.items()}
    return {name: np.array([plain[row[n]] for row in texts]) for n, name in enumerate(wanted.values())}
