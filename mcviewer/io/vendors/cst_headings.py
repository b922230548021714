"""What the heading line of CST's ASCII export says: the grid, the plot mode, and the pair of components."""

import re
from dataclasses import dataclass

import numpy as np

from mcviewer.io.rows.samples import NO_PHASE
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE

EXPORT = "export the plot mode E-pattern with linear θ and φ components, or a farfield source (.ffs)"
_COLUMN = re.compile(r"([^\[\]]*)\[([^\[\]]*)\]")
_FIELD_UNIT = re.compile(r"(db)?([kmuµμ]?)v(/m)?")
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6}
_GAINS = ("dir", "gain", "grlz", "rlzd")
_POWER_UNITS = re.compile(r"(db)?(?:i|m?w/m\^?2|m\^?2|sm)?")
_GRIDS = {"theta": "phi", "elev": "azim", "alpha": "epsi"}
# CST cuts a component's name to five letters.
_OWN_PAIRS = {
    "theta": [("theta", "phi"), ("horiz", "verti")],
    "elev": [("azimu", "eleva")],
    "alpha": [("alpha", "epsil")],
}
_COMMON_PAIRS = [("right", "left"), ("cross", "copol")]
# CST writes this many decibels for zero.
FLOOR = -200.0
# Far above any field, and far below overflow.
CEILING = 1000.0


@dataclass(frozen=True)
class Mode:
    """The magnitudes times `factor` are rE, once made linear amplitudes. The phases hold exp(−jk `distance`)."""

    decibels: bool
    is_power: bool
    factor: float
    distance: float
    assumption: str
    scale_known: bool = False

    def volts(self, magnitudes: np.ndarray) -> np.ndarray:
        if self.decibels:
            if magnitudes.max() > CEILING:
                raise InputError(f"a magnitude is {magnitudes.max():g} dB, which no field has; {EXPORT}")
            return np.where(magnitudes > FLOOR, self.factor * np.exp(magnitudes * (np.log(10) / 20)), 0)
        if magnitudes.min() < 0:
            raise InputError(f"a magnitude is negative, though the heading's unit is not dB; {EXPORT}")
        return self.factor * (np.sqrt(magnitudes) if self.is_power else magnitudes)


@dataclass(frozen=True)
class Headings:
    """`grid` is the first angle's name. `magnitudes` and `phases` are the columns of the `pair`, among `count`."""

    grid: str
    mode: Mode
    pair: tuple[str, str]
    magnitudes: list[int]
    phases: list[int]
    count: int


def headings_of(line: str) -> Headings:
    columns = _COLUMN.findall(re.sub(r'[\s.",;]', "", line.lower()))
    names = [re.sub(r"\((\w{5})\w+\)", r"(\1)", name) for name, _ in columns]
    units = [re.sub(r"[()]", "", unit) for _, unit in columns]
    if any("(rad" in name for name in names):
        raise InputError(
            "this CST export has a radial component, so it is a near field; turn on the farfield approximation, "
            "and export it again"
        )
    if not any("phase" in name for name in names):
        raise InputError(f"{NO_PHASE}; in CST, {EXPORT}")
    grid = names[0]
    if _GRIDS.get(grid) == names[1]:
        for pair in _OWN_PAIRS[grid] + _COMMON_PAIRS:
            wanted = [f"{part}({name})" for part in ("abs", "phase") for name in pair]
            if not set(wanted) <= set(names[3:]):
                continue
            places = [names.index(name, 3) for name in wanted]
            if [units[place] for place in places] != [units[2], units[2], "deg", "deg"]:
                raise InputError(f"the magnitudes differ in their units, or the phases are not in degrees; {EXPORT}")
            return Headings(grid, _mode(names[2][4:-1], units[2]), pair, places[:2], places[2:], len(names))
    raise InputError(f"the headings {' '.join(line.split())[:200]!r} name no known pair of components; {EXPORT}")


def _mode(quantity: str, unit: str) -> Mode:
    """The third heading says what all the magnitudes are."""
    if quantity in ("v", "e") and (found := _FIELD_UNIT.fullmatch(unit)):
        decibels, factor = bool(found[1]), _PREFIXES[found[2]]
        if found[3]:
            return Mode(decibels, False, factor, 1.0, "the reference distance is not stored, and is taken as 1 m")
        return Mode(decibels, False, factor, 0.0, "the E-pattern is peak rE in volts", scale_known=True)
    if quantity in (*_GAINS, "p", "rcs") and (found := _POWER_UNITS.fullmatch(unit)):
        factor = float(np.sqrt(FREE_SPACE_IMPEDANCE / (2 * np.pi)))
        scale = "a gain, scaled to a power of 1 W" if quantity in _GAINS else "a power, in no known scale"
        return Mode(bool(found[1]), True, factor, 1.0, f"{scale}, with phases taken as those at 1 m")
    raise InputError(f"CST's plot mode Abs({quantity[:20].upper()}) in [{unit[:20]}] is not read; {EXPORT}")
