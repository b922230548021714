"""Switching off the current in a box or on a part of a mesh, and what that does to the radiated power."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from mcviewer.data.dataset import Result
from mcviewer.data.units import in_unit, typed_lengths
from mcviewer.solver.errors import InputError
from mcviewer.solver.model import sphere
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Surface
from mcviewer.solver.model.support import small_pieces
from mcviewer.solver.operators.forward import FarFieldForward

# The low and high x, y and z, in the data's own lengths.
Box = tuple[float, ...]


@dataclass(frozen=True)
class MeshPart:
    surface: Surface
    name: str

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Whether it is the part that is nearest to each."""
        size = (self.surface.area / 20_000) ** 0.5
        pieces, owners = map(np.concatenate, zip(*small_pieces(self.surface.triangles, 2 * size), strict=True))
        nearest = owners[KDTree(pieces.mean(axis=1)).query(points)[1]]
        return np.asarray(self.surface.part_numbers[nearest] == self.surface.names.index(self.name))


Region = Box | MeshPart


@dataclass(frozen=True)
class Share:
    """Fractions of the whole radiated power, which sum to 1.

    `alone` is what the region would radiate by itself, and `rest` what is left without it. Their `interference` is
    negative where the two cancel, and then either may exceed 1.
    """

    wavenumber: float
    alone: float
    rest: float
    interference: float

    def __str__(self) -> str:
        return (
            f"The region alone radiates {self.alone:.1%} of the power, the rest {self.rest:.1%}, "
            f"and their interference {self.interference:+.1%}."
        ).replace("-", "−")


def parse_box(box: Any, unit: str = "m") -> Box:
    """From "X0:X1,Y0:Y1,Z0:Z1", six numbers, or three pairs."""
    problem = InputError(f"the region must be X0:X1,Y0:Y1,Z0:Z1, with each low end below its high end, not {box!r}")
    ranges = [part.split(":") for part in box.replace("−", "-").split(",")] if isinstance(box, str) else box
    try:
        ends = np.array(in_unit(typed_lengths(ranges), unit), float)
    except (TypeError, ValueError):
        raise problem from None
    if ends.shape not in ((6,), (3, 2)) or not np.isfinite(ends).all() or (np.diff(ends.reshape(3, 2)) <= 0).any():
        raise problem
    return tuple(ends.ravel().tolist())


def parse_region(result: Result | None, region: Any, unit: str = "m") -> Region:
    """A box, or the name of a part of the result's mesh, with or without its file's folder and suffix."""
    if result is None or result.surface is None or not isinstance(region, str) or region.count(":") == 3:
        return parse_box(region, unit)
    for name in region, Path(region).stem:
        if name in result.surface.names:
            return MeshPart(result.surface, name)
    raise InputError(f"the mesh has no part {region!r}; give a box, or one of {', '.join(result.surface.names)}")


def dipoles_of(result: Result | None) -> Dipoles:
    if result is None:
        raise InputError("there is no current in which to switch off a region; reconstruct first")
    if result.field.dipoles is None:
        raise InputError("only a per-frequency current can have a region switched off, and this one is static")
    return result.field.dipoles


def inside(points: np.ndarray, box: Region) -> np.ndarray:
    if isinstance(box, MeshPart):
        return box.holds(points)
    return np.asarray(((points >= box[::2]) & (points <= box[1::2])).all(axis=1))


def without(dipoles: Dipoles, box: Region) -> Dipoles:
    within = inside(dipoles.points, box)[:, None]
    magnetic = None if dipoles.magnetic is None else np.where(within, 0, dipoles.magnetic)
    return replace(dipoles, moments=np.where(within, 0, dipoles.moments), magnetic=magnetic)


def share_at(dipoles: Dipoles, place: int, box: Region) -> Share:
    """At one place among the dipoles' frequencies."""
    wavenumber, within = float(dipoles.wavenumbers[place]), inside(dipoles.points, box)
    size = wavenumber * sphere.radius_of(dipoles.with_image().points)
    directions, weights = sphere.quadrature(size, dipoles.ground is not None)
    forward = FarFieldForward(directions, wavenumber, dipoles.ground, dipoles.sources)
    moments = dipoles.at([place]).stacked(dipoles.sources)[0]
    region, others = (forward.values(forward.apply(dipoles.points[rows], moments[rows])) for rows in (within, ~within))
    alone, rest, whole = (
        float(weights @ np.sum(np.abs(field) ** 2, axis=1)) for field in (region, others, region + others)
    )
    if whole == 0:
        return Share(wavenumber, 0.0, 1.0, 0.0)
    return Share(wavenumber, alone / whole, rest / whole, (whole - alone - rest) / whole)


def region_power(result: Result | None, box: Any, unit: str = "m") -> list[Share]:
    """At each of the result's frequencies. `box` is anything that `parse_region` takes."""
    dipoles, box = dipoles_of(result), parse_region(result, box, unit)
    return [share_at(dipoles, place, box) for place in range(len(dipoles.wavenumbers))]
