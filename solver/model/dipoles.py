"""A current that differs from one frequency to the next, as dipoles at points that all frequencies share."""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.source_model import BOTH, ELECTRIC, MAGNETIC
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE, MIRROR, Ground

# Wavenumbers that agree to this share name one frequency, as 300 MHz and a wavelength of 1 m do.
SAME_WAVENUMBER = 1e-3


@dataclass(frozen=True, eq=False)
class Dipoles:
    """`wavenumbers` (F,) ascend, `points` (V, 3) are in the user's frame, and `moments` (F, V, 3) are complex.

    With time as exp(−iωt), H∞ = (iκ/4π) x̂ × Σ moments exp(−iκ x̂·points) in free space. Over a `ground` the
    dipoles are the antenna alone, and the ground adds its reflection. `magnetic` moments (F, V, 3) are in V·m, and
    radiate as the electric moments −x̂ × magnetic / Z would.
    """

    wavenumbers: np.ndarray
    points: np.ndarray
    moments: np.ndarray
    ground: Ground | None = None
    magnetic: np.ndarray | None = None

    @classmethod
    def of_stacked(
        cls,
        wavenumbers: np.ndarray,
        points: np.ndarray,
        stacked: np.ndarray,
        ground: Ground | None,
        sources: str | None,
    ) -> "Dipoles":
        """The inverse of `stacked`."""
        if sources in (None, ELECTRIC):
            return cls(wavenumbers, points, stacked, ground)
        electric = stacked[..., :3] if sources == BOTH else np.zeros_like(stacked)
        return cls(wavenumbers, points, electric, ground, FREE_SPACE_IMPEDANCE * stacked[..., -3:])

    @property
    def sources(self) -> str:
        return ELECTRIC if self.magnetic is None else BOTH if self.moments.any() else MAGNETIC

    def stacked(self, sources: str | None = None) -> np.ndarray:
        """The moments of one kind (F, V, 3) or both (F, V, 6), by default its own. Magnetic ones are divided by Z."""
        if (sources := sources or self.sources) == ELECTRIC:
            return self.moments
        magnetic = np.zeros_like(self.moments) if self.magnetic is None else self.magnetic / FREE_SPACE_IMPEDANCE
        return magnetic if sources == MAGNETIC else np.concatenate([self.moments, magnetic], axis=2)

    def mixed(self, share: float, other: "Dipoles", other_share: float) -> "Dipoles":
        """A weighted sum of two currents at the same frequencies."""
        sources = self.sources if self.sources == other.sources else BOTH
        parts = share * self.stacked(sources), other_share * other.stacked(sources)
        if np.array_equal(self.points, other.points):
            return self.of_stacked(self.wavenumbers, self.points, parts[0] + parts[1], self.ground, sources)
        points = np.concatenate([self.points, other.points])
        return self.of_stacked(self.wavenumbers, points, np.hstack(parts), self.ground, sources)

    def place_of(self, wavenumber: float) -> int:
        """The place of the nearest frequency."""
        return int(np.argmin(np.abs(self.wavenumbers - wavenumber)))

    def has(self, wavenumber: float) -> bool:
        return bool(np.abs(self.wavenumbers - wavenumber).min() <= SAME_WAVENUMBER * wavenumber)

    def own_place(self, wavenumber: float) -> int:
        """The place of this very frequency."""
        if not self.has(wavenumber):
            nearest = self.wavenumbers[self.place_of(wavenumber)]
            raise InputError(f"there is no current at the wavenumber {wavenumber:.6g}; the nearest is at {nearest:.6g}")
        return self.place_of(wavenumber)

    def at(self, places: list[int]) -> "Dipoles":
        """Only the frequencies in these places."""
        magnetic = None if self.magnetic is None else self.magnetic[places]
        return replace(self, wavenumbers=self.wavenumbers[places], moments=self.moments[places], magnetic=magnetic)

    def with_image(self) -> "Dipoles":
        """In free space, with the image that a perfect ground gives. That has the same field above z = 0."""
        if self.ground is None:
            return self
        points = np.concatenate([self.points, self.points * MIRROR])
        magnetic = None if self.magnetic is None else np.hstack([self.magnetic, self.magnetic * MIRROR])
        return Dipoles(self.wavenumbers, points, np.hstack([self.moments, self.moments * -MIRROR]), None, magnetic)

    def without_image(self) -> "Dipoles":
        """The inverse of `with_image`, if these dipoles are what that makes. Any others stay as they are."""
        half = len(self.points) // 2
        alone = Dipoles(self.wavenumbers, self.points[:half], self.moments[:, :half], Ground())
        whole = alone.with_image()
        is_imaged = np.array_equal(whole.points, self.points) and np.array_equal(whole.moments, self.moments)
        return alone if self.ground is None and self.magnetic is None and is_imaged else self
