"""A current that flows only in an array's elements.

Boxes of one size share a covariance, which for like elements shrinks to the one shape of current that they all carry.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.linalg import LinearOperator

from mcviewer.solver.errors import InputError
from mcviewer.solver.model.domain import Cube, Domain
from mcviewer.solver.model.elements import STEP, Boxes, node_counts, nodes
from mcviewer.solver.spaces.space import Posterior, Prior, Space, block_diagonal

MOST_POINTS = 2400
# A shape of current is dropped when the data decide less than this share of it, on average over the elements.
LEAST_FREEDOM = 1e-3
# No round lowers a shape's variance to less than this share of what it was.
LEAST_FACTOR = 0.02


@dataclass(frozen=True, eq=False)
class ShapePrior(Prior):
    """There are `counts` boxes of each size, whose moments are that size's `shapes` (3P, n) times their own weights.

    Each frequency has shapes of its own. Until they are learnt, those under the key None serve.
    """

    points: np.ndarray
    counts: list[int]
    shapes: dict[float | None, list[np.ndarray]]
    name: str

    # Coupling bends each element's current in its own way, which the shared shapes only partly follow.
    final_rounds, draw_weight, least_error = 6, 1.5, 0.01

    def _shapes_at(self, wavenumber: float) -> list[np.ndarray]:
        return self.shapes.get(wavenumber, self.shapes[None])

    def root(self, wavenumber: float) -> LinearOperator:
        pairs = zip(self.counts, self._shapes_at(wavenumber), strict=True)
        return block_diagonal([np.broadcast_to(shape, (count, *shape.shape)) for count, shape in pairs])

    def updated(self, posterior: Posterior) -> "ShapePrior":
        if self.name == Prior.name:
            return self
        learnt = dict(self.shapes)
        for place, wavenumber in enumerate(posterior.wavenumbers):
            start, learnt[wavenumber] = 0, []
            for count, shape in zip(self.counts, self._shapes_at(wavenumber), strict=True):
                groups = start + np.arange(count * shape.shape[1]).reshape(count, -1)
                start += groups.size
                better = shape @ _step(
                    posterior.weights[place][groups], posterior.resolution(place, groups).mean(axis=0)
                )
                learnt[wavenumber].append(better)
        return replace(self, shapes=learnt)


def _step(weights: np.ndarray, resolution: np.ndarray) -> np.ndarray:
    """MacKay's rule for matrices: the root of the weights' scatter, over the share of it that the data decide."""
    shares, axes = np.linalg.eigh(resolution)
    kept = shares >= min(LEAST_FREEDOM, shares[-1])
    scaled = weights @ axes[:, kept].conj() / np.sqrt(shares[kept].clip(1e-12))
    factors, turn = np.linalg.eigh(scaled.T @ scaled.conj() / len(weights))
    return np.asarray(axes[:, kept] @ turn * np.sqrt(factors.clip(LEAST_FACTOR)))


class Elements(Space):
    """The elements settle the cube and the points. `wavelength` is the shortest."""

    def __init__(self, stated: Domain, wavelength: float) -> None:
        boxes = stated.support
        assert isinstance(boxes, Boxes)
        if (count := node_counts(boxes.sizes, wavelength).prod(axis=1).sum()) > MOST_POINTS:
            raise InputError(
                f"the {len(boxes)} elements need {count:,.0f} points at a wavelength of {wavelength:.3g}, and the "
                f"limit is {MOST_POINTS:,}: check that they are in the data's unit of length, or give them smaller "
                "sizes, or 0"
            )
        self._kinds = [boxes.centers[kind, None] + nodes(boxes.sizes[kind[0]], wavelength) for kind in boxes.kinds()]
        self._points = boxes.pose.of(np.concatenate([kind.reshape(-1, 3) for kind in self._kinds]))
        self.domain = stated.holding(self._points, Cube.around(boxes.corners, STEP * wavelength / 2))

    @property
    def dipoles(self) -> tuple[np.ndarray, np.ndarray]:
        return self._points, np.tile(np.eye(3), (len(self._points), 1, 1))

    def prior(self, learns: bool) -> ShapePrior:
        counts, shapes = [len(kind) for kind in self._kinds], [np.eye(3 * kind.shape[1]) for kind in self._kinds]
        return ShapePrior(self._points, counts, {None: shapes}, "shared shapes" if learns else Prior.name)
