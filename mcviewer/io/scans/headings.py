"""What a heading means in a scan. Parts and units are spelt as in a far field's table."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from mcviewer.data.units import LENGTH_UNITS
from mcviewer.io.tables import headers
from mcviewer.io.tables.headers import Role

LENGTHS, ANGLES, SCALES = ("x", "y", "z", "rho", "r"), ("theta", "phi"), ("frequency", "wavenumber")
PLACES = (*LENGTHS, *ANGLES, *SCALES)
# The name of a field that does not say which component it is, such as S21.
UNNAMED = "field"
_LENGTH = re.compile(
    r"(?:(?:pos|position|probe)[ _.]*)?(?P<name>[xyzr]|rho|radius)(?:[ _-]*(?:position|pos|coordinate|coord))?"
    r"(?:[ _]*[(\[](?P<unit>[^()\[\]]*)[)\]]|[ _/,]+(?:in[ _]+)?(?P<word>\w+)|(?P<tight>[cmu]m))?"
)
_FREQUENCY = re.compile(r"(?:@|\bat\b|\bf(?:req)? *=)? *(?<![\d.])(\d+(?:[.,p]\d+)?(?:e[-+]?\d+)?)[ _]*([kmgt]?hz)")
# CST's older exports leave the letter to the unit.
_LETTERLESS = re.compile(r"[xyz] ?(?:re|im) *\[[kmu]?([va])/m\]")
# Each of these stands where a far field's heading would have Ex.
_STAND_INS = (
    ("^", UNNAMED),
    (r"s_?[1-9][1-9]|s\([1-9], ?[1-9]\)", UNNAMED),
    (r"(?<![a-z])(?:field|value|signal|measured?|voltage|power|level|[eh])(?![a-z])", UNNAMED),
    *((rf"{letter}[ _]?rho", f"{letter.upper()}rho") for letter in "eh"),
    *((rf"{letter}[ _]?r(?:adial)?", f"{letter.upper()}r") for letter in "eh"),
)


@dataclass(frozen=True)
class Heading:
    """`hertz` is the frequency in the heading of a column that holds only that one."""

    role: Role
    hertz: float | None = None

    @property
    def is_field(self) -> bool:
        return self.role.name not in PLACES

    @property
    def key(self) -> str:
        return self.role.key if self.hertz is None else f"{self.role.key} {self.hertz:.12g}Hz"

    def __str__(self) -> str:
        return f"{self.key} [{self.role.unit}]" if self.role.unit else self.key


def length_unit_in(text: str) -> str:
    unit = headers.unit_in(text)
    return {"inch": "in", "inches": "in", "mils": "mil", "feet": "ft"}.get(unit, unit)


def _role(text: str) -> Role | None:
    if found := _LENGTH.fullmatch(text):
        unit = length_unit_in(found["unit"] or found["word"] or found["tight"] or "")
        if not found["word"] or unit in LENGTH_UNITS:
            return Role(found["name"].replace("radius", "r"), unit=unit)
    text = re.sub("^(frequencies|freqs)", "frequency", text)
    if found := _LETTERLESS.fullmatch(text):
        text = {"v": "e", "a": "h"}[found[1]] + text
    if (role := headers.role_of(text)) is not None:
        return role if role.name in PLACES or role.name not in headers.POSITION_ROLES else None
    for pattern, name in _STAND_INS:
        for found in re.finditer(pattern, text):
            role = headers.role_of(f"{text[: found.start()]} ex {text[found.end() :]}")
            if role is not None and role.name == "Ex":
                return replace(role, name=name)
    return None


@lru_cache(maxsize=4096)
def heading_of(heading: str) -> Heading | None:
    if not re.search(r"[^\W\d_eE]|^\W*[eE]", heading):
        return None
    text, hertz = headers.plain(heading[:200]).replace("ρ", "rho"), None
    if found := _FREQUENCY.search(text):
        hertz = float(re.sub("[,p]", ".", found[1])) * headers.FREQUENCY_UNITS[found[2]]
        text = re.sub(r"\(\s*\)|\[\s*\]", "", f"{text[: found.start()]} {text[found.end() :]}").strip(" _,")
    # A unit alone, or a word in another script, names no field.
    role = _role(text) if hertz is not None or re.search("[a-zθφ]", re.sub(r"\[.*?\]", "", text)) else None
    return None if role is None or (hertz is not None and role.name in PLACES) else Heading(role, hertz)
