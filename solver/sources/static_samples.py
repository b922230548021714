"""Masks, noise and held-out samples for a static current, on its lattice or off it."""

from dataclasses import replace

import numpy as np

from mcviewer.solver.model.source_model import FREE
from mcviewer.solver.problems.off_lattice import OffLattice, OffLatticeObservation
from mcviewer.solver.problems.on_lattice import FarField, Observation, invert
from mcviewer.solver.sources import directions, sampling

Samples = FarField | OffLattice


def degrade(samples: Samples, rate: float, snr_db: float | None, seed: int, mask: str) -> Samples:
    """Add the noise, then thin out: the noise level refers to all the samples."""
    if isinstance(samples, FarField):
        return sampling.thin(samples if snr_db is None else sampling.add_noise(samples, snr_db, seed), rate, seed, mask)
    if snr_db is not None:
        deviation = np.sqrt(np.mean(np.abs(samples.values) ** 2) / 10 ** (snr_db / 10) / 2)
        draws = sampling.generator(seed, sampling.Stream.NOISE).standard_normal((len(samples), 6))
        samples = replace(samples, values=samples.values + deviation * draws.view(complex))
    return OffLattice.of(directions.thin(samples.measurements, rate, seed, mask), samples.model)


def hold_out(samples: Samples, random: np.random.Generator) -> tuple[Samples, Samples]:
    """Samples to fit and samples to predict. Opposite directions stay together, since each gives both."""
    if isinstance(samples, FarField):
        return sampling.hold_out(samples, random)
    held = directions.held_rows(samples.measurements, random, static=True)
    return samples.select(~held), samples.select(held)


def observe(samples: Samples, snr_db: float | None) -> Observation | OffLatticeObservation:
    """A free current has no f and g to read off the lattice, so it takes its samples as any others."""
    if isinstance(samples, FarField) and samples.model.kind != FREE:
        return invert(samples, snr_db)
    if isinstance(samples, FarField):
        samples = OffLattice.of(samples.measurements, samples.model)
    return OffLatticeObservation(samples, snr_db)
