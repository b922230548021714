"""Fields on the sphere of directions: their grids, their power and their polarization. Angles are in radians."""

import numpy as np

from mcviewer.solver.model.measurements import spherical_bases

# In degrees. Each divides 90, so a grid holds the poles, the horizon and the principal planes.
STEPS = 5.0, 3.0, 2.0, 1.5, 1.0, 0.5, 0.25
# A lossy ground's reflection turns fast near the horizon, and its integral takes this many more rings.
GRAZING_NODES = 24
# Each polarization, and the one that is cross-polar to it.
CROSS = {"x": "y", "y": "x", "theta": "phi", "phi": "theta", "right": "left", "left": "right"}


def degree_of(size: float) -> int:
    """The highest spherical harmonic that matters for a source of κ × radius = `size`."""
    return int(size + 3 * size ** (1 / 3)) + 4


def step_for(size: float) -> float:
    """The coarsest step, in degrees, that samples the highest harmonic twice in a period."""
    return next((step for step in STEPS if step <= 180 / degree_of(size)), STEPS[-1])


def radius_of(points: np.ndarray) -> float:
    """About the middle of the points' bounding box."""
    return float(np.linalg.norm(points - (points.min(axis=0) + points.max(axis=0)) / 2, axis=1).max())


def grid(step: float) -> tuple[np.ndarray, np.ndarray]:
    """θ and φ, indexed [θ, φ], every `step` degrees. Both poles and φ = 2π are included."""
    count = round(180 / step)
    theta, phi = np.meshgrid(np.linspace(0, np.pi, count + 1), np.linspace(0, 2 * np.pi, 2 * count + 1), indexing="ij")
    return theta, phi


def directions_at(theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)


def angles_of(directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x, y, z = np.moveaxis(directions, -1, 0) + 0.0
    return np.arctan2(np.hypot(x, y), z), np.arctan2(y, x) % (2 * np.pi)


def quadrature(size: float, over_ground: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Directions (M, 3) and solid angles (M,) that integrate the power of a source of κ × radius = `size`.

    Over a ground they cover the sky, and the radius must take in the source's image.
    """
    count = degree_of(size) + 1
    cosines, weights = np.polynomial.legendre.leggauss(count + GRAZING_NODES * over_ground)
    if over_ground:
        cosines, weights = (cosines + 1) / 2, weights / 2
    theta, phi = np.meshgrid(np.arccos(cosines), np.arange(2 * count) * np.pi / count, indexing="ij")
    return directions_at(theta, phi).reshape(-1, 3), np.repeat(weights, 2 * count) * np.pi / count


def component(field: np.ndarray, theta: np.ndarray, phi: np.ndarray, polarization: str) -> np.ndarray:
    """Of a Cartesian E (..., 3) for exp(−iωt). x and y follow Ludwig's third definition, and the hands follow IEEE."""
    bases = spherical_bases(theta.ravel(), phi.ravel())[:, 1:]
    along_theta, along_phi = np.einsum("mtc,mc->tm", bases, field.reshape(-1, 3)).reshape(2, *theta.shape)
    if polarization in ("theta", "phi"):
        return along_theta if polarization == "theta" else along_phi
    x = along_theta * np.cos(phi) - along_phi * np.sin(phi)
    y = along_theta * np.sin(phi) + along_phi * np.cos(phi)
    return {"x": x, "y": y, "right": (x - 1j * y) / np.sqrt(2), "left": (x + 1j * y) / np.sqrt(2)}[polarization]
