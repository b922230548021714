"""One frequency's readings, reduced to equations in the fewest patterns that a source space needs."""

from dataclasses import dataclass, replace

import numpy as np

from mcviewer.solver.inference import noise, real_patterns
from mcviewer.solver.inference.equations import Equations
from mcviewer.solver.inference.patterns import (
    OwnPatterns,
    Patterns,
    ReadingPatterns,
    SkeletonPatterns,
    gram_of,
    pivoted_cholesky,
    reduce_by_columns,
)
from mcviewer.solver.model.source_model import BOTH
from mcviewer.solver.operators.forward import FarFieldForward
from mcviewer.solver.operators.linear import Forward
from mcviewer.solver.spaces.space import Space

# A pattern is dropped when a current that fills the box would give it this share of the noise.
NEGLIGIBLE = 1e-3
# Readings that number less than this share of the patterns are fitted as they are.
FEW_READINGS = 0.4


@dataclass(frozen=True, eq=False)
class Reduction:
    """The equations of all the readings and of the held-out ones.

    `variance` is the noise that remains when any current may flow in the space, and so a ceiling for the true noise.
    """

    patterns: Patterns
    whole: Equations
    held: Equations
    variance: float


def pattern_count(forward: Forward, space: Space) -> int:
    """About as many as `reduce` gives."""
    count = real_patterns.expected_size(forward.wavenumber, space.domain.box)
    if space.dipoles is not None:
        return min(count, forward.count, int(np.prod(space.dipoles[1].shape[:2])))
    return forward.count if forward.count < FEW_READINGS * count else count


def reduce(forward: Forward, readings: np.ndarray, held: np.ndarray, space: Space, variance: float | None) -> Reduction:
    """With `variance` None, the noise is found from the data."""
    box = space.domain.box
    size = real_patterns.expected_size(forward.wavenumber, box)
    halves = [(forward.select(mask[: forward.size]), readings[mask]) for mask in (~held, held)]
    if space.dipoles is not None:
        fitted, spared = (reduce_by_columns(*half, *space.dipoles) for half in halves)
        own, span = OwnPatterns.of(space.dipoles[1], fitted.gram + spared.gram)
        whole = Equations(
            np.eye(len(own)), span.conj().T @ (fitted + spared).projection, (fitted + spared).energy, forward.count
        )
        white = whole.within(pivoted_cholesky(gram_of([own.factor]).T, 0.0)[0])
        return Reduction(own, whole, spared.within(span), variance or noise.find_variance(white))
    if forward.count < FEW_READINGS * size:
        each = ReadingPatterns(forward)
        whole = each.reduce(readings, np.ones_like(held))
        if variance is None:
            places = np.random.default_rng(0).permutation(space.places)[: 2 * size]
            parts = (forward.columns(places[rows]).reshape(-1, forward.count) for rows in forward.batches(len(places)))
            covariance = gram_of(parts).T
            span = pivoted_cholesky(covariance, 1e-10 * covariance.diagonal().real.max())[0]
            variance = noise.find_variance(whole.within(span))
        return Reduction(each, whole, each.reduce(readings, held), variance)
    if not isinstance(forward, FarFieldForward) or forward.sources == BOTH:
        skeleton = SkeletonPatterns.of(forward, space.places, size)
        fitted, spared = (skeleton.reduce(*half) for half in halves)
        return Reduction(skeleton, fitted + spared, spared, variance or noise.find_variance(fitted + spared))
    full = real_patterns.build(forward.wavenumber, box)
    fitted, spared = (full.reduce(*half) for half in halves)
    whole, roots = fitted + spared, np.sqrt(full.powers)
    if variance is None:
        white = replace(whole, gram=roots[:, None] * whole.gram * roots, projection=roots * whole.projection)
        variance = noise.find_variance(white)
    size = int(np.flatnonzero(full.powers * whole.energy > NEGLIGIBLE * variance).max(initial=2)) + 1
    return Reduction(full.first(size), whole.first(size), spared.first(size), variance)
