"""How well the figures that need no reference tell the truth."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

import mcviewer
from benchmarks.common import on_all_cores, print_table
from mcviewer.data.settings import Settings
from mcviewer.pipeline.static_trial import StaticTrial

SOURCES = "J1", "J2", "blobs", "shapes", "dipoles"
SEEDS = range(100, 105)


def ranking(source: str, noise: float | None, seed: int) -> tuple[float, bool]:
    """The share of the pairs of methods put in the right order, and whether the best one is found."""
    data = mcviewer.simulate(source, seed=seed)
    results = mcviewer.reconstruct(data, rate=0.3, add_noise=noise, seed=seed, held_out=True, grid=11).results
    held, true = np.array([[r.metrics["held_out_error"], r.metrics["vector_error"]] for r in results.values()]).T
    agree = [(held[i] < held[j]) == (true[i] < true[j]) for i, j in combinations(range(len(held)), 2)]
    return float(np.mean(agree)), bool(held.argmin() == true.argmin())


def snr_error(source: str, snr_db: float, seed: int) -> float:
    data = replace(mcviewer.simulate(source, rate=0.3, add_noise=snr_db, seed=seed), snr_db=None)
    return abs(StaticTrial(data, Settings(), []).findings.details["estimated_snr_db"] - snr_db)


def degrees_off(seed: int) -> float:
    data = mcviewer.load("J1")
    found = StaticTrial(data, Settings(rate=0.3, add_noise=10, seed=seed, polarization="auto"), []).observation.model.p
    return float(np.degrees(np.arccos(min(1, abs(found @ data.far_field.model.p)))))


def main() -> None:
    rows = []
    for noise in None, 10:
        pairs, best = np.mean(on_all_cores(ranking, list(product(SOURCES, [noise], SEEDS))), axis=0)
        rows.append(["10 dB" if noise else "clean", len(SOURCES) * len(SEEDS), f"{pairs:.0%}", f"{best:.0%}"])
    print_table(["noise", "trials", "pairs in the right order", "best method found"], rows)
    errors = [snr_error(*case) for case in product(SOURCES, [0, 10, 20, 30], range(100, 110))]
    print(f"SNR estimate, {len(errors)} trials: off by {np.mean(errors):.2f} dB on average, {max(errors):.2f} at most.")
    angles = [degrees_off(seed) for seed in range(100, 150)]
    print(f"p on J1 at 30% and 10 dB, 50 trials: off by {np.mean(angles):.2f}° on average, {max(angles):.2f}° at most.")
