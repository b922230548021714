"""A scan's probes on a flat picture: a plane as it is, and a cylinder or any other surface unrolled."""

import numpy as np
from scipy.spatial import KDTree

from mcviewer.data.units import ruler_for
from mcviewer.scene.diagrams import Diagram, frame, image
from mcviewer.scene.scales import ticks

# Probes are seen along an axis if their extent along it is under this share of their largest.
FLAT = 0.15
# Radii that differ by less than this share are a cylinder's or a sphere's.
ROUND = 0.02
# Probes lie on a grid if they fill at least this share of the crossings of their lines.
FILLED = 0.1
# The pixels along the longer side, for probes on no grid, and the most for those on one.
PIXELS, MOST_PIXELS = 200, 1000
NARROWEST = 0.4


def _is_round(vectors: np.ndarray) -> bool:
    radii = np.linalg.norm(vectors, axis=1)
    return bool(np.ptp(radii) < ROUND * radii.max())


class ProbeMap:
    """Each pixel shows the nearest probe, if one is near. So a grid has a pixel for each point, and keeps its holes."""

    def __init__(self, probes: np.ndarray, unit: str) -> None:
        sizes = np.ptp(probes, axis=0)
        self._factor, unit = ruler_for(sizes.max(), unit)
        unit = f" ({unit})" if unit else ""
        self._across = np.sort(np.argsort(sizes)[1:]) if sizes.min() <= FLAT * sizes.max() else None
        self._is_cylinder = _is_round(probes[:, :2])
        self._center = np.zeros(3) if self._is_cylinder or _is_round(probes) else probes.min(axis=0) + sizes / 2
        self._runs_down = self._across is None and not self._is_cylinder
        self._titles = "φ (°)", f"z{unit}" if self._is_cylinder else "θ (°)"
        if self._across is not None:
            self._titles = "xyz"[self._across[0]] + unit, "xyz"[self._across[1]] + unit
        places = self._flattened(probes)
        low, spans = places.min(axis=0), np.ptp(places, axis=0)
        scales = np.where(spans > 0, spans, spans.max() or 1.0)
        self._aspect = 1.5 if self._across is None else float(np.clip(scales[0] / scales[1], NARROWEST, 1 / NARROWEST))
        fractions = (places - low) / scales
        lines = [np.unique(column.round(4)) for column in fractions.T]
        if FILLED * len(lines[0]) * len(lines[1]) <= len(places):
            steps = np.array([np.quantile(np.diff(line), 0.2) if len(line) > 1 else 1.0 for line in lines])
            counts = np.where(spans > 0, np.minimum(np.rint(1 / steps), MOST_PIXELS) + 1, 1).astype(int)
            self._reach = 0.75 * steps * scales
        else:
            shape = np.array([self._aspect, 1]) / max(self._aspect, 1)
            gap = np.quantile(KDTree(fractions * shape).query(fractions * shape, [2])[0], 0.8)
            counts, self._reach = np.rint(PIXELS * shape).astype(int), max(gap, 1 / PIXELS) * scales / shape
        self._nodes = np.dstack(np.meshgrid(*map(np.linspace, low, low + spans, counts)))
        half = scales / np.maximum(counts - 1, 1) / 2
        self._ends = np.column_stack([low - half, low + spans + half])

    def _flattened(self, positions: np.ndarray) -> np.ndarray:
        if self._across is not None:
            return positions[:, self._across] * self._factor
        x, y, z = (positions - self._center).T * self._factor
        phi = np.degrees(np.arctan2(y, x)).round(6) % 360
        return np.column_stack([phi, z if self._is_cylinder else np.degrees(np.arctan2(np.hypot(x, y), z))])

    def rows(self, positions: np.ndarray) -> np.ndarray:
        """For each pixel, from the top left, the row of the position that it shows, or −1."""
        tree = KDTree(self._flattened(positions) / self._reach)
        distances, rows = tree.query(self._nodes / self._reach, distance_upper_bound=1)
        return np.where(np.isfinite(distances), rows, -1)[:: 1 if self._runs_down else -1]

    def diagram(self, title: str, colors: np.ndarray, is_first: bool) -> Diagram:
        """Only the first of a row labels the vertical axis."""
        along, up = (
            [((at - low) / (high - low), text) for at, text in ticks(low, high, 3)] for low, high in self._ends
        )
        along = [(at, text) for at, text in along if 0.05 < at < 0.95]
        down = [(at if self._runs_down else 1 - at, text) for at, text in up if is_first]
        titles = self._titles[0], self._titles[1] if is_first else ""
        return Diagram(title, [image(colors), *frame(along, down, titles)], self._aspect)
