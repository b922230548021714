"""Scalar and vector volumes from other programs."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mcviewer.data.currents import SampledCurrent
from mcviewer.data.settings import MAX_GRID
from mcviewer.data.units import METRES
from mcviewer.io.containers import arrays
from mcviewer.io.containers.arrays import Entries
from mcviewer.io.containers.container_files import open_arrays
from mcviewer.io.guards import naming_errors
from mcviewer.io.rows import statements
from mcviewer.io.rows.samples import count_of
from mcviewer.io.tables import headers
from mcviewer.solver.errors import LARGEST_CURRENT, InputError

_CURRENT_DENSITY = re.compile(rf"([kmun]?a)/({'|'.join(METRES)})\^?2")


@dataclass(frozen=True)
class Found:
    """`side` is the extent of the file's coordinates, where it has them, and `unit` is theirs."""

    label: str
    volume: SampledCurrent
    side: float | None
    notices: tuple[str, ...]
    unit: str = ""


def _is_volume(shape: tuple[int, ...]) -> bool:
    return len(shape) == 3 or (len(shape) == 4 and 3 in (shape[0], shape[-1]))


def candidates(entries: Entries) -> list[str]:
    return [path for path, entry in entries.items() if _is_volume(entry.dimensions) and not entry.is_link]


def _sibling(entries: Entries, path: str, name: str) -> arrays.Entry | None:
    """The entry of this name beside an array, or else in a group above it."""
    groups = path.split("/")[:-1]
    paths = ("/".join([*groups[:depth], name]) for depth in range(len(groups), -1, -1))
    return next((entries[near] for near in paths if near in entries), None)


def stated_axes(entries: Entries, path: str) -> str:
    note = _sibling(entries, path, "axes")
    text = entries[path].axes
    if not text and note is not None and note.is_text:
        # Axes that cannot be read are not stated, and the user is then asked for them.
        with suppress(InputError):
            text = note.read().lower()
    letters = "".join(letter for letter in text if letter in "xyzc")
    return letters if "".join(sorted(letters)) in ("xyz", "cxyz") else ""


def _axis_order(entries: Entries, path: str, axes: str | None) -> str:
    shape = entries[path].dimensions
    if not (order := stated_axes(entries, path) or (axes or "").lower()):
        raise InputError(
            f"the order of the axes of {path} is not stated; give it with --axes: zyx as for images and VTK, "
            "xyz for MATLAB's ndgrid, yxz for meshgrid"
        )
    if len(shape) == 3:
        whole = entries[path].shape
        if len(whole) > 3 and 3 in (whole[0], whole[-1]) and ("c" not in order or whole[order.index("c")] == 3):
            raise InputError(
                f"{path} is {' × '.join(map(str, whole))}, which is one plane of vectors; "
                "a volume has at least 2 points along each of x, y and z"
            )
        return "c" + order.replace("c", "")
    if "c" not in order:
        if shape[0] == shape[-1]:
            raise InputError(f"either end of {path} could be its components; mark it with c, as in --axes zyxc")
        order = "c" + order if shape[0] == 3 else order + "c"
    if shape[order.index("c")] != 3:
        raise InputError(f"{path} has {shape[order.index('c')]} components along the axis c, and needs 3")
    return order


def _in_amperes(entries: Entries, path: str, values: np.ndarray, length: str) -> tuple[np.ndarray, list[str]]:
    """The values in amperes per square `length`, where they state a unit."""
    unit = statements.unit_of(entries, path, ())
    if unit.startswith("db"):
        if len(values) == 3:
            raise InputError(f"{path} is in dB, which loses the signs of its components; save the current itself")
        return 10 ** (values / 20), [f"{path} is in dB, and was read as 20 log10 of the current's magnitude."]
    if found := _CURRENT_DENSITY.fullmatch(unit):
        factor = headers.FIELD_UNITS[found[1]] * (METRES[length] / METRES[found[2]]) ** 2
        return (values, []) if factor == 1 else (values * factor, [f"{path} was converted to A/{length}²."])
    if unit in ("", *headers.NO_UNITS):
        return values, []
    return values, [f"{path} has the unit {unit!r}, which is no current density; its values were taken as they are."]


