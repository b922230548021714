"""Fourier sums as three small matrix products, one for each axis.

At lattice sizes this beats the FFT, whose lengths 2N+1 are odd and often prime, and it serves any set
of points.
"""

import numpy as np

from mcviewer.solver.model import lattice


def along_axes(matrix: np.ndarray, cubes: np.ndarray) -> np.ndarray:
    """A matrix (r, n) applied along each of the last three axes of cubes (..., n, n, n)."""
    rows, size = matrix.shape
    planes = matrix @ cubes.reshape(-1, size, size * size)
    lines = matrix @ planes.reshape(-1, size, size)
    return (lines.reshape(-1, size) @ matrix.T).reshape(*cubes.shape[:-3], rows, rows, rows)


def half(spectrum: np.ndarray) -> np.ndarray:
    """The modes with ℓ3 ≥ 0, which settle a conjugate-symmetric spectrum."""
    return spectrum[..., lattice.order_of(spectrum) :]


def unfold(modes: np.ndarray) -> np.ndarray:
    """The conjugate-symmetric complex128 spectrum that has this half."""
    whole = np.concatenate([lattice.mirror(modes)[..., :-1].conj(), modes], axis=-1, dtype=complex)
    middle = whole[..., modes.shape[-1] - 1]
    middle[...] = (middle + middle[..., ::-1, ::-1].conj()) / 2
    return whole


class Transform:
    """The unitary map between `count` spectra and their values at the points j/`size` of each axis.

    With a real `dtype` the fields are real and the spectra are halves (count, n, n, N+1). With a complex one
    the spectra are whole. Fields are (count, size, size, size). Nothing is allocated after construction.
    With a longer `period` the points are j/`period`, and the fields count as padded with zeros.
    """

    def __init__(self, count: int, order: int, size: int, dtype: type[np.inexact], period: int | None = None) -> None:
        n, period = 2 * order + 1, period or size
        self.real = not np.issubdtype(dtype, np.complexfloating)
        self.spectrum_dtype = np.result_type(dtype, np.complex64)
        depth = order + 1 if self.real else n
        self.spectrum_shape = (count, n, n, depth)

        waves = np.exp(2j * np.pi / period * np.outer(np.arange(size), np.arange(-order, order + 1)))
        waves /= np.sqrt(period)
        self._waves = waves.astype(self.spectrum_dtype)
        self._adjoint = np.ascontiguousarray(self._waves.conj().T)
        if self.real:
            # Real and imaginary parts alternate, so the last axis is one real product.
            parts = np.ascontiguousarray(waves[:, order:].conj()).view(float)
            twice = np.repeat(np.where(np.arange(depth) > 0, 2, 1), 2)
            self._last, self._last_adjoint = np.array((parts * twice).T, dtype, order="C"), parts.astype(dtype)
        else:
            self._last, self._last_adjoint = self._waves.T.copy(), self._waves.conj()
        self._first_done = np.empty((count, size, n * depth), self.spectrum_dtype)
        self._second_done = np.empty((count * size, size, depth), self.spectrum_dtype)
        self._planes = self._first_done.reshape(count * size, n, depth)
        self._lines = self._second_done.reshape(-1, depth).view(dtype)

    def to_space(self, spectrum: np.ndarray, out: np.ndarray) -> np.ndarray:
        np.matmul(self._waves, spectrum.reshape(*spectrum.shape[:2], -1), out=self._first_done)
        np.matmul(self._waves, self._planes, out=self._second_done)
        lines = self._lines.reshape(len(out), -1, self._lines.shape[1])
        np.matmul(lines, self._last, out=out.reshape(len(out), lines.shape[1], -1))
        return out

    def to_spectrum(self, field: np.ndarray, out: np.ndarray) -> np.ndarray:
        lines = self._lines.reshape(len(field), -1, self._lines.shape[1])
        np.matmul(field.reshape(len(field), lines.shape[1], -1), self._last_adjoint, out=lines)
        np.matmul(self._adjoint, self._second_done, out=self._planes)
        np.matmul(self._adjoint, self._first_done, out=out.reshape(*out.shape[:2], -1))
        return out
