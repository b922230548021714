"""The held-out error of a static current, in which each sample counts as its mode does in the current."""

import numpy as np

from mcviewer.solver.model import lattice
from mcviewer.solver.problems.on_lattice import FarField
from mcviewer.solver.sources import hold_out
from mcviewer.solver.sources.static_samples import StaticSamples


def _as_current(samples: StaticSamples, values: np.ndarray) -> np.ndarray:
    """In proportion to the J̃ across k, which is H∞ over κ. The far field itself stresses the high modes."""
    # The samples within a step of the origin all see its mode, and would otherwise count for their noise alone.
    return values / np.maximum(np.linalg.norm(samples.wavevectors, axis=1), 2 * np.pi / samples.model.side)[:, None]


def split(samples: StaticSamples, random: np.random.Generator) -> tuple[StaticSamples, StaticSamples]:
    """Samples to fit and samples to predict.

    A few modes hold most of a current, and a random choice often misses them all. So the lattice's ±ℓ pairs are put
    in order of size and taken at equal steps. Off the lattice, each direction has its share of such modes.
    """
    if not isinstance(samples, FarField):
        return hold_out.split(samples, random)
    pairs, rows = np.unique(samples.pair_numbers, return_inverse=True)
    sizes = np.bincount(rows, np.linalg.norm(_as_current(samples, samples.values), axis=1)) / np.bincount(rows)
    by_size = np.argsort(-sizes, kind="stable")
    by_size = by_size[samples.model.curl_gain.flat[pairs[by_size]] > 0]
    step = 1 / hold_out.SHARE
    if len(by_size) < step:
        return hold_out.split(samples, random)
    held = np.isin(rows, by_size[np.arange(random.uniform(0, step), len(by_size), step).astype(int)])
    return samples.select(~held), samples.select(held)


def error(held: StaticSamples, spectrum: np.ndarray) -> float:
    return lattice.relative(_as_current(held, held.predict(spectrum) - held.values), _as_current(held, held.values))