def _coordinates(entries: Entries, path: str, values: np.ndarray) -> tuple[np.ndarray, float | None, str, list[str]]:
    """Turn descending axes round, and take the side from the coordinates x, y and z if all are there."""
    found = [_sibling(entries, path, axis) for axis in "zyx"]
    if any(entry is None or entry.is_text or len(entry.dimensions) != 1 for entry in found):
        return values, None, "", []
    names = [name for entry in found for name, other in entries.items() if other is entry]
    units = [statements.length_unit(entries, name) for name in names]
    unit = next(filter(None, units), "")
    sides, notices = [], []
    for place, (axis, entry) in enumerate(zip("zyx", filter(None, found), strict=True), 1):
        if entry.dimensions != (values.shape[place],):
            raise InputError(
                f"{axis} has {entry.dimensions[0]} points and that axis of {path} {values.shape[place]}; check --axes"
            )
        points = np.ravel(entry.read()).real.astype(float)
        if units[place - 1]:
            points *= METRES[units[place - 1]] / METRES[unit]
        extent = points[-1] - points[0]
        if not (
            extent != 0 and np.abs(points - np.linspace(points[0], points[-1], len(points))).max() <= 1e-4 * abs(extent)
        ):
            raise InputError(f"the points of {axis} are not evenly spaced; resample the volume")
        if abs(points[0] + points[-1]) > 1e-3 * abs(extent):
            notices.append(f"{axis} runs from {points[0]:.4g} to {points[-1]:.4g}, and its middle was taken as 0.")
        values = np.flip(values, place) if extent < 0 else values
        sides.append(abs(extent))
    if np.ptp(sides) > 1e-3 * sides[0]:
        raise InputError(f"the coordinates of {path} do not span a cube; crop or pad the volume")
    return values, float(f"{sides[0]:.7g}"), unit, notices


def read(entries: Entries, name: str | None, axes: str | None, length: str = "") -> Found:
    """`length` is the unit of the dataset that the volume is to join, if that is known."""
    choices = candidates(entries)
    if name is None and len(choices) != 1:
        listed = arrays.describe({path: entries[path] for path in choices} or entries)
        raise InputError(
            f"there are several volumes, {listed}; choose one, as in FILE:{choices[0]}"
            if choices
            else f"there is no 3D array; the file has {listed}"
        )
    path = choices[0] if name is None else arrays.lookup(entries, name)
    shape = entries[path].dimensions
    if not _is_volume(shape) or not 2 <= min(shape) <= max(shape) <= MAX_GRID:
        raise InputError(
            f"{path} has shape {entries[path].shape}; a volume has 2 to {MAX_GRID} points along three axes"
        )
    order = _axis_order(entries, path, axes)
    values = np.reshape(statements.read(entries, path), (1,) * (4 - len(shape)) + shape)
    values = values.transpose([order.index(letter) for letter in "czyx"])
    values, conversions = _in_amperes(entries, path, values, length if length in METRES else "m")
    peak = np.nanmax(np.abs(values), initial=0)
    if not peak < LARGEST_CURRENT:
        raise InputError(f"{path} has infinite or huge values; mark a missing value with NaN")
    if np.iscomplexobj(values) and np.nanmax(np.abs(values.imag), initial=0) > 1e-6 * peak:
        raise InputError(f"{path} is complex, and a current is real; save its real part")
    values, side, unit, notices = _coordinates(entries, path, values.real)
    notices += conversions + statements.partial_notices(entries, [path])
    if len(shape) == 3 and 3 in (shape[0], shape[-1]) and max(shape) > 3:
        notices.append(f"{path} was read as a scalar volume of three planes, and not as one plane of vectors.")
    if missing := int(np.isnan(values).any(axis=0).sum()):
        notices.append(f"{path} has NaN at {count_of(missing, 'point')}, shown in grey and scored as 0.")
    dtype = np.float32 if values.dtype.itemsize <= 4 else float
    return Found(arrays.leaf(path), SampledCurrent(np.ascontiguousarray(values, dtype)), side, tuple(notices), unit)


def split_name(source: str) -> tuple[Path, str | None]:
    """FILE:ARRAY as its two parts. A file whose own name has a colon is left whole."""
    file, _, array = source.rpartition(":")
    return (Path(file), array) if file and not Path(source).exists() and Path(file).is_file() else (Path(source), None)


def load(source: str, axes: str | None, side: float, unit: str = "") -> Found:
    """A volume that is to join a dataset of this side, which is in this `unit` if that is known."""
    path, name = split_name(source)
    with naming_errors(path), open_arrays(path) as entries:
        found = read(entries, name, axes, unit)
        if found.side is not None and found.unit:
            # A side with no unit may be in that of the coordinates, or in metres.
            units = [unit] if unit in METRES else [found.unit, "m"]
            spans = [found.side * METRES[found.unit] / METRES[one] for one in units]
            found = replace(found, side=min(spans, key=lambda span: abs(span / side - 1)))
        if found.side is not None and abs(found.side / side - 1) > 2e-3:
            raise InputError(
                f"its coordinates span {found.side:g} and the cube's side is {side:g}; use one unit and extent"
            )
        return replace(found, label=label_for(path, candidates(entries), found.label))


def label_for(path: Path, choices: Iterable[str], array: str) -> str:
    return path.stem if len(list(choices)) == 1 else f"{path.stem} {array}"
