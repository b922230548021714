"""What a scan's reader returns: the file's values in SI units, in the file's own time convention."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import LENGTH_UNITS
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Plane
from mcviewer.solver.model.surroundings import Ground

# The values of --part that pick the scan or the far field from a file that could be either.
NEAR, FAR = "near", "far"
NO_COMPONENT = "the scan does not say which component the probe read; name it, as in --component Ex"
NO_LENGTH_UNIT = "the positions have no unit of length; give it, as in --length-unit mm"


@dataclass(frozen=True, eq=False)
class Channel:
    """One component, named such as Ex, at `positions` (M, 3) in metres. `values` (M,) are in V/m or A/m, or NaN.

    `axes` are its unit vectors, (M, 3) or (3,), and `hertz` is (M,) or one number.
    """

    name: str
    positions: np.ndarray
    axes: np.ndarray
    hertz: np.ndarray | float
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Readings:
    """`stated` are the facts in the file, or known of its format. The rest are as in a vendor's `Pattern`.

    `face` is the plane of the antenna's face, if the file states it.
    """

    format: str
    channels: Sequence[Channel]
    notices: Sequence[str] = ()
    assumptions: Sequence[str] = ()
    scale_known: bool = True
    stated: dict[str, Any] = field(default_factory=dict)
    reference: Dipoles | None = None
    wires: np.ndarray | None = None
    wire_tags: np.ndarray | None = None
    ground: Ground | None = None
    unmodelled_ground: str = ""
    face: Plane | None = None


def cartesian(letter: str, positions: np.ndarray, hertz: np.ndarray | float, values: np.ndarray) -> list[Channel]:
    """`values` (M, 3) are the x, y and z components of E or H."""
    return [Channel(letter + name, positions, np.eye(3)[n], hertz, values[:, n]) for n, name in enumerate("xyz")]


def given_component(options: ImportOptions) -> str:
    if len(options.components) > 1:
        raise InputError(f"the file holds one field, and {len(options.components)} components are given; give one")
    if not options.components:
        raise InputError(NO_COMPONENT)
    return options.components[0]


def refuse_component(options: ImportOptions) -> None:
    if options.component is not None:
        raise InputError("the file names its own components; leave out --component")


def metres(stated: str, options: ImportOptions) -> float:
    """The file's unit of length, or else the user's, in metres."""
    if stated and stated not in LENGTH_UNITS:
        raise InputError(f"the positions have the unit {stated!r}; convert them to one of {', '.join(LENGTH_UNITS)}")
    if stated and options.length_unit not in (None, stated):
        raise InputError(f"the file states that its positions are in {stated}; leave out --length-unit")
    if not (unit := stated or options.length_unit):
        raise InputError(NO_LENGTH_UNIT)
    return LENGTH_UNITS[unit]
