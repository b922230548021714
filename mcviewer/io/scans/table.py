"""A text table as a scan: a row for each point and frequency, or columns for each frequency. CST's export is one."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.io import ignored
from mcviewer.io.containers import arrays
from mcviewer.io.rows import facts, statements
from mcviewer.io.rows.columns import LOWEST_PLAIN_HERTZ
from mcviewer.io.rows.far_field_table import IGNORE, read_part
from mcviewer.io.scans import columns
from mcviewer.io.scans.headings import UNNAMED, Heading, heading_of
from mcviewer.io.scans.readings import Readings
from mcviewer.io.tables import cells, headers, table_layout
from mcviewer.io.tables.headers import Role
from mcviewer.io.tables.table_layout import Layout
from mcviewer.solver.errors import Checks, InputError

_CST = re.compile(r"[EH]?[xyz](Re|Im) \[[VA]/m\]")
# With fewer values, a real part may keep its sign by chance.
_TELLING = 20


def find_layout(path: Path) -> Layout:
    return table_layout.find_layout(path, heading_of)


def _bare_frequency(name: str) -> float | None:
    if isinstance(value := cells.number(name), float) and value > 0:
        return value
    heading = heading_of(name)
    return heading.hertz if heading is not None and heading.role == Role(UNNAMED) else None


def _pairs(layout: Layout) -> dict[int, Heading]:
    """The columns under a heading that is one frequency twice."""
    hertz, found = [_bare_frequency(name) for name in layout.names], dict[int, Heading]()
    for place, one in enumerate(hertz[:-1]):
        if one is not None and one == hertz[place + 1] and place not in found:
            found |= {place + n: Heading(Role(UNNAMED, part), one) for n, part in enumerate(("re", "im"))}
    return found


def headings_in(layout: Layout, mapping: Mapping[str, str], checks: Checks) -> dict[int, Heading]:
    """Each column's heading by its place. The user's mapping comes first."""
    found = {place: one for place, name in enumerate(layout.names) if (one := heading_of(name))} | _pairs(layout)
    if _pairs(layout):
        # Beside frequencies in the headings, "Frequency" may name that row, and stand over the points' labels.
        found = {
            place: one for place, one in found.items() if one.role.name != "frequency" or _is_number(layout, place)
        }
    places = {name.strip().lower(): place for place, name in enumerate(layout.names)}
    places |= {str(place + 1): place for place in range(len(layout.names))}
    mapped: dict[int, Heading] = {}
    for text, names in mapping.items():
        heading = heading_of(text)
        checks.require(heading or text == IGNORE, f"--map: {text!r} is no role; write it as a heading, such as Ex_re")
        for name in names.split(",") if text == IGNORE else [names]:
            if (place := places.get(name.strip().lower())) is None:
                checks.problems.append(f"--map: there is no column {name!r}; the table has {', '.join(layout.names)}")
            elif heading is None:
                found.pop(place, None)
            else:
                checks.require(place not in mapped, f"--map: the column {name!r} is given two roles; keep one")
                own = found[place].role.unit if place in found else headers.stated_unit(layout.names[place])
                mapped[place] = heading_of(f"{heading.key} [{heading.role.unit or own}]") or heading
    taken = {heading.key for heading in mapped.values()}
    return dict(sorted(({place: one for place, one in found.items() if one.key not in taken} | mapped).items()))


def _check_pairs(data: Mapping[Heading, np.ndarray]) -> None:
    """Nothing says that such pairs are real and imaginary parts, so they must not look like anything else."""
    if any(heading.hertz is not None and heading.hertz < LOWEST_PLAIN_HERTZ for heading in data):
        raise InputError("the frequencies in the headings have no unit; write them in hertz, or as in 2.4GHz")
    first, second = (
        np.nan_to_num([values.real for one, values in data.items() if one.role.part == part]) for part in ("re", "im")
    )
    has_one_sign = first.min() >= 0 or first.max() <= 0
    are_degrees = 170 < np.abs(second).max() <= 360 and second.std() > 3 * first.std()
    if first.size >= _TELLING and (has_one_sign or are_degrees):
        raise InputError(
            "the pairs of columns look like magnitudes and phases, and their headings do not say; head them as in "
            "'mag 2.4GHz [dB]' and 'phase 2.4GHz [deg]', or 're 2.4GHz' and 'im 2.4GHz'"
        )


def read(path: Path, layout: Layout, options: ImportOptions) -> Readings:
    checks, notes = Checks(), {name: arrays.constant(text) for name, text in layout.facts.items()}
    found = headings_in(layout, options.map, checks)
    checks.finish()
    names = [f"{name} (column {n})" if layout.names.count(name) > 1 else name for n, name in enumerate(layout.names, 1)]
    headings = {names[place]: columns.with_unit(notes, one.role.key, one) for place, one in found.items()}
    chosen = columns.select(headings, options)
    unused = [name for place, name in enumerate(names) if name not in chosen and _is_filled(layout, place)]
    if len(columns.system_of(chosen.values())) == 2 and (unused or "z" in layout.facts):
        raise InputError("the table has x and y but no z; add that column, or name it, as in --map 'z[mm]=NAME'")
    wanted = [place for place in found if names[place] in chosen]
    values, lines, notices = read_part(path, layout, wanted, [found[place].is_field for place in wanted], options)
    data = {
        one: statements.unpacked(notes, one.role.key, column, one.is_field)
        for one, column in zip((chosen[names[place]] for place in wanted), values, strict=True)
    }
    if has_pairs := any(found[place] == one for place, one in _pairs(layout).items() if place in wanted):
        _check_pairs(data)
    scan, stated = columns.read(data, lambda row: f"line {lines[row]}", options), facts.from_comments(layout.facts)
    scan = replace(scan, notices=(*notices, *scan.notices))
    if has_pairs:
        scan = replace(scan, assumptions=(*scan.assumptions, "each pair of columns is a real and an imaginary part"))
    left = *ignored.notices("Columns", unused), *statements.unused_remarks(layout.facts)
    scan = replace(scan, notices=(*scan.notices, *left))
    if any(map(_CST.fullmatch, chosen)):
        return replace(scan, format="CST field export", stated={"convention": "engineering"} | stated)
    return replace(scan, stated=stated)


def _is_number(layout: Layout, place: int) -> bool:
    return any(cells.number(row[place]) is not None for row in layout.preview if place < len(row))


def _is_filled(layout: Layout, place: int) -> bool:
    return any(row[place] for row in layout.preview if place < len(row))
