"""From columns with known roles to samples of Cartesian H∞. Tables and named arrays both end here."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcviewer.data.doubts import RADIANS
from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io.rows import snapping
from mcviewer.io.rows.samples import NO_FREQUENCY, NO_PHASE, FreeRows, Rows, count_of
from mcviewer.io.tables import headers
from mcviewer.io.tables.headers import Role
from mcviewer.io.vendors.bases import choose_reading
from mcviewer.io.vendors.signs import continuous
from mcviewer.solver.errors import Checks, InputError
from mcviewer.solver.model.measurements import spherical_bases
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE
from mcviewer.solver.operators.lattice_operator import EPSILON0, X_AXIS

INDEX, DIRECTION, ANGLES = ("l1", "l2", "l3"), ("dir_x", "dir_y", "dir_z"), ("theta", "phi")
ELEVATION = "elevation"
MAYBE_ELEVATION = (
    "No θ passes 90°, so it may be an elevation above the xy plane: if so, head its column 'elevation', or give "
    "--map elevation=COLUMN"
)
_FORMS = ("",), ("re", "im"), ("abs", "phase"), ("db", "phase")
_FIELDS = [tuple(letter + axis for axis in axes) for letter in "HE" for axes in ("xyz", ANGLES)]
# A frequency below this with no unit is more likely in MHz or GHz than in Hz.
LOWEST_PLAIN_HERTZ = 1e5


def known_units(role: Role) -> Collection[str]:
    if role.name in (*ANGLES, ELEVATION) or role.part == "phase":
        return headers.ANGLE_UNITS
    if role.part == "db":
        return headers.DECIBEL_UNITS
    if role.part == "abs":
        return {*headers.FIELD_UNITS, *headers.POWER_UNITS}
    by_name: dict[str, Collection[str]] = {"frequency": headers.FREQUENCY_UNITS, "wavenumber": headers.WAVENUMBER_UNITS}
    return by_name.get(role.name, headers.FIELD_UNITS)


def radians_notice(degrees: np.ndarray) -> str:
    low, high = np.nanmin(degrees, initial=0), np.nanmax(degrees, initial=0)
    if high - low < 3 or not (max(-low, high) < 1.001 * np.pi or (low >= 0 and high < 2.002 * np.pi)):
        return ""
    within = "±π" if low < 0 else "0 and 2π"
    return f"{RADIANS}: their heading says degrees, but all lie within {within}. If so, change it to [rad]."


def form_of(keys: Collection[str], name: str) -> tuple[str, ...] | None:
    return next((form for form in _FORMS if all(Role(name, part).key in keys for part in form)), None)


def _has_only_magnitudes(keys: Collection[str]) -> bool:
    parts = [key.partition("_")[2] for key in keys if key not in headers.POSITION_ROLES]
    return bool(parts) and set(parts) <= {"abs", "db"}


def select(roles: Mapping[str, Role], checks: Checks, frequency_given: bool = False) -> dict[str, Role]:
    """Of the roles by their columns' names, those that will be used. What is missing goes into `checks`."""
    by_key: dict[str, str] = {}
    for name, role in roles.items():
        if (other := by_key.setdefault(role.key, name)) != name:
            checks.problems.append(f"{other!r} and {name!r} both seem to be {role.key}; choose one with --map")
    angles = ANGLES if "theta" in by_key else (ELEVATION, "phi")
    used = [key for group in (INDEX, DIRECTION, angles) if set(group) <= set(by_key) for key in group]
    used += [key for key in ("wavenumber", "frequency") if key in by_key]
    has_direction = "dir_x" in used or "phi" in used
    if "l1" not in used and not has_direction:
        checks.problems.append(
            "no position was recognised: it takes l1, l2 and l3, or a direction (dir_x, dir_y, dir_z, or theta and "
            "phi) with a wavenumber or a frequency, or a scan's x, y and z; rename them, or use --map, as in "
            "--map theta=NAME"
        )
    elif "l1" not in used:
        checks.require(frequency_given or "wavenumber" in used or "frequency" in used, NO_FREQUENCY)
    complete = [names for names in _FIELDS if all(form_of(by_key, name) for name in names)]
    if complete:
        used += [Role(name, part).key for name in complete[0] for part in form_of(by_key, name) or ()]
    elif _has_only_magnitudes(by_key):
        checks.problems.append(NO_PHASE)
    else:
        seen = [key for key in by_key if key not in headers.POSITION_ROLES]
        checks.problems.append(
            f"the field is {'incomplete, with only ' + ', '.join(seen) if seen else 'missing'}: it takes H or E, as "
            "x, y, z or theta, phi, each complex, or as re and im, or as abs (or dB) and phase; rename them, or use "
            "--map, as in --map Hx_re=NAME"
        )
    chosen = {by_key[key]: roles[by_key[key]] for key in used}
    for name, role in chosen.items():
        known = not role.unit or role.unit in known_units(role)
        checks.require(known, f"{name!r} has the unit {role.unit!r}, which does not suit {role.key}; convert it")
    return chosen


