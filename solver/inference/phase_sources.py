"""The sources that a search for phases tries: sheets behind planes, clouds within spheres and cylinders, or a space."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter
from scipy.sparse.linalg import aslinearoperator

from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import CYLINDER, PLANE, ScanSurfaces
from mcviewer.solver.model.source_model import BOTH, MAGNETIC
from mcviewer.solver.spaces.space import Prior

# Points this many shortest wavelengths apart radiate in every direction. The other two figures bound the cost.
SPACING, LONGEST_ROW, MOST_IN_CLOUD = 0.45, 160, 400
# With no stated plane, sheets are tried at these shares of the scan's width. A deeper source needs a larger sheet only.
DEPTHS = 0.08, 0.16, 0.32, 0.64
# Clouds are tried at these shares of the smallest radius. The smaller one that fits leaves the fewer wrong phases.
RADII = 0.12, 0.25, 0.45, 0.75
# A sheet first favours waves within this sine of the beam, so the search settles smooth wavefronts before fine ones.
FIRST_SINE = 0.15
# What is learnt is smoothed over this many points, and kept above this share of its peak, so that it can be unlearnt.
SMOOTHING, LEAST_POWER = 1.0, 1e-4
# The powers to which a learnt envelope and spectrum are raised. Wrong phases mostly need current beside the antenna,
# and the true ones need its sharp edges.
TIGHT, USUAL = (2.0, 0.5), (1.2, 0.7)
# The starts' wavefronts: the phase in radians at one standard deviation from the middle. They converge and diverge.
BENDS = -1.5, -0.5, 0.0, 0.5, 1.5


@dataclass(frozen=True, eq=False)
class Source:
    """Moments of the `kind` at the `points`, with independent weights. Their deviations are the `envelope` (V, C).

    Its maps take and give a row for each of several currents.
    """

    points: np.ndarray
    kind: str | None
    envelope: np.ndarray

    def moments(self, weights: np.ndarray, wavenumber: float) -> np.ndarray:
        return weights * self.envelope.ravel()

    def adjoint(self, moments: np.ndarray, wavenumber: float) -> np.ndarray:
        return moments * self.envelope.ravel()

    def learnt(self, currents: Sequence[np.ndarray], is_tight: bool) -> Source:
        """With the mean power of these currents."""
        powers = np.sum(np.abs(self._stacked(currents)) ** 2, axis=0)
        return replace(
            self,
            envelope=_amplitudes(powers + powers.mean(axis=1, keepdims=True) / 10) ** (TIGHT[0] if is_tight else 1),
        )

    def _stacked(self, currents: Sequence[np.ndarray]) -> np.ndarray:
        return np.array([one.reshape(self.envelope.shape) / np.linalg.norm(one) for one in currents])

    def wavefronts(self) -> np.ndarray:
        """Currents to start from, beside random ones."""
        return np.empty((0, self.envelope.size), np.complex64)


@dataclass(frozen=True, eq=False)
class Drawn(Source):
    """The user's space. It learns nothing."""

    prior: Prior

    def moments(self, weights: np.ndarray, wavenumber: float) -> np.ndarray:
        return np.asarray(aslinearoperator(self.prior.root(wavenumber)).matmat(weights.T).T, np.complex64)

    def adjoint(self, moments: np.ndarray, wavenumber: float) -> np.ndarray:
        return np.asarray(aslinearoperator(self.prior.root(wavenumber)).rmatmat(moments.T).T, np.complex64)

    def learnt(self, currents: Sequence[np.ndarray], is_tight: bool) -> Source:
        return self


@dataclass(frozen=True, eq=False)
class Beam(Source):
    """A sheet that is narrow in angle too: its weights are those of plane waves, times the `spectrum` (n, m, 1)."""

    spectrum: np.ndarray

    def _on_grid(self, rows: np.ndarray) -> np.ndarray:
        return rows.reshape(len(rows), *self.spectrum.shape[:2], -1)

    def moments(self, weights: np.ndarray, wavenumber: float) -> np.ndarray:
        currents = fft.ifft2(self._on_grid(weights) * self.spectrum, axes=(1, 2), overwrite_x=True)
        return super().moments(currents.reshape(weights.shape), wavenumber)

    def adjoint(self, moments: np.ndarray, wavenumber: float) -> np.ndarray:
        waves = fft.fft2(self._on_grid(super().adjoint(moments, wavenumber)), axes=(1, 2), norm="forward")
        return (waves * self.spectrum).reshape(moments.shape)

    def learnt(self, currents: Sequence[np.ndarray], is_tight: bool) -> Source:
        sheets = self._on_grid(self._stacked(currents))
        powers, waves = (np.sum(np.abs(one) ** 2, axis=0) for one in (sheets, fft.fft2(sheets, axes=(1, 2))))
        places = _amplitudes(gaussian_filter(powers.sum(axis=2), SMOOTHING)).reshape(-1, 1)
        spectrum = _amplitudes(gaussian_filter(waves.sum(axis=2), SMOOTHING, mode="wrap"))[..., None]
        components = _amplitudes(powers.sum(axis=(0, 1))) * self.envelope.any(axis=0)
        in_place, in_angle = TIGHT if is_tight else USUAL
        return replace(self, envelope=places**in_place * components, spectrum=spectrum**in_angle)

    def wavefronts(self) -> np.ndarray:
        cells, powers = np.indices(self.spectrum.shape[:2]).reshape(2, -1).T, np.sum(self.envelope**2, axis=1)
        offsets = cells - np.average(cells, 0, powers)
        squares = offsets**2 / np.average(offsets**2, 0, powers)
        turns = np.exp(2j * np.pi * cells / self.spectrum.shape[:2])
        tilt = np.angle(self.spectrum.ravel() ** 4 @ turns)
        phases = np.array(list(product(BENDS, BENDS))) @ squares.T + offsets @ tilt
        return (np.exp(1j * phases)[..., None] * self.envelope**2).reshape(len(phases), -1).astype(np.complex64)


