"""A current's power over the directions that count: its integral, its peak and its other lobes."""

from functools import cached_property

import numpy as np
from scipy import ndimage, sparse
from scipy.special import roots_legendre

from mcviewer.solver.model import sphere
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import transverse_bases
from mcviewer.solver.model.surroundings import HORIZON
from mcviewer.solver.operators.forward import FarFieldForward
from mcviewer.solver.scoring.sight import Sight

# The grid has this many nodes across the narrowest lobe that the source can have, and is no coarser than for this
# spherical harmonic.
NODES_PER_LOBE, LEAST_DEGREE = 1.7, 24
# The most directions that are radiated at once.
CHUNK = 2**18
# This many of the grid's maxima are climbed, in this many rounds.
CLIMBERS, ROUNDS = 6, 5
# The nodes along a lobe's crest keep at least this share of its power.
CREST = 0.63
# Shares of the peak: lobes this close are equal, and none is sought below this.
TIE, FLOOR = 1e-4, 1e-6
STENCIL = np.mgrid[-1:2, -1:2].reshape(2, -1).T.astype(float)


def unit(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


class Lobes:
    """Of `dipoles` with one frequency. The grid's `directions`, `weights` and `powers` are indexed [ring, spoke]."""

    def __init__(self, dipoles: Dipoles, sight: Sight) -> None:
        moments = dipoles.stacked()[0]
        live = moments.any(axis=1)
        self.points, self.moments = dipoles.points[live], moments[live] / np.abs(moments).max()
        self.wavenumber, self.sight = float(dipoles.wavenumbers[0]), sight
        self.ground, self._sources = dipoles.ground, dipoles.sources
        reach = dipoles.with_image().points[np.tile(live, 1 if self.ground is None else 2)]
        self.degree = max(sphere.degree_of(self.wavenumber * sphere.radius_of(reach)), LEAST_DEGREE)
        self.directions, self.weights = self._grid()
        self.powers = self.power(self.directions)

    def _grid(self) -> tuple[np.ndarray, np.ndarray]:
        """Gauss's rule on the cap that is left by the ground, or by the widest side that was not seen."""
        pole, lowest, unseen = np.eye(3)[2], -1.0, self.sight.unseen
        if self.ground is not None:
            lowest = 0.0
        elif len(unseen.cosines):
            pole, lowest = -unseen.centers[unseen.cosines.argmin()], -unseen.cosines.min()
        self._is_closed, count = lowest == -1, int(NODES_PER_LOBE * self.degree)
        rings = int(count * np.sqrt((1 - lowest) / 2)) + (0 if self._is_closed else sphere.GRAZING_NODES)
        nodes, weights = roots_legendre(rings)
        theta = np.arccos(1 - (1 + nodes) * (1 - lowest) / 2)
        angles = np.meshgrid(theta, np.arange(2 * count) * np.pi / count, indexing="ij")
        directions = sphere.directions_at(*angles) @ np.vstack([transverse_bases(pole[None])[0], pole])
        return directions, self.counts(directions) * weights[:, None] * (1 - lowest) / 2 * np.pi / count

    def counts(self, directions: np.ndarray) -> np.ndarray:
        seen = self.sight.unseen.miss(directions)
        return seen if self.ground is None else seen & (directions[..., 2] >= HORIZON)

    def _readings(self, flat: np.ndarray) -> np.ndarray:
        forward = FarFieldForward(flat, self.wavenumber, self.ground, self._sources)
        return forward.apply(self.points, self.moments).reshape(2, -1)

    def field(self, directions: np.ndarray) -> np.ndarray:
        """E (..., 3), up to a constant."""
        flat = directions.reshape(-1, 3)
        return np.einsum("pm,mpi->mi", self._readings(flat), transverse_bases(flat)).reshape(directions.shape)

    def power(self, directions: np.ndarray) -> np.ndarray:
        """|E|², and 0 in a direction that does not count."""
        flat = directions.reshape(-1, 3)
        parts = [np.sum(np.abs(self._readings(flat[at : at + CHUNK])) ** 2, 0) for at in range(0, len(flat), CHUNK)]
        return np.concatenate(parts).reshape(directions.shape[:-1]) * self.counts(directions)

    @cached_property
    def vouched(self) -> np.ndarray:
        return self.sight.vouches(self.directions)

    @cached_property
    def _maxima(self) -> np.ndarray:
        """The flat indices of the nodes that no neighbour exceeds, the strongest first."""
        highest = ndimage.maximum_filter(self.powers, 3, mode=("nearest", "wrap"))
        # The nodes of the ring about a pole are all neighbours.
        for ring in (0, -1) if self._is_closed else (0,):
            highest[ring] = highest[ring].clip(self.powers[ring].max())
        nodes = np.flatnonzero((self.powers == highest) & (self.powers > FLOOR * self.powers.max()))
        return nodes[np.argsort(-self.powers.flat[nodes], kind="stable")]

    def _climb(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The summits above some nodes, and their powers. Each round tries the top of a fitted quadratic."""
        here, step = self.directions.reshape(-1, 3)[nodes], 0.5 * np.pi / (NODES_PER_LOBE * self.degree)
        trial, rows, (x, y) = here, np.arange(len(nodes)), STENCIL.T
        fit = np.linalg.pinv(np.column_stack([x, y, x * x / 2, x * y, y * y / 2, np.ones(9)]))
        best = self.powers.flat[nodes]
        for _ in range(ROUNDS):
            bases = transverse_bases(trial)
            about = unit(trial[:, None] + step * STENCIL @ bases)
            powers = self.power(about)
            top = powers.argmax(axis=1)
            here = np.where((powers[rows, top] > best)[:, None], about[rows, top], here)
            best = np.maximum(best, powers[rows, top])
            terms = powers @ fit.T
            curvatures, axes = np.linalg.eigh(terms[:, [[2, 3], [3, 4]]])
            slopes = np.einsum("kij,ki->kj", axes, terms[:, :2])
            moves = (slopes / np.maximum(-curvatures, 1e-9 * best[:, None])).clip(-3, 3)
            summit = unit(trial + step * np.einsum("kij,kj,kic->kc", axes, moves, bases))
            trial, step = np.where(powers.all(axis=1, keepdims=True), summit, here), step / 2
        return here, best

    @cached_property
    def peak(self) -> tuple[np.ndarray, float, int]:
        """Its direction, its power and its node. Of equal lobes it is the one towards +z, or else +x, or else +y."""
        summits, powers = self._climb(nodes := self._maxima[:CLIMBERS])
        best = np.argmax(np.where(powers >= (1 - TIE) * powers.max(), summits @ [0.1, 0.01, 1], -np.inf))
        return summits[best], float(powers[best]), int(nodes[best])

    def joined_to_peak(self, level: float) -> np.ndarray:
        """The nodes that can be reached from the peak's without falling below a power."""
        above = self.powers >= min(level, self.powers.flat[self.peak[2]])
        labels, count = ndimage.label(above, np.ones((3, 3)))
        seams = [(labels[:, 0], labels[:, -1]), (labels[1:, 0], labels[:-1, -1]), (labels[:-1, 0], labels[1:, -1])]
        for ring in (0, -1) if self._is_closed else (0,):
            seams.append((labels[ring], np.full_like(labels[ring], labels[ring].max())))
        pairs = np.hstack(seams)
        pairs = pairs[:, pairs.all(axis=0)]
        links = sparse.coo_matrix((np.ones(pairs.shape[1]), tuple(pairs)), (count + 1, count + 1))
        groups = sparse.csgraph.connected_components(links, directed=False)[1][labels]
        return np.asarray(groups == groups.flat[self.peak[2]])

    @cached_property
    def main_beam(self) -> np.ndarray:
        """The nodes within its half-power outline."""
        return self.joined_to_peak(self.peak[1] / 2)

    def is_in_main_beam(self, direction: np.ndarray) -> bool:
        return bool(self.main_beam.flat[np.argmax(self.directions @ direction)])

    def side_lobe(self) -> float:
        """The power of the highest lobe that the data vouch for and that a dip parts from the main one, or else 0."""
        nodes = self._maxima[self.vouched.flat[self._maxima] & ~self.main_beam.flat[self._maxima]]
        while len(nodes):
            joined = self.joined_to_peak(CREST * self.powers.flat[nodes[0]]).flat[nodes]
            nodes = nodes[~joined]
            if not joined[0]:
                return float(self._climb(nodes[:CLIMBERS])[1].max())
        return 0.0
