"""The vector error of a static current from 30% of the lattice. No constant was chosen on these seeds."""

from itertools import product
from typing import Any

import numpy as np

import mcviewer
from benchmarks.common import on_all_cores, print_table
from mcviewer.data.currents import SpectralCurrent
from mcviewer.solver.problems.on_lattice import radiate
from mcviewer.solver.sources.families import draw
from mcviewer.solver.sources.shapes import Blob, Box, Source

SEEDS = range(200, 205)
METHODS = "aloha", "mc-hankel", "adaptive"
SOURCES = "meep-a", "blobs", "shapes", "dipoles", "J1", "J2"
HARD_SETTINGS: dict[str, dict[str, Any]] = {
    "blobs at 2%": {"rate": 0.02},
    "blobs, limited aperture": {"mask": "aperture"},
}
HARD = [
    "wide blobs, cut off by the faces",
    "a box that nearly fills the cube",
    *HARD_SETTINGS,
]


def trial(source: str, noise: float | None, seed: int) -> list[float]:
    data = source if source == "meep-a" else mcviewer.simulate(source, seed=seed)
    return errors_of(data, add_noise=noise, seed=seed)


def errors_of(data: Any, **settings: Any) -> list[float]:
    results = mcviewer.reconstruct(data, METHODS, grid=21, **{"rate": 0.3} | settings).results
    return [results[method].metrics["vector_error"] for method in METHODS]


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"


def cells(errors: np.ndarray) -> list[str]:
    """The median of each method, with its worst trial."""
    return [f"{percent(np.median(own))} ({percent(own.max())})" for own in errors.T]


def hard_trial(name: str, seed: int) -> list[float]:
    random, settings = np.random.default_rng(seed), HARD_SETTINGS.get(name, {})

    def point(reach: float) -> Any:
        return tuple(random.uniform(-reach, reach, 3))

    shapes: dict[str, list[Any]] = {
        "wide blobs, cut off by the faces": [Blob(1, point(0.25), tuple(random.uniform(8, 30, 3))) for _ in range(2)],
        "a box that nearly fills the cube": [Box(1, point(0.05), (0.85, 0.8, 0.7))],
    }
    source = Source(point(1), "mixed", tuple(shapes[name]), ()) if name in shapes else draw("blobs", seed)
    data = mcviewer.Dataset(name, radiate(source.spectrum(), source.model()), SpectralCurrent(source.spectrum()))
    return errors_of(data, seed=seed, **settings)


def main() -> None:
    cases = list(product(SOURCES, [None, 10]))
    errors = on_all_cores(trial, [(*case, seed) for case in cases for seed in SEEDS])
    errors += on_all_cores(hard_trial, list(product(HARD, SEEDS)))
    names = [f"{source}, {f'{noise} dB' if noise else 'clean'}" for source, noise in cases] + HARD
    rows = zip(names, np.reshape(errors, (len(names), len(SEEDS), -1)), strict=True)
    print_table(["source", *METHODS], ([name, *cells(own)] for name, own in rows))
