"""From columns with known headings to a scan's readings. Tables and named arrays both end here."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import LENGTH_UNITS, LIGHT_SPEED, METRES
from mcviewer.io.containers.arrays import Entries
from mcviewer.io.rows import columns, statements
from mcviewer.io.rows.samples import NO_FREQUENCY
from mcviewer.io.scans import readings
from mcviewer.io.scans.frames import Points
from mcviewer.io.scans.headings import ANGLES, LENGTHS, SCALES, UNNAMED, Heading, heading_of, length_unit_in
from mcviewer.io.scans.readings import Channel, Readings
from mcviewer.io.tables import headers
from mcviewer.io.vendors import signs
from mcviewer.solver.errors import Checks, InputError

SYSTEMS = ("x", "y", "z"), ("r", "theta", "phi"), ("rho", "phi", "z"), ("r", "phi", "z"), ("x", "y")


def system_of(headings: Collection[Heading]) -> tuple[str, ...]:
    names = {heading.role.name for heading in headings}
    return next((system for system in SYSTEMS if set(system) <= names), ())


def with_unit(entries: Entries, path: str, heading: Heading) -> Heading:
    """The heading, with the unit that the file states apart from the name."""
    role = heading.role
    if role.name not in LENGTHS:
        role = statements.with_unit(entries, path, role)
        return heading_of(str(heading := replace(heading, role=role))) or heading
    kinds = () if role.unit else ("length", "coordinate", "position")
    unit = length_unit_in(statements.unit_of(entries, path, () if role.unit else LENGTH_UNITS, kinds))
    if unit and role.unit not in ("", unit):
        raise InputError(f"{path} is in {role.unit} by its name, and in {unit} by its stated unit; mend one of them")
    return Heading(replace(role, unit=role.unit or unit))


def _fields(headings: Mapping[str, Heading], checks: Checks) -> list[str]:
    groups: dict[tuple[str, float | None], dict[str, str]] = {}
    for name, heading in headings.items():
        if heading.is_field:
            groups.setdefault((heading.role.name, heading.hertz), {})[heading.role.key] = name
    if any(component != UNNAMED for component, _ in groups):
        groups = {key: group for key, group in groups.items() if key[0] != UNNAMED}
    checks.require(
        groups, "no field was recognised; head its columns as Re(Ex) and Im(Ex), or use --map, as in --map Ex_re=NAME"
    )
    used, amplitudes = [], []
    for (component, _), group in groups.items():
        if form := columns.form_of(group, component):
            used += [group[headers.Role(component, part).key] for part in form]
        elif {headings[name].role.part for name in group.values()} <= {"abs", "db"}:
            amplitudes.append(min(group.values(), key=lambda name: headings[name].role.part))
        else:
            checks.problems.append(
                f"{', '.join(map(repr, group.values()))} is only part of a complex field: it takes re and im, or abs "
                "(or dB) and phase; rename the other part, or use --map"
            )
    if used and amplitudes:
        checks.problems.append(f"{amplitudes[0]!r} has no phase, and other columns have; add its phase, or remove it")
    return used or amplitudes


def select(headings: Mapping[str, Heading], options: ImportOptions) -> dict[str, Heading]:
    """Of the headings by their columns' names, those that will be used."""
    checks, owners = Checks(), dict[str, str]()
    for name, heading in headings.items():
        other = owners.setdefault(heading.key, name)
        checks.require(other == name, f"{other!r} and {name!r} both seem to be {heading.key}; choose one with --map")
    system = system_of(headings.values())
    checks.require(
        system,
        "no position was recognised: a scan takes x, y and z, or rho, phi and z, or r, theta and phi; rename them, "
        "or use --map, as in --map 'x[mm]=NAME'",
    )
    fields = _fields(headings, checks)
    scale = [owners[key] for key in SCALES if key in owners][:1]
    if all(headings[name].hertz is not None for name in fields):
        checks.require(not fields or not scale, "both a column and the headings give frequencies; keep one of the two")
    elif any(headings[name].hertz is not None for name in fields):
        checks.problems.append("only some of the field's headings have a frequency; give each its own")
    elif not scale:
        checks.require(options.frequency, NO_FREQUENCY)
        checks.require(len(options.frequency) < 2, "the file holds one scan, and several frequencies are given")
    chosen = {name: headings[name] for name in (*(owners[key] for key in system), *scale, *fields)}
    for name, role in ((name, heading.role) for name, heading in chosen.items()):
        if role.name in LENGTHS:
            remedy = f"add one to its name, as in {role.name} [mm], or give --length-unit"
            checks.require(role.unit or options.length_unit, f"{name!r} has no unit of length; {remedy}")
        else:
            is_other = role.unit.endswith({"E": "a/m", "H": "v/m"}.get(role.name[0], "?"))
            suits = not role.unit or (role.unit in columns.known_units(role) and not is_other)
            checks.require(suits, f"{name!r} has the unit {role.unit!r}, which does not suit {role.key}; convert it")
    if fields:
        with checks.collecting():
            is_named = headings[fields[0]].role.name != UNNAMED
            (readings.refuse_component if is_named else readings.given_component)(options)
    checks.finish()
    return chosen


