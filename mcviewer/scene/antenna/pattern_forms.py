"""A pattern's three forms as diagrams: a θ/φ map, a polar cut and a lobe."""

import numpy as np

from mcviewer.scene.diagrams import FAINT, Diagram, Mark, frame, image, text
from mcviewer.scene.scales import Scale, number_text
from mcviewer.solver.model import sphere

# A lobe has about this many faces from pole to pole.
LOBE_ROWS = 45
# The radii of a polar diagram and of a lobe, as shares of the diagram's side, and half the side of a lobe's dot.
POLAR_RADIUS, LOBE_RADIUS, DOT = 0.42, 0.46, 0.005


def map_diagram(title: str, colors: np.ndarray) -> Diagram:
    """`colors` are on a grid of the sphere. Each node has a cell, and those on the edges have half of one."""
    cells = colors.repeat(2, axis=0).repeat(2, axis=1)[1:-1, 1:-1]
    along = [(angle / 360, f"{angle}") for angle in range(0, 361, 90)]
    down = [(angle / 180, f"{angle}") for angle in range(0, 181, 90)]
    return Diagram(title, [image(cells), *frame(along, down, ("φ (°)", "θ (°)"))], aspect=2)


def hatched(colors: np.ndarray, where: np.ndarray, shade: np.ndarray) -> np.ndarray:
    """A map's colours, paled and striped `where` they are not to be trusted."""
    rows, columns = np.indices(where.shape)
    period = max(4, len(where) // 12)
    stripes = ((rows + columns) % period < period / 4)[..., None]
    pale = np.where(stripes, shade, colors // 2 + shade // 2)
    return np.where((where & (colors[..., 3] > 0))[..., None], pale, colors)


def polar(angles: np.ndarray, radii: np.ndarray | float) -> np.ndarray:
    """Places for angles that run clockwise from the top, and radii from 0 to 1."""
    return 0.5 + POLAR_RADIUS * np.column_stack([radii * np.sin(angles), -radii * np.cos(angles)])


def polar_diagram(title: str, curves: list[Mark], scale: Scale, signed: bool) -> Diagram:
    """A `signed` angle runs from −180° to 180°."""
    marks, labels = [], []
    for radius in 0.25, 0.5, 0.75, 1.0:
        marks.append(Mark("line", polar(np.linspace(0, 2 * np.pi, 91), radius), FAINT))
        if radius < 1:
            x, y = polar(np.radians([200]), radius)[0]
            labels.append(text(x, y, number_text(scale.low + radius * (scale.high - scale.low))))
    for angle in range(0, 360, 45):
        marks.append(Mark("line", polar(np.radians([angle, angle]), np.array([0, 1])), FAINT))
        x, y = polar(np.radians([angle]), 1.0)[0]
        side = round(np.sin(np.radians(angle))), -round(np.cos(np.radians(angle)))
        labels.append(text(x, y, f"{number_text(angle - 360 if signed and angle > 180 else angle)}°", side))
    return Diagram(title, marks + curves + labels)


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
