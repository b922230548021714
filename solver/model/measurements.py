"""What was measured. It says nothing of the source."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self, TypeVar, cast

import numpy as np

# Unit vectors that agree to this many decimals are one direction.
DIRECTION_DECIMALS = 7


class SampleRows(ABC):
    """A dataclass in which every array has a row for each sample. Rows of one frequency have equal wavenumbers."""

    wavenumbers: np.ndarray
    values: np.ndarray

    def __len__(self) -> int:
        return len(self.wavenumbers)

    @property
    @abstractmethod
    def places(self) -> np.ndarray:
        """Each row's direction or position, within a unit of the origin: (M, 3)."""

    @property
    def has_phase(self) -> bool:
        return True

    @property
    def neighbourhoods(self) -> np.ndarray:
        """Coordinates in which rows are close if they should have much the same value."""
        return self.places

    @cached_property
    def distinct_wavenumbers(self) -> np.ndarray:
        """One for each frequency, ascending: (F,)."""
        return np.unique(self.wavenumbers)

    @cached_property
    def frequency_numbers(self) -> np.ndarray:
        """Each row's place in `distinct_wavenumbers`."""
        return np.searchsorted(self.distinct_wavenumbers, self.wavenumbers)

    @cached_property
    def place_numbers(self) -> np.ndarray:
        """For each row, a number from 0 that all rows of its place share. The rows' order does not change it."""
        return number_directions(self.places)

    @property
    def columns(self) -> dict[str, np.ndarray]:
        found = {one.name: getattr(self, one.name) for one in fields(cast(Any, self))}
        return {name: column for name, column in found.items() if isinstance(column, np.ndarray)}

    def select(self, rows: np.ndarray) -> Self:
        return cast(Self, replace(cast(Any, self), **{name: column[rows] for name, column in self.columns.items()}))

    def with_values(self, values: np.ndarray) -> Self:
        return cast(Self, replace(cast(Any, self), values=values))

    def rows_by_frequency(self) -> list[np.ndarray]:
        order = np.argsort(self.frequency_numbers, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.frequency_numbers))[:-1])

    def by_frequency(self) -> Iterator[Self]:
        return map(self.select, self.rows_by_frequency())


Sensed = TypeVar("Sensed", bound=SampleRows)


@dataclass(frozen=True, eq=False)
class Measurements(SampleRows):
    """Samples of H∞, for exp(−iωt) and with phases about the user's own origin.

    `directions` (M, 3) are unit vectors, `wavenumbers` (M,) are in radians per unit of length, and `values` (M, 3)
    are Cartesian. No frequency has a direction twice.
    """

    directions: np.ndarray
    wavenumbers: np.ndarray
    values: np.ndarray

    @property
    def places(self) -> np.ndarray:
        return self.directions

    @property
    def direction_numbers(self) -> np.ndarray:
        return self.place_numbers

    @property
    def wavevectors(self) -> np.ndarray:
        """κ x̂ for each row: (M, 3)."""
        return self.directions * self.wavenumbers[:, None]

    def about(self, center: np.ndarray | tuple[float, ...]) -> "Measurements":
        """The same field, with its phases referred to another origin."""
        shift = np.exp(1j * self.wavenumbers * (self.directions @ np.asarray(center, float)))
        return replace(self, values=self.values * shift[:, None])


def number_directions(directions: np.ndarray) -> np.ndarray:
    steps = np.rint(directions * 10**DIRECTION_DECIMALS).astype(np.int64)
    order = np.lexsort(steps.T)
    is_new = np.diff(steps[order], axis=0).any(axis=1)
    numbers = np.zeros(len(steps), np.intp)
    numbers[order[1:]] = np.cumsum(is_new)
    return numbers


def transverse_bases(directions: np.ndarray) -> np.ndarray:
    """θ̂ and φ̂ of each direction, with φ = 0 on the z axis: (M, 2, 3)."""
    x, y, z = directions.T + 0.0
    return spherical_bases(np.arccos(z.clip(-1, 1)), np.arctan2(y, x))[:, 1:]


def spherical_bases(theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """r̂, θ̂ and φ̂ at angles in radians, where θ may be signed: (M, 3, 3)."""
    sin_theta, cos_theta, sin_phi, cos_phi = np.sin(theta), np.cos(theta), np.sin(phi), np.cos(phi)
    rows = (
        (sin_theta * cos_phi, sin_theta * sin_phi, cos_theta),
        (cos_theta * cos_phi, cos_theta * sin_phi, -sin_theta),
        (-sin_phi, cos_phi, np.zeros_like(phi)),
    )
    return np.moveaxis(np.array(rows), -1, 0)
