"""A made-up reflector antenna, by physical optics. Lengths are in wavelengths."""

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import spherical_bases
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE
from tests.meshes import box
from tests.scans import dipole_fields

FOCAL_RATIO, FEED_SIDE = 0.45, 0.8
# The dent's middle and its width, in diameters.
DENT, DENT_WIDTH = (0.2, -0.13), 0.075


def reflector(diameter, rings, depth=0.0):
    """The triangles of a paraboloid that opens towards +z, with a dent of this depth."""
    corners = []
    for ring in range(rings):
        for sixth, step in np.ndindex(6, ring + 1):
            inner, outer = ring * sixth + step, (ring + 1) * sixth + step
            corners.append([(ring, inner), (ring + 1, outer), (ring + 1, outer + 1)])
            if step < ring:
                corners.append([(ring, inner), (ring + 1, outer + 1), (ring, inner + 1)])
    radii, steps = np.moveaxis(np.array(corners, float), 2, 0)
    flat = diameter / 2 * radii / rings * np.exp(1j * np.pi / 3 * steps / radii.clip(1))
    dent = depth * np.exp(-0.5 * (np.abs(flat / diameter - complex(*DENT)) / DENT_WIDTH) ** 2)
    heights = (np.abs(flat) ** 2 / (4 * FOCAL_RATIO**2 * diameter**2) - 0.5) * FOCAL_RATIO * diameter - dent
    return np.stack([flat.real, flat.imag, heights], axis=-1)


def focus(diameter):
    return np.array([0, 0, FOCAL_RATIO * diameter / 2])


def feed_box(diameter):
    return box(focus(diameter) - FEED_SIDE / 2, focus(diameter) + FEED_SIDE / 2)


def currents(diameter, depth=0.0, rings_per_wavelength=4):
    """A Huygens source at the focus that looks down, and the current 2 n × H that it induces."""
    triangles = reflector(diameter, round(rings_per_wavelength * diameter / 2), depth)
    points, areas = triangles.mean(axis=1), np.cross(*np.moveaxis(triangles[:, 1:] - triangles[:, :1], 1, 0)) / 2
    feed, electric, magnetic = focus(diameter)[None], np.array([[1.0, 0, 0]]), np.array([[0, -FREE_SPACE_IMPEDANCE, 0]])
    induced = 2 * np.cross(areas, dipole_fields(points, 2 * np.pi, feed, electric, magnetic)[1])
    moments = np.vstack([electric, induced]), np.vstack([magnetic, 0 * induced])
    return Dipoles(np.array([2 * np.pi]), np.vstack([feed, points]), moments[0][None], None, moments[1][None])


def sphere(radius, step):
    """θ and φ in degrees with each pole once, and empty rows for Eθ and then Eφ there."""
    theta, phi = np.reshape(
        np.meshgrid(np.arange(0, 180 + step / 2, step), np.arange(0, 360 - step / 2, step)), (2, -1)
    )
    theta, phi = (angles[(phi == 0) | (np.sin(np.radians(theta)) > 1e-9)] for angles in (theta, phi))
    bases, count = spherical_bases(np.radians(theta), np.radians(phi)), 2 * len(theta)
    rows = np.tile(radius * bases[:, 0], (2, 1)), np.vstack([bases[:, 1], bases[:, 2]]), np.zeros(count, bool)
    return theta, phi, Scan(*rows, np.full(count, 2 * np.pi), np.zeros((count, 1), complex))


def measured(scan, dipoles):
    """By the closed form, one dipole at a time."""
    field = dipole_fields(
        scan.positions[: len(scan) // 2], 2 * np.pi, dipoles.points, dipoles.moments[0], dipoles.magnetic[0]
    )[0]
    return scan.with_values(np.sum(np.tile(field, (2, 1)) * scan.axes, axis=1, keepdims=True))
