"""The samples of one frequency, and how their field is read: in which polarization and on what scale."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from mcviewer.scene.scales import DECIBEL_SPAN, PHASE_COLORMAP, Scale
from mcviewer.solver.model import sphere
from mcviewer.solver.model.surroundings import HORIZON
from mcviewer.solver.scoring.sight import Sight

# As chords of the unit sphere: the least and the most that a sample stands for.
LEAST_REACH, MOST_REACH = 0.02, 0.25


@dataclass(frozen=True, eq=False)
class Samples:
    """`measured` and `predicted` (M, 3) are rE for exp(−iωt), and `used` (M,) marks what the solve was given.

    A scan has no samples of the far field, and its result's field stands in for them. `sight` is a per-frequency
    result's.
    """

    directions: np.ndarray
    measured: np.ndarray
    predicted: np.ndarray | None
    used: np.ndarray
    over_ground: bool = False
    sight: Sight | None = None

    @cached_property
    def angles(self) -> tuple[np.ndarray, np.ndarray]:
        return sphere.angles_of(self.directions)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.directions)

    @cached_property
    def reach(self) -> float:
        """How far about it a sample is drawn. The cells of a regular grid just close up."""
        spacing = np.quantile(self._tree.query(self.directions, [5])[0].clip(max=2), 0.9)
        return float(np.clip(0.75 * spacing, LEAST_REACH, MOST_REACH))

    def nearest(self, directions: np.ndarray) -> np.ndarray:
        """The row of the sample that stands for each direction (..., 3), or −1."""
        distances, rows = self._tree.query(directions, distance_upper_bound=self.reach)
        return np.where(np.isfinite(distances) & ~self.is_buried(directions), rows, -1)

    def is_buried(self, directions: np.ndarray) -> np.ndarray:
        """Whether each direction (..., 3) points into a ground, where nothing is drawn."""
        return np.asarray(self.over_ground & (directions[..., 2] < HORIZON))

    def vouch_for(self, directions: np.ndarray) -> np.ndarray:
        """Whether the data vouch for a result's field in each direction (..., 3)."""
        return self.nearest(directions) >= 0 if self.sight is None else self.sight.vouches(directions)

    def is_hidden(self, directions: np.ndarray) -> np.ndarray:
        """Whether a result's field is not drawn: in a ground, or on a side that the data never saw."""
        buried = self.is_buried(directions)
        return buried if self.sight is None else buried | ~self.sight.unseen.miss(directions)

    @cached_property
    def peak(self) -> float:
        return float(np.linalg.norm(self.measured, axis=1).max()) or 1.0

    @cached_property
    def strongest(self) -> str:
        """The polarization that holds the most of the measured power."""
        return max(
            sphere.CROSS, key=lambda name: np.sum(np.abs(sphere.component(self.measured, *self.angles, name)) ** 2)
        )

    def misfit(self, rows: np.ndarray) -> float:
        assert self.predicted is not None
        return float(
            np.linalg.norm((self.predicted - self.measured)[rows]) / (np.linalg.norm(self.measured[rows]) or 1)
        )


@dataclass(frozen=True)
class Reading:
    """One `polarization` of a field, or the total for None, in decibels from `peak` or as a phase in degrees."""

    polarization: str | None
    is_phase: bool
    convention: str
    peak: float
    colormap: str

    @property
    def scale(self) -> Scale:
        if self.is_phase:
            return Scale(-180, 180, PHASE_COLORMAP, unit="°")
        return Scale(-DECIBEL_SPAN, 0, self.colormap, unit="dB")

    def part(self, field: np.ndarray, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        if self.polarization is None:
            return np.linalg.norm(field, axis=-1)
        part = sphere.component(field, theta, phi, self.polarization)
        return part.conj() if self.convention == "engineering" else part

    def residual(self, measured: np.ndarray, predicted: np.ndarray, theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
        """The part of the fields' difference. For a phase it keeps that size, and has the difference of the phases."""
        part = self.part(measured - predicted, theta, phi)
        if not self.is_phase:
            return part
        turn = np.angle(self.part(measured, theta, phi) * self.part(predicted, theta, phi).conj())
        return np.maximum(np.abs(part), 1e-12 * self.peak) * np.exp(1j * turn)

    def decibels(self, part: np.ndarray) -> np.ndarray:
        return 20 * np.log10(np.maximum(np.abs(part) / self.peak, 1e-12))

    def values(self, part: np.ndarray) -> np.ndarray:
        return np.angle(part, deg=True) if self.is_phase else self.decibels(part)

    def radii(self, part: np.ndarray) -> np.ndarray:
        """A lobe's, from 0 to 1."""
        return (1 + self.decibels(part) / DECIBEL_SPAN).clip(0, 1)
