"""The exact fields of dipoles, at any distance."""

import numpy as np
from scipy.spatial.distance import cdist

from mcviewer.solver.model.dipoles import Dipoles

PAIRS_AT_ONCE = 2**15


def near_field(
    dipoles: Dipoles, place: int, points: np.ndarray, impedance: float, dtype: type = np.float64
) -> tuple[np.ndarray, np.ndarray]:
    """E and H, each (P, 3) and for exp(−iωt), at the frequency in this `place`. On a dipole itself they are NaN.

    A `dtype` of float32 is several times faster, and good enough for a picture.
    """
    wavenumber, sizes = float(dipoles.wavenumbers[place]), np.abs(dipoles.moments[place]).max(axis=1)
    points = np.asarray(points, float).reshape(-1, 3)
    electric, magnetic = np.zeros((2, len(points), 3), complex)
    if not (scale := float(sizes.max(initial=0))):
        return electric, magnetic
    carrying = sizes > np.finfo(dtype).eps * scale
    middle = dipoles.points[carrying].mean(axis=0)
    sources, points = wavenumber * (dipoles.points[carrying] - middle), wavenumber * (points - middle)
    moments = (dipoles.moments[place][carrying] / scale).astype(np.result_type(dtype, np.complex64))
    step = max(16, PAIRS_AT_ONCE // len(sources))
    for start in range(0, len(points), step):
        rows = slice(start, start + step)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            electric[rows], magnetic[rows] = _fields(points[rows], sources, moments)
    factor = 1j * scale * wavenumber**2 / (4 * np.pi)
    return impedance * factor * electric, factor * magnetic


def _fields(points: np.ndarray, sources: np.ndarray, moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """E/Z and H but for a common factor, with lengths in radians.

    Each offset is a point less a source, so every sum over the dipoles is a product of matrices.
    """
    distances = cdist(points, sources).astype(moments.real.dtype)
    points, sources = points.astype(distances.dtype), sources.astype(distances.dtype)
    inverse, wave = 1 / distances, np.empty(distances.shape, moments.dtype)
    wave.real, wave.imag = np.cos(distances) * inverse, np.sin(distances) * inverse
    near = wave * (1j * inverse)
    nearest = near - wave * inverse**2
    radial = (wave + 3 * nearest) * inverse**2 * (points @ moments.T - np.sum(sources * moments, axis=1))
    electric = (wave + nearest) @ moments - points * radial.sum(axis=1, keepdims=True) + radial @ sources
    curling = (wave + near) * inverse
    return electric, np.cross(points, curling @ moments) - curling @ np.cross(sources, moments)