def _points(table: columns.Columns, system: tuple[str, ...], options: ImportOptions) -> Points:
    at = {key: table.position(key) for key in system}
    angles = {key: at[key] for key in system if key in ANGLES}
    at |= dict(zip(angles, table.radians(angles, 0), strict=True))
    at |= {key: at[key] * readings.metres(table.data[key][0].unit, options) for key in system if key in LENGTHS}
    if len(system) == 2:
        table.notices.append("There is no z, so the scan was put in the plane z = 0.")
        return Points.cartesian(at["x"], at["y"], np.zeros_like(at["x"]))
    build = Points.cartesian if "x" in at else Points.spherical if "theta" in at else Points.cylindrical
    return build(*at.values())


def _hertz(table: columns.Columns, options: ImportOptions) -> np.ndarray | float:
    if not set(SCALES) & set(table.data):
        return options.frequency[0] if options.frequency else np.nan
    cycles, unit = table.cycles(None)
    if cycles is None or unit not in METRES:
        raise InputError("the wavenumber has no unit; add [1/m] or [1/mm] to its heading")
    return cycles * (LIGHT_SPEED / METRES[unit])


def _is_calibrated(role: headers.Role) -> bool:
    is_si = role.unit.endswith(("v/m", "a/m"))
    return role.part == "phase" or is_si or (role.name != UNNAMED and not role.unit and role.part != "db")


def _with_one_sign(channels: list[Channel], points: Points, notices: list[str]) -> list[Channel]:
    """On a sphere, as in a pattern, the rows at negative θ may hold the values of (θ, φ + 180°)."""
    pairs: dict[tuple[str, float], list[int]] = {}
    for place, channel in enumerate(channels):
        if channel.name[1:] in ANGLES and np.nan_to_num(channel.values).imag.any():
            pairs.setdefault((channel.name[0], float(np.max(channel.hertz))), []).append(place)
    channels, radii = list(channels), np.linalg.norm(points.positions, axis=1)
    spheres = np.rint(100 * radii / (radii.max() or 1))
    for places in (places for places in pairs.values() if len(places) == 2):
        first, second = (channels[place] for place in places)
        field = first.values[:, None] * first.axes + second.values[:, None] * second.axes
        field, doubts = signs.continuous(np.degrees(points.theta), points.axes("r"), field, first.hertz + 1j * spheres)
        notices += [doubt for doubt in doubts if doubt not in notices]
        for place in places if signs.NEGATED in doubts else ():
            channels[place] = replace(channels[place], values=np.sum(field * channels[place].axes, axis=1))
    return channels


def read(data: Mapping[Heading, np.ndarray], where: Callable[[int], str], options: ImportOptions) -> Readings:
    """`data` are the columns that `select` chose."""
    system, fields = system_of(data), [heading for heading in data if heading.is_field]
    table = columns.Columns({heading.key: (heading.role, values) for heading, values in data.items()}, where)
    points, hertz = _points(table, system, options), _hertz(table, options)
    table.has_powers(heading.role for heading in fields)
    phases = {heading.key: table.real(heading.key) for heading in fields if heading.role.part == "phase"}
    phases = dict(zip(phases, table.phases(phases), strict=True))
    groups: dict[tuple[str, float | None], list[Heading]] = {}
    for heading in fields:
        groups.setdefault((heading.role.name, heading.hertz), []).append(heading)
    axes = {name[1:] for name, _ in groups}
    is_cylinder = "theta" not in {*system, *axes} and ("phi" in system or {"phi", "z"} <= axes)
    channels, assumptions = [], dict[str, None]()
    for (name, own_hertz), group in groups.items():
        parts = columns.Columns({one.role.key: (one.role, data[one]) for one in group}, where)
        values = parts.component(name, {one.role.key: phases[one.key] for one in group if one.key in phases})
        if name == UNNAMED:
            name = readings.given_component(options)
            assumptions[f"the field is {name}, as given"] = None
        axis = "rho" if name[1:] == "r" and is_cylinder else name[1:]
        if name[1:] == "r":
            assumptions[f"{name} points away from the {'z axis' if is_cylinder else 'origin'}"] = None
        if axis not in ("x", "y", "z", "r") and "phi" not in system and not points.positions[:, :2].any(axis=1).all():
            assumptions["on the z axis, components refer to phi = 0"] = None
        channels.append(Channel(name, points.positions, points.axes(axis), own_hertz or hertz, values))
    if "theta" in system and (np.sin(points.theta) < 0).any():
        channels = _with_one_sign(channels, points, table.notices)
    scale_known = all(_is_calibrated(heading.role) for heading in fields)
    if not scale_known and len({channel.name[0] for channel in channels}) > 1:
        table.notices.append("E and H have no absolute unit, and their ratio was taken as that of V/m to A/m.")
    return Readings("near-field table", channels, table.notices, list(assumptions), scale_known)
