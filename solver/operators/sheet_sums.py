"""From a grid of dipoles on a plane to probes on or near a parallel plane, by FFT.

The field on the grid, carried out to the probes' level, is a convolution. A probe that lies between the grid's points,
or at a height of its own, interpolates it.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft
from scipy.sparse import csr_array

from mcviewer.solver.model.scan import Scan
from mcviewer.solver.operators.conjugate_gradients import LinearMap

# Interpolation takes this many points along each axis of the grid, and across it at least the first of these figures.
STENCIL, FEWEST_LEVELS, MOST_LEVELS = 6, 4, 24
# Probes whose heights are this many steps apart lie on different planes.
APART = 2.0
# The most values of the kernel that are held.
LARGEST_KERNEL = 2**25
# A probe this share of a step from a point of the grid is on it.
ROUNDING = 1e-4

# The readings (V, C, R) of dipoles at points, by probes at positions, along axes, and of H or not.
Kernel = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def sheet_sums(kernel: Kernel, scan: Scan, points: np.ndarray) -> tuple[LinearMap, LinearMap] | None:
    """`apply` and `adjoint`, or None if the points or the probes do not lie so."""
    if (grid := _grid(points)) is None:
        return None
    normal, step, cells = grid
    within, corner = [axis for axis in range(3) if axis != normal], points.min(axis=0)
    heights = scan.positions[:, normal] - corner[normal]
    is_level = scan.probe is None or scan.probe.surfaces is None or scan.normal == normal
    if heights.min() * heights.max() <= 0 or np.abs(heights).min() < 0.99 * step or not is_level:
        return None
    levels, by_level = _levels(heights, step)
    (rows, by_row), (columns, by_column) = (_stencil((scan.positions[:, i] - corner[i]) / step) for i in within)
    channels, shares = _channels(scan)
    lowest = np.array([rows.min(), columns.min()]) - cells.max(axis=0)
    shape = [fft.next_fast_len(int(n)) for n in np.array([rows.max(), columns.max()]) - lowest + 1]
    if len(levels) > MOST_LEVELS or 3 * len(levels) * len(channels) * np.prod(shape) > LARGEST_KERNEL:
        return None

    positions = np.tile(corner, (shape[0] * shape[1], 1))
    positions[:, within] += step * (np.indices(shape).reshape(2, -1).T + lowest)
    spectra, entries = [], []
    for level, level_shares in zip(levels, by_level, strict=True):
        positions[:, normal] = corner[normal] + level
        for channel, channel_shares in zip(channels, shares, strict=True):
            axes = np.broadcast_to(channel[:3] + channel[3:], positions.shape)
            reads_h = np.full(len(positions), channel[3:].any())
            spectra.append(
                fft.fft2(kernel(corner[None], positions, axes, reads_h).reshape(-1, *shape).astype(np.complex64))
            )
            weights = (level_shares * channel_shares)[:, None, None] * by_row[:, :, None] * by_column[:, None]
            reading, i, j = np.nonzero(np.abs(weights) > 1e-9)
            place = (rows[reading, i] - lowest[0]) * shape[1] + columns[reading, j] - lowest[1]
            entries.append((weights[reading, i, j], reading, place + (len(spectra) - 1) * len(positions)))
    values, *indices = map(np.concatenate, zip(*entries, strict=True))
    picking = csr_array((values.astype(np.complex64), indices), (len(scan), len(spectra) * len(positions)))
    transfer, spreading = np.array(spectra), picking.T.tocsr()

    def apply(moments: np.ndarray) -> np.ndarray:
        fields = np.zeros((len(transfer), *shape), np.complex64)
        for component in np.flatnonzero(moments.any(axis=0)):
            sheet = np.zeros(cells.max(axis=0) + 1, np.complex64)
            sheet[*cells.T] = moments[:, component]
            fields += transfer[:, component] * fft.fft2(sheet, shape)
        return picking @ fft.ifft2(fields, overwrite_x=True).ravel()

    def adjoint(readings: np.ndarray) -> np.ndarray:
        fields = fft.fft2((spreading @ readings.astype(np.complex64)).reshape(-1, 1, *shape), overwrite_x=True)
        sheets = fft.ifft2(np.sum(transfer * fields.conj(), axis=0).conj(), overwrite_x=True)
        return sheets[:, *cells.T].T

    return apply, adjoint


def _channels(scan: Scan) -> tuple[np.ndarray, np.ndarray]:
    """Axes of E and of H side by side (C, 6), and each one's share in each reading (C, M).

    A point probe's reading is linear in its axis, so Cartesian components serve. Any other probe has its own axes.
    """
    axes = np.hstack([scan.axes * ~scan.is_magnetic[:, None], scan.axes * scan.is_magnetic[:, None]])
    if scan.probe is None:
        used = np.abs(axes).max(axis=0) > 1e-9
        return np.eye(6)[used], axes.T[used]
    channels, numbers = np.unique(axes.round(9), axis=0, return_inverse=True)
    return channels, numbers.ravel() == np.arange(len(channels))[:, None]


def _grid(points: np.ndarray) -> tuple[int, float, np.ndarray] | None:
    """The normal, the step and each point's cell (V, 2), if the points lie on a square grid of a coordinate plane."""
    sizes = np.ptp(points, axis=0)
    normal = int(np.argmin(sizes))
    if sizes[normal] >= 1e-9 * sizes.max():
        return None
    offsets = np.delete(points - points.min(axis=0), normal, axis=1)
    step = float(offsets[offsets > 1e-9 * sizes.max()].min())
    cells = np.rint(offsets / step).astype(int)
    is_grid = np.abs(offsets / step - cells).max() < ROUNDING and len(np.unique(cells @ [2**32, 1])) == len(cells)
    return (normal, step, cells) if is_grid else None


def _lagrange(nodes: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Each node's weight in the polynomial through them all: (nodes, points)."""
    others = (np.delete(nodes, number)[:, None] for number in range(len(nodes)))
    return np.array([np.prod((at - rest) / (node - rest), axis=0) for node, rest in zip(nodes, others, strict=True)])


def _stencil(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For places in steps, the points of the grid that each takes, and their weights."""
    if np.abs(places - np.rint(places)).max() < ROUNDING:
        return np.rint(places).astype(int)[:, None], np.ones((len(places), 1))
    nodes = np.arange(STENCIL) - STENCIL // 2 + 1
    return np.floor(places).astype(int)[:, None] + nodes, _lagrange(nodes, places % 1).T


def _levels(heights: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """Chebyshev's nodes between the lowest and the highest probe of each plane, and their weights at each probe."""
    order, levels, weights = np.argsort(heights), [], []
    gaps = np.diff(heights[order])
    are_flat = np.count_nonzero(gaps > ROUNDING * step) < FEWEST_LEVELS
    for rows in np.split(order, np.flatnonzero(gaps > (ROUNDING if are_flat else APART) * step) + 1):
        middle, half = (heights[rows[-1]] + heights[rows[0]]) / 2, np.ptp(heights[rows]) / 2
        count = 1 if half < ROUNDING * step else min(FEWEST_LEVELS + int(2.5 * half / step), MOST_LEVELS + 1)
        levels.append(middle + half * np.cos(np.pi * (np.arange(count) + 0.5) / count))
        weights.append(np.zeros((count, len(heights))))
        weights[-1][:, rows] = _lagrange(levels[-1], heights[rows])
        if sum(map(len, levels)) > MOST_LEVELS:
            break
    return np.concatenate(levels), np.concatenate(weights)
