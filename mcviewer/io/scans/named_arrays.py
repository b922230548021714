"""Named arrays as a scan: lists of one length, or a field on a grid whose axes are lists."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import permutations

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.io.containers import arrays
from mcviewer.io.containers.arrays import Entries
from mcviewer.io.rows import facts, settings, statements
from mcviewer.io.scans import columns
from mcviewer.io.scans.headings import SCALES, Heading, heading_of
from mcviewer.io.scans.readings import Readings
from mcviewer.solver.errors import Checks, InputError

# The arrays with an axis of three, and the roles along it.
TRIPLES = {"position": ("x", "y", "z"), "E": ("Ex", "Ey", "Ez"), "H": ("Hx", "Hy", "Hz")}
_SPELLINGS = dict.fromkeys(("position", "positions", "points", "pos", "xyz"), "position") | {"e": "E", "h": "H"}


def _role_name(text: str, entry: arrays.Entry, options: ImportOptions) -> str | None:
    shape = entry.dimensions
    triple, heading = _SPELLINGS.get(text.lower()), heading_of(text)
    if entry.is_text:
        return None
    if triple and shape and 3 in (shape[0], shape[-1]) and (triple == "position" or options.component is None):
        return triple
    return str(heading) if heading is not None and (shape or not heading.is_field) else None


def paths_in(entries: Entries, options: ImportOptions, checks: Checks) -> dict[str, str]:
    """Each role's array. The user's mapping comes first."""
    mapped, found = dict[str, str](), dict[str, str]()
    for text, name in options.map.items():
        if text not in (*facts.NAMES, "ignore"):
            with checks.collecting():
                if (role := _role_name(text, entries[path := arrays.lookup(entries, name)], options)) is None:
                    raise InputError(f"--map: {name} cannot be {text!r}; the roles are position, E, H and headings")
                mapped[role] = path
    ignored = {*mapped.values(), *options.map.get("ignore", "").split(",")}
    taken = {role.partition(" [")[0] for role in mapped}
    for path, entry in sorted(entries.items(), key=lambda item: item[1].is_link):
        role = None if path in ignored else _role_name(arrays.leaf(path), entry, options)
        if role and role.partition(" [")[0] not in taken and (other := found.setdefault(role, path)) != path:
            problem = f"{other} and {path} both seem to be {role}; choose one with --map {role}={path}"
            checks.require(entry.is_link, problem)
    return found | mapped


def headings_in(paths: Mapping[str, str]) -> dict[str, tuple[Heading, str, int | None]]:
    """By each column's name: its heading, its array, and its place in a triple."""
    found = {}
    for role, path in paths.items():
        for place, text in enumerate(TRIPLES[role]) if role in TRIPLES else [(None, role)]:
            if (heading := heading_of(text)) is not None:
                found[path if place is None else f"{path}[{place}]"] = heading, path, place
    return found


def _column(path: str, values: np.ndarray, place: int | None) -> np.ndarray:
    if place is None:
        return values
    if values.ndim > 1 and values.shape[0] == values.shape[-1]:
        raise InputError(f"{path} has 3 values along its first and its last axis; store an array for each component")
    return np.asarray(values[place] if len(values) == 3 else values[..., place])


def _placements(own: tuple[int, ...], shape: tuple[int, ...]) -> list[tuple[int, ...]]:
    """The sets of the field's axes along which an array of this shape may lie."""
    orders = permutations(range(len(shape)), len(own))
    return [axes for axes in orders if list(axes) == sorted(axes) and tuple(shape[n] for n in axes) == own]


def _placed(data: Mapping[Heading, np.ndarray], shape: tuple[int, ...], order: str) -> dict[Heading, tuple[int, ...]]:
    """Lengths tell the axes apart. Where they cannot, the user's `order` of x, y and z does."""
    choices = {one: _placements(values.shape, shape) for one, values in data.items()}
    if wrong := [one for one, found in choices.items() if not found]:
        raise InputError(f"{wrong[0].key} has shape {data[wrong[0]].shape}, which does not fit the field's {shape}")
    placed = {one: found[0] for one, found in choices.items() if len(found) == 1}
    is_ranked = all(one.key in order for one in choices if one not in placed and one.key not in SCALES)
    for one in sorted(set(choices) - set(placed), key=lambda one: order.find(one.key) % (len(order) + 1)):
        taken = {axis for other, axes in placed.items() if len(axes) < len(shape) for axis in axes}
        free = [axes for axes in choices[one] if not taken & set(axes)]
        has_rival = any(other.key in SCALES and other not in placed for other in choices)
        if len(free) != 1 and not (free and is_ranked and not has_rival):
            raise InputError(
                f"the field is {' × '.join(map(str, shape))}, and which axis is {one.key} cannot be told; give the "
                "order of x, y and z, as in --axes yxz for meshgrid, or store positions in the field's shape"
            )
        placed[one] = free[0]
    if unplaced := set(range(len(shape))) - {axis for one, axes in placed.items() if not one.is_field for axis in axes}:
        raise InputError(f"no position or frequency runs along the field's axis of {shape[min(unplaced)]}; add one")
    return placed


def read(entries: Entries, options: ImportOptions) -> Readings:
    checks = Checks()
    sources = headings_in(paths_in(entries, options, checks))
    checks.finish()
    headings = {name: columns.with_unit(entries, path, one) for name, (one, path, _) in sources.items()}
    chosen = columns.select(headings, options)
    used = {sources[name][1]: one.is_field for name, one in chosen.items()}
    whole = {path: np.squeeze(statements.read(entries, path, is_field)) for path, is_field in used.items()}
    data = {one: _column(sources[name][1], whole[sources[name][1]], sources[name][2]) for name, one in chosen.items()}
    if len(shapes := {values.shape for one, values in data.items() if one.is_field}) > 1:
        raise InputError(f"the field's arrays differ in shape: {arrays.describe({p: entries[p] for p in used})}")
    (shape,) = shapes
    placed = _placed(data, shape, (options.axes or "").lower())
    for one, axes in placed.items():
        spread = data[one].reshape([size if axis in axes else 1 for axis, size in enumerate(shape)])
        data[one] = np.broadcast_to(spread, shape).ravel()
    parting = settings.settings_among(
        [values for one, values in data.items() if not one.is_field],
        [values for one, values in data.items() if one.is_field],
        partial(settings.unused_arrays, entries, used, shape, options),
    )
    rows = settings.rows_of_part(parting, options.part)
    data = {one: values[rows] for one, values in data.items()}
    scan = columns.read(data, lambda row: f"value {row + 1}", options)
    notices = [*scan.notices, *statements.partial_notices(entries, used)]
    others = {path: entry for path, entry in entries.items() if path not in used and not entry.is_link}
    if any(entry.dimensions and not entry.is_text for entry in others.values()):
        notices.append(f"Arrays not used: {arrays.describe(others)}.")
    # A side or a centre in the file may be in any unit.
    stated = {key: value for key, value in facts.from_arrays(entries, options.map).items() if key == "convention"}
    return replace(scan, format="near-field arrays", notices=notices, stated=stated)
