"""A Gaussian prior on the transform of a real current, made from a result's envelope and radial spectrum.

The transform is taken as one scalar, s(|k|) û(k). The field u is independent from voxel to voxel, and its variance is
the envelope. Only the strongest voxels are unknowns; the others make a `nugget`, a share of the variance that each mode
has to itself. Points are wavevectors in steps of the lattice.
"""

import numpy as np
from scipy import ndimage

from mcviewer.solver.model import lattice
from mcviewer.solver.operators import synthesis

VOXELS = 1500
# The envelope is u², blurred by this many voxels.
BLUR = 0.8
LEAST_NUGGET = 1e-3
# The least deviation of a shell, as a share of the greatest.
FLOOR = 1e-6
# The envelope is read from the result with its spectrum flattened, but no shell is raised by more than this factor.
MOST_SHARPENING = 30
# A result is smoother than its source, so the prior's spectrum is the result's to this power.
TEMPERING = 0.6


class SpectralPrior:
    def __init__(self, spectrum: np.ndarray) -> None:
        self._radii = lattice.radii(lattice.order_of(spectrum))
        shells = np.rint(self._radii).astype(int).ravel()
        power = np.bincount(shells, (np.abs(spectrum) ** 2).sum(axis=0).ravel()) / np.bincount(shells)
        # A result is too weak where it had few samples, so no shell is taken to be weaker than one beyond it.
        power = np.maximum.accumulate(power[::-1])[::-1]
        self._logs = np.log(np.maximum(power, FLOOR**2 * power[0])) / 2

        deviations = self.deviations(self._radii)
        flattened = spectrum / np.maximum(deviations, deviations.max() / MOST_SHARPENING)
        self._logs += (1 - TEMPERING) * (self._logs[0] - self._logs)
        self._size = len(self._radii) + 2
        # The far faces repeat the near ones.
        energy = (synthesis.synthesize(flattened, self._size + 1) ** 2).sum(axis=0).T[:-1, :-1, :-1]
        envelope = ndimage.gaussian_filter(energy / energy.sum(), BLUR, mode="wrap").ravel()
        strongest = np.argsort(-envelope)[:VOXELS]
        self._voxels = np.array(np.unravel_index(strongest, energy.shape))
        self._amplitudes = np.sqrt(envelope[strongest]).astype(np.float32)
        self.nugget = max(LEAST_NUGGET, 1 - float(envelope[strongest].sum()))

    def deviations(self, radii: np.ndarray) -> np.ndarray:
        return np.exp(np.interp(radii, np.arange(len(self._logs)), self._logs))

    def rows(self, points: np.ndarray) -> np.ndarray:
        """(M, 2, V): the real and imaginary parts of û at points (M, 3), from V standard normal unknowns."""
        phases = (2 * np.pi * points).astype(np.float32) @ (self._voxels / self._size - 0.5).astype(np.float32)
        return np.stack([np.cos(phases), np.sin(phases)], axis=1) * self._amplitudes

    def energy(self) -> np.ndarray:
        """(V, V): the sum of |s û|² over half the lattice, as a quadratic form in the unknowns."""
        power = np.zeros((self._size,) * 3)
        power[1:-1, 1:-1, 1:-1] = self.deviations(self._radii) ** 2 / 2
        kernel = np.fft.fftn(np.fft.ifftshift(power)).real.astype(np.float32)
        offsets = tuple(along[:, None] - along for along in self._voxels)
        return kernel[offsets] * np.outer(self._amplitudes, self._amplitudes)
