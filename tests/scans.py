"""Scans of known sources, from the closed form of a dipole's field and from nec2c."""

import numpy as np

from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE
from tests import nec


def scan_of(positions, wavenumbers, fields, names):
    """`fields` has E and H, each (F, P, 3), and `names` are components such as Ex."""
    parts = [("EH".index(name[0]), "xyz".index(name[1])) for name in names]
    values = np.array([fields[is_h][..., axis] * (FREE_SPACE_IMPEDANCE if is_h else 1) for is_h, axis in parts])
    part, frequency, probe = np.indices(values.shape).reshape(3, -1)
    is_h, axes = np.transpose(parts)
    wavenumbers = np.asarray(wavenumbers)[frequency]
    return Scan(positions[probe], np.eye(3)[axes[part]], is_h[part] == 1, wavenumbers, values.reshape(-1, 1))


def dipole_fields(positions, wavenumber, points, electric=None, magnetic=None):
    """E and H (P, 3), as Jackson's Classical Electrodynamics gives them in section 9.2, for exp(−iωt)."""
    e, h = np.zeros((2, len(positions), 3), complex)
    for number, point in enumerate(points):
        r = np.linalg.norm(positions - point, axis=1, keepdims=True)
        n, wave = (positions - point) / r, np.exp(1j * wavenumber * r) / (4 * np.pi * r)
        for moments, is_electric in (electric, True), (magnetic, False):
            if moments is not None:
                m = moments[number]
                static = (3 * n * (n @ m)[:, None] - m) * (1 / r**2 - 1j * wavenumber / r)
                own = 1j / wavenumber * wave * (wavenumber**2 * np.cross(np.cross(n, m), n) + static)
                curl = wave * (1j * wavenumber - 1 / r) * np.cross(n, m)
                e += FREE_SPACE_IMPEDANCE * own if is_electric else -curl
                h += curl if is_electric else own / FREE_SPACE_IMPEDANCE
    return e, h


def plane(count, step, z):
    line = step * (np.arange(count) - (count - 1) / 2)
    return np.stack(np.meshgrid(line, line, [z], indexing="ij"), axis=-1).reshape(-1, 3)


def aperture(z=0.0, scale=1.0):
    """The points and moments of a tapered sheet of 2.4 × 1.6, off the axis and with a tilted beam."""
    x, y = np.reshape(np.meshgrid(np.linspace(-1.2, 1.2, 11), np.linspace(-0.8, 0.8, 8)), (2, -1))
    taper = np.cos(np.pi * x / 2.7) * np.exp(1j * (0.3 * x**2 + 0.9 * x))
    return np.column_stack([scale * x + 0.3, scale * y - 0.5, np.full_like(x, z)]), np.outer(taper, [0.2, 1, 0])


def aperture_scan(positions, names=("Ex", "Ey"), wavenumbers=(2 * np.pi,), z=0.0, kind="magnetic"):
    points, moments = aperture(z)
    fields = [dipole_fields(positions, wavenumber, points, **{kind: moments}) for wavenumber in wavenumbers]
    return scan_of(positions, wavenumbers, np.swapaxes(fields, 0, 1), names)


def nec_scan(antenna, positions, names=("Ex", "Ey", "Ez")):
    solution = nec.solve(antenna, near=positions)
    return solution, scan_of(positions, solution.truth.wavenumbers, (solution.near_e, solution.near_h), names)
