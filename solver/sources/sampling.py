"""Masks and noise. Both are drawn on the lattice, so they do not depend on the order of a file's rows."""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.model import lattice
from mcviewer.solver.problems.on_lattice import FarField


class Stream(IntEnum):
    """Independent random streams of one seed."""

    MASK = 0
    NOISE = 1
    HOLD_OUT = 2
    SOURCE = 3
    VALIDATION = 4
    TILT = 5
    POINTING = 6
    REFITS = 7


def generator(seed: int, stream: Stream) -> np.random.Generator:
    return np.random.default_rng([seed, int(stream)])


def _priorities(pairs: np.ndarray, order: int, mask: str, random: np.random.Generator) -> np.ndarray:
    """Pairs with low values are kept first, and pairs with equal values together."""
    every = lattice.modes(order).reshape(3, -1)
    modes = every[:, pairs]
    squares = (modes.astype(int) ** 2).sum(axis=0)
    if mask == "low-frequency":
        return random.exponential(size=every.shape[1])[pairs] * (1 + squares)
    if mask == "aperture":
        return -np.abs(random.standard_normal(3) @ modes / np.sqrt(squares)).round(12)
    return random.permutation(3 * order**2 + 1)[squares]


def thin(far_field: FarField, rate: float, seed: int, mask: str = "uniform") -> FarField:
    """Keep the origin and the share `rate` of the ±ℓ pairs. One seed gives nested masks across rates."""
    if rate >= 1:
        return far_field
    random = generator(seed, Stream.MASK)
    pairs, order = far_field.pair_numbers, random.permutation((2 * far_field.model.order + 1) ** 3 // 2)
    order = order[np.isin(order, pairs)]
    kept = order[: round(rate * len(order))]
    if mask != "uniform" and len(kept):
        priorities = _priorities(order, far_field.model.order, mask, random)
        kept = order[priorities <= np.sort(priorities)[len(kept) - 1]]
    if not len(kept):
        raise InputError(f"a rate of {rate:g} keeps none of the {len(order)} sample pairs; raise it")
    return far_field.select(np.isin(pairs, kept) | far_field.is_origin)


def add_noise(far_field: FarField, snr_db: float, seed: int) -> FarField:
    """Add circular complex Gaussian noise to each component, relative to the mean power of all given."""
    deviation = np.sqrt(np.mean(np.abs(far_field.values) ** 2) / 10 ** (snr_db / 10) / 2)
    draws = generator(seed, Stream.NOISE).standard_normal(((2 * far_field.model.order + 1) ** 3, 6))
    noise = deviation * draws[far_field.positions].view(complex)
    # The origin sample is epsilon0 times weaker than its neighbours, and full noise would swamp f_0.
    noise[far_field.is_origin] *= far_field.epsilon0
    return replace(far_field, values=far_field.values + noise)


def combined_snr(first: float | None, second: float | None) -> float | None:
    """The SNR in dB of data that carry two independent noises. None is no noise."""
    if first is None or second is None:
        return second if first is None else first
    return float(-10 * np.log10(10 ** (-first / 10) + 10 ** (-second / 10)))
