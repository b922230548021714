"""CST's farfield source files (.ffs): rE on the sphere at each frequency, in a frame that the header places."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io.vendors import bases, signs
from mcviewer.io.vendors.half_space import without_empty_half
from mcviewer.io.vendors.line_cursor import LineCursor
from mcviewer.io.vendors.number_rows import REMEDY, numbers_in, read_text
from mcviewer.io.vendors.pattern import Pattern
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE

_COMMENT = re.compile(r"//.*")
_TITLE = re.compile(r"^\W*// *CST +Far ?field +Source", re.IGNORECASE)
_FIRST_VALUES = re.compile(r"\s*\d[.,]\d+\s+(?:Farfield|Multipoles)\s", re.IGNORECASE)
_VERSION = re.compile(r"\s*(?:[\d.,]+[ \t]*(?:\n|$)|$)")
# The field is in volts if it carries the header's radiated power within this factor.
POWER_FACTOR = 1.25


def recognises(head: str) -> bool:
    """The labels are comments, which other writers change. A table may have kept the title above its own heading."""
    values = _COMMENT.sub("", head[:4000].replace("\r", "\n"))
    return bool(_FIRST_VALUES.match(values) or (_TITLE.match(head[:200]) and _VERSION.match(values)))


def read(path: Path, options: ImportOptions) -> Pattern:
    lines = LineCursor(_COMMENT.sub("", read_text(path)))
    _check_kind(lines)
    (count,) = lines.integers(1, "the number of frequencies", least=1)
    position = np.array(lines.numbers(3, "the position"))
    axes = _axes(lines.numbers(3, "the z axis"), lines.numbers(3, "the x axis"))
    names = "a radiated power", "an accepted power", "a stimulated power", "a frequency"
    watts, _, _, frequencies = np.array([[lines.numbers(1, name)[0] for name in names] for _ in range(count)]).T
    if len(set(frequencies)) < count:
        raise InputError("the header lists a frequency twice; export each excitation to a file of its own")
    sizes = []
    for place in range(1, count + 1):
        phis, thetas = lines.integers(2, f"the counts of φ and θ for frequency {place} of {count}", least=1)
        lines.mark_rows(phis * thetas)
        sizes.append(phis * thetas)
    rows = lines.rows(6)
    if np.abs(rows[:, 1]).max() > 180.01:
        raise InputError(f"θ goes past 180°, but the columns of a farfield source are φ and then θ; {REMEDY}")

    basis = bases.spherical(rows[:, 1], rows[:, 0])
    field = basis.field(*np.ascontiguousarray(rows[:, 2:]).view(complex).T)
    hertz = np.repeat(frequencies, sizes)
    field, doubts = signs.continuous(rows[:, 1], basis.directions, field, hertz)
    choice = bases.choose_reading(basis.directions, {"θ and φ components": np.nan_to_num(field)}, hertz)
    blocks = np.split(rows, np.cumsum(sizes)[:-1])
    in_volts = all(_carries(block, power) for block, power in zip(blocks, watts, strict=True))
    scale = "peak rE in volts, which carries the header's radiated power"
    if not in_volts:
        scale = "rE taken as volts, though the header has no radiated power that confirms it"
    notices = *doubts, *choice.notices
    pattern = Pattern("CST farfield source", basis.directions, hertz, field, notices, (scale,), in_volts)
    return _in_global_frame(without_empty_half(pattern), position, axes)


def _check_kind(lines: LineCursor) -> None:
    version = lines.line("the version")
    if numbers_in(version, 1) != [3.0]:
        raise InputError(
            f"this CST farfield source has version {version[:20]!r}, and only 3.0 is read; "
            "export it again from a later CST, or use the farfield plot's ASCII export"
        )
    kind = lines.line("the data type")
    if kind.lower().startswith("multipole"):
        raise InputError(
            "this CST farfield source holds multipole coefficients, not a pattern; "
            "export the source again with the data type Farfield"
        )
    if kind.lower() != "farfield":
        raise InputError(f"line {lines.number} has {kind[:30]!r} in place of the data type Farfield; {REMEDY}")


def _axes(z_axis: list[float], x_axis: list[float]) -> np.ndarray:
    """The frame's unit vectors, as rows. As in CST, the axes need not be unit or at right angles."""
    z, x = (np.array(axis) / (np.abs(axis).max() or 1) for axis in (z_axis, x_axis))
    y = np.cross(z, x)
    if np.linalg.norm(y) < 1e-6:
        raise InputError(f"the header's z axis and x axis are zero or parallel; {REMEDY}")
    axes = np.array([np.cross(y, z), y, z])
    return axes / np.linalg.norm(axes, axis=1, keepdims=True)


def _carries(rows: np.ndarray, watts: float) -> bool:
    """Whether a block on an even grid over the sphere radiates this power. φ = 360° repeats φ = 0."""
    rows = rows[rows[:, 0] < rows[:, 0].min() + 359.99]
    weights = np.abs(np.sin(np.radians(rows[:, 1])))
    if not watts > 0 or not weights.any():
        return False
    squares = np.einsum("mc,mc->m", rows[:, 2:], rows[:, 2:])
    radiated = 4 * np.pi * np.average(squares, weights=weights) / (2 * FREE_SPACE_IMPEDANCE)
    return bool(watts / POWER_FACTOR < radiated < watts * POWER_FACTOR)


def _in_global_frame(pattern: Pattern, position: np.ndarray, axes: np.ndarray) -> Pattern:
    directions, field, assumptions = pattern.directions, pattern.field, list(pattern.assumptions)
    if not np.array_equal(axes, np.eye(3)):
        directions, field = directions @ axes, field @ axes
        assumptions.append("angles and components refer to the header's axes, and are turned to the global ones")
    if position.any():
        field = field * np.exp(2j * np.pi / LIGHT_SPEED * pattern.hertz * (directions @ position))[:, None]
        point = ", ".join(f"{value:g}" for value in position)
        assumptions.append(f"phases refer to the header's position ({point}) m, and are moved to the global origin")
    return replace(pattern, directions=directions, field=field, assumptions=tuple(assumptions))
