"""Polarization bases as Cartesian vectors, and the choice among a file's readings where its directions repeat.

Angles are in degrees and may be signed. Phasors are for exp(+jωt).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mcviewer.io.rows.repeats import SAME_DIRECTION

# A reading fits if its repeated rows differ by less than this part of the field.
FITS = 0.05
# The first reading is left only for one whose disagreement is so many times less, and only if its own is not rounding.
CLEARLY = 3.0
ROUNDING = 1e-3


@dataclass(frozen=True, eq=False)
class Basis:
    """The `directions` (M, 3), and the unit vectors (M, 3) of the `first` and `second` component in each."""

    directions: np.ndarray
    first: np.ndarray
    second: np.ndarray

    def field(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The Cartesian field (M, 3) of two components (M,), or (F, M, 3) of components (F, M)."""
        return first[..., None] * self.first + second[..., None] * self.second

    def circular_field(self, right: np.ndarray, left: np.ndarray) -> np.ndarray:
        """The same, where right = (first + j second)/√2 and left = (first − j second)/√2."""
        return self.field((right + left) / np.sqrt(2), 1j * (left - right) / np.sqrt(2))

    def turned(self, degrees: np.ndarray | float) -> "Basis":
        """The basis turned about each direction, from the first vector towards the second."""
        angle = np.radians(degrees)[..., None]
        cos, sin = np.cos(angle), np.sin(angle)
        return Basis(self.directions, cos * self.first + sin * self.second, cos * self.second - sin * self.first)


def spherical(theta: np.ndarray, phi: np.ndarray) -> Basis:
    """θ̂ and φ̂. A negative θ goes into the usual formulas as it is."""
    theta, phi = np.radians(theta), np.radians(phi)
    sin_theta, cos_theta, sin_phi, cos_phi = np.sin(theta), np.cos(theta), np.sin(phi), np.cos(phi)
    return Basis(
        np.column_stack([sin_theta * cos_phi, sin_theta * sin_phi, cos_theta]),
        np.column_stack([cos_theta * cos_phi, cos_theta * sin_phi, -sin_theta]),
        np.column_stack([-sin_phi, cos_phi, np.zeros_like(phi)]),
    )


def ludwig_3(theta: np.ndarray, phi: np.ndarray) -> Basis:
    """The vectors that are x̂ and ŷ at θ = 0."""
    return spherical(theta, phi).turned(-phi)


def azimuth_over_elevation(azimuth: np.ndarray, elevation: np.ndarray) -> Basis:
    """Ludwig 2 with its poles on y: the vectors of rising azimuth and elevation, which are x̂ and ŷ along z."""
    about_y = spherical(90 - elevation, azimuth)
    axes = [1, 2, 0]
    return Basis(about_y.directions[:, axes], about_y.second[:, axes], -about_y.first[:, axes])


def elevation_over_azimuth(alpha: np.ndarray, epsilon: np.ndarray) -> Basis:
    """Ludwig 2 with its poles on x: the vectors of rising α and ε, which are x̂ and ŷ along z."""
    about_x = spherical(90 - alpha, epsilon)
    axes = [2, 1, 0]
    return Basis(about_x.directions[:, axes], -about_x.first[:, axes], about_x.second[:, axes])


@dataclass(frozen=True, eq=False)
class Choice:
    """The reading that was chosen. It is `decided` if the repeated rows rule out every other one."""

    name: str
    field: np.ndarray
    disagreement: float
    decided: bool

    @property
    def fits(self) -> bool:
        return self.disagreement <= FITS

    @property
    def notices(self) -> list[str]:
        if self.fits:
            return []
        return [
            f"No reading of the file makes the field agree where directions repeat: as {self.name}, it differs by "
            f"{self.disagreement:.0%}. Unless that is noise, the components or angles are not what the file says."
        ]


def choose_reading(
    directions: np.ndarray, readings: Mapping[str, np.ndarray], blocks: np.ndarray | None = None
) -> Choice:
    """The Cartesian field (M, 3) that agrees best with itself where directions repeat, or else the first.

    Only rows with the same value in `blocks` (M,), such as their frequency, are compared.
    """
    rows, others = _repeated_rows(directions, blocks)
    errors = {name: _disagreement(field, rows, others) for name, field in readings.items()}
    first, best = next(iter(errors)), min(errors, key=errors.__getitem__)

    def is_ruled_out(name: str) -> bool:
        return errors[name] > max(CLEARLY * errors[best], ROUNDING)

    chosen = best if is_ruled_out(first) else first
    decided = len(rows) > 0 and all(is_ruled_out(name) for name in errors if name != chosen)
    return Choice(chosen, readings[chosen], errors[chosen], decided)


def _repeated_rows(directions: np.ndarray, blocks: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Each row that repeats a direction, and the first row that has it."""
    cells = np.rint(np.nan_to_num(directions) / SAME_DIRECTION).astype(np.int64)
    width = 2 * round(1 / SAME_DIRECTION) + 1
    keys = (cells[:, 0] * width + cells[:, 1]) * width + cells[:, 2]
    if blocks is None:
        blocks = np.zeros(len(keys))
    order = np.lexsort((keys, blocks))
    is_new = np.ones(len(order), bool)
    is_new[1:] = (np.diff(keys[order]) != 0) | (np.diff(blocks[order]) != 0)
    leaders = order[is_new][np.cumsum(is_new) - 1]
    return order[~is_new], leaders[~is_new]


def _disagreement(field: np.ndarray, rows: np.ndarray, others: np.ndarray) -> float:
    """The scatter of the repeated rows. They may lie in a null, so the whole pattern sets the least scale."""
    if not len(rows) or not field.any():
        return 0.0
    power = max(np.vdot(field, field).real / field.size, np.mean(np.abs(field[rows]) ** 2))
    return float(np.sqrt(np.mean(np.abs(field[rows] - field[others]) ** 2) / (2 * power)))
