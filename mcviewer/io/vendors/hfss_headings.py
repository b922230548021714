"""The headings of an HFSS report: sweeps as in "Freq [GHz]", and traces as in "re(rEPhi) [mV] - Phi='90deg'"."""

import math
import re
from dataclasses import dataclass

from mcviewer.io.tables.headers import ANGLE_UNITS, FIELD_UNITS, FREQUENCY_UNITS
from mcviewer.solver.errors import InputError

_TRACE = re.compile(
    r"(?P<function>\w+)\((?P<quantity>rE|RealizedGain|Gain|Dir)(?P<component>\w+)\)(?P<repeat>_\d+)? *"
    r"\[(?P<unit>[^\]]*)\](?P<rest>.*)",
    re.IGNORECASE,
)
_SWEEP = re.compile(r"([$\w]+) *(?:\[([^\]]*)\])?")
_SETTING = re.compile(r"([$\w]+)='([^']*)'")
_QUANTITY = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?) *([a-z]*)")
# What a unit is worth in degrees or in hertz. A bare angle is in degrees.
_DEGREES = {unit: math.degrees(radians) for unit, radians in ANGLE_UNITS.items()} | {"": 1.0}
AXES = {"theta": _DEGREES, "phi": _DEGREES, "freq": FREQUENCY_UNITS}


@dataclass(frozen=True)
class Trace:
    """The `function`, `quantity`, `component` and `unit` are in lower case.

    `fixed` has the θ, φ and frequency that the heading gives, and `variation` all else that tells the trace apart.
    """

    heading: str
    function: str
    quantity: str
    component: str
    unit: str
    fixed: tuple[tuple[str, float], ...]
    variation: str

    def volts(self) -> float:
        return self._factor(FIELD_UNITS | {"": 1.0})

    def radians(self) -> float:
        """The brackets may be empty, and then the function names the unit."""
        return self._factor(ANGLE_UNITS | {"": math.pi / 180 if "deg" in self.function else 1.0})

    def _factor(self, units: dict[str, float]) -> float:
        if self.unit not in units:
            raise _unknown_unit(self.heading)
        return units[self.unit]


def _unknown_unit(heading: str) -> InputError:
    return InputError(f"the unit of {heading[:80]!r} is not known; report it in V, deg or GHz")


def is_trace(heading: str) -> bool:
    return bool(_TRACE.fullmatch(heading))


def trace_of(heading: str) -> Trace | None:
    found = _TRACE.fullmatch(heading)
    if found is None:
        return None
    fixed, others = {}, [_SETTING.sub("", found["rest"]).strip(" -")]
    for name, value in _SETTING.findall(found["rest"]):
        if name.lower() in AXES:
            fixed[name.lower()] = _value(name.lower(), value, heading)
        else:
            others.append(f"{name}={value}")
    if found["repeat"]:
        others.append(f"trace {found['repeat']}")
    function, quantity, component = (found[name].lower() for name in ("function", "quantity", "component"))
    unit = found["unit"].strip().replace("µ", "u").lower()
    variation = " ".join(filter(None, others))
    return Trace(heading, function, quantity, component, unit, tuple(sorted(fixed.items())), variation)


def sweep_of(heading: str) -> tuple[str, str] | None:
    """The name and the unit of a swept variable."""
    found = _SWEEP.fullmatch(heading)
    return (found[1], (found[2] or "").strip()) if found else None


def axis_factor(axis: str, unit: str, heading: str) -> float:
    if unit.lower() not in AXES[axis]:
        raise _unknown_unit(heading)
    return AXES[axis][unit.lower()]


def _value(axis: str, text: str, heading: str) -> float:
    found = _QUANTITY.fullmatch(text.strip().lower())
    try:
        number, unit = found.groups() if found else (text, "")
        value = float(number)
    except ValueError:
        raise InputError(f"{text[:30]!r} in {heading[:80]!r} is not a number; export the report again") from None
    return value * axis_factor(axis, unit, heading)
