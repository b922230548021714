"""Scalar spherical harmonics: between values on a Gauss–Legendre grid, their coefficients, and any directions."""

from functools import lru_cache
from typing import Any

import finufft
import numpy as np
from scipy import fft

from mcviewer.solver.model.sphere import angles_of, directions_at
from mcviewer.solver.operators.conjugate_gradients import LinearMap
from mcviewer.solver.pulse import pulse


def legendre(degree: int, cosines: np.ndarray, dtype: type = np.float64) -> np.ndarray:
    """The associated functions [m, l, cosine] for m ≥ 0, orthonormal on −1 to 1, without Condon and Shortley's sign."""
    table: np.ndarray = np.zeros((degree + 1, degree + 1, len(cosines)), dtype)
    before, last = np.zeros((2, degree + 1, len(cosines)))
    diagonal, sines = np.full(len(cosines), 0.5**0.5), np.sqrt(1 - cosines**2)
    for n in range(degree + 1):
        pulse()
        m, row = np.arange(n)[:, None], np.zeros_like(last)
        lower = np.sqrt(((n - 1) ** 2 - m**2) / max(4 * (n - 1) ** 2 - 1, 1))
        row[:n] = np.sqrt((4 * n**2 - 1) / (n**2 - m**2)) * (cosines * last[:n] - lower * before[:n])
        row[n], diagonal = diagonal, diagonal * sines * np.sqrt((2 * n + 3) / (2 * n + 2))
        # Subnormal numbers would slow every product.
        table[:, n] = np.where(np.abs(row) > 1e-15, row, 0)
        before, last = last, row
    return table


class Harmonics:
    """Up to a `degree`, in single precision. Each function has values (R, P) on R rings of P `directions`.

    Coefficients are indexed [|m|, l, sign of m, function]. The order 0 stands under the first sign only.
    """

    def __init__(self, degree: int) -> None:
        cosines, weights = np.polynomial.legendre.leggauss(degree + 1)
        self.degree, self.shape = degree, (degree + 1, fft.next_fast_len(2 * degree + 1))
        theta, phi = np.meshgrid(
            np.arccos(cosines), 2 * np.pi * np.arange(self.shape[1]) / self.shape[1], indexing="ij"
        )
        self.directions = directions_at(theta, phi).reshape(-1, 3)
        self._table, self._weights = legendre(degree, cosines, np.float32), weights.astype(np.float32)[:, None, None]
        # Round the whole circle of θ, an even order is a series of cosines and an odd one of sines.
        orders, angles = np.arange(degree + 1), theta[:, :1]
        even, odd = np.linalg.inv(np.cos(angles * orders)) / 2, np.linalg.pinv(np.sin(angles * orders)) / 2
        even[0] *= 2
        self._series = (
            np.vstack([even[:0:-1], even]).astype(np.float32),
            np.vstack([-odd[:0:-1], odd]).astype(np.float32),
        )

    def _paired(self, by_order: np.ndarray) -> np.ndarray:
        """From [function, row, m in the order of an FFT] to [|m|, row, sign, function]."""
        orders = np.arange(self.degree + 1)
        paired = np.ascontiguousarray(by_order.T[np.array([orders, -orders])].transpose(1, 2, 0, 3))
        paired[0, :, 1] = 0
        return paired

    def _unpaired(self, paired: np.ndarray, count: int) -> np.ndarray:
        by_order = np.zeros((paired.shape[3], paired.shape[1], count), np.complex64)
        by_order[..., : self.degree + 1] = paired[:, :, 0].T
        by_order[..., -self.degree :] = paired[:0:-1, :, 1].T
        return by_order

    def analyse(self, values: np.ndarray) -> np.ndarray:
        return _times(self._table, self._weights * self._paired(fft.fft(values, norm="forward")))

    def analyse_adjoint(self, coefficients: np.ndarray) -> np.ndarray:
        return fft.ifft(self._unpaired(self._weights * _times(self._table.mT, coefficients), self.shape[1]))

    def sums_at(self, directions: np.ndarray, count: int, tolerance: float) -> tuple[LinearMap, LinearMap]:
        """From the coefficients of `count` functions to their values (count, M), and the adjoint of that."""
        size, angles = 2 * self.degree + 1, [angle.astype(np.float32) for angle in angles_of(directions)]
        options: dict[str, Any] = {"dtype": "complex64", "nthreads": 1}
        outward = finufft.Plan(2, (size, size), count, tolerance, 1, **options)
        back = finufft.Plan(1, (size, size), count, tolerance, -1, **options)
        for plan in outward, back:
            plan.setpts(*angles)

        def apply(coefficients: np.ndarray) -> np.ndarray:
            rings = _times(self._table.mT, coefficients)
            series = np.empty((len(rings), size, *rings.shape[2:]), np.complex64)
            series[::2], series[1::2] = _times(self._series[0], rings[::2]), -1j * _times(self._series[1], rings[1::2])
            return outward.execute(fft.fftshift(self._unpaired(series, size), axes=2)).reshape(count, -1)

        def adjoint(values: np.ndarray) -> np.ndarray:
            modes = back.execute(np.ascontiguousarray(values, np.complex64)).reshape(count, size, size)
            series = self._paired(fft.ifftshift(modes, axes=2))
            rings = np.empty((len(series), self.shape[0], *series.shape[2:]), np.complex64)
            rings[::2], rings[1::2] = (
                _times(self._series[0].T, series[::2]),
                1j * _times(self._series[1].T, series[1::2]),
            )
            return _times(self._table, rings)

        return apply, adjoint


def _times(real: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Real matrices times the second axis of complex values."""
    flat = np.ascontiguousarray(values, np.complex64).reshape(*values.shape[:2], -1).view(np.float32)
    return (real @ flat).view(np.complex64).reshape(len(values), -1, *values.shape[2:])


@lru_cache(2)
def harmonics(degree: int) -> Harmonics:
    return Harmonics(degree)
