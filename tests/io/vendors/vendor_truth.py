"""The dipoles' field in any direction and basis, and the checks that the CST and GRASP tests share."""

import numpy as np
from scipy.constants import c, mu_0

import mcviewer
from mcviewer.solver.errors import InputError
from tests.support import DIPOLE_MOMENTS, DIPOLE_POINTS, dipole_far_field, relative

IMPEDANCE = mu_0 * c


def volts(outward, hertz, origin=(0, 0, 0)):
    """rE for exp(+jωt), apart from its radial part, with phases about `origin`."""
    k = 2 * np.pi * hertz / c
    total = np.exp(1j * k * outward @ (DIPOLE_POINTS - origin).T) @ DIPOLE_MOMENTS.conj()
    return -1j * k * IMPEDANCE / (4 * np.pi) * total


def frame(theta, phi):
    """r̂, θ̂ and φ̂ at angles in degrees."""
    t, p = np.radians(theta), np.radians(phi)
    outward = np.stack([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)], axis=1)
    polar = np.stack([np.cos(t) * np.cos(p), np.cos(t) * np.sin(p), -np.sin(t)], axis=1)
    return outward, polar, np.cross(outward, polar)


def components(theta, phi, hertz, ludwig_3=False):
    outward, *vectors = frame(theta, phi)
    polar, azimuthal = ((volts(outward, hertz) * vector).sum(1) for vector in vectors)
    if not ludwig_3:
        return polar, azimuthal
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    return polar * cos - azimuthal * sin, polar * sin + azimuthal * cos


def right_and_left(first, second):
    return (first + 1j * second) / np.sqrt(2), (first - 1j * second) / np.sqrt(2)


def sweep(fast, slow):
    return [grid.ravel().astype(float) for grid in np.meshgrid(fast, slow)]


def load(folder, text, encoding="utf-8", **options):
    """The file's name says nothing of its format."""
    (folder / "antenna.dat").write_bytes(text.encode(encoding))
    return mcviewer.load(folder / "antenna.dat", **options)


def error(dataset, scale=1):
    return relative(scale * dataset.measurements.values, dipole_far_field(dataset.measurements))


def fuzz(folder, text, reader, options, trials=250):
    """Damage the text at random. The reader may give a pattern or an InputError, and both must occur."""
    random = np.random.default_rng(5)
    words = "", "-1", "0", "1e300", "999999999999", "nan", "x", "\n", "2.5", "[", "3", "\n\n7\n", "1e999", "-"
    refused = 0
    for _ in range(trials):
        parts = text.split(" ")
        for _ in range(random.integers(1, 3)):
            filled = [place for place, part in enumerate(parts) if part]
            place = filled[int(len(filled) * random.random() ** 3)]
            parts[place] = words[random.integers(len(words))] + "\n" * parts[place].count("\n")
        damaged = " ".join(parts)
        if random.random() < 0.2:
            damaged = damaged[: random.integers(len(damaged))]
        (folder / "fuzzed").write_text(damaged, "utf-8")
        reader.recognises(damaged)
        try:
            with np.errstate(all="ignore"):
                pattern = reader.read(folder / "fuzzed", options)
        except InputError:
            refused += 1
        else:
            assert pattern.field.shape == pattern.directions.shape == (len(pattern.hertz), 3)
    assert 0 < refused < trials
