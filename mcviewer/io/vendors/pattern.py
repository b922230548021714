"""What a vendor's reader returns: the file's samples, in the units and the convention that engineers use."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mcviewer.data.units import read_frequency
from mcviewer.io.rows.samples import NO_FREQUENCY
from mcviewer.io.vendors.number_rows import REMEDY
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.surroundings import Ground

_NUMBER = r"(\d*[.,]?\d+\.?(?:[ed][-+]?\d+)?)"
_FREQUENCY = re.compile(rf"\bfreq\w*\.?\s*(?:[\[(]([kmgt]?hz)[\])])?(?:[\s:=]|of\b)*{_NUMBER}\s*([kmgt]?hz)?", re.I)


@dataclass(frozen=True, eq=False)
class Pattern:
    """`field` (M, 3) is Cartesian rE in volts, for exp(+jωt), in the `directions` (M, 3), at `hertz` (M,).

    Rows may repeat a direction, as at the poles. `format` names the program and the format. `notices` are what the
    user must hear, and `assumptions` what the file left open and how it was settled. Where `scale_known` is false
    the field is in arbitrary units. `reference` is the true current, in A·m and for exp(−iωt), and `wires`
    (S, 2 ends, 3) are the model's segments in metres, where the file has them. `ground` is the one that the file
    states, and `unmodelled_ground` names what that leaves out.
    """

    format: str
    directions: np.ndarray
    hertz: np.ndarray
    field: np.ndarray
    notices: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    scale_known: bool = True
    reference: Dipoles | None = None
    wires: np.ndarray | None = None
    wire_tags: np.ndarray | None = None
    ground: Ground | None = None
    unmodelled_ground: str = ""


class PartNeeded(InputError):
    """The file holds several sources, and `parts` names them."""

    parts: Sequence[str] = ()


def choose_part(parts: Sequence[str], wanted: str | None, what: str = "far fields") -> int:
    """The place of the request, port or incidence that the user picked, by its name or its number from 1."""
    if wanted is None and len(parts) == 1:
        return 0
    numbers = [str(number) for number in range(1, len(parts) + 1)]
    for choices in parts, numbers:
        if wanted in choices:
            return choices.index(wanted)
    listed = ", ".join(f"{number} ({part})" for number, part in zip(numbers[:20], parts, strict=False))
    cause = f"the file holds {len(parts)} {what}" if wanted is None else f"there is no part {wanted!r}"
    error = PartNeeded(f"{cause}: {listed}; choose one with --part")
    error.parts = parts
    raise error


class FrequencyNeeded(InputError):
    """The file states no frequency for its `count` far fields."""

    count = 1


def frequency_in(title: str) -> float | None:
    """The hertz that free text states. A number with no unit could be in Hz or GHz, and does not count."""
    for before, number, after in _FREQUENCY.findall(title):
        if before or after:
            try:
                return read_frequency(number.lower().replace(",", ".").replace("d", "e") + (before or after))
            except ValueError:
                raise InputError(f"a title has {number[:30]!r} where a frequency belongs; {REMEDY}") from None
    return None


def given_frequencies(count: int, given: Sequence[float]) -> np.ndarray:
    """The hertz that the user gave for the `count` far fields of a file that states none, in the file's order."""
    if len(given) == count:
        return np.array(given, float)
    if count > 1:
        remedy = f"give all {count} with --frequency, as in --frequency 1GHz,1.5GHz"
        error = FrequencyNeeded(f"the file holds {count} far fields and states no frequency; {remedy}")
    elif given:
        error = FrequencyNeeded(f"the file holds one far field, and {len(given)} frequencies are given; give one")
    else:
        error = FrequencyNeeded(NO_FREQUENCY)
    error.count = count
    raise error
