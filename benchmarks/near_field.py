"""A result's near field against NEC's own, by distance from the current; and the cost of an animation's frame."""

from dataclasses import replace
from itertools import product
from time import process_time

import numpy as np
from scipy.spatial import KDTree

import mcviewer
from benchmarks.antennas import relative
from benchmarks.common import print_table
from mcviewer.data.dataset import Dataset
from mcviewer.pipeline.derived.near_field import TRUSTED_DISTANCE, WEAKEST_SOURCE, fields_at
from mcviewer.scene.builder import SceneBuilder
from mcviewer.scene.view import dataset_view
from mcviewer.solver.model.source_model import PER_FREQUENCY, SourceModel
from tests import nec

SEEDS = 11, 12, 13
POINTS = 500
ANTENNAS = {
    "Yagi": lambda seed: (nec.yagi(seed, megahertz=(290, 300, 310)), 10),
    "array": lambda seed: (nec.array(seed=seed, dead=(1, 2), late=(2, 0), flat=True, segments=11), 5),
}
DATA = {"whole sphere": (1.0, None), "30%, 30 dB": (0.3, 30)}
# In wavelengths from the result's current.
SHELLS = (0.1, 0.2), (0.2, TRUSTED_DISTANCE), (TRUSTED_DISTANCE, 0.4), (TRUSTED_DISTANCE, np.inf)


def errors(antenna: nec.Antenna, step: float, share: float, snr_db: float | None, seed: int) -> list[list[float]]:
    """Of E and H in each shell, at the middle frequency."""
    rng, wires = np.random.default_rng(seed), nec.solve(antenna, step=90).truth.points
    offsets = rng.normal(size=(POINTS, 3))
    offsets *= (rng.uniform(0.03, 1.3, POINTS) / np.linalg.norm(offsets, axis=1))[:, None]
    points = (rng.choice(wires, POINTS) + offsets).round(6)
    solution, middle = nec.solve(antenna, step, near=points), len(antenna.megahertz) // 2
    given = nec.degrade(solution.measurements, share, snr_db=snr_db, seed=seed)
    data = Dataset("antenna", given, source=SourceModel(current=PER_FREQUENCY), unit="m")
    dipoles = mcviewer.reconstruct(data, "adaptive").results["adaptive"].field.dipoles
    assert dipoles is not None
    found, sizes = fields_at(data, dipoles, middle, points), np.linalg.norm(dipoles.moments[middle], axis=1)
    distances = KDTree(dipoles.points[sizes > WEAKEST_SOURCE * sizes.max()]).query(points)[0]
    distances *= found.wavenumber / (2 * np.pi)
    pairs = (found.E, solution.near_e[middle]), (found.H, solution.near_h[middle])
    shells = [(distances >= low) & (distances < high) for low, high in SHELLS]
    return [[relative(ours[shell], theirs[shell]) for ours, theirs in pairs] for shell in shells]


def accuracy() -> None:
    rows = []
    for (name, build), (kind, degraded) in product(ANTENNAS.items(), DATA.items()):
        worst = np.max([errors(*build(seed), *degraded, seed) for seed in SEEDS], axis=0)
        rows.append([name, kind, *(f"{electric:.1%} / {magnetic:.1%}" for electric, magnetic in worst)])
    print_table(["antenna", "data", "0.1 to 0.2 λ", "0.2 to 0.3 λ", "0.3 to 0.4 λ", "all outside the grey"], rows)


def frames() -> None:
    data = mcviewer.reconstruct("yagi")
    builder, view, seconds = SceneBuilder(), dataset_view(data), []
    for phase in range(0, 110, 10):
        started = process_time()
        builder.build(data, replace(view, phase=phase))
        seconds.append(process_time() - started)
    frame = float(np.median(seconds[1:]))
    row = [f"{1e3 * seconds[0]:.0f}", f"{1e3 * frame:.0f}", f"{seconds[0] / frame:.0f}"]
    print_table(["first instant (ms)", "each frame after it (ms)", "ratio"], [row])


def main() -> None:
    accuracy()
    frames()
