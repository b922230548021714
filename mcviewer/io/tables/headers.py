"""What a column's heading means, however people write it."""

import math
import re
import unicodedata
from dataclasses import dataclass

from mcviewer.data.units import LENGTH_UNITS

PARTS = {
    "re": "re|real|r",
    "im": "im|imag|imaginary|i",
    "abs": "abs|mag|magnitude|amp|ampl|amplitude|mod|modulus",
    "db": "db|db20",
    "phase": "phase|pha|ph|ang|angle|arg",
}
ANGLE_UNITS = {"deg": math.pi / 180, "degree": math.pi / 180, "degrees": math.pi / 180, "rad": 1.0, "radians": 1.0}
FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
# A wavenumber's unit, and the length in which the side then is.
WAVENUMBER_UNITS = {
    spelling: length
    for length in ("m", "cm", "mm", "um", "nm")
    for spelling in (f"1/{length}", f"rad/{length}", f"{length}^-1", f"{length}-1")
}
NO_UNITS = "a.u", "au", "arb", "lin", "linear", "-", "1"
FIELD_UNITS = {
    prefix + base: factor
    for prefix, factor in (("", 1.0), ("k", 1e3), ("m", 1e-3), ("u", 1e-6), ("n", 1e-9))
    for base in ("v", "v/m", "a", "a/m")
} | dict.fromkeys(NO_UNITS, 1.0)
# A power, a gain or a directivity is the square of the field, times a factor that the file does not give.
POWER_UNITS = {"power": 1.0} | {
    prefix + base: factor
    for prefix, factor in (("", 1.0), ("k", 1e3), ("m", 1e-3), ("u", 1e-6))
    for base in ("w", "w/sr", "w/m2", "w/m^2")
}
POWER_DECIBEL_UNITS = {"db" + unit: math.sqrt(factor) for unit, factor in POWER_UNITS.items()}
POWER_DECIBEL_UNITS |= {"dbi": 1.0, "dbd": 1.0, "dbm": POWER_DECIBEL_UNITS["dbmw"]}
DECIBEL_UNITS = {"db" + unit: factor for unit, factor in FIELD_UNITS.items()} | {"db": 1.0} | POWER_DECIBEL_UNITS
UNITS = {*ANGLE_UNITS, *FREQUENCY_UNITS, *WAVENUMBER_UNITS, *FIELD_UNITS, *POWER_UNITS, *DECIBEL_UNITS}
UNITS |= set(LENGTH_UNITS)
# Units as they are written out, and their symbols.
_SYMBOLS = {
    r"^(arc_?)?deg(rees?|s)?(_?(north|east))?$": "deg",
    r"^radians?": "rad",
    r"^(arbitrary.*|arb\.?units?|dimensionless|unitless|none|normali[sz]ed)$": "1",
    r"hertz$|^(1/s|s\^?-1)$": "hz",
    r"met(er|re)s?": "m",
    r"volts?": "v",
    r"amp(ere)?s?\b": "a",
    r"watts?": "w",
    r"decibels?": "db",
    r"microns?$": "um",
    r"^(mega|milli)": "m",
    "^kilo": "k",
    "^giga": "g",
    "^tera": "t",
    "^centi": "c",
    "^micro": "u",
    "^nano": "n",
    r"\*\*": "^",
    r"(?<=[vad])[.*·]?([cmun]?m)\^?-1$": r"/\1",
    r"(?<=[wa])[.*·]?([cmun]?m)\^?-2$": r"/\1^2",
}

