"""The exact fields of dipoles, at any distance."""

import numpy as np

from mcviewer.solver.physics.dipoles import Dipoles

PAIRS_AT_ONCE = 2**18


def near_field(dipoles: Dipoles, place: int, points: np.ndarray, impedance: float) -> tuple[np.ndarray, np.ndarray]:
    """E and H, each (P, 3) and for exp(−iωt), at the frequency in this `place`. On a dipole itself they are NaN."""
    wavenumber = float(dipoles.wavenumbers[place])
    carrying = dipoles.moments[place].any(axis=1)
    sources, moments = dipoles.points[carrying], dipoles.moments[place][carrying].astype(complex)
    points = np.asarray(points, float).reshape(-1, 3)
    electric, magnetic = np.zeros((2, len(points), 3), complex)
    step = max(1, PAIRS_AT_ONCE // max(1, len(sources)))
    for start in range(0, len(points), step):
        rows = slice(start, start + step)
        with np.errstate(divide="ignore", invalid="ignore"):
            electric[rows], magnetic[rows] = _fields(points[rows, None] - sources, moments, wavenumber)
    return impedance * electric, magnetic


def _fields(offsets: np.ndarray, moments: np.ndarray, wavenumber: float) -> tuple[np.ndarray, np.ndarray]:
    """E/Z and H, from the `offsets` (P, V, 3) of the points from the dipoles."""
    distances = np.linalg.norm(offsets, axis=2)
    outward = offsets / distances[:, :, None]
    wave = 1j * wavenumber * np.exp(1j * wavenumber * distances) / (4 * np.pi * distances)
    nearness = 1j / (wavenumber * distances)
    radial = wave * (1 + 3 * nearness + 3 * nearness**2) * np.einsum("pvc,vc->pv", outward, moments)
    electric = (wave * (1 + nearness + nearness**2)) @ moments - np.einsum("pv,pvc->pc", radial, outward)
    # Σ weight · outward ⊗ moment, whose antisymmetric part is the sum of the cross products.
    outer = ((wave * (1 + nearness))[:, None] * outward.swapaxes(1, 2)) @ moments
    return electric, outer[:, [1, 2, 0], [2, 0, 1]] - outer[:, [2, 0, 1], [1, 2, 0]]
