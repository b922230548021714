"""Sources and closed forms that many tests use."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.constants import c, mu_0

from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.solver.problems.on_lattice import radiate
from mcviewer.solver.sources.shapes import Blob, Source

DATA = Path(__file__).parent / "data"

# No mirror, rotation or swap of axes maps this source on itself. |J| is largest near f's centre.
PEAK = 0.2, -0.1, 0.05
LOPSIDED = Source(
    (0.3, -0.5, 0.8),
    "mixed",
    f=(Blob(2.0, PEAK, (70, 50, 60)),),
    g=(Blob(0.05, (-0.1, 0.12, -0.15), (45, 60, 50)),),
    order=5,
)


def lopsided(**changes):
    source = replace(LOPSIDED, **changes)
    return Dataset("lopsided", radiate(source.spectrum(), source.model()), SpectralCurrent(source.spectrum()))


def relative(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def random_spectrum(order, seed=0):
    return np.random.default_rng(seed).standard_normal((3, *[2 * order + 1] * 3, 2)).view(complex)[..., 0]


def gaussian_current(source, x, y, z):
    """f p + p × ∇g of a source of plain Gaussians, differentiated by hand: (3, ...)."""
    points = np.stack(np.broadcast_arrays(x, y, z), axis=-1)
    p = np.array(source.polarization) / np.linalg.norm(source.polarization)

    def value(blob):
        return blob.amplitude * np.exp(-((points - blob.center) ** 2 * blob.alpha).sum(-1, keepdims=True))

    current = sum(value(blob) * p for blob in source.f) + np.zeros_like(points)
    for blob in source.g:
        current += np.cross(p, -2 * np.array(blob.alpha) * (points - blob.center) * value(blob))
    return np.moveaxis(current, -1, 0)


# Three short dipoles with no symmetry, well away from the origin: points in metres, and moments in A·m for exp(−iωt).
DIPOLE_POINTS = np.array([[0.9, -0.3, 0.5], [1.35, -0.1, 0.4], [1.0, 0.25, 0.85]])
DIPOLE_MOMENTS = np.array([[1, 0.3, 0], [0.1j, 0.6j, -0.3j], [0.2 - 0.2j, 0, 0.5 - 0.5j]])


def dipole_pattern(hertz=(280e6, 320e6), step=15, theta_to=180):
    """θ and φ in degrees, hertz, and rEθ and rEφ for exp(+jωt), from the textbook's formula. Poles and 360° repeat."""
    grids = np.meshgrid(hertz, np.arange(0, 361, step), np.arange(0, theta_to + 1, step), indexing="ij")
    hertz, phi, theta = (grid.ravel().astype(float) for grid in grids)
    t, p, k = np.radians(theta), np.radians(phi), 2 * np.pi * hertz / c
    outward = np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], axis=1)
    polar = np.stack([np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)], axis=1)
    total = np.exp(1j * k[:, None] * (outward @ DIPOLE_POINTS.T)) @ DIPOLE_MOMENTS.conj()
    field = -1j * k[:, None] * mu_0 * c / (4 * np.pi) * total
    return theta, phi, hertz, (field * polar).sum(1), (field * np.cross(outward, polar)).sum(1)


def dipole_far_field(measurements):
    """H∞ of the same dipoles, by the file format's formula."""
    total = np.exp(-1j * measurements.wavevectors @ DIPOLE_POINTS.T) @ DIPOLE_MOMENTS
    return 1j / (4 * np.pi) * np.cross(measurements.wavevectors, total)


def write_dipole_table(path, **choices):
    theta, phi, hertz, polar, azimuthal = dipole_pattern(**choices)
    rows = np.column_stack([theta, phi, hertz, polar.real, polar.imag, azimuthal.real, azimuthal.imag])
    heading = "# convention = engineering\ntheta [deg],phi [deg],frequency [Hz],Etheta_re,Etheta_im,Ephi_re,Ephi_im"
    np.savetxt(path, rows, "%.9g", ",", header=heading, comments="")
    return path


# The middle three of the example Yagi's five frequencies.
YAGI_BAND = "290:310MHz"
LATTICE_METHODS = ["zero-fill", "l1", "aloha", "mc-hankel", "adaptive"]


def write_ffd(path, hertz):
    """The same dipoles as an HFSS file that states no frequency."""
    _, _, _, polar, azimuthal = (column.reshape(25, 13).T.ravel() for column in dipole_pattern([hertz]))
    rows = np.column_stack([polar.real, polar.imag, azimuthal.real, azimuthal.imag])
    np.savetxt(path, rows, "%.9e", header="0 180 13\n0 360 25", comments="")
    return path
