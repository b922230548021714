"""A pattern's θ/φ map and its lobe, as diagrams."""

import numpy as np

from mcviewer.scene.diagrams import FAINT, Diagram, Mark, frame, image, text
from mcviewer.solver.model import sphere

# A lobe has about this many faces from pole to pole.
LOBE_ROWS = 45
# A lobe's radius, as a share of the diagram's side, and half the side of its dots.
LOBE_RADIUS, DOT = 0.46, 0.005


def map_diagram(title: str, colors: np.ndarray) -> Diagram:
    """`colors` are on a grid of the sphere. Each node has a cell, and those on the edges have half of one."""
    cells = colors.repeat(2, axis=0).repeat(2, axis=1)[1:-1, 1:-1]
    along = [(angle / 360, f"{angle}") for angle in range(0, 361, 90)]
    down = [(angle / 180, f"{angle}") for angle in range(0, 181, 90)]
    return Diagram(title, [image(cells), *frame(along, down, ("φ (°)", "θ (°)"))], aspect=2)


def hatched(colors: np.ndarray, where: np.ndarray, shade: np.ndarray) -> np.ndarray:
    """A map's colours, paled and striped `where` they are not to be trusted. A clear cell gets the stripes alone."""
    rows, columns = np.indices(where.shape)
    period = max(4, len(where) // 12)
    stripes = np.asarray((rows + columns) % period < period / 4)
    pale = np.where(colors[..., 3:] > 0, colors // 2 + shade // 2, colors)
    return np.where(where[..., None], np.where(stripes[..., None], shade, pale), colors)


def lobe_diagram(
    title: str,
    radii: np.ndarray,
    colors: np.ndarray,
    axes: np.ndarray,
    dots: tuple[np.ndarray, np.ndarray] | None = None,
) -> Diagram:
    """`radii`, from 0 to 1 or NaN, and `colors` are on a grid of the sphere. `dots` are points and their colours.

    The `axes` point to the right, up, and towards the eye.
    """
    last = len(radii) - 1
    rows, columns = (np.linspace(0, n * last, n * min(last, LOBE_ROWS) + 1).round().astype(int) for n in (1, 2))
    # Each corner takes the strongest node about it, so that a narrow beam is not lost between corners.
    reach = last // LOBE_ROWS // 2
    about = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1, 1, 1)
    near_rows, near_columns = np.broadcast_arrays((rows[:, None] + about[0]).clip(0, last), columns + about[1])
    near_columns = near_columns % (2 * last)
    best = np.nan_to_num(radii[near_rows, near_columns], nan=-1).argmax(axis=0)[None]
    nodes = tuple(np.take_along_axis(near, best, 0)[0] for near in (near_rows, near_columns))
    theta, phi = np.meshgrid(rows * np.pi / last, columns * np.pi / last, indexing="ij")
    points = radii[nodes][..., None] * sphere.directions_at(theta, phi) @ axes.T
    points[np.isnan(radii[np.ix_(rows, columns)])] = np.nan
    faces = np.stack([points[:-1, :-1], points[1:, :-1], points[1:, 1:], points[:-1, 1:]], axis=2).reshape(-1, 4, 3)
    whole = np.isfinite(faces).all(axis=(1, 2))
    faces, shades = faces[whole], colors[nodes][:-1, :-1].reshape(-1, 4)[whole].astype(float)
    normals = np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1])
    shades[:, :3] *= 0.7 + 0.3 * np.abs(normals[:, 2:]) / np.maximum(np.linalg.norm(normals, axis=1), 1e-12)[:, None]
    shades[:, 3] = 255
    if dots is not None:
        square = DOT / LOBE_RADIUS * np.array([(-1, -1, 6), (1, -1, 6), (1, 1, 6), (-1, 1, 6)])
        faces, shades = np.concatenate([faces, (dots[0] @ axes.T)[:, None] + square]), np.concatenate([shades, dots[1]])
    order = np.argsort(faces[:, :, 2].mean(axis=1))
    to_page = np.array([LOBE_RADIUS, -LOBE_RADIUS])
    marks = [Mark("faces", 0.5 + to_page * faces[order, :, :2], colors=shades[order].astype(np.uint8))]
    for name, tip in zip("xyz", axes.T[:, :2] * to_page, strict=True):
        x, y = 0.5 + 1.06 * tip
        marks += [Mark("dashes", 0.5 + np.outer([0, 1], tip), FAINT), text(x, y, name)]
    return Diagram(title, marks)
