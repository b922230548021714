"""adaptive against mc-hankel in paired trials. The seeds are not those on which adaptive's constants were chosen."""

from itertools import product

import numpy as np

import mcviewer
from benchmarks.common import on_all_cores, print_table

SEEDS = range(100, 110)
PAIR = "mc-hankel", "adaptive"


def trial(source: str, noise: float | None, rate: float, seed: int) -> list[float]:
    data = source if source == "meep-a" else mcviewer.simulate(source, seed=seed)
    results = mcviewer.reconstruct(data, PAIR, rate=rate, add_noise=noise, seed=seed).results
    return [results[method].metrics["vector_error" if source == "meep-a" else "psnr"] for method in PAIR]


def compare(sources: list[str], rates: list[float]) -> None:
    cases = list(product(sources, [None, 10], rates))
    scores = np.reshape(on_all_cores(trial, [(*case, seed) for case in cases for seed in SEEDS]), (len(cases), -1, 2))
    leads = scores[..., 1] - scores[..., 0]
    print_table(
        ["source", "noise", "rate", *PAIR, "mean lead", "least lead"],
        (
            [
                name,
                "10 dB" if db else "clean",
                f"{rate:.0%}",
                *(f"{v:.1f}" for v in (*own.mean(0), lead.mean(), lead.min())),
            ]
            for (name, db, rate), own, lead in zip(cases, scores, leads, strict=True)
        ),
    )
    noisy = np.array([db is not None for _, db, _ in cases])
    print(f"Mean lead: {leads[~noisy].mean():.1f} dB clean, {leads[noisy].mean():.1f} dB noisy.\n")


def main() -> None:
    compare(["J1", "J2"], [0.3, 0.4, 0.5])
    compare(["blobs", "shapes", "dipoles"], [0.3, 0.5])
    errors = np.median(on_all_cores(trial, [("meep-a", None, 0.3, seed) for seed in SEEDS]), axis=0)
    print(f"meep-a at 30%, median vector error: mc-hankel {errors[0]:.1%}, adaptive {errors[1]:.1%}.")
