"""How a point shares what it learns with its neighbours: along a thin wire, or over a smooth current."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

# A point pools with its neighbours over at most this many spacings, and up to this many standard deviations.
WIDEST, REACH = 1.6, 2.2
# A size's step is raised to this power, within these factors, which takes half the rounds to the same end.
EXPONENT, LEAST_STEP, LARGEST_STEP = 1.4, 0.1, 3.0
# The outline of the current about a point is judged over this many of the first spacings, from this many points.
OUTLINE_WIDTH, OUTLINE_POINTS, MOST_OUTLINES = 1.5, 600, 5000


@dataclass(frozen=True)
class Style:
    """A point shares what it learns with its neighbours: `along` its own current, and `across` it.

    With `follows_outline`, it shares along the line, sheet or lump that the current around it forms instead. Both
    widths are standard deviations, in units of the first points' spacing. Each covariance keeps the share `isotropy`
    in all directions, so that its current can still turn, and be circularly polarized.
    """

    name: str
    along: float
    across: float
    follows_outline: bool
    isotropy: float = 0.3


WIRES = Style("wires", along=0.45, across=0.036, follows_outline=False)
SMOOTH = Style("smooth", along=0.7, across=0.036, follows_outline=True)
# This one knows no wires, and serves only the error bar.
BLURRED = Style("blurred", along=0.2, across=0.2, follows_outline=False, isotropy=1.0)


def pooling(style: Style, points: np.ndarray, scatter: np.ndarray, unit: float, spacing: float) -> csr_array:
    """The share of each column's point that goes to each row's."""
    outlines = (
        _outlines(points, traces(scatter), OUTLINE_WIDTH * unit) if style.follows_outline else _directions(scatter)
    )
    unit = min(unit, WIDEST * spacing / max(style.along, style.across))
    along, across = style.along * unit, style.across * unit
    rows, columns, _ = _pairs(points, points, REACH * max(along, across))
    inverses = np.linalg.inv(along**2 * outlines + across**2 * np.eye(3))
    offsets = {axis: line.take(rows) - line.take(columns) for axis, line in enumerate(points.T) if np.ptp(line)}
    squares = np.zeros(len(rows))
    for i, j in combinations_with_replacement(offsets, 2):
        squares += ((2 - (i == j)) * inverses[:, i, j]).take(columns) * offsets[i] * offsets[j]
    return _shares(squares, rows, columns, (len(points), len(points)))


def inheritance(children: np.ndarray, parents: np.ndarray, width: float) -> csr_array:
    """The share of each parent that goes to each child."""
    rows, columns, distances = _pairs(children, parents, 2.6 * width)
    return _shares((distances / width) ** 2, rows, columns, (len(children), len(parents)))


def update(style: Style, before: np.ndarray, scatter: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """MacKay's step: a point's size becomes the power of its moments over the number of values that it explains."""
    sizes = traces(scatter) / np.maximum(freedom, 1e-30)
    sizes *= np.clip(sizes / before, LEAST_STEP, LARGEST_STEP) ** (EXPONENT - 1)
    shapes = (1 - style.isotropy) * _shapes(scatter) + style.isotropy * _shapes(np.eye(scatter.shape[1])[None])
    return np.maximum(sizes, 1e-20)[:, None, None] * shapes


def breadth(points: np.ndarray, moments: np.ndarray, reach: float) -> float:
    """How much of the current's coherent extent lies across its own direction: 0 on a wire, and ½ on an even sheet."""
    rows, columns, distances = _pairs(points, points, reach)
    offsets = points[rows] - points[columns]
    shapes = _directions(np.einsum("fvi,fvj->vij", moments, moments.conj()).real)
    along = np.einsum("pi,pij,pj->p", offsets, shapes[columns], offsets)
    products = sum(np.vecdot(part[rows], part[columns]).real for part in moments)
    across = max(float(np.sum(products * (distances**2 - along))), 0.0)
    return across / max(across + abs(float(np.sum(products * along))), 1e-300)


def largest_nearby(points: np.ndarray, sizes: np.ndarray, reach: float) -> np.ndarray:
    rows, columns, _ = _pairs(points, points, reach)
    largest = sizes.copy()
    np.maximum.at(largest, rows, sizes[columns])
    return largest


def traces(tensors: np.ndarray) -> np.ndarray:
    return np.trace(tensors, axis1=1, axis2=2).real


def spread(shares: csr_array, tensors: np.ndarray) -> np.ndarray:
    return (shares @ tensors.reshape(len(tensors), -1)).reshape(-1, *tensors.shape[1:])


def _outlines(points: np.ndarray, powers: np.ndarray, width: float) -> np.ndarray:
    """For each point, a tensor that is near 1 along the directions in which the current extends, and 0 across them."""
    strongest = np.argsort(-powers, kind="stable")[:OUTLINE_POINTS]
    places = points[strongest] / width
    # The outline changes slowly, so many points share that of their cell.
    cells = np.rint(points / width * (1 if len(points) > MOST_OUTLINES else 1e3)).astype(np.int64) @ [2**42, 2**21, 1]
    _, firsts, numbers = np.unique(cells, return_index=True, return_inverse=True)
    squares = cdist(points[firsts] / width, places, "sqeuclidean")
    weights = np.exp((squares.min(axis=1, keepdims=True) - squares).clip(-200) / 2) * np.maximum(
        powers[strongest], 1e-100
    )
    weights /= weights.sum(axis=1, keepdims=True)
    means = weights @ places
    moments = (weights @ (places[:, :, None] * places[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
    spreads, axes = np.linalg.eigh(moments - means[:, :, None] * means[:, None])
    extents = (spreads / np.maximum(spreads[:, 2:], 1e-12)).clip(0, 1) ** 2
    return ((axes * extents[:, None]) @ axes.mT)[numbers]


def _directions(scatter: np.ndarray) -> np.ndarray:
    """Those along which each point's current flows, of either kind: (V, 3, 3)."""
    return _shapes(scatter[:, :3, :3] + scatter[:, -3:, -3:])


def _shapes(tensors: np.ndarray) -> np.ndarray:
    return tensors / np.maximum(traces(tensors), 1e-300)[:, None, None]


def _pairs(targets: np.ndarray, sources: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    pairs = KDTree(targets).sparse_distance_matrix(KDTree(sources), reach, output_type="ndarray")
    return pairs["i"].copy(), pairs["j"].copy(), pairs["v"].copy()


def _shares(squares: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> csr_array:
    weights = np.exp(-squares / 2)
    return csr_array((weights / np.bincount(columns, weights)[columns], (rows, columns)), shape)
