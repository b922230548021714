"""Frequencies and lengths, as people type and read them. This imports nothing, so that `--help` stays instant."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

LIGHT_SPEED = 299_792_458.0
HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12}
METRES = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}
LENGTH_UNITS = METRES | {"in": 0.0254, "mil": 2.54e-5, "ft": 0.3048}


def read_length(text: str, unit: str) -> float:
    """In the data's `unit`, from "0.05" or "50 mm". Anything else raises ValueError."""
    found = re.fullmatch(r"\s*(.*?[\d.])\s*([a-z]*)\s*", text.lower().replace("−", "-").replace("µ", "u"), re.S)
    if found is None or not math.isfinite(length := float(found[1])):
        raise ValueError(text)
    if not found[2]:
        return length
    if found[2] not in LENGTH_UNITS or unit not in METRES:
        raise ValueError(text)
    return float(f"{length * LENGTH_UNITS[found[2]] / METRES[unit]:.15g}")


class Metres(float):
    """A length that was typed with its unit, and is still to be put into the data's."""


def typed_lengths(value: Any) -> Any:
    """Text such as "30cm" or "0, 0, 2in" as one number or several. Anything else is kept, for the checks to name."""
    if isinstance(value, tuple | list):
        return tuple(map(typed_lengths, value))
    if not isinstance(value, str):
        return value
    parts = re.split(r"\s*,\s*|\s+(?=[-−+.\d])", value.strip("()[] "))
    try:
        lengths = [(Metres if part[-1:].isalpha() else float)(read_length(part, "m")) for part in parts]
    except ValueError:
        return value
    return lengths[0] if len(lengths) == 1 else tuple(lengths)


def in_unit(value: Any, unit: str) -> Any:
    """What `typed_lengths` gave, in the data's unit. Data that state none take metres."""
    if isinstance(value, tuple):
        return tuple(in_unit(part, unit) for part in value)
    return float(value) / METRES.get(unit, 1.0) if isinstance(value, Metres) else value


def read_frequency(text: str) -> float:
    """Hertz, from "2.4e9" or "2.4 GHz". Anything else raises ValueError."""
    number, unit = re.fullmatch(r"\s*(.*?)\s*([kmgt]?hz)?\s*", text, re.I | re.S).groups("hz")  # type: ignore[union-attr]
    hertz = float(number) * next(factor for name, factor in HERTZ.items() if name.lower() == unit.lower())
    if not 0 <= hertz < math.inf:
        raise ValueError(text)
    return hertz


def read_band(text: str) -> tuple[float, float]:
    """LOW:HIGH in hertz. An end may be left open, and a unit after HIGH alone serves both."""
    low, high = text.split(":") if ":" in text else (text, text)
    unit = re.search(r"[kmgt]?hz\s*$", high, re.I)
    if unit and low.strip() and not low.strip().lower().endswith("hz") and float(low) < 1e5:
        low += unit[0]
    return read_frequency(low.strip() or "0"), read_frequency(high.strip() or "1e30")


def to_hertz(wavenumber: float, unit: str) -> float | None:
    """None where the unit of length is not known."""
    return wavenumber / METRES[unit] * LIGHT_SPEED / (2 * math.pi) if unit in METRES else None


def to_wavenumber(hertz: float, unit: str) -> float:
    return 2 * math.pi * hertz / LIGHT_SPEED * METRES[unit]


def hertz_text(hertz: float) -> str:
    name = next((name for name in reversed(HERTZ) if hertz >= HERTZ[name] * (1 - 1e-9)), "Hz")
    return f"{hertz / HERTZ[name]:.6g} {name}"


def frequency_text(wavenumber: float, unit: str) -> str:
    hertz = to_hertz(wavenumber, unit)
    return f"κ = {wavenumber:.5g}" if hertz is None else hertz_text(hertz)


class Ruler(NamedTuple):
    """A length of the data's, times `factor`, is in this `unit`."""

    factor: float
    unit: str


def ruler_for(length: float, unit: str) -> Ruler:
    """The data's own unit, unless that makes this length a small fraction or a long number."""
    if unit not in METRES or not 0 < length < math.inf or 0.5 <= length < 1e4:
        return Ruler(1.0, unit)
    fitting = next((name for name in ("m", "mm", "um") if length * METRES[unit] >= 0.5 * METRES[name]), "nm")
    return Ruler(METRES[unit] / METRES[fitting], fitting.replace("um", "µm"))


def length_text(length: float, unit: str, digits: int = 3) -> str:
    return f"{length:.{digits}g} {unit}".strip().replace("-", "−")


def short_length(length: float, unit: str, digits: int = 3) -> str:
    """In the unit that suits it."""
    factor, name = ruler_for(abs(length), unit)
    return length_text(float(f"{length * factor:.{digits}g}"), name, 6)


def point_text(point: Iterable[float], unit: str, scale: float) -> str:
    """To a hundredth of the `scale`, in a unit that suits that."""
    factor, name = ruler_for(scale, unit)
    decimals = max(2 - math.floor(math.log10(scale * factor or 1)), 0)
    numbers = ", ".join(f"{round(at * factor, decimals) + 0.0:.{decimals}f}" for at in point)
    return f"({numbers}) {name}".strip().replace("-", "−")
