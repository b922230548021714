"""The error of the modes beyond the measured band, which replicas within the same band hardly show.

The real samples are fitted again in a narrower band. How that changes the modes beyond it tells how well this source
can be extrapolated.
"""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.model import lattice
from mcviewer.solver.sources.static_samples import StaticSamples, modes_of

# The narrower band's ends, as shares of the measured one's.
LOW_END, HIGH_END = 1.05, 0.76
# An end counts if it lies this many steps from the origin, or leaves out this share of the modes.
LEAST_HOLE, LEAST_CORNERS = 1.5, 0.05


@dataclass(frozen=True, eq=False)
class Edge:
    """The modes (n, n, n) that lie `beyond` one end of the measured band, and `beyond_narrow` that of the narrower."""

    beyond: np.ndarray
    beyond_narrow: np.ndarray

    def deviation(self, spectrum: np.ndarray, narrow: np.ndarray, known: list[np.ndarray]) -> np.ndarray:
        """The error beyond this end, less the part that the deviations which are `known` already hold."""
        change = narrow - spectrum
        share = lattice.relative(change * self.beyond_narrow, narrow * self.beyond_narrow)
        change = change * self.beyond
        size = min(lattice.norm(change), share * lattice.norm(spectrum * self.beyond))
        excess = size**2 - sum(lattice.norm(deviation * self.beyond) ** 2 for deviation in known)
        return change * (np.sqrt(excess) / lattice.norm(change) if excess > 0 else 0.0)


def narrowed(samples: StaticSamples) -> tuple[np.ndarray, list[Edge]]:
    """A mask of the samples in the narrower band, and the ends at which it is narrower. There may be none."""
    radii = lattice.radii(samples.model.order)
    steps = np.linalg.norm(modes_of(samples), axis=1)
    has_hole = steps.min() > LEAST_HOLE
    has_corners = np.mean(radii > steps.max() + 0.5) > LEAST_CORNERS
    low = LOW_END * steps.min() if has_hole else 0.0
    high = HIGH_END * steps.max() if has_corners else np.inf
    kept = (low <= steps) & (steps <= high)
    if not (steps[kept] > 0.5).any():
        return kept, []
    edges = []
    if has_hole:
        edges.append(Edge(radii < steps.min(), radii < steps[kept].min()))
    if has_corners:
        edges.append(Edge(radii > steps.max(), radii > steps[kept].max()))
    return kept, edges
