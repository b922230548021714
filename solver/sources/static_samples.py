"""The samples of a static current, on its lattice or off it."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.model.source_model import FREE
from mcviewer.solver.problems.off_lattice import OffLattice, OffLatticeObservation
from mcviewer.solver.problems.on_lattice import FarField, Observation, invert
from mcviewer.solver.sources import directions, sampling

StaticSamples = FarField | OffLattice


def modes_of(samples: StaticSamples) -> np.ndarray:
    """The wavevectors in steps of the lattice."""
    return samples.wavevectors * (samples.model.side / (2 * np.pi))


def is_ordinary(samples: StaticSamples) -> np.ndarray:
    """All rows but the lattice's origin sample, whose signal and noise are on a scale of their own."""
    return ~samples.is_origin if isinstance(samples, FarField) else np.ones(len(samples), bool)


def opposite_rows(samples: StaticSamples) -> np.ndarray:
    """For each row, that of the opposite direction at its frequency, or −1."""
    if isinstance(samples, FarField):
        row_at = np.full((2 * samples.model.order + 1) ** 3, -1)
        row_at[samples.positions] = np.arange(len(samples))
        return np.where(samples.is_origin, -1, row_at[::-1][samples.positions])
    modes, rows = modes_of(samples), np.arange(len(samples))
    distances, opposite = KDTree(modes).query(-modes, distance_upper_bound=1e-5)
    opposite = np.where(np.isfinite(distances), opposite, rows)
    return np.where((opposite != rows) & (opposite[opposite] == rows), opposite, -1)


def degrade(samples: StaticSamples, rate: float, snr_db: float | None, seed: int, mask: str) -> StaticSamples:
    """Add the noise, then thin out: the noise level refers to all the samples."""
    if isinstance(samples, FarField):
        return sampling.thin(samples if snr_db is None else sampling.add_noise(samples, snr_db, seed), rate, seed, mask)
    if snr_db is not None:
        deviation = np.sqrt(np.mean(np.abs(samples.values) ** 2) / 10 ** (snr_db / 10) / 2)
        draws = sampling.generator(seed, sampling.Stream.NOISE).standard_normal((len(samples), 6))
        samples = replace(samples, values=samples.values + deviation * draws.view(complex))
    return OffLattice.of(directions.thin(samples.measurements, rate, seed, mask), samples.model)


def observe(
    samples: StaticSamples, snr_db: float | None, snr_is_stated: bool = False
) -> Observation | OffLatticeObservation:
    """A free current has no f and g to read off the lattice, so it takes its samples as any others."""
    if isinstance(samples, FarField) and samples.model.kind != FREE:
        return replace(invert(samples, snr_db), snr_is_stated=snr_is_stated)
    if isinstance(samples, FarField):
        samples = OffLattice.of(samples.measurements, samples.model)
    return OffLatticeObservation(samples, snr_db, snr_is_stated)
