"""From any dipoles to probes on or near a sphere round them, with no matrix.

A non-uniform FFT gives the far field. Each of its Cartesian components is the limit of a solution of the Helmholtz
equation, so its spherical harmonics are carried in to the probes' radius by a Hankel function each. The probes may lie
on any grid or none. Several radii cost a sum over the directions each, or fewer if they are close.
"""

import numpy as np
from scipy.special import spherical_jn, spherical_yn

from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import round_center
from mcviewer.solver.model.source_model import BOTH, MAGNETIC
from mcviewer.solver.operators.conjugate_gradients import LinearMap
from mcviewer.solver.operators.fourier_sum import planned_sum
from mcviewer.solver.operators.harmonics import harmonics

# The most terms that the radii may need, and the highest degree.
MOST_TERMS, HIGHEST_DEGREE = 16, 700
# The Hankel functions' dependence on the radius is found at so many radii.
RADII = 48


def degree_for(size: float, tolerance: float) -> int:
    """For a source of κ × radius = `size`, by the usual rule of the fast multipole method."""
    return int(size + 0.9 * (-np.log10(tolerance)) ** (2 / 3) * size ** (1 / 3)) + 4


def sphere_sums(scan: Scan, points: np.ndarray, sources: str, tolerance: float) -> tuple[LinearMap, LinearMap] | None:
    """`apply` and `adjoint` in free space, or None if the probes are too near or at too many radii."""
    wavenumber, middle = float(scan.wavenumbers[0]), (points.min(axis=0) + points.max(axis=0)) / 2
    options = []
    # About the source's own middle the degree is lowest, and about the sphere's there is one radius.
    for center in middle, round_center(scan.probes):
        degree = degree_for(wavenumber * np.linalg.norm(points - center, axis=1).max(), tolerance)
        radii = wavenumber * np.linalg.norm(scan.probes - center, axis=1)
        if degree <= min(HIGHEST_DEGREE, radii.min()) and (terms := _radial_terms(degree, radii, tolerance)):
            options.append((degree**2 * (4 + len(terms[0])), degree, center, terms))
    if not options:
        return None
    _, degree, center, (by_degree, by_probe) = min(options, key=lambda option: option[0])
    grid, reads_h = harmonics(degree), np.unique(scan.is_magnetic)
    fields, count = 3 * len(reads_h), 6 if sources == BOTH else 3
    outward = planned_sum(points - center, -wavenumber * grid.directions, count, tolerance)
    back = planned_sum(wavenumber * grid.directions, points - center, count, tolerance)
    to_probes, from_probes = grid.sums_at(scan.probes - center, fields * len(by_degree), tolerance / 2)
    units, numbers = np.ascontiguousarray(grid.directions.T, np.float32), scan.place_numbers
    axes = np.vstack([scan.axes.T * (scan.is_magnetic == is_h) for is_h in reads_h]).astype(np.complex64)
    radial = by_degree.T[:, None, :, None]

    def across(vectors: np.ndarray) -> np.ndarray:
        return units[[1, 2, 0]] * vectors[[2, 0, 1]] - units[[2, 0, 1]] * vectors[[1, 2, 0]]

    def apply(moments: np.ndarray) -> np.ndarray:
        sums = outward(moments.T)
        turned = sums if sources == MAGNETIC else across(sums[:3]) + (sums[3:] if sources == BOTH else 0)
        electric = -across(turned)
        far = np.vstack([across(electric) if is_h else electric for is_h in reads_h]).reshape(fields, *grid.shape)
        coefficients = grid.analyse(far)[:, :, :, None] * radial
        values = to_probes(coefficients.reshape(*coefficients.shape[:3], -1)).reshape(len(by_probe), fields, -1)
        return np.sum(np.sum(values * by_probe[:, None], axis=0)[:, numbers] * axes, axis=0)

    def adjoint(readings: np.ndarray) -> np.ndarray:
        parts = axes.conj() * readings.astype(np.complex64)
        values = np.array([np.bincount(numbers, part.real) + 1j * np.bincount(numbers, part.imag) for part in parts])
        coefficients = from_probes((values * by_probe.conj()[:, None]).reshape(-1, values.shape[1]))
        coefficients = np.sum(coefficients.reshape(*coefficients.shape[:3], -1, fields) * radial.conj(), axis=3)
        far = grid.analyse_adjoint(coefficients).reshape(len(reads_h), 3, -1)
        turned = across(
            np.sum([-across(part) if is_h else part for is_h, part in zip(reads_h, far, strict=True)], axis=0)
        )
        return back(turned if sources == MAGNETIC else np.vstack([-across(turned), turned])[:count]).T

    return apply, adjoint


def _radial_terms(degree: int, radii: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray] | None:
    """Factors by degree (T, L + 1) and by probe (T, P), whose products sum to iˡ⁺¹ hₗ(radius), if few terms do."""
    low, high = 1 / radii.max(), 1 / radii.min()
    # Apart from the outgoing wave, a Hankel function is a polynomial in 1 / radius.
    nodes = np.polynomial.chebyshev.chebpts1(RADII)
    at, orders = 2 / (low + high + nodes * (high - low)), np.arange(degree + 1)[:, None]
    table = (
        1j ** ((orders + 1) % 4) * (spherical_jn(orders, at) + 1j * spherical_yn(orders, at)) * at * np.exp(-1j * at)
    )
    left, sizes, right = np.linalg.svd(table, full_matrices=False)
    if (count := int(np.sum(sizes > tolerance / 3 * sizes[0]))) > MOST_TERMS:
        return None
    series = np.polynomial.chebyshev.chebfit(nodes, right[:count].T, RADII - 1)
    by_probe = np.polynomial.chebyshev.chebval((2 / radii - low - high) / max(high - low, 1e-9 * high), series)
    return (left * sizes)[:, :count].T.astype(np.complex64), (by_probe * np.exp(1j * radii) / radii).astype(
        np.complex64
    )
