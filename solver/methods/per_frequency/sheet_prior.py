"""A Gaussian prior for a sheet of current: narrow in place, narrow in angle, and perhaps symmetric.

A scan sees only a beam of plane waves. Points that vary on their own, as in `learning`, would put the gaps of a thinned
scan into wide angles, so this prior has a spectrum as well as an envelope. Each is the smoothed power of the last
current, as in the iterative reweighting of S. Cabrera and T. Parks, "Extrapolation and Spectral Estimation with
Iterative Weighted Norm Modification" (1991).

Currents are (T, n, m): components on a grid. Those of several frequencies are keyed by wavenumber.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter
from scipy.optimize import minimize

# The envelope is smoothed over this many points, and the spectrum over this many of its own. Neither falls under the
# third figure's share of its peak, nor a component's power under the fourth.
ENVELOPE_WIDTH, SPECTRUM_WIDTH, LEAST_POWER, LEAST_COMPONENT = 2.0, 1.5, 1e-4, 1e-3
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
    scaled = {wavenumber: _unit(current).astype(np.complex64) for wavenumber, current in currents.items()}
    return tuple(mirror for axis in (1, 2) if (mirror := _mirror_of(scaled, axis)))


@dataclass(frozen=True, eq=False)
class SheetPrior:
    """A current is `envelope` (T, n, m) times the inverse FFT of `spectrum` (n, m) times white noise."""

    envelope: np.ndarray
    spectrum: np.ndarray
    mirrors: tuple[Mirror, ...] = ()

    def current(self, weights: np.ndarray, wavenumber: float) -> np.ndarray:
        current = self.envelope * fft.ifft2(self.spectrum * weights, norm="ortho")
        for mirror in self.mirrors:
            current = mirror.favoured(current, wavenumber)
        return current

    def adjoint(self, current: np.ndarray, wavenumber: float) -> np.ndarray:
        for mirror in self.mirrors:
            current = mirror.favoured(current, wavenumber)
        return self.spectrum * fft.fft2(self.envelope * current, norm="ortho")

    def flatter(self, power: float) -> "SheetPrior":
        return replace(self, envelope=self.envelope**power, spectrum=self.spectrum**power)

    @classmethod
    def like(cls, currents: Mapping[float, np.ndarray], mirrored: bool) -> "SheetPrior":
        scaled = np.array([_unit(current) for current in currents.values()])
        powers, waves = np.sum(np.abs(scaled) ** 2, axis=0), np.sum(np.abs(fft.fft2(scaled)) ** 2, axis=(0, 1))
        components = _amplitudes(powers.sum(axis=(1, 2), keepdims=True), LEAST_COMPONENT)
        envelope = components * _amplitudes(gaussian_filter(powers.sum(axis=0), ENVELOPE_WIDTH), LEAST_POWER)
        spectrum = _amplitudes(gaussian_filter(waves, SPECTRUM_WIDTH, mode="wrap"), LEAST_POWER)
        return cls(envelope, spectrum, mirrors_of(currents) if mirrored else ())


def _unit(current: np.ndarray) -> np.ndarray:
    return current / max(np.linalg.norm(current), 1e-30)


def _amplitudes(powers: np.ndarray, least: float) -> np.ndarray:
    return np.sqrt(powers / max(powers.max(), 1e-30) + least).astype(np.float32)
