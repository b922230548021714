"""Whether the samples of `plan --from` lower adaptive's error more than as many random or low-frequency ones."""

from dataclasses import replace
from itertools import product

import numpy as np

import mcviewer
from benchmarks.common import on_all_cores, print_table
from mcviewer.data.dataset import Dataset
from mcviewer.pipeline.next_samples import next_samples
from mcviewer.solver.estimation.planning.next_samples import open_modes, open_samples
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.problems.off_lattice import OffLattice
from mcviewer.solver.problems.on_lattice import FarField
from mcviewer.solver.sources import sampling
from mcviewer.solver.sources.families import FAMILIES, draw

SEEDS = range(100, 110)
ADDED = 150
RATE, DIRECTIONS = 0.1, 40


def solved(data: Dataset) -> Dataset:
    return mcviewer.reconstruct(data.with_results([]), "adaptive", grid=11)


def error(data: Dataset) -> float:
    return data.results["adaptive"].metrics["vector_error"]


def on_lattice(family: str, snr_db: float | None, seed: int) -> list[float]:
    """The errors at first, and with random, lowest and planned samples. Each pair ±ℓ is measured once."""
    whole = mcviewer.simulate(family, seed=seed, add_noise=snr_db)
    every = whole.lattice
    assert every is not None
    half = every.select(every.positions >= len(every) // 2)
    seen = sampling.thin(half, RATE, seed)
    first = solved(replace(whole, far_field=seen))
    rest = np.random.default_rng(seed).permutation(open_modes(seen))
    planned = next_samples(first, ADDED, seed)
    assert isinstance(planned, FarField)

    def with_rows(index: np.ndarray) -> float:
        added = np.isin(every.positions, replace(every, index=np.concatenate([seen.index, index])).positions)
        return error(solved(replace(whole, far_field=every.select(added))))

    lowest = rest[np.argsort((rest**2).sum(axis=1), kind="stable")]
    return [error(first), *map(with_rows, (rest[:ADDED], lowest[:ADDED], planned.index))]


def off_lattice(family: str, snr_db: float | None, seed: int) -> list[float]:
    """The same for a sweep. Random picks take any of its frequencies, and low ones any in its lowest third."""
    source, random = draw(family, seed), np.random.default_rng(seed)
    clean = mcviewer.simulate(family, seed=seed, directions=DIRECTIONS, sweep=12)
    seen = clean.measurements
    variance = 0.0 if snr_db is None else np.mean(np.abs(seen.values) ** 2) / 10 ** (snr_db / 10)
    noise = np.sqrt(variance / 2) * random.standard_normal((len(seen) + ADDED, 6)).view(complex)

    def measured(directions: np.ndarray, wavenumbers: np.ndarray) -> Dataset:
        values = source.far_field(directions * wavenumbers[:, None])
        # The noise keeps its level, so the SNR changes with the samples.
        level = 10 * np.log10(np.mean(np.abs(values) ** 2) / variance) if variance else None
        samples = Measurements(directions, wavenumbers, values + noise[: len(values)])
        return solved(replace(clean, far_field=samples, snr_db=level))

    first = measured(seen.directions, seen.wavenumbers)
    anywhere = random.permutation(open_samples(OffLattice.of(seen, source.model()), 5000, random).directions)[:ADDED]
    planned = next_samples(first, ADDED, seed)
    assert isinstance(planned, Measurements)
    picks = (
        (anywhere, random.choice(seen.distinct_wavenumbers, ADDED)),
        (anywhere, random.choice(seen.distinct_wavenumbers[:4], ADDED)),
        (planned.directions, planned.wavenumbers),
    )
    after = [measured(np.r_[seen.directions, new], np.r_[seen.wavenumbers, at]) for new, at in picks]
    return [error(data) for data in (first, *after)]


def main() -> None:
    rows = []
    for trial, family, snr_db in product((on_lattice, off_lattice), FAMILIES, (None, 10)):
        errors = np.array(on_all_cores(trial, [(family, snr_db, seed) for seed in SEEDS]))
        wins = (errors[:, 3] < errors[:, 1:3].min(axis=1)).sum()
        case = trial.__name__.replace("_", " "), family, "clean" if snr_db is None else f"{snr_db} dB"
        rows.append([*case, *(f"{median:.2g}" for median in np.median(errors, axis=0)), f"{wins} of {len(SEEDS)}"])
    print_table(["samples", "family", "noise", "before", "random", "low", "planned", "planned is best"], rows)
