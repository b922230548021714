"""A source described in TOML. docs/how-to/static.md has the format."""

from pathlib import Path
from typing import Any

from mcviewer.io import toml_tables
from mcviewer.io.guards import naming_errors
from mcviewer.solver.errors import LARGEST_CURRENT, MAX_ORDER, Checks, is_number, shown
from mcviewer.solver.sources.shapes import Ball, Blob, Box, Dipole, Shape, Source

_KEYS = "polarization", "model", "side", "order", "rank", "f", "g"
# Each shape's class, and the key that gives its extent.
_SHAPES: dict[str, tuple[Any, str | None]] = {
    "blob": (Blob, "alpha"),
    "ball": (Ball, "radius"),
    "box": (Box, "size"),
    "dipole": (Dipole, None),
}


def read(path: Path) -> Source:
    with naming_errors(path):
        document, checks = toml_tables.parse(path), Checks()
        toml_tables.check_keys(checks, "the file", document, _KEYS)
        side = document.get("side", 1.0)
        f, g = (
            tuple(
                _shape(checks, f"[[{term}]] number {number}", table, side if is_number(side) and side > 0 else 1e300)
                for number, table in enumerate(toml_tables.tables(checks, document, term), 1)
            )
            for term in "fg"
        )
        checks.require(f or g, "the source has no shape; add an [[f]] or a [[g]] table")
        kind = document.get("model", "mixed")
        checks.require(not (f and kind == "curl"), 'the curl model has no f; remove [[f]], or set model = "mixed"')
        if "rank" in document:
            checks.whole("the rank", document["rank"], 1, 10_000)
        has_p = checks.require("polarization" in document, "p is missing; add a line such as polarization = [0, 0, 1]")
        has_p = has_p and _triple(checks, "the polarization", document["polarization"], positive=False) is not None
        has_side = checks.positive("the side", side)
        if checks.whole("the order", document.get("order", 10), 1, MAX_ORDER) and has_side and has_p:
            source = Source(document["polarization"], kind, f, g, side, document.get("order", 10), document.get("rank"))
            with checks.collecting():
                source.model()
        checks.finish()
        return source


def _triple(checks: Checks, name: str, value: Any, positive: bool) -> Any:
    values = [value] * 3 if positive and is_number(value) else value
    valid = (
        isinstance(values, list) and len(values) == 3 and all(is_number(v) and (v > 0 or not positive) for v in values)
    )
    wanted = "a number above 0, or three" if positive else "three numbers"
    return tuple(values) if checks.require(valid, f"{name} must be {wanted}, not {shown(value)}") else None


def _shape(checks: Checks, where: str, table: dict[str, Any], side: float) -> Shape:
    """The shape, which is of no use if it has added to the problems."""
    if not checks.choice(f"the shape of {where}", table.get("shape"), _SHAPES):
        return Dipole(0, (0, 0, 0))
    kind, key = _SHAPES[table["shape"]]
    toml_tables.check_keys(checks, where, table, ["shape", "amplitude", "center", *filter(None, [key])])
    amplitude = table.get("amplitude", 1.0)
    checks.number(f"the amplitude of {where}", amplitude, -LARGEST_CURRENT, LARGEST_CURRENT)
    center = _triple(checks, f"the center of {where}", table.get("center", [0, 0, 0]), positive=False)
    extent, reach = [], (0.0, 0.0, 0.0)
    if key == "radius":
        extent = [table.get(key)]
        if checks.positive(f"the radius of {where}", extent[0]):
            reach = (table[key],) * 3
    elif key is not None:
        extent = [_triple(checks, f"the {key} of {where}", table.get(key), positive=True)]
        if key == "size" and extent[0] is not None:
            reach = tuple(edge / 2 for edge in extent[0])
    if center is not None:
        inside = all(abs(at) + out <= side / 2 * (1 + 1e-12) for at, out in zip(center, reach, strict=True))
        checks.require(inside, f"{where} reaches outside the cube of side {side:g}; move it, or raise the side")
    return kind(amplitude, center, *extent)  # type: ignore[no-any-return]
