"""What a user can tell a reader that a file does not."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from os import PathLike, fspath
from typing import Any

from mcviewer.data.units import LENGTH_UNITS, read_band, read_frequency, typed_lengths
from mcviewer.solver.errors import MAX_ORDER, Checks, InputError, is_number
from mcviewer.solver.model.source_model import CURRENTS

CONVENTIONS = {"physics": "exp(−iωt)", "engineering": "exp(+jωt)"}
COMPONENTS = tuple(letter + axis for letter in "EH" for axis in ("x", "y", "z", "rho", "r", "theta", "phi"))


def _read(text: str, read: Callable[[str], Any]) -> Any:
    """Text that cannot be read is kept, and the checks then name it."""
    try:
        return read(text)
    except ValueError:
        return text


def hertz_of(value: Any) -> tuple[Any, ...]:
    """One frequency or several, each in hertz or as text with a unit."""
    parts = value.split(",") if isinstance(value, str) else value if isinstance(value, list | tuple) else [value]
    return tuple(_read(part, read_frequency) if isinstance(part, str) else part for part in parts)


def band_of(value: Any) -> Any:
    if isinstance(value, str):
        return _read(value, read_band)
    return hertz_of(value) if isinstance(value, list | tuple) else value


def _roles(mapping: dict[Any, Any]) -> dict[str, str]:
    """`columns` lists the roles of a table's columns in order, with a blank for one that has none."""
    listed = mapping.pop("columns", ())
    roles = [str(role).strip() for role in (listed.split(",") if isinstance(listed, str) else listed)]
    if twice := [role for role in roles if role and roles.count(role) > 1]:
        raise InputError(f"--map: the columns list {twice[0]} twice; keep one")
    numbered = {role: str(number) for number, role in enumerate(roles, 1) if role}
    return numbered | {str(role): str(name) for role, name in mapping.items()}


def _are_numbers(value: Any, count: int) -> bool:
    return isinstance(value, tuple | list) and len(value) == count and all(map(is_number, value))


def is_point(value: Any) -> bool:
    return _are_numbers(value, 3)


def check_cube_and_band(checks: Checks, center: Any, side: Any, frequencies: Any) -> None:
    if center is not None:
        checks.require(is_point(center), f"the center must be three numbers X,Y,Z, not {center!r}")
    if side is not None:
        checks.positive("the side", side)
    if frequencies is not None:
        valid = _are_numbers(frequencies, 2) and frequencies[0] <= frequencies[1]
        checks.require(valid, f"the frequencies must be LOW:HIGH, such as 100MHz:2GHz, not {frequencies!r}")


@dataclass(frozen=True)
class ImportOptions:
    """None leaves a fact to the file. docs/reference/command-line.md explains each field."""

    side: float | None = None
    order: int | None = None
    polarization: tuple[float, float, float] | str | None = None
    model: str | None = None
    convention: str | None = None
    impedance: float | None = None
    axes: str | None = None
    map: Mapping[str, str] = field(default_factory=dict)
    reference: str | None = None
    compare: tuple[str, ...] = ()
    part: str | None = None
    current: str | None = None
    center: tuple[float, float, float] | None = None
    frequency: tuple[float, ...] = ()
    frequencies: tuple[float, float] | None = None
    geometry: str | None = None
    component: str | None = None
    length_unit: str | None = None

    @classmethod
    def names(cls) -> list[str]:
        return [entry.name for entry in fields(cls)]

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "ImportOptions":
        if unknown := [name for name in keywords if name not in cls.names()]:
            raise InputError(f"unknown option {unknown[0]!r}; the options are {', '.join(cls.names())}")
        values = {name: v.tolist() if hasattr(v, "tolist") else v for name, v in keywords.items() if v is not None}
        values |= {name: tuple(v) for name in ("polarization", "center") if isinstance(v := values.get(name), list)}
        values["frequency"], values["frequencies"] = (
            hertz_of(values.get("frequency", ())),
            band_of(values.get("frequencies")),
        )
        if isinstance(values.get("component"), list | tuple):
            values["component"] = ",".join(map(str, values["component"]))
        values |= {name: typed_lengths(values[name]) for name in ("center", "side") if name in values}
        if "part" in values:
            values["part"] = str(values["part"])
        values |= {name: fspath(values[name]) for name in ("reference", "geometry") if name in values}
        compare = values.get("compare", ())
        values["compare"] = tuple(map(fspath, [compare] if isinstance(compare, str | PathLike) else compare))
        values["map"] = _roles(dict(values.get("map", {})))
        return cls(**values)

    @property
    def components(self) -> list[str]:
        """One for all files, or one for each, spelt as in COMPONENTS."""
        names = [] if self.component is None else str(self.component).split(",")
        return [name.strip().replace("_", "").capitalize() for name in names]

    def check(self) -> None:
        checks = Checks()
        check_cube_and_band(checks, self.center, self.side, self.frequencies)
        if self.impedance is not None:
            checks.positive("the impedance", self.impedance)
        if self.current is not None:
            checks.choice("the current", self.current, CURRENTS)
        for hertz in self.frequency:
            checks.positive("the frequency, in hertz or as 2.4GHz,", hertz)
        if self.order is not None:
            checks.whole("the order", self.order, 1, MAX_ORDER)
        if self.convention is not None:
            checks.choice("the convention", self.convention, CONVENTIONS)
        for component in self.components:
            checks.choice("the component", component, COMPONENTS)
        if self.length_unit is not None:
            checks.choice("the unit of length", self.length_unit, LENGTH_UNITS)
        if self.axes is not None:
            valid = isinstance(self.axes, str) and "".join(sorted(self.axes.lower())) in ("xyz", "cxyz")
            checks.require(valid, f"axes must be x, y and z in the array's order, such as zyx, not {self.axes!r}")
        checks.finish()
