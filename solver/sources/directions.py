"""Masks and noise for samples in any directions or at any probes. A place is kept or dropped at all its frequencies."""

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.measurements import Measurements, Sensed, transverse_bases
from mcviewer.solver.sources.sampling import Stream, generator


def _kept(priorities: np.ndarray, rate: float, what: str) -> np.ndarray:
    count = round(rate * len(priorities))
    if not count:
        raise InputError(f"a rate of {rate:g} keeps none of the {len(priorities)} {what}; raise it")
    return np.argsort(priorities, kind="stable")[:count]


def thin(measurements: Sensed, rate: float, seed: int, mask: str = "uniform") -> Sensed:
    """Keep the share `rate` of the directions, or of the frequencies. One seed gives nested masks across rates."""
    if rate >= 1:
        return measurements
    random = generator(seed, Stream.MASK)
    if mask == "low-frequency":
        raise InputError("the low-frequency mask is for the lattice; use uniform, aperture or frequencies")
    numbers = measurements.frequency_numbers if mask == "frequencies" else measurements.place_numbers
    priorities = random.random(numbers.max() + 1)
    if mask == "aperture":
        priorities[numbers] = -measurements.places @ random.standard_normal(3)
    kept = _kept(priorities, rate, "frequencies" if mask == "frequencies" else "directions")
    return measurements.select(np.isin(numbers, kept))


def at_most(measurements: Sensed, count: int) -> Sensed:
    """No more than `count` rows at each frequency, the same ones each time."""
    random = np.random.default_rng(0)
    return measurements.select(
        np.concatenate([np.sort(random.permutation(rows)[:count]) for rows in measurements.rows_by_frequency()])
    )


def add_noise(measurements: Sensed, snr_db: float, seed: int) -> Sensed:
    """Add circular complex Gaussian noise across each direction, relative to the mean power of its frequency."""
    frequencies = measurements.frequency_numbers
    power = np.bincount(frequencies, np.sum(np.abs(measurements.values) ** 2, axis=1)) / np.bincount(frequencies)
    # Two components, each with a real and an imaginary part, share the noise's power.
    deviations = np.sqrt(power / 10 ** (snr_db / 10) / 4)[frequencies]
    draws = generator(seed, Stream.NOISE).standard_normal((len(measurements), 4)).view(complex) * deviations[:, None]
    if isinstance(measurements, Measurements):
        noise = np.einsum("mt,mtc->mc", draws, transverse_bases(measurements.directions))
    else:
        noise = draws.sum(axis=1, keepdims=True)
    noisy = measurements.values + noise
    return measurements.with_values(noisy if measurements.has_phase else np.abs(noisy) + 0j)


def spread_evenly(count: int, lowest: float = -1.0) -> np.ndarray:
    """Directions along a golden spiral, each with the same share of the sphere above z = `lowest`: (count, 3)."""
    z = 1 - (1 - lowest) * (np.arange(count) + 0.5) / count
    azimuths = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    return np.stack([np.sqrt(1 - z**2) * np.cos(azimuths), np.sqrt(1 - z**2) * np.sin(azimuths), z], axis=1)