_POSITIONS = {
    **{f"l{n}": f"(l|ell|index)({n}|{axis})" for n, axis in enumerate("xyz", 1)},
    **{f"dir_{axis}": f"(dir|direction|n|u){axis}" for axis in "xyz"},
    "theta": "theta|th",
    "elevation": "elevation",
    "phi": "phi",
    "wavenumber": "wavenumber|wavenumberk|k|k0|kappa",
    "frequency": "frequency|freq|f",
}
POSITION_ROLES = tuple(_POSITIONS)
_ANY_PART = "|".join(PARTS.values())
_FIELD = re.compile(
    rf"(?P<before>{_ANY_PART})??(?P<field>r?e|h)(inf|far|field)?(?P<axis>theta|phi|th|ph|[xyz])(?P<after>{_ANY_PART})?"
)
# Some field solvers leave out the letter E.
_BARE_FIELD = re.compile(r"(?P<before>abs|phase)(?P<axis>theta|phi)")
_LETTERS = str.maketrans(
    {"θ": "theta", "φ": "phi", "κ": "k", "°": " deg", "º": " deg", "μ": "u", "∠": "phase ", "−": "-"}
)
_UNIT_WORDS = re.compile(rf"[\s_/,]+(?:in[\s_]+)?({'|'.join([*ANGLE_UNITS, *FREQUENCY_UNITS, 'db', 'dbi', 'dbm'])})$")


@dataclass(frozen=True)
class Role:
    """`name` is one of POSITION_ROLES, or a component such as Hx or Etheta, whose `part` is "" if it is complex."""

    name: str
    part: str = ""
    unit: str = ""

    @property
    def key(self) -> str:
        return f"{self.name}_{self.part}" if self.part else self.name

    def __str__(self) -> str:
        """A heading that has this role."""
        return f"{self.key} [{self.unit}]" if self.unit else self.key


def plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text.replace("º", "°")).lower().translate(_LETTERS).strip(" \t\"'#%")


def unit_in(text: str) -> str:
    unit = re.sub(r"[\s()\[\]]", "", plain(text)).rstrip(".")
    for spelling, symbol in _SYMBOLS.items():
        unit = re.sub(spelling, symbol, unit)
    return unit


def _split_unit(text: str) -> tuple[str, str]:
    if found := re.search(r"\[([^\[\]]*)\]$", text):
        return text[: found.start()], unit_in(found[1])
    if (found := re.search(r"\(([^()]*)\)$", text)) and unit_in(found[1]) in UNITS and _role(text, "") is None:
        return text[: found.start()], unit_in(found[1])
    if (found := _UNIT_WORDS.search(text)) and _role(text, "") is None:
        return text[: found.start()], unit_in(found[1])
    return text, ""


def _role(text: str, unit: str) -> Role | None:
    if found := re.fullmatch(r"(?:c?ang|phase|arg)_?(deg|rad)(?:_val)?(\(.*\))", text.strip()):
        text, unit = "phase" + found[2], unit or found[1]
    # Palace writes the distance as a factor, as in r*Re{E_x}.
    text = re.sub(r"^\s*r\s*[*·]\s*", "", text)
    squashed = re.sub(r"[^a-z0-9]", "", re.sub(r"^\s*\|(.*)\|", r"abs\1", text))
    for name, pattern in _POSITIONS.items():
        if re.fullmatch(pattern, squashed):
            return Role(name, unit=unit)
    if not (found := _FIELD.fullmatch(squashed) or _BARE_FIELD.fullmatch(squashed)):
        return None
    groups = found.groupdict()
    words = [word for word in (groups["before"], groups.get("after")) if word]
    parts = {part for part, spellings in PARTS.items() if set(words) & set(spellings.split("|"))}
    if (unit.startswith("db") or "db" in parts) and parts <= {"abs", "db"}:
        parts = {"db"}
    if unit in POWER_UNITS and not parts:
        parts = {"abs"}
    if unit in ANGLE_UNITS and not parts:
        parts = {"phase"}
    axis = {"th": "theta", "ph": "phi"}.get(groups["axis"], groups["axis"])
    return Role(groups.get("field", "e")[-1].upper() + axis, "".join(parts), unit) if len(parts) < 2 else None


def role_of(heading: str) -> Role | None:
    return _role(*_split_unit(plain(heading[:200])))


def stated_unit(heading: str) -> str:
    return _split_unit(plain(heading[:200]))[1]
