"""A text table as a far field."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import CONVENTIONS, ImportOptions
from mcviewer.io import ignored
from mcviewer.io.containers import arrays
from mcviewer.io.rows import assembly, columns, facts, settings, statements
from mcviewer.io.rows.samples import NO_PHASE, FreeRows
from mcviewer.io.tables import headers, table_layout
from mcviewer.io.tables.headers import Role
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.model.source_model import STATIC

IGNORE = "ignore"
_GAIN = re.compile(r"gain|directivity|dbi|power|eirp", re.I)
_MAGNITUDE = re.compile(rf"{_GAIN.pattern}|ampl|magn|level|intensity|rssi|rcs|\|.+\||(?<![a-z])(db|amp|mag|abs|norm)")
_PHASE = re.compile(r"phase|imag|(?<![a-z])(ph|pha|c?ang|angle|arg|im)(?![a-z])")
# CST names the quantity only in the column of the total, as in Abs(Dir.), and not in those of the components.
_CST_TOTAL_POWER = re.compile(r"abs\(\s*(dir|gain|grlz|rlzd|realized|p\s*\))", re.I)
_CST_COMPONENT = re.compile(r"(abs|phase)\(\s*(theta|phi)\s*\)", re.I)
_PROGRAMS = {
    "CST": _CST_COMPONENT,
    "HFSS": re.compile(r"\w+\(rE(theta|phi|[xyz])\)", re.I),
    "Palace": re.compile(r"r\s*\*\s*(re|im)\s*\{\s*e[ _]?[xyz]\s*\}", re.I),
}


def _as_power(role: Role, heading: str, layout: table_layout.Layout) -> Role:
    """The role, with a unit of power if the headings show that its magnitude is one."""
    is_power = _GAIN.search(heading) or (
        _CST_COMPONENT.match(heading) and any(map(_CST_TOTAL_POWER.match, layout.names))
    )
    if is_power and role.part == "abs" and role.unit in ("", *headers.NO_UNITS):
        return replace(role, unit="power")
    return replace(role, unit="dbi") if is_power and role.part == "db" and role.unit in ("", "db") else role


def roles_in(layout: table_layout.Layout, mapping: Mapping[str, str], checks: Checks) -> dict[int, Role]:
    """Each column's role by its place. The user's mapping, from roles to headings or numbers, comes first."""
    roles = {place: role for place, name in enumerate(layout.names) if (role := headers.role_of(name)) is not None}
    places = {name.strip().lower(): place for place, name in enumerate(layout.names)}
    places |= {str(place + 1): place for place in range(len(layout.names))}
    mapped: dict[int, Role] = {}
    for text, names in mapping.items():
        role = headers.role_of(text)
        checks.require(role or text == IGNORE, f"--map: {text!r} is no role; write it as a heading, such as Hx_re")
        for name in names.split(",") if text == IGNORE else [names]:
            place = places.get(name.strip().lower())
            if place is None:
                checks.problems.append(f"--map: there is no column {name!r}; the table has {', '.join(layout.names)}")
            elif role is None:
                roles.pop(place, None)
            else:
                # A heading that is not understood may still state its unit.
                unit = role.unit or headers.stated_unit(layout.names[place])
                mapped[place] = headers.role_of(f"{role.key} [{unit}]") or role
    taken = {role.key for role in mapped.values()}
    roles = {place: role for place, role in roles.items() if role.key not in taken} | mapped
    return {place: _as_power(role, layout.names[place], layout) for place, role in roles.items()}


def read_part(
    path: Path, layout: table_layout.Layout, wanted: list[int], is_field: list[bool], options: ImportOptions
) -> tuple[list[np.ndarray], np.ndarray, list[str]]:
    """As `read_columns`, but only the rows of one part where a column that is not used tells several apart."""
    values, lines, notices = table_layout.read_columns(path, layout, wanted, min(compress(wanted, is_field)))
    dropped = {name.strip().lower() for name in options.map.get(IGNORE, "").split(",")}
    others = {
        place: name
        for place, name in enumerate(layout.names)
        if place not in wanted and not dropped & {name.strip().lower(), str(place + 1)}
    }
    found = {}
    if others:
        positions = [column for column, flag in zip(values, is_field, strict=True) if not flag]
        texts = partial(table_layout.read_texts, path, layout, others, lines)
        found = settings.settings_among(positions, list(compress(values, is_field)), texts)
    rows = settings.rows_of_part(found, options.part)
    return [column[rows] for column in values], lines[rows], notices


def read(path: Path, options: ImportOptions) -> Dataset:
    layout, checks = table_layout.find_layout(path), Checks()
    roles = roles_in(layout, options.map, checks)
    notes = {name: arrays.constant(text) for name, text in layout.facts.items()}
    with checks.collecting():
        roles = {place: statements.with_unit(notes, role.key, role) for place, role in roles.items()}
    names = {
        place: f"{name} (column {place + 1})" if layout.names.count(name) > 1 else name
        for place, name in enumerate(layout.names)
    }
    chosen = columns.select({names[place]: role for place, role in roles.items()}, checks, bool(options.frequency))
    has_field = any(role.name not in headers.POSITION_ROLES for role in roles.values())
    unknown = [headers.plain(name) for place, name in enumerate(layout.names) if place not in roles]
    if not has_field and any(map(_MAGNITUDE.search, unknown)) and not any(map(_PHASE.search, unknown)):
        raise InputError(NO_PHASE)
    readable = not checks.problems
    stated = facts.from_comments(layout.facts)
    known = facts.merged(stated, options, checks)
    keys = {role.key for role in chosen.values()}
    if "l1" in keys or known.get("current") == STATIC:
        facts.require_p(known, checks)
    checks.require("side" in known or "l1" not in keys or keys & {"wavenumber", "frequency"}, facts.NO_SIDE)
    if readable:
        with checks.collecting():
            wanted = [place for place in roles if names[place] in chosen]
            is_field = [roles[place].name not in headers.POSITION_ROLES for place in wanted]
            values, lines, notices = read_part(path, layout, wanted, is_field, options)
            data = {
                role.key: (role, statements.unpacked(notes, role.key, column, role.name not in headers.POSITION_ROLES))
                for role, column in zip((roles[place] for place in wanted), values, strict=True)
            }
            is_rising = any(
                roles[place].name == columns.ELEVATION and "theta" in headers.plain(names[place]) for place in wanted
            )
            rows = columns.Columns(data, lambda row: f"line {lines[row]}", notices, is_rising).rows(known)
            del data, values
    checks.finish()
    unused = [name for name in names.values() if name not in chosen and not name.startswith("column ")]
    rows.notices += [*ignored.notices("Columns", unused), *statements.unused_remarks(layout.facts)]
    program = next((name for name, heading in _PROGRAMS.items() if any(map(heading.match, chosen))), "")
    is_stated = "convention" in stated or options.convention is not None
    if program and not is_stated and isinstance(rows, FreeRows):
        # A spreadsheet may have saved the program's file again, and it is then no longer told as the program's own.
        rows.notices.append(f"The headings are {program}'s, so the phases were read as {CONVENTIONS['engineering']}.")
        known["convention"], is_stated = "engineering", True
    return assembly.noting_convention(assembly.assemble(path.name, rows, known), is_stated, program)
