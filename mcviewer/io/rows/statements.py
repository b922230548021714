"""What a file states about one of its arrays or columns: in its attributes, or in entries beside or above it."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from mcviewer.data.units import METRES
from mcviewer.io import ignored
from mcviewer.io.containers import arrays, packing
from mcviewer.io.containers.arrays import Entries
from mcviewer.io.containers.packing import key_of
from mcviewer.io.rows import columns
from mcviewer.io.tables import headers
from mcviewer.io.tables.headers import Role
from mcviewer.solver.errors import InputError

_UNIT = "units", "unit"


def _beside(entries: Entries, path: str, keys: Collection[str]) -> Iterator[tuple[str, Any]]:
    """The small entries with these keys in the array's group or one above it, the nearest first."""
    groups = path.split("/")[:-1]
    for depth in range(len(groups), -1, -1):
        prefix = "".join(f"{group}/" for group in groups[:depth])
        for other, entry in entries.items():
            key = key_of(other[len(prefix) :]) if other.startswith(prefix) else ""
            if key in keys and other != path and (entry.is_text or np.prod(entry.shape) <= 2):
                yield key, entry.read() if entry.is_text else np.squeeze(entry.read()).tolist()


def _unit_about(entries: Entries, path: str, names: Collection[str]) -> Any:
    """From an entry such as theta_unit or units.theta."""
    keys = {key_of(text) for name in names for word in _UNIT for text in (name + word, word + name)}
    return next((value for _, value in _beside(entries, path, keys)), None)


def unit_of(entries: Entries, path: str, usual: Collection[str], kinds: Collection[str] = ()) -> str:
    """The array's own unit, else that of its `kinds`, else one for the whole group if it is among the `usual`."""
    attributes = entries[path].attributes if path in entries else {}
    unit = next((value for name, value in attributes.items() if key_of(name) in _UNIT), None)
    for names in [arrays.leaf(path)], kinds:
        unit = _unit_about(entries, path, names) if unit is None else unit
    if unit is None:
        shared = (value for _, value in _beside(entries, path, _UNIT) if isinstance(value, str))
        units = {headers.unit_in(part) for value in shared for part in value.split(",")} & set(usual)
        if len(units) > 1:
            raise InputError(f"{path} could be in {' or '.join(sorted(units))}; state its own unit")
        return units.pop() if units else ""
    if not isinstance(unit, str | int | float):
        raise InputError(f"the unit of {path} is stated, but cannot be read; write it as plain text")
    return headers.unit_in(unit if isinstance(unit, str) else f"{unit:g}")


def length_unit(entries: Entries, path: str) -> str:
    """One of METRES, or "" for none."""
    unit = unit_of(entries, path, METRES, ("length", "coordinate"))
    if unit not in ("", *METRES, *headers.NO_UNITS):
        raise InputError(f"{path} has the unit {unit!r}; convert it to one of {', '.join(METRES)}")
    return unit if unit in METRES else ""


def _kinds(role: Role) -> tuple[str, ...]:
    if role.part == "phase":
        return ("phase",)
    if role.name in headers.POSITION_ROLES:
        return {"theta": ("angle", "angles"), "phi": ("angle", "angles"), "frequency": ("frequency", "freq")}.get(
            role.name, (role.name,)
        )
    return ("field", "amplitude", "magnitude") if role.part in ("abs", "db") else ("field", role.name[0])


def with_unit(entries: Entries, path: str, role: Role) -> Role:
    """The role, with the unit that the file states apart from the name."""
    is_plain = role.name in (*columns.INDEX, *columns.DIRECTION)
    usual = () if is_plain or role.unit else set(columns.known_units(role)) - set(headers.NO_UNITS)
    if role.part == "abs" and not role.unit:
        usual = {*usual, *headers.DECIBEL_UNITS}
    unit = unit_of(entries, path, usual, () if role.unit else _kinds(role))
    # Only the direction of a vector counts, so a unit of length does no harm.
    if not unit or (role.name in columns.DIRECTION and unit in (*METRES, *headers.WAVENUMBER_UNITS)):
        return role
    if unit in headers.NO_UNITS and (role.unit or role.name == "wavenumber"):
        return role
    if role.unit and role.unit != unit and not (role.unit == "db" and unit.startswith("db")):
        raise InputError(f"{path} is in {role.unit} by its name, and in {unit} by its stated unit; mend one of them")
    return headers.role_of(f"{role.key} [{unit}]") or Role(role.name, role.part, unit)


def unpacked(entries: Entries, path: str, values: np.ndarray, is_field: bool = True) -> np.ndarray:
    """Honours entries such as H_scale_factor. A field also takes a fill value that is stated for its whole group."""
    own = key_of(arrays.leaf(path))
    keys = {own + name: name for name in packing.NAMES}
    if is_field:
        keys |= {name: name for name in packing.MISSING}
    nearest_last = reversed(list(_beside(entries, path, keys)))
    return packing.unpack(path, values, {keys[key]: value for key, value in nearest_last})


def read(entries: Entries, path: str, is_field: bool = True) -> np.ndarray:
    return unpacked(entries, path, np.asarray(entries[path].read()), is_field)


def unused_remarks(labelled: Mapping[str, str]) -> list[str]:
    """Of the labelled lines above a table. Its units and packing are used, or else it is refused."""
    used = (*_UNIT, *packing.NAMES, "convention")
    return ignored.remarks(
        f"{label}: {text}"
        for label, text in labelled.items()
        if not key_of(label).endswith(used) and not key_of(label).startswith(_UNIT)
    )


def partial_notices(entries: Entries, paths: Collection[str]) -> list[str]:
    return [
        f"Parts of {path} were never written, and hold its fill value, which is 0 unless it states another."
        for path in dict.fromkeys(paths)
        if entries[path].is_partial
    ]
