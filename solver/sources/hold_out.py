"""Splitting samples into those to fit and those to predict. Samples that would give each other away go together."""

from typing import TypeVar

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.measurements import SampleRows, number_directions
from mcviewer.solver.problems.off_lattice import OffLattice
from mcviewer.solver.problems.on_lattice import FarField

SHARE = 0.12

Rows = TypeVar("Rows", bound=FarField | OffLattice | SampleRows)


def held_groups(
    groups: np.ndarray, random: np.random.Generator, share: float = SHARE, count: int | None = None
) -> np.ndarray:
    """A mask of the rows in a `share` of their `groups`, and in at least one.

    Only groups from 0 to under `count`, by default all from 0 on, are drawn. With one `count` and one seed, a subset of
    the rows has its groups drawn in the same order.
    """
    order = random.permutation(groups.max() + 1 if count is None else count)
    order = order[np.isin(order, groups)]
    return np.isin(groups, order[: max(1, round(share * len(order)))])


def held_rows(samples: FarField | OffLattice | SampleRows, random: np.random.Generator) -> np.ndarray:
    """A mask of some ±ℓ pairs, or of some directions at all their frequencies.

    A static current is real, so a direction goes with its opposite. Other rows are of a per-frequency one.
    """
    if isinstance(samples, FarField):
        pairs = np.where(samples.model.curl_gain.flat[samples.positions] > 0, samples.pair_numbers, -1)
        held = held_groups(pairs, random, count=samples.model.curl_gain.size // 2)
        enough = (~held & (pairs >= 0)).any()
    elif isinstance(samples, OffLattice):
        both = number_directions(np.concatenate([samples.directions, -samples.directions]))
        held = held_groups(np.unique(both.reshape(2, -1).min(axis=0), return_inverse=True)[1], random)
        enough = not held.all()
    else:
        held, frequencies = held_groups(samples.place_numbers, random), samples.frequency_numbers
        # Each frequency has a current of its own, and must keep some rows to fit.
        held &= np.isin(frequencies, frequencies[~held])
        enough = held.any()
    if enough:
        return held
    if isinstance(samples, FarField):
        raise InputError("too few samples to hold any out; give the rank, or use more samples")
    raise InputError("there are too few directions to hold any out; use more samples")


def split(samples: Rows, random: np.random.Generator) -> tuple[Rows, Rows]:
    """Samples to fit and samples to predict."""
    held = held_rows(samples, random)
    return samples.select(~held), samples.select(held)  # type: ignore[return-value]
