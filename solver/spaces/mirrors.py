"""The mirror symmetry of a sheet of current. Currents are (T, n, m): components on a grid, keyed by wavenumber."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.optimize import minimize

# A current has a mirror if the part that breaks it is under this share. That part keeps the second share of its prior.
MOST_ASYMMETRY, ASYMMETRY_KEPT = 0.3, 0.15


@dataclass(frozen=True, eq=False)
class Mirror:
    """A line across `axis` at the index `center`, about which each component is even or odd by its `signs` (T, 1, 1).

    No antenna is mounted quite square, so the phase may also rise by `tilt` times the wavenumber from point to point.
    """

    axis: int
    center: float
    tilt: float
    signs: np.ndarray

    def image(self, current: np.ndarray, wavenumber: float) -> np.ndarray:
        count, shape = current.shape[self.axis], (-1, 1) if self.axis == 1 else (-1,)
        ramp = np.exp(1j * wavenumber * self.tilt * np.arange(count)).astype(current.dtype).reshape(shape)
        shift = np.exp(-4j * np.pi * self.center * fft.fftfreq(count)).astype(current.dtype).reshape(shape)
        reversed_waves = fft.ifft(current * ramp.conj(), axis=self.axis, norm="ortho")
        return self.signs * ramp * fft.ifft(shift * reversed_waves, axis=self.axis, norm="ortho")

    def favoured(self, current: np.ndarray, wavenumber: float) -> np.ndarray:
        """The current with its asymmetric part shrunk. This is its own adjoint."""
        return ((1 + ASYMMETRY_KEPT) * current + (1 - ASYMMETRY_KEPT) * self.image(current, wavenumber)) / 2


def _mirror_of(currents: Mapping[float, np.ndarray], axis: int) -> Mirror | None:
    """The search starts from the centroids of the power in place and in angle. The currents have unit norm."""
    highest, first = max(currents), next(iter(currents.values()))
    even, count = np.ones((len(first), 1, 1), np.float32), first.shape[axis]

    def overlaps(guess: np.ndarray) -> np.ndarray:
        mirror = Mirror(axis, guess[0], guess[1] / highest, even)
        each = [(one.conj() * mirror.image(one, k)).real.sum(axis=(1, 2)) for k, one in currents.items()]
        return np.mean(each, axis=0)

    lines = np.moveaxis(currents[highest], axis, 0).reshape(count, -1)
    start = np.array([np.arange(count) @ np.sum(np.abs(lines) ** 2, axis=1), np.angle(np.vdot(lines[:-1], lines[1:]))])
    options = {"initial_simplex": start + np.array([[0, 0], [0.3, 0], [0, 0.03]]), "xatol": 0.01}
    best = minimize(lambda guess: -np.abs(overlaps(guess)).sum(), start, method="Nelder-Mead", options=options)
    if (1 + best.fun) / 2 > MOST_ASYMMETRY**2:
        return None
    return Mirror(axis, best.x[0], best.x[1] / highest, np.copysign(even, overlaps(best.x)[:, None, None]))


def mirrors_of(currents: Mapping[float, np.ndarray]) -> tuple[Mirror, ...]:
    scaled = {wavenumber: unit(current).astype(np.complex64) for wavenumber, current in currents.items()}
    return tuple(mirror for axis in (1, 2) if (mirror := _mirror_of(scaled, axis)))


def unit(current: np.ndarray) -> np.ndarray:
    return current / max(np.linalg.norm(current), 1e-30)
