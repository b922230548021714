"""The test dipoles as FEKO, HFSS and NSI2000 write them, by code that shares nothing with the readers."""

import re

import numpy as np
from scipy.constants import c, mu_0

import mcviewer
from mcviewer.solver.errors import InputError
from tests.support import DIPOLE_MOMENTS, DIPOLE_POINTS, dipole_far_field, relative

HERTZ = 280e6, 320e6


def grid(first, second):
    """Every pair, with the first running fastest."""
    return tuple(axis.ravel().astype(float) for axis in np.meshgrid(first, second))


def unit_vectors(theta, phi):
    t, p = np.radians(theta), np.radians(phi)
    outward = np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], axis=1)
    polar = np.stack([np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)], axis=1)
    return outward, polar, np.cross(outward, polar)


def along(outward, vectors, hertz, origin=(0, 0, 0)):
    """The components of rE on transverse `vectors`, for exp(+jωt) and with phases about the origin."""
    k = 2 * np.pi * hertz / c
    total = np.exp(1j * k * outward @ (DIPOLE_POINTS - origin).T) @ DIPOLE_MOMENTS.conj()
    return [-1j * k * mu_0 * c / (4 * np.pi) * (total * vector).sum(1) for vector in vectors]


def polar_components(theta, phi, hertz):
    outward, *vectors = unit_vectors(theta, phi)
    return along(outward, vectors, hertz)


def lines(columns, form, gap=" "):
    return "".join(gap.join(form % value for value in row) + "\n" for row in np.column_stack(columns))


def load(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "pattern.dat"
    path.write_bytes(text.encode(encoding))
    return mcviewer.load(path, **options)


def error_of(dataset, scale=1.0):
    return relative(dataset.measurements.values, scale * dipole_far_field(dataset.measurements))


def fuzz(tmp_path, text, rounds=150):
    """Damage gives finite data, or an error that names its cause. Return how many files were refused."""
    random, refused = np.random.default_rng(7), 0
    tokens = re.split(r"([\s,]+)", text)
    junk = ["", "nan", "1e999", "1e300", "-1", "0", "9" * 30, "x", '"', "#", "\n", "1.2.3", "(", "-", "1e9"]
    for _ in range(rounds):
        damaged = list(tokens)
        place = int(len(tokens) * random.random() ** 3)
        match random.integers(4):
            case 0:
                del damaged[max(place, 1) :]
            case 1:
                del damaged[place : place + random.integers(1, 30)]
            case _:
                damaged[place - place % 2] = junk[random.integers(len(junk))]
        try:
            assert np.isfinite(load(tmp_path, "".join(damaged)).measurements.values).all()
        except InputError as error:
            assert not re.search(r"\(\w*(Error|Warning|Exception)", str(error)), str(error)
            refused += 1
    return refused
