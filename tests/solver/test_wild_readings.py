"""Wild samples of a pattern or a scan are found, and sound ones never are."""

import numpy as np
import pytest

import mcviewer
from mcviewer.solver.estimation.instrument.wild_readings import find
from mcviewer.solver.model import sphere
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.sources.directions import add_noise, thin

K = 2 * np.pi


def scattered(size, seed=0, center=(0, 0, 0), ground=None):
    random = np.random.default_rng(seed)
    moments = random.standard_normal((1, 7, 3, 2)) @ [1, 1j]
    return Dipoles(np.array([K]), random.uniform(-0.5, 0.5, (7, 3)) * size + center, moments, ground)


def array(count):
    x, y = (np.indices((count, count)).reshape(2, -1) - (count - 1) / 2) / 2
    moments = np.exp(1j * K * 0.3 * x)[None, :, None] * [1, 0, 0]
    return Dipoles(np.array([K]), np.column_stack([x, y, 0 * x]), moments)


def pattern(dipoles, step=5):
    theta, phi = np.radians(np.meshgrid(np.arange(step, 180, step), np.arange(0, 360, step)))
    towards = sphere.directions_at(theta, phi).reshape(-1, 3)
    at = Measurements(towards, np.full(len(towards), K), towards.astype(complex))
    return at.with_values(radiate(dipoles, at))


def scan(dipoles, height, step=0.4):
    x, y = np.tile(step * (np.indices((25, 25)).reshape(2, -1) - 12), 2)
    axes, count = np.repeat(np.eye(3)[:2], 625, axis=0), len(x)
    places = np.column_stack([x, y, np.full(count, height)])
    at = Scan(places, axes, np.zeros(count, bool), np.full(count, K), np.zeros((count, 1), complex))
    return at.with_values(radiate(dipoles, at))


def spoilt(samples, factor, seed=0):
    sizes = np.linalg.norm(samples.values, axis=1)
    rows = np.random.default_rng(seed).choice(np.flatnonzero(sizes > np.sqrt(np.mean(sizes**2))), 3, replace=False)
    values = samples.values.copy()
    values[rows] *= factor
    return samples.with_values(values), sorted(rows)


SMOOTH = {
    "yagi": lambda: mcviewer.load("yagi").measurements,
    "scattered": lambda: pattern(scattered(2)),
    "off the origin": lambda: pattern(scattered(1, center=(3, -2, 1))),
    "scan": lambda: scan(scattered(1.5), 3),
}
HARD = {
    "sharp nulls": lambda: pattern(array(10)),
    "a beam between samples": lambda: pattern(array(24)),
    "too coarse": lambda: pattern(scattered(12), 10),
    "horizon": lambda: pattern(scattered(1, center=(0, 0, 1), ground=Ground())),
    "probes that graze the source": lambda: scan(scattered((0.3, 0.3, 0)), 0.006, 0.02),
    "probes near the source": lambda: scan(scattered((0.3, 0.3, 0)), 0.02, 0.02),
}


@pytest.mark.parametrize(("factor", "snr_db"), [(10, 200), (10, 20), (0, 40), (-1, 30)])
@pytest.mark.parametrize("name", SMOOTH)
def test_glitches_dropouts_and_flipped_signs_are_found(name, factor, snr_db):
    samples, rows = spoilt(add_noise(SMOOTH[name](), snr_db, 1), factor)
    assert np.flatnonzero(find(samples)).tolist() == rows


@pytest.mark.parametrize(("name", "least_share"), [("horn", 0.9), ("yagi", 0.7)])
def test_among_sparse_samples_the_next_frequencies_show_most_glitches(name, least_share):
    whole, found = mcviewer.load(name).required_samples(), []
    for seed in range(8):
        samples, rows = spoilt(thin(whole, 0.1, seed), 10, seed)
        wild = find(samples)
        assert not np.delete(wild, rows).any()
        found.append(wild[rows])
    assert np.mean(found) >= least_share


def test_a_burst_is_found():
    samples = pattern(scattered(2))
    samples.values[500:503] *= 10
    assert np.flatnonzero(find(samples)).tolist() == [500, 501, 502]


@pytest.mark.parametrize("name", SMOOTH | HARD)
def test_sound_samples_are_kept(name):
    samples = (SMOOTH | HARD)[name]()
    for seed, (snr_db, rate) in enumerate([(200, 1), (30, 1), (5, 1), (200, 0.3), (20, 0.3), (200, 0.1), (30, 0.04)]):
        assert not find(thin(add_noise(samples, snr_db, seed), rate, seed)).any(), (snr_db, rate)
