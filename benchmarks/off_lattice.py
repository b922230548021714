"""min-norm and adaptive off the lattice and under the free model: their errors, and adaptive's time and memory."""

import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import process_time

import numpy as np

from benchmarks.common import on_all_cores, print_table
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.methods import LATTICE, METHODS, OFF_LATTICE
from mcviewer.solver.methods.iterate import last
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.model.source_model import FREE
from mcviewer.solver.problems.on_lattice import FarField, radiate
from mcviewer.solver.sources.families import draw
from mcviewer.solver.sources.shapes import Source
from mcviewer.solver.sources.static_samples import StaticSamples, degrade, observe
from mcviewer.solver.sources.sweeps import Sweep
from tests.mixtures import Mixture, three_polarizations
from tests.off_lattice_cases import measure, meep_in_another_cube, random_directions, swept, transverse

SEEDS = range(100, 110)
Case = tuple[StaticSamples, np.ndarray]


def _swept(make: Callable[[int], Source | Mixture], sweep: Sweep, snr_db: float | None, seed: int) -> Case:
    source = make(seed)
    return degrade(swept(source, sweep, seed), 1, snr_db, seed, "uniform"), source.spectrum()


def _on_lattice(make: Callable[[int], Source | Mixture], snr_db: float | None, seed: int) -> Case:
    source = make(seed)
    return degrade(radiate(source.spectrum(), source.model()), 0.3, snr_db, seed, "uniform"), source.spectrum()


def _random(snr_db: float | None, seed: int) -> Case:
    source = draw("blobs", seed)
    samples = measure(source, random_directions(100, seed), 2 * np.pi * np.linspace(10 / 12, 10, 12))
    return transverse(degrade(samples, 1, snr_db, seed, "uniform")), source.spectrum()


BLOBS, SHAPES, DIPOLES = (partial(draw, family) for family in ("blobs", "shapes", "dipoles"))
CASES: dict[str, Callable[[int], Case]] = {
    "blobs, clean": partial(_swept, BLOBS, Sweep(), None),
    "blobs, 10 dB": partial(_swept, BLOBS, Sweep(), 10),
    "blobs, random directions, clean": partial(_random, None),
    "blobs, random directions, transverse noise, 10 dB": partial(_random, 10),
    "blobs, half sphere, clean": partial(_swept, BLOBS, Sweep(theta_max=90), None),
    "blobs, upper half of the band, clean": partial(_swept, BLOBS, Sweep(band_start=0.5), None),
    "shapes, clean": partial(_swept, SHAPES, Sweep(), None),
    "dipoles, clean": partial(_swept, DIPOLES, Sweep(), None),
    "meep-a at 30%, in another cube": partial(meep_in_another_cube, 0.3),
    "free: three polarizations, 30 dB": partial(_swept, three_polarizations, Sweep(), 30),
    "free: the same, lattice at 30%": partial(_on_lattice, three_polarizations, 30),
    "free: with loops, 30 dB": partial(_swept, partial(three_polarizations, loops=True), Sweep(), 30),
}


@one_blas_thread()
def _solve(method: str, samples: StaticSamples) -> np.ndarray:
    problem = FREE if samples.model.kind == FREE else LATTICE if isinstance(samples, FarField) else OFF_LATTICE
    return last(METHODS[method].load(problem).solve(observe(samples, None), Parameters())).snapshot()


def errors(name: str, seed: int) -> list[float]:
    """For each method: over all modes, and over those with |ℓ| ≤ N."""
    samples, exact = CASES[name](seed)
    band = lattice.radii(samples.model.order) <= samples.model.order
    missed = [_solve(method, samples) - exact for method in ("min-norm", "adaptive")]
    return [lattice.relative(error * modes, exact * modes) for error in missed for modes in (1, band)]


def accuracy_row(name: str) -> list[str]:
    found = np.array(on_all_cores(errors, [(name, seed) for seed in SEEDS]))
    return [name, *(f"{error:.2g}" for error in np.median(found, axis=0)), f"{found[:, 2].max():.2g}"]


def _seconds(samples: StaticSamples) -> float:
    started = process_time()
    _solve("adaptive", samples)
    return process_time() - started


def speed_row(snr_db: float | None) -> list[str]:
    ratios = [
        _seconds(_swept(BLOBS, Sweep(), snr_db, seed)[0]) / _seconds(_on_lattice(BLOBS, snr_db, seed)[0])
        for seed in SEEDS[:5]
    ]
    return ["clean" if snr_db is None else f"{snr_db} dB", f"{np.median(ratios):.2g}"]


def size_row(order: int, sweep: Sweep) -> list[object]:
    usual = _seconds(_swept(BLOBS, Sweep(), 30, SEEDS[0])[0])
    samples = _swept(lambda seed: replace(BLOBS(seed), order=order), sweep, 30, SEEDS[0])[0]
    tracemalloc.start()
    seconds = _seconds(samples)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    allowed = METHODS["adaptive"].load(OFF_LATTICE).memory(order, Parameters(), len(samples))
    return [order, len(samples), f"{seconds / usual:.2g}", round(peak / 1e6), round(allowed / 1e6)]


def main() -> None:
    print_table(["data", "min-norm", "in band", "adaptive", "in band", "adaptive's worst"], map(accuracy_row, CASES))
    print_table(["blobs", "adaptive's time over that on the lattice at 30%"], map(speed_row, (None, 10)))
    sizes = (10, Sweep(2000, 50)), (32, Sweep(2000, 50))
    print_table(
        ["N", "samples", "time over that of 1,200 at N = 10", "arrays' peak, MB", "reserved, MB"],
        (size_row(*size) for size in sizes),
    )