def _amplitudes(powers: np.ndarray) -> np.ndarray:
    return np.sqrt(powers / powers.max() + LEAST_POWER).astype(np.float32)


def loose_sources(scan: Scan, surfaces: ScanSurfaces, stated: Domain, side: int, wavelength: float) -> list[Source]:
    """For a `scan` of one frequency, and fine enough for the shortest `wavelength`."""
    if surfaces.shape != PLANE:
        clouds = (_cloud(scan, surfaces, stated, share, wavelength) for share in RADII)
        return [cloud for cloud in clouds if len(cloud.points)]
    nearest = surfaces.levels[0 if side < 0 else -1]
    depths = np.multiply(DEPTHS, np.ptp(np.delete(scan.positions, surfaces.axis, axis=1), axis=0).max())
    if isinstance(stated.support, Plane) and stated.support.axis == surfaces.axis:
        depths = np.array([abs(stated.support.offset - nearest)])
    elif stated.ground is not None and surfaces.axis == 2 and side < 0:
        depths = np.unique(depths.clip(max=nearest))
    return [_beam(scan, surfaces, side, depth, wavelength) for depth in np.unique(depths.clip(SPACING * wavelength))]


def _beam(scan: Scan, surfaces: ScanSurfaces, side: int, depth: float, wavelength: float) -> Beam:
    """It is the nearest plane's power, carried back along the line through the planes' bright spots."""
    across, powers = np.delete(scan.positions, surfaces.axis, axis=1), np.abs(scan.values[:, 0]) ** 2
    powers, numbers = powers / powers.max() + 1e-12, surfaces.numbers(scan.positions)
    near, far = (numbers == end for end in (numbers.min(), numbers.max())[::-side])
    heights = scan.positions[:, surfaces.axis]
    first, last = (np.average(across[rows], 0, powers[rows] ** 2) for rows in (near, far))
    slope = (last - first) / max(abs(heights[far].mean() - heights[near].mean()), wavelength)
    seen = across[near] - depth * slope
    lit = seen[powers[near] >= 10 * LEAST_POWER * powers[near].max()]
    low, high = lit.min(axis=0) - wavelength / 2, lit.max(axis=0) + wavelength / 2
    step = max(SPACING * wavelength, (high - low).max() / LONGEST_ROW)
    lines = [np.arange(start, end + step, step) for start, end in zip(low, high, strict=True)]
    level = surfaces.levels[0 if side < 0 else -1] + side * depth
    flat = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 2)
    blurs = [np.exp(-(((line[:, None] - seen[:, i]) / wavelength) ** 2)) for i, line in enumerate(lines)]
    places = _amplitudes((blurs[0] * powers[near]) @ blurs[1].T).reshape(-1, 1)
    sines = [2 * np.pi * fft.fftfreq(len(line), step) / scan.wavenumbers[0] for line in lines]
    x, y = (own - aim for own, aim in zip(sines, slope / np.sqrt(1 + slope @ slope), strict=True))
    spectrum = _amplitudes((1 + (x[:, None] ** 2 + y**2) / FIRST_SINE**2) ** -2.0)[..., None]
    tangential = np.arange(3) != surfaces.axis
    return Beam(np.insert(flat, surfaces.axis, level, axis=1), MAGNETIC, places * tangential, spectrum)


def _cloud(scan: Scan, surfaces: ScanSurfaces, stated: Domain, share: float, wavelength: float) -> Source:
    """A ball about the middle. In a cylinder it lies at the height of the power, and is as long as that is spread."""
    center, radii = surfaces.center.astype(float), np.full(3, share * surfaces.levels[0])
    if surfaces.shape == CYLINDER:
        inner = surfaces.numbers(scan.positions) == 0
        along, powers = scan.positions[inner, surfaces.axis], np.abs(scan.values[inner, 0]) ** 2 + 1e-300
        center[surfaces.axis] = middle = np.average(along, weights=powers)
        spread = np.sqrt(np.average((along - middle) ** 2, weights=powers))
        radii[surfaces.axis] = max(radii[0], 3 * share * spread)
    step = min(SPACING * wavelength, radii[0] / 2.5)
    step = max(step, (4 / 3 * np.pi * radii.prod() / MOST_IN_CLOUD) ** (1 / 3))
    counts = (radii / step).astype(int)
    offsets = step * (np.indices(2 * counts + 1).reshape(3, -1).T - counts)
    points = center + offsets[np.linalg.norm(offsets / radii, axis=1) <= 1]
    points = points if stated.ground is None else points[points[:, 2] >= 0]
    squares = np.sum(((points - center) / radii) ** 2, axis=1, keepdims=True)
    return Source(points, BOTH, np.exp(-squares).astype(np.float32).repeat(6, axis=1))
