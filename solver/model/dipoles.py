"""A current that differs from one frequency to the next, as dipoles at points that all frequencies share."""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.solver.model.surroundings import MIRROR, Ground


@dataclass(frozen=True, eq=False)
class Dipoles:
    """`wavenumbers` (F,) ascend, `points` (V, 3) are in the user's frame, and `moments` (F, V, 3) are complex.

    With time as exp(−iωt), H∞ = (iκ/4π) x̂ × Σ moments exp(−iκ x̂·points) in free space. Over a `ground` the
    dipoles are the antenna alone, and the ground adds its reflection.
    """

    wavenumbers: np.ndarray
    points: np.ndarray
    moments: np.ndarray
    ground: Ground | None = None

    def place_of(self, wavenumber: float) -> int:
        """The place of the nearest frequency."""
        return int(np.argmin(np.abs(self.wavenumbers - wavenumber)))

    def at(self, places: list[int]) -> "Dipoles":
        """Only the frequencies in these places."""
        return replace(self, wavenumbers=self.wavenumbers[places], moments=self.moments[places])

    def with_image(self) -> "Dipoles":
        """In free space, with the image that a perfect ground gives. That has the same field above z = 0."""
        if self.ground is None:
            return self
        points = np.concatenate([self.points, self.points * MIRROR])
        return Dipoles(self.wavenumbers, points, np.concatenate([self.moments, self.moments * -MIRROR], axis=1))

    def without_image(self) -> "Dipoles":
        """The inverse of `with_image`, if these dipoles are what that makes. Any others stay as they are."""
        half = len(self.points) // 2
        alone = Dipoles(self.wavenumbers, self.points[:half], self.moments[:, :half], Ground())
        whole = alone.with_image()
        is_imaged = np.array_equal(whole.points, self.points) and np.array_equal(whole.moments, self.moments)
        return alone if self.ground is None and is_imaged else self