@dataclass
class Columns:
    """`data` holds each role with its values, by the role's key. `where` names a row for a message.

    Beside an elevation, the theta component `is_rising` if it points up, unless the poles show otherwise.
    """

    data: dict[str, tuple[Role, np.ndarray]]
    where: Callable[[int], str]
    notices: list[str] = field(default_factory=list)
    is_rising: bool = False
    only_magnitudes: bool = field(default=False, init=False)

    def real(self, key: str) -> np.ndarray:
        values = self.data[key][1]
        if np.iscomplexobj(values) and len(rows := np.flatnonzero(np.nan_to_num(values.imag))):
            raise InputError(f"{self.where(rows[0])}: {key} must be real; check the columns")
        return values.real.astype(float, copy=False)

    def position(self, key: str) -> np.ndarray:
        if len(rows := np.flatnonzero(~np.isfinite(values := self.real(key)))):
            raise InputError(f"{count_of(len(rows), 'row')} without {key}, the first {self.where(rows[0])}; fill it in")
        return values

    def radians(self, columns: dict[str, np.ndarray], least: float) -> list[np.ndarray]:
        """Angles with no stated unit are degrees if any is too large for radians."""
        unstated = [key for key in columns if not self.data[key][0].unit]
        largest = max((np.nanmax(np.abs(columns[key]), initial=0) for key in unstated), default=0)
        guess = "deg" if largest > 2 * np.pi * 1.001 else "rad"
        if 0 < largest < least:
            raise InputError(f"{unstated[0]} could be in degrees or radians; add [deg] or [rad] to its heading")
        if largest:
            self.notices.append(f"{', '.join(unstated)}: no unit is stated, and the values were read as {guess}.")
        return [values * headers.ANGLE_UNITS[self.data[key][0].unit or guess] for key, values in columns.items()]

    def phases(self, columns: dict[str, np.ndarray]) -> list[np.ndarray]:
        """In radians. Those that claim to be degrees, and just fill a turn of radians, are named."""
        stated = [values for key, values in columns.items() if self.data[key][0].unit in ("deg", "°")]
        if stated and (notice := radians_notice(np.concatenate(stated))):
            self.notices.append(notice)
        return self.radians(columns, 1.5)

    def cycles(self, side: float | None) -> tuple[np.ndarray | None, str]:
        """κ / 2π for each row, and the unit of length."""
        cycles, unit = None, ""
        if "wavenumber" in self.data:
            unit = headers.WAVENUMBER_UNITS.get(self.data["wavenumber"][0].unit, "")
            cycles = self.position("wavenumber") / (2 * np.pi)
        if "frequency" in self.data:
            stated, hertz = self.data["frequency"][0].unit, self.position("frequency")
            if not stated and side is None and cycles is None and hertz.max() < LOWEST_PLAIN_HERTZ:
                raise InputError("the frequency has no unit; add [Hz], [MHz] or [GHz] to its heading")
            other = hertz * (headers.FREQUENCY_UNITS[stated or "hz"] / LIGHT_SPEED)
            if cycles is not None and len(rows := np.flatnonzero(np.abs(other - cycles) > 1e-3 * np.abs(cycles))):
                raise InputError(
                    f"{self.where(rows[0])}: the wavenumber is not 2π × frequency / c; keep one of the two"
                )
            cycles, unit = other if cycles is None else cycles, "m"
        if cycles is not None and len(rows := np.flatnonzero(cycles <= 0)):
            raise InputError(f"{self.where(rows[0])}: the wavenumber or frequency must be above 0; remove the row")
        return cycles, unit

    def _angles(self) -> list[np.ndarray] | None:
        if "phi" not in self.data:
            return None
        first = ELEVATION if ELEVATION in self.data else "theta"
        polar, phi = self.radians({key: self.position(key) for key in (first, "phi")}, 0)
        if first == ELEVATION and np.abs(polar).max() > np.pi / 2 + 1e-4:
            raise InputError("the elevation passes 90°; if it is the angle from the z axis, head it 'theta'")
        return [np.pi / 2 - polar if first == ELEVATION else polar, phi]

    def _suspicion(self, angles: list[np.ndarray] | None) -> str:
        if angles is None or ELEVATION in self.data or np.abs(angles[0]).max() > np.pi / 2 + 1e-4:
            return ""
        # A signed θ needs only half a turn of φ. With a whole one, repeats must show that it is no elevation.
        if angles[0].min() < 0 and np.ptp(angles[1]) > 1.5 * np.pi and angles[0].all():
            self.notices.append(f"θ is signed, and yet φ takes a whole turn. {MAYBE_ELEVATION}.")
        return MAYBE_ELEVATION

    def _beside_elevation(self, values: np.ndarray, frames: np.ndarray) -> np.ndarray:
        """The Cartesian field of two components, of which the first may point up or down."""
        senses = [("down, as θ grows", 1), ("up, as the elevation grows", -1)][:: -1 if self.is_rising else 1]
        fields = {name: np.einsum("mt,mtc->mc", values * [sign, 1], frames[:, 1:]) for name, sign in senses}
        scale = next((self.real(key) for key in ("frequency", "wavenumber") if key in self.data), None)
        choice = choose_reading(frames[:, 0], {name: np.nan_to_num(one) for name, one in fields.items()}, scale)
        evidence = "as the poles show" if choice.decided else "which no pole confirms; if it does not, negate it"
        self.notices.append(f"The theta component was taken to point {choice.name}, {evidence}.")
        return fields[choice.name]

    def _directions(self, angles: list[np.ndarray] | None) -> np.ndarray | None:
        if "dir_x" in self.data:
            vectors = np.stack([self.position(key) for key in DIRECTION], axis=1)
            lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
            if len(rows := np.flatnonzero(lengths == 0)):
                raise InputError(f"{self.where(rows[0])}: the direction is zero; the origin sample's is 1, 0, 0")
            return vectors / lengths
        if angles is None:
            return None
        return spherical_bases(*angles)[:, 0]

    def _take_frequency(self, given: tuple[float, ...]) -> None:
        if "frequency" in self.data or "wavenumber" in self.data or "l1" in self.data:
            raise InputError(
                "the file states its own frequencies; leave out --frequency, or pick some with --frequencies"
            )
        if len(given) > 1:
            raise InputError(f"the file holds one far field, and {len(given)} frequencies are given; give one")
        count = len(next(iter(self.data.values()))[1])
        self.data["frequency"] = Role("frequency", unit="hz"), np.full(count, float(given[0]))

    def rows(self, known: Mapping[str, Any]) -> Rows | FreeRows:
        """On the lattice if they all fit one, unless the `known` facts ask for a per-frequency current."""
        if known.get("frequency"):
            self._take_frequency(known["frequency"])
        side, impedance = known.get("side"), known.get("impedance")
        angles = self._angles()
        directions, (cycles, unit) = self._directions(angles), self.cycles(side)
        given = np.stack([self.position(key) for key in INDEX], axis=1) if "l1" in self.data else None
        if directions is None:
            assert given is not None
            directions = _unit_vectors(given)
        index, epsilon0, scale_known = given, EPSILON0, not self.has_powers(role for role, _ in self.data.values())
        if not scale_known:
            self.notices.append(
                "The magnitudes are powers, gains or directivities. Their root was taken as the field, so the "
                "absolute scale is lost, and with it the ratio between frequencies."
            )
        if cycles is not None:
            found = snapping.onto_lattice(directions * cycles[:, None], given, known, unit, self.notices, self.where)
            if found is None:
                values = self._magnetic(directions, angles, impedance)
                if self.only_magnitudes:
                    raise InputError(f"every value is real and none is negative, so {NO_PHASE}")
                suspicion = self._suspicion(angles)
                return FreeRows(directions, 2 * np.pi * cycles, values, unit, self.notices, scale_known, suspicion)
            index, side, epsilon0 = found
        assert index is not None
        values = self._magnetic(_unit_vectors(np.rint(index)), angles, impedance)
        return Rows(index, values, side, epsilon0, unit, self.notices, self.where, scale_known)

    @staticmethod
    def has_powers(roles: Iterable[Role]) -> bool:
        sizes = [role for role in roles if role.part not in ("phase", "im")]
        sizes = [role for role in sizes if role.name not in headers.POSITION_ROLES]
        powers = [role.unit in headers.POWER_UNITS or role.unit in headers.POWER_DECIBEL_UNITS for role in sizes]
        if any(powers) and not all(powers):
            raise InputError("some components are powers and others are fields; give them all in one unit")
        return any(powers)

    def _magnetic(self, directions: np.ndarray, angles: list[np.ndarray] | None, impedance: float | None) -> np.ndarray:
        values = self._field(directions, angles)
        if any(key.startswith("E") for key in self.data):
            impedance = impedance or (FREE_SPACE_IMPEDANCE if "frequency" in self.data else 1.0)
            values = np.cross(directions, values) / impedance
            self.notices.append(f"E was turned into H with an impedance of {impedance:.6g}.")
        return values

    def _field(self, directions: np.ndarray, angles: list[np.ndarray] | None) -> np.ndarray:
        phases = {key: self.real(key) for key in self.data if key.endswith("_phase")}
        phases = dict(zip(phases, self.phases(phases), strict=True))
        names = next(names for names in _FIELDS if all(form_of(self.data, name) for name in names))
        values = np.empty((len(directions), len(names)), complex)
        for place, name in enumerate(names):
            values[:, place] = self.component(name, phases)
        known = np.nan_to_num(values)
        self.only_magnitudes = bool(known.any() and not known.imag.any() and known.real.min() >= 0)
        if not any(np.iscomplexobj(column) or role.part for role, column in self.data.values()):
            self.notices.append("The field is purely real; check that its imaginary part was not lost.")
        if len(names) == 3:
            return values
        if angles is None:
            x, y, z = directions.T + 0.0
            angles = [np.arccos(z.clip(-1, 1)), np.arctan2(y, x)]
            if (np.hypot(x, y) == 0).any():
                self.notices.append("On the z axis, the theta and phi components were taken to refer to phi = 0.")
        if ELEVATION in self.data:
            return self._beside_elevation(values, spherical_bases(*angles))
        frames = spherical_bases(*angles)
        scale = next((self.real(key) for key in ("frequency", "wavenumber") if key in self.data), None)
        values = np.einsum("mt,mtc->mc", values, frames[:, 1:])
        if scale is not None:
            values, doubts = continuous(np.degrees(angles[0]), frames[:, 0], values, scale)
            self.notices += doubts
        return values

    def component(self, name: str, phases: dict[str, np.ndarray]) -> np.ndarray:
        def part(which: str) -> np.ndarray:
            role, values = self.data[Role(name, which).key]
            if which == "db":
                return 10 ** (self.real(role.key) / 20) * headers.DECIBEL_UNITS[role.unit or "db"]
            if role.unit in headers.POWER_UNITS:
                power = self.real(role.key) * headers.POWER_UNITS[role.unit]
                # A negative one keeps its sign, and is refused below.
                return np.asarray(np.sign(power) * np.sqrt(np.abs(power)))
            return (self.real(role.key) if which else values) * headers.FIELD_UNITS[role.unit or "1"]

        form = form_of(self.data, name) or ("abs" if Role(name, "abs").key in self.data else "db",)
        first = form[0]
        if first in ("", "re"):
            return part("re") + 1j * part("im") if first else part("")
        size = part(first)
        if len(rows := np.flatnonzero(size < 0)):
            raise InputError(
                f"{self.where(rows[0])}: the magnitude of {name} is negative; add [dB] to its heading if it is in dB"
            )
        return np.where(size == 0, 0, size * np.exp(1j * phases.get(f"{name}_phase", 0.0)))


def _unit_vectors(index: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(index, axis=1, keepdims=True)
    return np.where(lengths > 0, index / np.where(lengths > 0, lengths, 1), X_AXIS)
