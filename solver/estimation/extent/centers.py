"""First guesses at where the source is. Lengths are in 1/κ of the top frequency."""

import finufft
import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.pulse import pulse

MAX_DIRECTIONS = 3000
# One back-projection has this many points a side, 0.4 wavelengths apart.
IMAGE_POINTS, IMAGE_STEP = 64, 0.8 * np.pi
IMAGE_SIDE = IMAGE_POINTS * IMAGE_STEP


def center_by_phase_slope(sphere: Measurements) -> np.ndarray:
    """The origin about which the phase changes least between neighbours. It needs fine angles, and has no range."""
    rows = np.arange(min(len(sphere), MAX_DIRECTIONS))
    neighbours = KDTree(sphere.directions).query(sphere.directions[rows], min(len(sphere), 7))[1].reshape(len(rows), -1)
    products = (sphere.values[neighbours] * sphere.values[rows, None].conj()).sum(axis=2).ravel()
    steps = (sphere.wavevectors[neighbours] - sphere.wavevectors[rows, None]).reshape(-1, 3)
    weights = np.sqrt(np.abs(products))
    return np.linalg.lstsq(steps * weights[:, None], -np.angle(products) * weights, rcond=1e-2)[0]


def centers_by_focus(spheres: list[Measurements], middle: np.ndarray) -> list[np.ndarray]:
    """The brightest place of the back-projection about `middle`: as it is, and blurred to suit larger sources."""
    image = sum(
        _back_projection(sphere.select(np.arange(min(len(sphere), MAX_DIRECTIONS))), middle) for sphere in spheres
    )
    offsets = (np.arange(IMAGE_POINTS) - IMAGE_POINTS // 2) * IMAGE_STEP
    x, y, z = np.meshgrid(*(offsets + coordinate for coordinate in middle), indexing="ij", sparse=True)
    # Of places that are equally bright, as along the axis of a single cut, the nearest to the origin wins.
    preference = 1 - 0.05 * np.sqrt(x**2 + y**2 + z**2) / IMAGE_SIDE
    centers = []
    for blur in 0, 1, 2:
        image = gaussian_filter(image, blur, truncate=2.5)
        centers.append(middle + offsets[list(np.unravel_index(np.argmax(image * preference), image.shape))])
    return centers


def _back_projection(sphere: Measurements, middle: np.ndarray) -> np.ndarray:
    pulse()
    # A strong beam is bright all along its path. With the amplitudes evened out, only the source is.
    sizes = np.linalg.norm(sphere.values, axis=1, keepdims=True)
    currents = np.cross(sphere.about(middle).values, sphere.directions) / (sizes + 0.1 * sizes.mean())
    x, y, z = np.ascontiguousarray(sphere.wavevectors.T * IMAGE_STEP, np.float32)
    strengths = np.ascontiguousarray(currents.T, np.complex64)
    image = finufft.nufft3d1(x, y, z, strengths, (IMAGE_POINTS,) * 3, eps=1e-2, upsampfac=1.25, nthreads=1)
    return (image.real**2 + image.imag**2).sum(axis=0)
