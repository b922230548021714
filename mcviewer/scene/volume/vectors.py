"""Glyphs and streamlines in space, for the window and for print. Coordinates are fractions of the side."""

import numpy as np
from scipy.ndimage import map_coordinates

from mcviewer.scene.comparison import GridValues, Scene
from mcviewer.scene.view import View

OPACITIES = 0.25, 1.0
# Around vectors, the surfaces must let them be seen.
VEILED_OPACITIES = 0.08, 0.2
# And round a geometry, they must let the metal be seen.
MODEL_OPACITIES = 0.2, 0.6
GLYPH_STRIDE = 3
GLYPH_LENGTH = 0.11
# Vectors below this share of the common peak get no glyph, and streamlines end at a fifth of it.
WEAKEST = 0.15
SEEDS = 60
STREAM_STEP, STREAM_STEPS = 0.01, 60


def opacities(scene: Scene, view: View) -> tuple[float, float]:
    """Of the outer and the inner isosurface."""
    if view.vectors != "none":
        return VEILED_OPACITIES
    return OPACITIES if scene.shown_geometry(view) is None else MODEL_OPACITIES


def _rows(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The points and the vectors (P, 3) of a field (3, z, y, x)."""
    size = values.shape[-1]
    return np.indices((size,) * 3).reshape(3, -1)[::-1].T / (size - 1) - 0.5, np.nan_to_num(values.reshape(3, -1).T)


def glyphs(vectors: GridValues, peak: float) -> tuple[np.ndarray, np.ndarray]:
    """The tails and the vectors (K, 3) of the arrows."""
    points, values = _rows(vectors.values[:, ::GLYPH_STRIDE, ::GLYPH_STRIDE, ::GLYPH_STRIDE] / peak)
    strong = np.linalg.norm(values, axis=1) >= WEAKEST
    return points[strong] - values[strong] * GLYPH_LENGTH / 2, values[strong] * GLYPH_LENGTH


def guide_of(scene: Scene) -> GridValues:
    """The vectors by which all layers' streamlines are seeded."""
    return next(one.vectors for one in (scene.base, *scene.layers) if one is not None and one.vectors is not None)


def seeds(guide: GridValues) -> np.ndarray:
    """Points drawn where the current is strong, the same each time."""
    points, values = _rows(guide.values / (guide.peak or 1))
    weights = np.linalg.norm(values, axis=1).astype(float) ** 2 + 1e-12
    return points[np.random.default_rng(0).choice(len(weights), SEEDS, p=weights / weights.sum())]


def streamlines(vectors: GridValues, peak: float, starts: np.ndarray) -> np.ndarray:
    """(lines, points, 3), both ways from each start, by the midpoint rule. A line that has ended stays where it is."""
    values = np.nan_to_num(vectors.values / peak)

    def heading(points: np.ndarray) -> np.ndarray:
        at = (points[:, ::-1].T + 0.5) * (values.shape[-1] - 1)
        found = np.array([map_coordinates(part, at, order=1) for part in values]).T
        speeds = np.linalg.norm(found, axis=1, keepdims=True)
        return np.where(speeds > WEAKEST / 5, found / np.maximum(speeds, WEAKEST / 5), 0)

    steps, path = STREAM_STEP * np.repeat([1, -1], len(starts))[:, None], [np.tile(starts, (2, 1))]
    for _ in range(STREAM_STEPS):
        path.append(path[-1] + steps * heading(path[-1] + steps / 2 * heading(path[-1])))
    return np.stack(path, axis=1)
