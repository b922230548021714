"""How the covariance of the moments at each point is learnt: for thin wires, or for a smooth current."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

# Each covariance keeps this share in all directions, so that its current can still turn.
ISOTROPY = 0.05
# A point pools with its neighbours over at most this many spacings, and up to this many standard deviations.
WIDEST, REACH = 1.6, 2.2
# A size's step is raised to this power, within these factors, which takes fewer rounds to the same end.
EXPONENT, LEAST_STEP, LARGEST_STEP = 1.4, 0.1, 3.0


@dataclass(frozen=True)
class Prior:
    """A point shares what it learns with its neighbours: `along` its own current, and `across` it.

    Both are standard deviations, in units of the first points' spacing. The prior may use `share_of_points` of
    the points that the problem can afford.
    """

    name: str
    along: float
    across: float
    share_of_points: float


WIRES = Prior("wires", along=0.36, across=0.036, share_of_points=1.0)
SMOOTH = Prior("smooth", along=0.0, across=0.5, share_of_points=0.4)


def pooling(prior: Prior, points: np.ndarray, scatter: np.ndarray, unit: float, spacing: float) -> csr_array:
    """The share of each column's point that goes to each row's."""
    unit = min(unit, WIDEST * spacing / max(prior.along, prior.across))
    along, across = prior.along * unit, prior.across * unit
    rows, columns, _ = _pairs(points, points, REACH * max(along, across))
    inverses = np.linalg.inv(along**2 * _shapes(scatter) + across**2 * np.eye(3))
    offsets = points[rows] - points[columns]
    squares = np.einsum("pi,pi->p", np.einsum("pij,pj->pi", inverses[columns], offsets), offsets)
    return _shares(squares, rows, columns, (len(points), len(points)))


def inheritance(children: np.ndarray, parents: np.ndarray, width: float) -> csr_array:
    """The share of each parent that goes to each child."""
    rows, columns, distances = _pairs(children, parents, 2.6 * width)
    return _shares((distances / width) ** 2, rows, columns, (len(children), len(parents)))


def update(covariances: np.ndarray, scatter: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """MacKay's step: a point's size becomes the power of its moments over the number of values that it explains."""
    sizes = traces(scatter) / np.maximum(freedom, 1e-30)
    sizes *= np.clip(sizes / traces(covariances), LEAST_STEP, LARGEST_STEP) ** (EXPONENT - 1)
    shapes = (1 - ISOTROPY) * _shapes(scatter) + ISOTROPY / 3 * np.eye(3)
    return np.maximum(sizes, 1e-20)[:, None, None] * shapes


def largest_nearby(points: np.ndarray, sizes: np.ndarray, reach: float) -> np.ndarray:
    rows, columns, _ = _pairs(points, points, reach)
    largest = sizes.copy()
    np.maximum.at(largest, rows, sizes[columns])
    return largest


def traces(tensors: np.ndarray) -> np.ndarray:
    return np.trace(tensors, axis1=1, axis2=2)


def spread(shares: csr_array, tensors: np.ndarray) -> np.ndarray:
    return (shares @ tensors.reshape(-1, 9)).reshape(-1, 3, 3)


def _shapes(tensors: np.ndarray) -> np.ndarray:
    return tensors / np.maximum(traces(tensors), 1e-300)[:, None, None]


def _pairs(targets: np.ndarray, sources: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    pairs = KDTree(targets).sparse_distance_matrix(KDTree(sources), reach, output_type="ndarray")
    return pairs["i"], pairs["j"], pairs["v"]


def _shares(squares: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> csr_array:
    weights = np.exp(-squares / 2)
    return csr_array((weights / np.bincount(columns, weights)[columns], (rows, columns)), shape)
