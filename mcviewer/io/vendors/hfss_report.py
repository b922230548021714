"""Reports that HFSS exports as CSV: a column for each sweep and trace, or a column for each trace and sweep value."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.io import ignored
from mcviewer.io.rows.settings import settings_among
from mcviewer.io.tables.headers import role_of
from mcviewer.io.text import decode
from mcviewer.io.vendors import word_columns
from mcviewer.io.vendors.half_space import without_empty_half
from mcviewer.io.vendors.hfss_components import Components, components_of, field_of
from mcviewer.io.vendors.hfss_headings import AXES, Trace, axis_factor, is_trace, sweep_of, trace_of
from mcviewer.io.vendors.number_rows import REMEDY, parse_rows, plain_ends
from mcviewer.io.vendors.pattern import Pattern, choose_part, given_frequencies
from mcviewer.io.vendors.resaved import cells_of
from mcviewer.io.vendors.signs import continuous
from mcviewer.solver.errors import InputError

MOST_TITLE_LINES = 20
_LINE = re.compile(r"[^\r\n]+[\r\n]?")
# A table that states facts of its own is the user's, and is read as any other table.
_STATEMENT = re.compile(r"^\s*[#%!]|convention", re.IGNORECASE | re.MULTILINE)
_HEAD = 20_000
_QUOTED = re.compile(r'"([^"]*)"')
_BLANK_CELL = re.compile(r",(?:nan)?(?=,|\n)", re.IGNORECASE)
# The columns of one variation, by the θ, φ and frequency that their headings fix.
Groups = dict[tuple[tuple[str, float], ...], list[tuple[Trace, int]]]
# The words of the columns that hold no numbers, by their places.
Words = dict[int, list[str]]


def _is_whole(headings: list[str]) -> bool:
    """Whether the angles are named as HFSS names them, and the frequency in no other way."""
    names = {sweep[0].lower() for heading in headings if (sweep := sweep_of(heading))}
    names |= {axis for axis in AXES if any(f"{axis}='" in heading.lower() for heading in headings)}
    roles = {role.name for heading in headings if (role := role_of(heading))}
    return {"theta", "phi"} <= names and ("freq" in names or not roles & {"frequency", "wavenumber"})


def _headings(text: str) -> tuple[list[str], int, str]:
    """The headings, which a title may precede, where the rows start, and the delimiter."""
    for line in islice(_LINE.finditer(text), MOST_TITLE_LINES):
        splits = {delimiter: cells_of(line[0].rstrip("\r\n"), delimiter) for delimiter in ",;\t"}
        delimiter = max(splits, key=lambda one: len(splits[one]))
        headings = [heading.strip() for heading in splits[delimiter]]
        if len(headings) == 1:
            # A spreadsheet that expected another delimiter has taken the line for one cell.
            headings = [heading.strip() for heading in cells_of(headings[0], ",")]
        if any(map(is_trace, headings)) and not _STATEMENT.search(line[0]):
            # HFSS quotes every heading. Without the quotes, it takes more to tell its report from a user's table.
            is_quoted = not _QUOTED.sub("", line[0]).strip(",;\t \r\n")
            if is_quoted or (_is_whole(headings) and not _STATEMENT.search(text, line.end(), line.end() + _HEAD)):
                return headings, line.end(), delimiter
        if _STATEMENT.search(line[0]):
            break
    return [], 0, ","


def recognises(head: str) -> bool:
    return bool(_headings(head)[0])


def _as_exported(rows: str, delimiter: str, columns: int) -> str:
    """The rows with commas between their cells, as before a spreadsheet saved them."""
    if delimiter == "," and '"' not in rows and ",\n" not in rows:
        return rows
    lines = rows.split("\n")
    for place, line in enumerate(lines):
        cells = cells_of(line, delimiter)
        cells = cells_of(cells[0], ",") if len(cells) == 1 else cells
        # A spreadsheet may leave out the blank cells at a row's end. In an unfinished line they were cut off.
        ends_blank = line.removesuffix('""').endswith(delimiter)
        blanks = columns - len(cells) if cells and place < len(lines) - 1 and ends_blank else 0
        if any("," in cell for cell in cells):
            raise InputError(f"the row {line[:60]!r} has thousands separators; save it without them")
        lines[place] = ",".join(cells) + "," * blanks
    return "\n".join(lines)


def read(path: Path, options: ImportOptions) -> Pattern:
    text = plain_ends(decode(path.read_bytes()))
    headings, start, delimiter = _headings(text)
    body = _as_exported(text[start:], delimiter, len(headings))
    traces = {place: trace for place, heading in enumerate(headings) if (trace := trace_of(heading))}
    if not traces:
        raise InputError(f"the headings name no far-field trace; {REMEDY}")
    # Sweeps stand before the traces. A bare name after them is an output variable.
    sweeps = {place: sweep for place, heading in enumerate(headings) if (sweep := sweep_of(heading))}
    sweeps = {place: sweep for place, sweep in sweeps.items() if place < min(traces) or sweep[0].lower() in AXES}
    axes = [place for place, (name, _) in sweeps.items() if name.lower() in AXES]
    variables = sweeps.keys() - axes
    body, words = word_columns.numbered(body, variables, set(range(len(headings))) - {*sweeps, *traces})
    rows = _rows(text[:start] + body, start, len(headings), max(sweeps, default=-1) + 1, max(traces) + 1)
    _check_whole(rows, sweeps, words)

    variations = _usable(_variations(traces), rows)
    varied = _variables(rows, headings, sweeps, list(traces))
    settings = _settings(rows, varied, words)
    parts = [(setting, variation) for setting in settings for variation in variations]
    names = [" ".join(filter(None, part)) or "first trace" for part in parts]
    setting, variation = parts[choose_part(names, options.part)]
    rows = rows[settings[setting]]
    swept = {
        name.lower(): rows[:, place] * axis_factor(name.lower(), unit, headings[place])
        for place, (name, unit) in sweeps.items()
        if name.lower() in AXES
    }
    pattern = _pattern(rows, swept, variations[variation], options)
    unused = [heading for place, heading in enumerate(headings) if place not in (*sweeps, *traces, *varied)]
    notices = *pattern.notices, *ignored.notices("Columns", unused), *ignored.remarks(text[:start].splitlines()[:-1])
    return without_empty_half(replace(pattern, notices=notices))


def _rows(text: str, start: int, columns: int, sweeps: int, needed: int) -> np.ndarray:
    """A trace is blank where its sweep has no point."""
    if text.endswith(","):
        raise InputError(f"the last row lacks a number: the file is cut short; {REMEDY}")
    try:
        return parse_rows(text, start, columns=columns, needed=needed)
    except InputError:
        filled, blanks = _BLANK_CELL.subn(",nan", text[start:])
        if not blanks:
            raise
    return parse_rows(text[:start] + filled, start, columns=columns, needed=sweeps)


def _check_whole(rows: np.ndarray, sweeps: dict[int, tuple[str, str]], words: Words) -> None:
    """No count is stated, but in a whole report every value of a sweep has as many rows."""
    for place, (name, _) in sweeps.items():
        column = rows[:, place]
        values, counts = np.unique(column, return_counts=True)
        is_last = values == column[-1]
        others = set(counts[~is_last])
        if len(others) == 1 and counts[is_last][0] < min(others):
            last = word_columns.spelt(column[-1], words.get(place))
            raise InputError(
                f"{name} = {last} has {counts[is_last][0]} rows where the others have {min(others)}: "
                f"the file is cut short; {REMEDY}"
            )


def _variations(traces: dict[int, Trace]) -> dict[str, Groups]:
    variations: dict[str, Groups] = {}
    seen: Counter[str] = Counter()
    for place, trace in traces.items():
        seen[trace.heading] += 1
        name = trace.variation
        if seen[trace.heading] > 1:
            name = f"{name} copy {seen[trace.heading]}".strip()
        variations.setdefault(name, {}).setdefault(trace.fixed, []).append((trace, place))
    return variations


def _components(group: list[tuple[Trace, int]], rows: np.ndarray) -> Components:
    return components_of([(trace, rows[:, place]) for trace, place in group])


def _usable(variations: dict[str, Groups], rows: np.ndarray) -> dict[str, Groups]:
    """The variations that hold a complex field. If none does, the first one's fault is raised."""
    usable, faults = {}, []
    for name, groups in variations.items():
        try:
            _components(next(iter(groups.values())), rows[:0])
            usable[name] = groups
        except InputError as fault:
            faults.append(fault)
    if not usable:
        raise faults[0]
    return usable


