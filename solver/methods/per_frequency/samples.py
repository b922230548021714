"""The fit in the samples' own space, for values that are far fewer than the patterns that the cube can radiate.

A Hermitian matrix is held as the sum of its real and imaginary parts, which makes all products over the points real.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcviewer.solver.methods.per_frequency.equations import COLUMNS, ROWS, Equations, unpack
from mcviewer.solver.methods.per_frequency.fit import Posterior, hermitian_inverse
from mcviewer.solver.model.measurements import transverse_bases

# Single precision serves while the variance of one value is at least this share of the energy of all.
SINGLE_PRECISION = 1e-6


@dataclass(frozen=True, eq=False)
class Samples:
    """`values` (M, 3) are the transverse part of Ĵ, with phases about the cube's centre."""

    wavenumber: float
    directions: np.ndarray
    values: np.ndarray

    def __add__(self, other: "Samples") -> "Samples":
        directions = np.concatenate([self.directions, other.directions])
        return Samples(self.wavenumber, directions, np.concatenate([self.values, other.values]))

    @property
    def count(self) -> int:
        return 2 * len(self.values)

    @property
    def energy(self) -> float:
        return float(np.vdot(self.values, self.values).real)

    @cached_property
    def bases(self) -> np.ndarray:
        """Two unit vectors across each direction: (2, M, 3)."""
        return transverse_bases(self.directions).transpose(1, 0, 2).copy()

    def components(self, vectors: np.ndarray) -> np.ndarray:
        return np.einsum("pmi,mi->pm", self.bases, vectors).ravel()

    def vectors(self, components: np.ndarray) -> np.ndarray:
        return np.einsum("pmi,pm->mi", self.bases, components.reshape(2, -1))

    def angles(self, points: np.ndarray) -> np.ndarray:
        return points @ (self.wavenumber * self.directions.T)

    def unexplained(self, points: np.ndarray, moments: np.ndarray) -> np.ndarray:
        """The components of the values, less those of these dipoles' field."""
        return self.components(self.values - np.exp(-1j * self.angles(points)).T @ moments)

    def in_box(self, widths: np.ndarray) -> Equations:
        """The equations for the independent patterns, of equal variance, of a current that fills this box."""
        steps = self.wavenumber * (self.directions[:, None] - self.directions)
        bases = self.bases.reshape(-1, 3)
        covariance = np.tile(np.sinc(steps * widths / (2 * np.pi)).prod(axis=2), (2, 2)) * (bases @ bases.T)
        powers, patterns = np.linalg.eigh(self.count / 3 * covariance)
        powers = powers.clip(0)
        projection = np.sqrt(powers) * (patterns.T @ self.components(self.values))
        return Equations(np.diag(powers), projection, self.energy, self.count)


class SampleFit:
    """One frequency's samples on a set of points. It serves wherever a `Fit` does."""

    def __init__(self, samples: Samples, points: np.ndarray, variance: float) -> None:
        self._points = points
        self.use(samples, variance)

    @property
    def size(self) -> int:
        return self._samples.count

    def use(self, samples: Samples, variance: float) -> None:
        """Fit these samples from now on."""
        self._samples = samples
        precision = np.float32 if variance >= SINGLE_PRECISION * samples.energy else np.float64
        angles = samples.angles(self._points).astype(precision)
        self._waves = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        # What each of the six entries of a symmetric tensor gives between two components.
        axes: np.ndarray = samples.bases.reshape(-1, 3).T.astype(precision)
        couplings = axes[ROWS, :, None] * axes[COLUMNS, None]
        couplings[ROWS != COLUMNS] += couplings[ROWS != COLUMNS].mT
        self._couplings: np.ndarray = couplings.reshape(6, 2, len(samples.values), 2, -1)

    def narrowed(self, roots: np.ndarray, variance: float) -> "SampleFit":
        return self

    def keep(self, kept: np.ndarray) -> None:
        self._points, self._waves = self._points[kept], self._waves[kept]

    def solve(self, roots: np.ndarray, variance: float) -> Posterior:
        samples = self._samples
        if variance < SINGLE_PRECISION * samples.energy and self._waves.dtype == np.float32:
            self.use(samples, variance)
        waves, cosines, sines = self._waves, self._waves[:, 0], self._waves[:, 1]
        entries = (roots.mT @ roots)[:, ROWS, COLUMNS].T.astype(waves.dtype)
        left = waves.reshape(2 * len(waves), -1)
        right = np.stack([cosines + sines, sines - cosines], axis=1).reshape(left.shape)

        sums = np.array([(left * entry.repeat(2)[:, None]).T @ right for entry in entries])
        total = unpack(np.einsum("kpmqn,kmn->pmqn", self._couplings, sums).reshape(self.size, -1))
        total[np.diag_indices_from(total)] += variance
        precision = hermitian_inverse(total)
        weights = precision @ samples.components(samples.values).astype(precision.dtype)

        packed = (precision.real + precision.imag).reshape(self._couplings.shape[1:])
        freedom = np.zeros(len(waves))
        for entry, form in zip(entries, np.einsum("kpmqn,pmqn->kmn", self._couplings, packed), strict=True):
            freedom += entry * np.vecdot((left @ form).reshape(len(waves), -1), right.reshape(len(waves), -1))
        pull = (cosines + 1j * sines) @ samples.vectors(weights).astype(weights.dtype)
        moments = np.einsum("vij,vj->vi", roots.mT @ roots, pull)
        return Posterior(pull, freedom, moments, variance**2 * float(np.vdot(weights, weights).real))

    def residual_on(self, samples: Samples, posterior: Posterior) -> float:
        return float(np.sum(np.abs(samples.unexplained(self._points, posterior.coefficients)) ** 2))

    def back_projection(self, places: np.ndarray, posterior: Posterior) -> np.ndarray:
        """The product of the residual with the patterns of dipoles at `places`: (V, 3)."""
        samples = self._samples
        residual = samples.vectors(samples.unexplained(self._points, posterior.coefficients))
        return np.exp(1j * samples.angles(places)) @ residual
