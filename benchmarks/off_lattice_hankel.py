"""The vector error of aloha and mc-hankel from 12 frequencies in each of 100 directions, with default settings."""

from itertools import product
from typing import Any

import numpy as np

import mcviewer
from benchmarks.common import on_all_cores, print_table
from mcviewer.solver.model import lattice

SEEDS = range(100, 110)
# The cases after the first take fewer seeds.
FEW_SEEDS = SEEDS[:5]
METHODS = "aloha", "mc-hankel"
CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "blobs": ("blobs", {}),
    "shapes": ("shapes", {}),
    "dipoles": ("dipoles", {}),
    "blobs, θ ≤ 90°": ("blobs", {"theta_max": 90}),
    "blobs, the top 70% of the band": ("blobs", {"band_start": 0.3}),
}


def errors(case: str, snr_db: float | None, seed: int) -> list[float]:
    """Each method's vector error, and then each one's over the modes with |ℓ| ≤ N, which the band reaches."""
    family, sweep = CASES[case]
    data = mcviewer.simulate(family, seed=seed, directions=100, sweep=12, add_noise=snr_db, **sweep)
    results = mcviewer.reconstruct(data, METHODS, grid=11).results.values()
    truth = np.asarray(data.fields()["reference"].coefficients)
    order = lattice.order_of(truth)
    within = lattice.radii(order) <= order
    differences = [np.asarray(result.coefficients) - truth for result in results]
    return [lattice.relative(one * mask, truth * mask) for mask in (True, within) for one in differences]


def main() -> None:
    rows = []
    for case, snr_db in product(CASES, (None, 10)):
        seeds = SEEDS if case == "blobs" else FEW_SEEDS
        medians = np.median(on_all_cores(errors, [(case, snr_db, seed) for seed in seeds]), axis=0)
        rows.append([case, "clean" if snr_db is None else f"{snr_db} dB", *(f"{median:.2g}" for median in medians)])
    print_table(["source", "noise", *METHODS, *(f"{method}, in the band" for method in METHODS)], rows)