def _variables(
    rows: np.ndarray, headings: list[str], sweeps: dict[int, tuple[str, str]], traces: list[int]
) -> dict[int, tuple[str, str]]:
    """The design's variables. A column that was moved or renamed is one if it tells rows at one position apart."""
    variables = {place: sweep for place, sweep in sweeps.items() if sweep[0].lower() not in AXES}
    others = {name: place for place, name in enumerate(headings) if place not in (*sweeps, *traces)}
    if others and sweeps:
        columns = {name: np.nan_to_num(rows[:, place]) for name, place in others.items()}
        found = settings_among(list(rows.T[list(sweeps)]), list(rows.T[traces]), lambda: columns)
        variables |= {others[name]: sweep_of(name) or (name, "") for name in found}
    return variables


def _settings(rows: np.ndarray, variables: dict[int, tuple[str, str]], words: Words) -> dict[str, np.ndarray | slice]:
    """The rows of each setting of the design's variables."""
    varied = [place for place in variables if np.ptp(rows[:, place])]
    if not varied:
        return {"": slice(None)}
    values, numbers, counts = np.unique(rows[:, varied], axis=0, return_inverse=True, return_counts=True)
    members = np.split(np.argsort(numbers.ravel(), kind="stable"), np.cumsum(counts)[:-1])
    names = [
        " ".join(
            f"{variables[place][0]}={word_columns.spelt(value, words.get(place))}{variables[place][1]}"
            for place, value in zip(varied, row, strict=True)
        )
        for row in values
    ]
    return dict(zip(names, members, strict=True))


