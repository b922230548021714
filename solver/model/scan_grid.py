"""The rectangular grid on which a regular planar scan lies."""

from dataclasses import dataclass

import numpy as np

from mcviewer.solver.model.measurements import number_directions
from mcviewer.solver.model.scan import Scan

# A probe may be this share of a step off its node.
OFF_NODE = 0.05
# A grid has at least this many lines each way, and the scan has at least this share of its nodes.
FEWEST_LINES, LEAST_FILL = 4, 0.1
MOST_COMPONENTS = 6


@dataclass(frozen=True, eq=False)
class ScanGrid:
    """`shape` nodes, `steps` (2,) apart, from the point `corner` (3,) on, in a plane across the axis `normal`.

    Its C components have `axes` (C, 3) and `is_magnetic` (C,). Values on it are arrays (F, C, n, m).
    """

    normal: int
    corner: np.ndarray
    steps: np.ndarray
    shape: tuple[int, int]
    axes: np.ndarray
    is_magnetic: np.ndarray

    def array_shape(self, frequencies: int) -> tuple[int, int, int, int]:
        return frequencies, len(self.axes), *self.shape

    def cells(self, scan: Scan) -> np.ndarray:
        """Each row's place in the flattened array of the scan's own frequencies."""
        nodes = np.rint(np.delete(scan.positions - self.corner, self.normal, axis=1) / self.steps).astype(int)
        components = np.argmax(scan.axes @ self.axes.T - 3 * (scan.is_magnetic[:, None] != self.is_magnetic), axis=1)
        shape = self.array_shape(len(scan.distinct_wavenumbers))
        return np.ravel_multi_index((scan.frequency_numbers, components, *nodes.T), shape)

    def filled(self, scan: Scan) -> Scan:
        """The scan's rows, and then those that its grid lacks, which are zero."""
        shape = self.array_shape(len(scan.distinct_wavenumbers))
        is_lacking = np.ones(shape, bool)
        is_lacking.flat[self.cells(scan)] = False
        frequencies, components, *nodes = np.nonzero(is_lacking)
        positions = self.corner + np.insert(np.transpose(nodes) * self.steps, self.normal, 0, axis=1)
        return Scan(
            np.vstack([scan.positions, positions]),
            np.vstack([scan.axes, self.axes[components]]),
            np.concatenate([scan.is_magnetic, self.is_magnetic[components]]),
            np.concatenate([scan.wavenumbers, scan.distinct_wavenumbers[frequencies]]),
            np.vstack([scan.values, np.zeros((len(positions), 1), complex)]),
            scan.probe,
        )

    def has_gaps(self, scan: Scan) -> bool:
        return bool(len(scan) < np.prod(self.array_shape(len(scan.distinct_wavenumbers))))


def grid_of(scan: Scan) -> ScanGrid | None:
    """None unless the probes lie on an even grid in a coordinate plane, and keep their directions."""
    probes = scan.probes
    normal = int(np.argmin(np.ptp(probes, axis=0)))
    first, second = (_lines(along) for along in np.delete(probes, normal, axis=1).T)
    if first is None or second is None:
        return None
    starts, steps, counts = zip(first, second, strict=True)
    heights = probes[:, normal]
    if np.ptp(heights) > 2 * OFF_NODE * min(steps) or len(probes) < LEAST_FILL * np.prod(counts):
        return None
    rows = np.unique(2 * number_directions(scan.axes) + scan.is_magnetic, return_index=True)[1]
    if len(rows) > MOST_COMPONENTS:
        return None
    corner = np.insert(starts, normal, np.median(heights))
    grid = ScanGrid(normal, corner, np.array(steps), (first[2], second[2]), scan.axes[rows], scan.is_magnetic[rows])
    return grid if np.bincount(grid.cells(scan)).max() == 1 else None


def _lines(coordinates: np.ndarray) -> tuple[float, float, int] | None:
    """The first of the evenly spaced lines on which they lie, the step, and the number of lines."""
    ordered = np.sort(coordinates)
    gaps = np.diff(ordered)
    # Where whole lines are missing, the step of a square grid of as many points is a better guess than the widest gap.
    rough_step = min(gaps.max(initial=0), np.ptp(ordered) / len(ordered) ** 0.5)
    between_lines = gaps[gaps > 3 * OFF_NODE * rough_step]
    if len(between_lines) < FEWEST_LINES - 1:
        return None
    step = np.median(between_lines[between_lines < 1.5 * between_lines.min()])
    numbers = np.concatenate([[0], np.cumsum(np.rint(gaps / step))])
    step, start = np.polyfit(numbers, ordered, 1)
    if np.abs(start + step * numbers - ordered).max() > OFF_NODE * step:
        return None
    return float(start), float(step), int(numbers[-1]) + 1
