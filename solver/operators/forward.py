"""The one forward operator: from dipoles' moments, through the surroundings, to what the sensors read."""

from abc import ABC, abstractmethod
from functools import partial

import numpy as np
from scipy.linalg import blas

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements, transverse_bases
from mcviewer.solver.model.surroundings import HORIZON, MIRROR, Ground
from mcviewer.solver.operators.conjugate_gradients import LinearMap
from mcviewer.solver.operators.fourier_sum import CHUNK, fourier_sum, planned_sum


class Forward(ABC):
    """At one frequency. Its `size` sensors give `count` complex readings, which all have the same noise."""

    wavenumber: float
    size: int
    count: int

    @abstractmethod
    def select(self, rows: np.ndarray) -> "Forward":
        """For only these sensors."""

    @abstractmethod
    def readings(self, values: np.ndarray) -> np.ndarray:
        """From values as the measurements hold them to readings (R,)."""

    @abstractmethod
    def values(self, readings: np.ndarray) -> np.ndarray:
        """The inverse of `readings`."""

    @abstractmethod
    def columns(self, points: np.ndarray) -> np.ndarray:
        """The readings of a unit dipole at each point, along each axis: (V, 3, R)."""

    def apply(self, points: np.ndarray, moments: np.ndarray) -> np.ndarray:
        """From moments (V, 3) to readings (R,)."""
        parts = (np.tensordot(moments[rows], self.columns(points[rows]), 2) for rows in self.batches(len(points)))
        return sum(parts, np.zeros(self.count, complex))

    def adjoint(self, points: np.ndarray, readings: np.ndarray) -> np.ndarray:
        """From readings (R,) to moments (V, 3)."""
        parts = [self.columns(points[rows]) @ readings.conj() for rows in self.batches(len(points))]
        return np.concatenate([np.empty((0, 3)), *parts]).conj()

    def fixed_at(self, points: np.ndarray) -> tuple[LinearMap, LinearMap]:
        """`apply` and `adjoint` for many uses at these points. A fast form need be right to only 1e-4."""
        return partial(self.apply, points), partial(self.adjoint, points)

    def gram(self, points: np.ndarray) -> np.ndarray:
        """AᴴA, where A is `apply` at these points: (3V, 3V)."""
        upper = np.zeros((3 * len(points),) * 2, complex, order="F")
        for part in self.parts(len(points)):
            columns = part.columns(points).reshape(len(upper), -1)
            upper = blas.zherk(1.0, columns.T, 1.0, upper, trans=2, overwrite_c=True)
        return upper + np.triu(upper, 1).conj().T

    def parts(self, points: int) -> list["Forward"]:
        """For the sensors in runs, whose columns at so many points take little memory."""
        runs = np.array_split(np.arange(self.size), 1 + self.count * points // CHUNK)
        return [self.select(rows) for rows in runs if len(rows)]

    def batches(self, count: int) -> list[slice]:
        """`count` points, in runs whose columns take little memory."""
        step = max(CHUNK // max(self.count, 1), 1)
        return [slice(start, start + step) for start in range(0, count, step)]


class FarFieldForward(Forward):
    """The readings are Ĵ along θ̂ in every direction, and then along φ̂, where H∞ = (iκ/4π) x̂ × Ĵ.

    Each is a sum over `rays`, the direct one and any that a ground reflects. A ray has wavevectors k (M, 3) and
    polarizations e (2, M, 3), and gives e · Σ moments exp(−ik·points).
    """

    def __init__(self, directions: np.ndarray, wavenumber: float, ground: Ground | None = None) -> None:
        self.directions, self.wavenumber, self.ground = directions, wavenumber, ground
        self.size, self.count = len(directions), 2 * len(directions)
        self._bases = bases = transverse_bases(directions).swapaxes(0, 1)
        self._factor = 1j * wavenumber / (4 * np.pi)
        self.rays = [(wavenumber * directions, bases)]
        if ground is not None:
            in_sky = bases * (directions[:, 2:] >= HORIZON)
            vertical, horizontal = ground.reflection(directions[:, 2], wavenumber)
            reflected = np.array([-vertical, horizontal])[:, :, None] * in_sky * MIRROR
            self.rays = [(wavenumber * directions, in_sky), (wavenumber * directions * MIRROR, reflected)]

    def select(self, rows: np.ndarray) -> "FarFieldForward":
        return FarFieldForward(self.directions[rows], self.wavenumber, self.ground)

    def readings(self, values: np.ndarray) -> np.ndarray:
        return np.einsum("pmi,mi->pm", self._bases, np.cross(values, self.directions)).ravel() / self._factor

    def values(self, readings: np.ndarray) -> np.ndarray:
        return self._factor * np.cross(self.directions, np.einsum("pmi,pm->mi", self._bases, readings.reshape(2, -1)))

    def columns(self, points: np.ndarray) -> np.ndarray:
        columns = np.zeros((len(points), 3, 2, len(self.directions)), complex)
        for wavevectors, polarizations in self.rays:
            columns += np.exp(-1j * (points @ wavevectors.T))[:, None, None] * polarizations.transpose(2, 0, 1)
        return columns.reshape(len(points), 3, self.count)

    def apply(self, points: np.ndarray, moments: np.ndarray) -> np.ndarray:
        parts = [np.einsum("pmi,mi->pm", e, fourier_sum(points, moments, -k)) for k, e in self.rays]
        return np.sum(parts, axis=0).ravel()

    def adjoint(self, points: np.ndarray, readings: np.ndarray) -> np.ndarray:
        pairs = readings.reshape(2, -1)
        return np.sum([fourier_sum(k, np.einsum("pmi,pm->mi", e.conj(), pairs), points) for k, e in self.rays], axis=0)

    def fixed_at(self, points: np.ndarray) -> tuple[LinearMap, LinearMap]:
        wavevectors = np.concatenate([k for k, _ in self.rays])
        polarizations = np.array([e.transpose(0, 2, 1) for _, e in self.rays], np.complex64).transpose(1, 2, 0, 3)
        outward, back, conjugates = (
            planned_sum(points, -wavevectors),
            planned_sum(wavevectors, points),
            polarizations.conj(),
        )

        def apply(moments: np.ndarray) -> np.ndarray:
            return np.sum(polarizations * outward(moments.T).reshape(polarizations.shape[1:]), axis=(1, 2)).ravel()

        def adjoint(readings: np.ndarray) -> np.ndarray:
            return back(
                np.sum(conjugates * readings.astype(np.complex64).reshape(2, 1, 1, -1), axis=0).reshape(3, -1)
            ).T

        return apply, adjoint


def forward_of(sensors: Measurements, ground: Ground | None) -> Forward:
    """For measurements of one frequency."""
    return FarFieldForward(sensors.directions, float(sensors.wavenumbers[0]), ground)


def radiate(dipoles: Dipoles, at: Measurements) -> np.ndarray:
    """The values in the rows of `at`, each from the moments of the nearest frequency."""
    values = np.zeros(at.values.shape, complex)
    for wavenumber, rows in zip(at.distinct_wavenumbers, at.rows_by_frequency(), strict=False):
        forward = forward_of(at.select(rows), dipoles.ground)
        values[rows] = forward.values(forward.apply(dipoles.points, dipoles.moments[dipoles.place_of(wavenumber)]))
    return values
