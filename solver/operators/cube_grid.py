"""Real fields on a grid that fills the cube, and their Fourier sums at any k.

Positions in k are in the lattice's steps, k × side / 2π. Fields are float32 (C, size, size, size).
"""

from typing import Any

import finufft
import numpy as np
from scipy import fft

from mcviewer.solver.model import lattice
from mcviewer.solver.operators.transform import along_axes

# The accuracy of single precision. Samples are few beside the grid, so a small FFT pays for a wide kernel.
OPTIONS: dict[str, Any] = {"eps": 1e-7, "upsampfac": 1.25, "nthreads": 1}


class GridSamples:
    """The Fourier sums A at some `positions` (M, 3), by FINUFFT.

    Fields are float32 (C, size, size, size), indexed [x, y, z], at the centres of the cube's voxels.
    """

    def __init__(self, size: int, positions: np.ndarray) -> None:
        self.size, self.offsets = size, np.arange(size) - (size - 1) / 2
        self._phases = np.ascontiguousarray(positions.T * (2 * np.pi / size))
        # FINUFFT's origin is the voxel size // 2, which on an even grid is half a step off the centre.
        self._shift = np.exp(1j * self.offsets[size // 2] * self._phases.sum(axis=0)) / size**1.5

    def spectrum(self, fields: np.ndarray, order: int) -> np.ndarray:
        """The sums on the lattice: (C, n, n, n)."""
        waves = np.exp(-2j * np.pi / self.size * np.outer(np.arange(-order, order + 1), self.offsets)) / self.size**0.5
        return lattice.symmetrize(along_axes(waves, fields))

    def apply(self, fields: np.ndarray) -> np.ndarray:
        """A u (M, C)."""
        x, y, z = self._phases
        return (finufft.nufft3d2(x, y, z, fields.astype(complex), isign=-1, **OPTIONS) * self._shift.conj()).T

    def adjoint(self, values: np.ndarray) -> np.ndarray:
        """Re Aᴴ `values` (M, C)."""
        return np.array([self._sum(column * self._shift, self.size) for column in values.T])

    def symbol(self, weights: np.ndarray) -> np.ndarray:
        """Re Aᴴ diag(`weights`) A is a convolution. This is its kernel's half spectrum, on 2 size − 1 points a side.

        Each value stands twice, for the real and the imaginary part of a mode.
        """
        size = self.size
        # The kernel is even, so the planes up to the middle settle the others.
        first = self._sum(weights * np.exp(1j * (size // 2 + 1 - size) * self._phases[0]) / size**3, 2 * size - 1)
        kernel = np.concatenate([first, lattice.mirror(first[:-1])])
        return np.repeat(fft.fftshift(fft.rfftn(fft.ifftshift(kernel)).real, axes=(0, 1)), 2, axis=2)

    def _sum(self, values: np.ndarray, width: int) -> np.ndarray:
        """Re Σ values exp(ik·x), on the grid's number of planes, each `width` points wide."""
        (x, y, z), shape = self._phases, (self.size, width, width)
        return finufft.nufft3d1(x, y, z, values, shape, isign=1, **OPTIONS).real.astype(np.float32)
