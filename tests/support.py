"""Sources and closed forms that many tests use."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.solver.physics.far_field import radiate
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
