"""mc-hankel's model of a scan: the fields that a compact source can radiate from its depth."""

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter

# The source's power is smoothed over this many nodes.
ENVELOPE_WIDTH = 1.0


class RadiatingFields:
    """For fields (C, n, m) on nodes `steps` apart, with `wavenumbers` (C,), at a distance `depth` from their source."""

    def __init__(self, shape: tuple[int, ...], steps: np.ndarray, wavenumbers: np.ndarray, depth: float) -> None:
        down, across = (2 * np.pi * fft.fftfreq(size, step) for size, step in zip(shape, steps, strict=True))
        along = np.sqrt(wavenumbers[:, None, None] ** 2 - down[:, None] ** 2 - across**2 + 0j)
        self._turns, self._surviving = np.exp(1j * along.real * depth), np.exp(-2 * along.imag * depth)

    def project(self, fields: np.ndarray, noise: float) -> np.ndarray:
        """Keep each plane wave, and each place on the source, as far as it stands above the `noise`.

        That is a share of the fields' mean power. Both gains are Wiener's, since measured fields hold echoes, and a
        hard projection would put them into the gaps.
        """
        turns, floor = self._turns.astype(fields.dtype), noise * float(np.mean(np.abs(fields) ** 2))
        gains = (self._surviving * (1 + noise) / (self._surviving + noise)).astype(fields.real.dtype)
        source = fft.ifft2(fft.fft2(fields) * gains * turns.conj())
        powers = gaussian_filter(np.mean(np.abs(source) ** 2, axis=0), ENVELOPE_WIDTH, mode="wrap")
        return fft.ifft2(fft.fft2(source * (powers / (powers + (floor or 1)))) * turns)

    def residual(self, fields: np.ndarray, noise: float) -> float:
        return float(np.linalg.norm(fields - self.project(fields, noise)) / (np.linalg.norm(fields) or 1))