def _pattern(rows: np.ndarray, swept: dict[str, np.ndarray], groups: Groups, options: ImportOptions) -> Pattern:
    components = [_components(group, rows) for group in groups.values()]
    if len({part.names for part in components}) > 1:
        raise InputError("the traces are not all of the same components; report re and im of rETheta and rEPhi")
    positions = [swept | {axis: np.full(len(rows), value) for axis, value in fixed} for fixed in groups]
    for axis in "theta", "phi":
        if not all(axis in position for position in positions):
            raise InputError(
                f"the report does not state {axis.title()}; use a theta-phi sphere, and export a data table that has "
                "all values of Theta and Phi"
            )
    theta, phi = (np.concatenate([position[axis] for position in positions]) for axis in ("theta", "phi"))
    stated = [position["freq"] for position in positions if "freq" in position]
    if 0 < len(stated) < len(positions):
        raise InputError("only some traces state their frequency; add Freq to the report's sweeps")
    hertz = np.concatenate(stated) if stated else np.repeat(given_frequencies(1, options.frequency), len(theta))
    if not np.isfinite([theta, phi]).all():
        raise InputError(f"an angle is not a number; {REMEDY}")

    values = np.concatenate([part.values for part in components], axis=1)
    directions, field, assumptions = field_of(components[0].names, values, theta, phi, hertz)
    field, notices = continuous(theta, directions, field, hertz)
    doubts = sorted({part.doubt for part in components if part.doubt})
    return Pattern(
        "HFSS report (CSV)",
        directions,
        hertz,
        field,
        tuple(notices),
        assumptions=(
            "peak rE, for exp(+jωt)",
            "axes and origin are those of the far-field sphere",
            *assumptions,
            *doubts,
        ),
        scale_known=not doubts,
    )
