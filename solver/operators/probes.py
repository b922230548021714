"""The forward operator for probes of E and H at any points."""

from __future__ import annotations

from functools import cached_property, reduce
from operator import iadd

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import ELECTRIC, MAGNETIC
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE, MIRROR, Ground
from mcviewer.solver.operators.conjugate_gradients import LinearMap
from mcviewer.solver.operators.linear import ITERATED, ONCE, Forward
from mcviewer.solver.operators.near_field import kernel_terms, near_field
from mcviewer.solver.operators.sheet_sums import sheet_sums
from mcviewer.solver.operators.sphere_sums import sphere_sums

# The most pairs of a point and a reading for which columns are stored, and for which a sum is taken pair by pair.
STORED_PAIRS, SUMMED_PAIRS = 2**23, 2**19
# From so many on the sphere's fast form pays.
SPHERE_PAIRS = 2**21


class ProbeForward(Forward):
    """A reading is the scan's value over iκ²Z/4π. A lossy ground's reflection is as approximate as in `near_field`."""

    def __init__(self, scan: Scan, ground: Ground | None = None, sources: str = ELECTRIC) -> None:
        self.scan, self.ground, self.sources = scan, ground, sources
        self.wavenumber = float(scan.wavenumbers[0]) if len(scan) else 1.0
        self.size = self.count = len(scan)
        self._factor = 1j * self.wavenumber**2 * FREE_SPACE_IMPEDANCE / (4 * np.pi)

    def select(self, rows: np.ndarray) -> ProbeForward:
        return ProbeForward(self.scan.select(rows), self.ground, self.sources)

    def readings(self, values: np.ndarray) -> np.ndarray:
        return values[:, 0] / self._factor

    def values(self, readings: np.ndarray) -> np.ndarray:
        return self._factor * readings[:, None]

    def columns(self, points: np.ndarray) -> np.ndarray:
        scan = self.scan
        return self.kernel(points, scan.positions, scan.axes, scan.is_magnetic)

    def kernel(self, points: np.ndarray, positions: np.ndarray, axes: np.ndarray, reads_h: np.ndarray) -> np.ndarray:
        """`columns`, at any places."""
        if self.scan.probe is None:
            return self._at_points(points, positions, axes, reads_h)
        taps = zip(*self.scan.probe.taps(positions, axes, self.wavenumber), strict=True)
        return reduce(iadd, (self._at_points(points, at, along, np.full(len(at), is_h)) for at, along, is_h in taps))

    @cached_property
    def _tapped(self) -> ProbeForward:
        """For the point probes that the scan's probe is made of. Its readings are N runs, which add up to these."""
        assert self.scan.probe is not None
        positions, axes, reads_h = self.scan.probe.taps(self.scan.positions, self.scan.axes, self.wavenumber)
        count = len(reads_h) * self.count
        columns = reads_h.repeat(self.count), np.full(count, self.wavenumber), np.zeros((count, 1), complex)
        return ProbeForward(Scan(positions.reshape(-1, 3), axes.reshape(-1, 3), *columns), self.ground, self.sources)

    def _summed(self, sums: tuple[LinearMap, LinearMap]) -> tuple[LinearMap, LinearMap]:
        return (
            lambda moments: sums[0](moments).reshape(-1, self.count).sum(axis=0),
            lambda readings: sums[1](np.resize(readings, self._tapped.count)),
        )

    def _at_points(
        self, points: np.ndarray, positions: np.ndarray, axes: np.ndarray, reads_h: np.ndarray
    ) -> np.ndarray:
        offsets = self.wavenumber * (positions.T - points[:, :, None])
        parts = _fields(offsets, axes.T, reads_h, self.sources)
        if self.ground is not None:
            offsets = self.wavenumber * (positions.T - (points * MIRROR)[:, :, None])
            vertical, horizontal = self.ground.reflection(offsets[:, 2:] / _lengths(offsets), self.wavenumber)
            across = offsets[:, [1, 0, 2]] * np.array([[-1], [1], [0]])
            across /= _lengths(across).clip(1e-12)
            for kind, image in _fields(offsets, axes.T, reads_h, self.sources).items():
                # A moment's part across the plane of incidence takes the other coefficient.
                most, other = (vertical, horizontal) if kind == ELECTRIC else (horizontal, vertical)
                image = most * image - (most + other) * across * np.sum(across * image, axis=1, keepdims=True)
                parts[kind] -= MIRROR[:, None] * image
        return np.hstack(list(parts.values()))

    def _fast_form(self, points: np.ndarray, tolerance: float) -> tuple[LinearMap, LinearMap] | None:
        if sums := sheet_sums(self.kernel, self.scan, points):
            return sums
        if self.ground is not None or len(points) * self.count <= SPHERE_PAIRS:
            return None
        if self.scan.probe is None:
            return sphere_sums(self.scan, points, self.sources, tolerance)
        sums = sphere_sums(self._tapped.scan, points, self.sources, tolerance)
        return sums and self._summed(sums)

    def is_quick_at(self, points: np.ndarray) -> bool:
        return len(points) * self.count <= STORED_PAIRS or self._fast_form(points, ITERATED) is not None

    def adjoint(self, points: np.ndarray, readings: np.ndarray) -> np.ndarray:
        if len(points) * self.count > SPHERE_PAIRS and (sums := self._fast_form(points, ONCE)):
            return sums[1](readings).astype(complex)
        return super().adjoint(points, readings)

    def apply(self, points: np.ndarray, moments: np.ndarray) -> np.ndarray:
        scan = self.scan
        count = self.count if scan.probe is None else self._tapped.count
        if len(points) * count > SUMMED_PAIRS and (sums := self._fast_form(points, ONCE)):
            return sums[0](moments).astype(complex)
        if scan.probe is not None:
            return np.asarray(self._tapped.apply(points, moments).reshape(-1, self.count).sum(axis=0))
        dipoles = Dipoles.of_stacked(scan.wavenumbers[:1], points, moments[None], self.ground, self.sources)
        electric, magnetic = (
            part[scan.place_numbers] for part in near_field(dipoles, 0, scan.probes, FREE_SPACE_IMPEDANCE)
        )
        fields = np.where(scan.is_magnetic[:, None], FREE_SPACE_IMPEDANCE * magnetic, electric)
        return np.sum(fields * scan.axes, axis=1) / self._factor

    def fixed_at(self, points: np.ndarray, tolerance: float = ONCE) -> tuple[LinearMap, LinearMap]:
        if sums := self._fast_form(points, tolerance):
            return sums
        if len(points) * self.count > STORED_PAIRS:
            return super().fixed_at(points)
        parts = [self.columns(points[rows]).astype(np.complex64) for rows in self.batches(len(points))]
        matrix = np.concatenate(parts).reshape(-1, self.count)
        return (
            lambda moments: moments.astype(np.complex64).ravel() @ matrix,
            lambda readings: (matrix @ readings.astype(np.complex64).conj()).conj().reshape(len(points), -1),
        )


def _lengths(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("vir,vir->vr", vectors, vectors))[:, None]


def _fields(offsets: np.ndarray, axes: np.ndarray, reads_h: np.ndarray, sources: str) -> dict[str, np.ndarray]:
    """For each kind of source, the readings (V, 3, R) of its moments, at `offsets` (V, 3, R) in radians."""
    (along, radial, curling), parts = kernel_terms(_lengths(offsets)), {}
    for kind, is_own, sign in (ELECTRIC, ~reads_h, -1), (MAGNETIC, reads_h, 1):
        if sources in (ELECTRIC, MAGNETIC) and sources != kind:
            continue
        parts[kind] = part = np.zeros(offsets.shape, complex)
        if is_own.any():
            own = axes * is_own
            part += along * own
            part -= radial * np.einsum("vir,ir->vr", offsets, own)[:, None] * offsets
        if not is_own.all():
            part += sign * curling * np.cross(offsets, axes * ~is_own, axisa=1, axisb=0, axisc=1)
    return parts
