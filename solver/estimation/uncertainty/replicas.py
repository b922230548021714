"""Far fields like a measured one, but of a static current that is known: a reconstruction of it.

A reconstruction is the simplest current that fits its own samples, so it would come back from them with no error.
A replica therefore has the same layout of samples turned another way, and noise of the same size.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from mcviewer.solver.model import lattice
from mcviewer.solver.problems.off_lattice import OffLattice
from mcviewer.solver.problems.on_lattice import FarField
from mcviewer.solver.sources.static_samples import StaticSamples, modes_of

# A turn is of no use if it leaves this share of both the observed and the missing modes as they were.
UNCHANGED = 0.9
# Such a mask moves by this many shells instead, but for the innermost ones, each of which may matter greatly.
SHELL_STEPS, INNER_RADIUS = (-2, -1, 1, 2), 3.0


def replica(
    samples: StaticSamples, spectrum: np.ndarray, variance: float, random: np.random.Generator
) -> StaticSamples:
    layout = _turned_mask(samples, random) if isinstance(samples, FarField) else _turned_directions(samples, random)
    draws = np.sqrt(variance / 2) * random.standard_normal((len(layout), 6)).view(complex)
    if isinstance(layout, FarField):
        draws[layout.is_origin] *= layout.epsilon0
    return replace(layout, values=layout.predict(spectrum) + draws)


def _turned_directions(samples: OffLattice, random: np.random.Generator) -> OffLattice:
    turned = replace(samples, directions=Rotation.random(rng=random).apply(samples.directions))
    # A sample in a corner of the lattice can leave it by the turn.
    within = np.abs(modes_of(turned)).max(axis=1) <= samples.model.order + 0.5
    return turned.select(within) if within.any() else samples


def _turned_mask(samples: FarField, random: np.random.Generator) -> FarField:
    """By a symmetry of the cube that moves every axis."""
    axes = np.roll(np.arange(3), random.integers(1, 3))
    turned = replace(samples, index=samples.index[:, axes] * random.choice([-1, 1], 3))
    before, after = samples.counts > 0, turned.counts > 0
    if before.all() or after[before].mean() < UNCHANGED or (~after[~before]).mean() < UNCHANGED:
        return turned
    return _moved_shells(samples, random)


def _moved_shells(samples: FarField, random: np.random.Generator) -> FarField:
    """Each shell of equal |ℓ| takes the share of samples that a neighbouring one has."""
    order = samples.model.order
    radii, shells = np.unique(lattice.radii(order).ravel(), return_inverse=True)
    shares = np.bincount(shells[samples.positions], minlength=len(radii)) / np.bincount(shells)
    neighbours = np.arange(len(radii)) + np.where(radii > INNER_RADIUS, random.choice(SHELL_STEPS), 0)
    kept = random.random(len(shells)) < shares.take(neighbours, mode="clip")[shells]
    index = lattice.modes(order).reshape(3, -1).T[kept]
    if not index.any():
        return samples
    return replace(samples, index=index, values=np.zeros(index.shape, complex))
