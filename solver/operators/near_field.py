"""The fields of dipoles at any distance: exact in free space and over a perfect ground."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.source_model import MAGNETIC
from mcviewer.solver.pulse import pulse

PAIRS_AT_ONCE = 2**15

# Fresnel's two coefficients, from cos θ.
Reflection = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


def near_field(
    dipoles: Dipoles, place: int, points: np.ndarray, impedance: float, dtype: type = np.float64
) -> tuple[np.ndarray, np.ndarray]:
    """E and H, each (P, 3) and for exp(−iωt), at the frequency in this `place`. On a dipole itself they are NaN.

    A `dtype` of float32 is several times faster, and good enough for a picture. In a ground they are zero.
    """
    electric, magnetic = _of_both_kinds(dipoles, place, points, impedance, dtype, None)
    if dipoles.ground is None:
        return electric, magnetic
    reflected = reflected_field(dipoles, place, points, impedance, dtype)
    is_above = np.reshape(points, (-1, 3))[:, 2:] >= 0
    return np.where(is_above, electric + reflected[0], 0), np.where(is_above, magnetic + reflected[1], 0)


def reflected_field(
    dipoles: Dipoles, place: int, points: np.ndarray, impedance: float, dtype: type = np.float64
) -> tuple[np.ndarray, np.ndarray]:
    """What the dipoles' ground adds: the field of their image.

    A lossy ground weights each image's field by Fresnel's coefficients along the line to the point. That is the
    reflection-coefficient approximation, which has no surface wave, and is exact only far away.
    """
    ground, wavenumber = dipoles.ground, float(dipoles.wavenumbers[place])
    assert ground is not None
    image = dipoles.at([place]).with_image()
    half = slice(len(dipoles.points), None)
    magnetic = None if image.magnetic is None else image.magnetic[:, half]
    image = Dipoles(image.wavenumbers, image.points[half], image.moments[:, half], None, magnetic)
    reflection = None if ground.is_perfect else partial(ground.reflection, wavenumber=wavenumber)
    return _of_both_kinds(image, 0, points, impedance, dtype, reflection)


def _of_both_kinds(
    dipoles: Dipoles, place: int, points: np.ndarray, impedance: float, dtype: type, reflection: Reflection | None
) -> tuple[np.ndarray, np.ndarray]:
    """By duality a magnetic moment has the fields of an electric one, with E and H and the two coefficients swapped."""
    electric, magnetic = _summed(dipoles, place, points, impedance, dtype, reflection)
    if dipoles.magnetic is None:
        return electric, magnetic

    def swapped(cosines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        assert reflection is not None
        vertical, horizontal = reflection(cosines)
        return -horizontal, -vertical

    dual = Dipoles(dipoles.wavenumbers[[place]], dipoles.points, dipoles.at([place]).stacked(MAGNETIC))
    dual_electric, dual_magnetic = _summed(dual, 0, points, impedance, dtype, reflection and swapped)
    return electric - impedance * dual_magnetic, magnetic + dual_electric / impedance


def _summed(
    dipoles: Dipoles, place: int, points: np.ndarray, impedance: float, dtype: type, reflection: Reflection | None
) -> tuple[np.ndarray, np.ndarray]:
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
        pulse()
        rows = slice(start, start + step)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            electric[rows], magnetic[rows] = _fields(points[rows], sources, moments, reflection)
    factor = 1j * scale * wavenumber**2 / (4 * np.pi)
    return impedance * factor * electric, factor * magnetic


def kernel_terms(distances: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A dipole m has its own kind of field a m − b (m·d) d at the offset d in radians, and the other kind c d × m.

    With s = i/r, these are a = (1 + s + s²) exp(ir)/r, b = (1 + 3s + 3s²) exp(ir)/r³ and c = (1 + s) exp(ir)/r².
    """
    inverse, wave = 1 / distances, np.empty(distances.shape, np.result_type(distances, np.complex64))
    wave.real, wave.imag = np.cos(distances) * inverse, np.sin(distances) * inverse
    near = wave * (1j * inverse)
    nearest = near - wave * inverse**2
    return wave + nearest, (wave + 3 * nearest) * inverse**2, (wave + near) * inverse


def _fields(
    points: np.ndarray, sources: np.ndarray, moments: np.ndarray, reflection: Reflection | None
) -> tuple[np.ndarray, np.ndarray]:
    """E/Z and H but for a common factor, with lengths in radians.

    Each offset is a point less a source, so every sum over the dipoles is a product of matrices.
    """
    distances = cdist(points, sources).astype(moments.real.dtype)
    points, sources = points.astype(distances.dtype), sources.astype(distances.dtype)
    along, radial, curling = kernel_terms(distances)
    radial *= points @ moments.T - np.sum(sources * moments, axis=1)
    electric, magnetic = np.zeros((2, len(points), 3), moments.dtype)
    if reflection is not None:
        # Every moment takes the vertical coefficient, and its part across the plane of incidence the rest of its own.
        x, y, z = (points[:, [axis]] - sources[:, axis] for axis in range(3))
        vertical, horizontal = reflection(z / distances)
        squared = (x**2 + y**2).clip(np.finfo(x.dtype).eps)
        across = -(horizontal + vertical) * (x * moments[:, 1] - y * moments[:, 0]) / squared
        electric[:, :2] = np.einsum("ps,cps->pc", along * across, [-y, x])
        magnetic[:] = np.einsum("ps,cps->pc", curling * across, [-z * x, -z * y, squared])
        radial, along, curling = vertical * radial, vertical * along, vertical * curling
    electric += along @ moments - points * radial.sum(axis=1, keepdims=True) + radial @ sources
    magnetic += np.cross(points, curling @ moments) - curling @ np.cross(sources, moments)
    return electric, magnetic
