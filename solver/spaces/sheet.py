"""The source of a planar scan: a sheet of current that is narrow in place, narrow in angle, and perhaps symmetric.

A scan sees only a beam of plane waves. Points that vary on their own would put the gaps of a thinned scan into wide
angles, so this prior has a spectrum as well as an envelope. Each is the smoothed power of the last current, as in
S. Cabrera and T. Parks, "Extrapolation and Spectral Estimation with Iterative Weighted Norm Modification" (1991).
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter
from scipy.sparse.linalg import LinearOperator

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.spaces import sites
from mcviewer.solver.spaces.mirrors import Mirror, mirrors_of, unit
from mcviewer.solver.spaces.space import Posterior, Prior, Space

MOST_POINTS = 500_000
# The envelope is smoothed over this many points, and the spectrum over this many of its own. Neither falls under the
# third figure's share of its peak, nor a component's power under the fourth.
ENVELOPE_WIDTH, SPECTRUM_WIDTH, LEAST_POWER, LEAST_COMPONENT = 2.0, 1.5, 1e-4, 1e-3
# Symmetry is tried where the held-out error is above this. It halves the error of a horn from 30% of its scan.
WELL_SAMPLED = 0.03


@dataclass(frozen=True, eq=False)
class SheetPrior(Prior):
    """The current (T, n, m) is the `envelope` (T, n, m) times the inverse FFT of the `spectrum` (n, m) times weights.

    Its T components are those of the moments that `tangential` (C,) marks. One that is `fixed` does not learn.
    """

    points: np.ndarray
    spacing: float
    tangential: np.ndarray
    envelope: np.ndarray
    spectrum: np.ndarray
    fixed: bool
    mirrors: tuple[Mirror, ...] = ()

    # It learns from the moments alone, so matrices would add nothing.
    tolerance, rounds, most_patterns, enough_frequencies, handicap = 0.02, 8, 0, 4, 0
    draw_weight = 0.7

    @property
    def name(self) -> str:  # type: ignore[override]
        return Prior.name if self.fixed else "symmetric beam" if self.mirrors else "beam"

    def root(self, wavenumber: float) -> LinearOperator:
        def favoured(current: np.ndarray) -> np.ndarray:
            for mirror in self.mirrors:
                current = mirror.favoured(current, wavenumber)
            return current

        def apply(weights: np.ndarray) -> np.ndarray:
            current = self.envelope * fft.ifft2(self.spectrum * weights.reshape(self.envelope.shape), norm="ortho")
            moments = np.zeros((len(self.points), len(self.tangential)), current.dtype)
            moments[:, self.tangential] = favoured(current).reshape(len(current), -1).T
            return moments

        def adjoint(moments: np.ndarray) -> np.ndarray:
            return self.spectrum * fft.fft2(self.envelope * favoured(self._on_grid(moments)), norm="ortho")

        shape = len(self.points) * len(self.tangential), self.envelope.size
        return LinearOperator(shape, apply, adjoint, dtype=complex)

    def _on_grid(self, moments: np.ndarray) -> np.ndarray:
        return moments.reshape(len(self.points), -1).T[self.tangential].reshape(self.envelope.shape)

    def _mirrors(self, posterior: Posterior) -> tuple[Mirror, ...]:
        return mirrors_of(dict(zip(posterior.wavenumbers, map(self._on_grid, posterior.moments), strict=True)))

    def updated(self, posterior: Posterior) -> "SheetPrior":
        if self.fixed:
            return self
        currents = np.array([unit(self._on_grid(moments)) for moments in posterior.moments])
        powers, waves = np.sum(np.abs(currents) ** 2, axis=0), np.sum(np.abs(fft.fft2(currents)) ** 2, axis=(0, 1))
        components = _amplitudes(powers.sum(axis=(1, 2), keepdims=True), LEAST_COMPONENT)
        envelope = components * _amplitudes(gaussian_filter(powers.sum(axis=0), ENVELOPE_WIDTH), LEAST_POWER)
        spectrum = _amplitudes(gaussian_filter(waves, SPECTRUM_WIDTH, mode="wrap"), LEAST_POWER)
        mirrors = self._mirrors(posterior) if self.mirrors else ()
        return replace(self, envelope=envelope, spectrum=spectrum, mirrors=mirrors)

    def competitor(self, posterior: Posterior) -> "SheetPrior | None":
        if self.fixed or posterior.held_out_error < WELL_SAMPLED or not (mirrors := self._mirrors(posterior)):
            return None
        return replace(self, mirrors=mirrors)

    def alternatives(self) -> list[tuple[Prior, float]]:
        flatter = replace(self, envelope=np.sqrt(self.envelope), spectrum=np.sqrt(self.spectrum), fixed=True)
        return [(flatter, self.draw_weight)]

    def details(self) -> dict[str, Any]:
        return {"spacing": self.spacing, "mirrors": len(self.mirrors)}


def _amplitudes(powers: np.ndarray, least: float) -> np.ndarray:
    return np.sqrt(powers / max(powers.max(), 1e-30) + least).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Sheet(Space):
    """The `domain` has its plane, its bounds and its spacing."""

    domain: Domain

    def __post_init__(self) -> None:
        if (count := np.prod(np.ptp(self.domain.box, axis=0) / self.domain.spacing + 1)) > MOST_POINTS:
            raise InputError(
                f"the sheet needs {count:,.0f} points, and the limit is {MOST_POINTS:,}: check the scan's unit of "
                "length, or give a smaller --side, a wider --spacing or lower --frequencies"
            )

    def prior(self, learns: bool) -> SheetPrior:
        plane, spacing = self.domain.support, self.domain.spacing
        assert isinstance(plane, Plane) and spacing is not None
        points, tangential = sites.everywhere(self.domain, spacing), np.arange(self.components) % 3 != plane.axis
        ones = np.ones([len(np.unique(line)) for line in np.delete(points, plane.axis, axis=1).T], np.float32)
        return SheetPrior(points, spacing, tangential, np.tile(ones, (tangential.sum(), 1, 1)), ones, not learns)
