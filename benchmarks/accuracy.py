"""adaptive against mc-hankel in paired trials. The seeds are not those on which adaptive's constants were chosen."""

from itertools import product
from typing import Any

import numpy as np

import mcviewer
from benchmarks.common import on_all_cores, print_table
from mcviewer.data.currents import SpectralCurrent
from mcviewer.solver.problems.on_lattice import radiate
from mcviewer.solver.sources.families import draw
from mcviewer.solver.sources.shapes import Blob, Box, Dipole, Source

SEEDS = range(100, 110)
PAIR = "mc-hankel", "adaptive"
HARD_SETTINGS: dict[str, dict[str, Any]] = {
    "blobs at 2%": {"rate": 0.02},
    "blobs, limited aperture": {"mask": "aperture"},
    "blobs, whole frequencies missing": {"mask": "frequencies"},
}
HARD = [
    "dipoles exactly on the lattice's own grid",
    "wide blobs, cut off by the faces",
    "a box that nearly fills the cube",
    *HARD_SETTINGS,
]


def trial(source: str, noise: float | None, rate: float, seed: int) -> list[float]:
    data = source if source == "meep-a" else mcviewer.simulate(source, seed=seed)
    results = mcviewer.reconstruct(data, PAIR, rate=rate, add_noise=noise, seed=seed).results
    return [results[method].metrics["vector_error" if source == "meep-a" else "psnr"] for method in PAIR]


def compare(sources: list[str], rates: list[float]) -> None:
    cases = list(product(sources, [None, 10], rates))
    scores = np.reshape(on_all_cores(trial, [(*case, seed) for case in cases for seed in SEEDS]), (len(cases), -1, 2))
    leads = scores[..., 1] - scores[..., 0]
    print_table(
        ["source", "noise", "rate", *PAIR, "mean lead", "least lead", "adaptive's deviation"],
        (
            [
                name,
                "10 dB" if db else "clean",
                f"{rate:.0%}",
                *(f"{v:.1f}" for v in (*own.mean(0), lead.mean(), lead.min(), own[:, 1].std(ddof=1))),
            ]
            for (name, db, rate), own, lead in zip(cases, scores, leads, strict=True)
        ),
    )
    noisy = np.array([db is not None for _, db, _ in cases])
    print(f"Mean lead: {leads[~noisy].mean():.1f} dB clean, {leads[noisy].mean():.1f} dB noisy.\n")


def hard_trial(name: str, seed: int) -> list[float]:
    random, settings = np.random.default_rng(seed), HARD_SETTINGS.get(name, {})

    def point(reach: float) -> Any:
        return tuple(random.uniform(-reach, reach, 3))

    shapes: dict[str, list[Any]] = {
        "dipoles exactly on the lattice's own grid": [
            Dipole(random.normal(), tuple(random.integers(-7, 8, 3) / 21)) for _ in range(8)
        ],
        "wide blobs, cut off by the faces": [Blob(1, point(0.25), tuple(random.uniform(8, 30, 3))) for _ in range(2)],
        "a box that nearly fills the cube": [Box(1, point(0.05), (0.85, 0.8, 0.7))],
    }
    source = Source(point(1), "mixed", tuple(shapes[name]), ()) if name in shapes else draw("blobs", seed)
    data = mcviewer.Dataset(name, radiate(source.spectrum(), source.model()), SpectralCurrent(source.spectrum()))
    results = mcviewer.reconstruct(data, PAIR, seed=seed, grid=51, **{"rate": 0.3} | settings).results
    return [results[method].metrics["psnr"] for method in PAIR]


def hard_cases() -> None:
    scores = np.reshape(on_all_cores(hard_trial, list(product(HARD, SEEDS))), (len(HARD), -1, 2))
    leads = scores[..., 1] - scores[..., 0]
    print_table(
        ["clean, 30% unless stated", *PAIR, "mean lead", "least lead"],
        (
            [name, *(f"{v:.1f}" for v in (*own.mean(0), lead.mean(), lead.min()))]
            for name, own, lead in zip(HARD, scores, leads, strict=True)
        ),
    )


def main() -> None:
    compare(["J1", "J2"], [0.3, 0.4, 0.5])
    compare(["blobs", "shapes", "dipoles"], [0.3, 0.5])
    hard_cases()
    errors = np.median(on_all_cores(trial, [("meep-a", None, 0.3, seed) for seed in SEEDS]), axis=0)
    print(f"meep-a at 30%, median vector error: mc-hankel {errors[0]:.1%}, adaptive {errors[1]:.1%}.")
