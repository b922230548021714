"""Isosurfaces and volumes as pictures, with no OpenGL. A picture is RGB from 0 to 1, with its lowest row first."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgb
from matplotlib.transforms import IdentityTransform
from scipy.ndimage import map_coordinates, zoom

from mcviewer.figures.camera import Camera
from mcviewer.scene.scales import OPACITY_DISTANCE, Scale
from mcviewer.scene.volume.isosurface import extract
from mcviewer.scene.volume.meshes import refined

# A coarser volume is interpolated to about this many points, so that no facet shows.
SMOOTH_POINTS = 100
# Towards the light, in the camera's axes.
LIGHT = np.array([-0.35, 0.45, 0.82])
# A volume rendering is smooth, so it is made at this size and enlarged.
VOLUME_PIXELS, VOLUME_STEPS = 260, 110
# A model's triangles are split down to this share of the side, while they stay this few.
LONGEST_EDGE, MOST_FACETS = 0.05, 200_000


@dataclass(frozen=True, eq=False)
class Canvas:
    """A square of `pixels` that shows the camera's screen within `reach` of `middle`."""

    camera: Camera
    middle: np.ndarray
    reach: float
    pixels: int

    def paint(self, corners: np.ndarray, normals: np.ndarray, colors: np.ndarray) -> np.ndarray:
        """RGBA of opaque triangles (T, 3, 3), each of one colour (T, 3), lit smoothly by their corners' normals."""
        depths = self.camera.depths(corners)
        order = np.argsort(-depths.mean(axis=1))
        order = order[depths[order].min(axis=1) > 0.01]
        light = np.abs(normals[order] @ (LIGHT @ self.camera.axes))[..., None]
        shaded = np.minimum(colors[order, None] * (0.35 + 0.7 * light) + 0.15 * light**30, 1)
        places = ((self.camera.project(corners[order]) - self.middle) / self.reach + 1) * self.pixels / 2
        renderer = RendererAgg(self.pixels, self.pixels, 72)
        rgba = np.concatenate([shaded, np.ones_like(light)], axis=-1)
        if len(order):
            renderer.draw_gouraud_triangles(renderer.new_gc(), places, rgba, IdentityTransform())
        return np.asarray(renderer.buffer_rgba())[::-1] / np.float32(255)


def _normals(values: np.ndarray, points: np.ndarray) -> np.ndarray:
    at = (points[:, ::-1].T + 0.5) * (len(values) - 1)
    steps = 0.5 * np.eye(3)[::-1, :, None]
    slopes = np.array(
        [
            map_coordinates(values, at + step, order=1, mode="nearest")
            - map_coordinates(values, at - step, order=1, mode="nearest")
            for step in steps
        ]
    ).T
    return slopes / np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1e-30)


def isosurfaces(canvas: Canvas, values: np.ndarray, levels: Sequence[tuple[float, str, float]]) -> np.ndarray:
    """`levels` holds each surface's value, colour and opacity. Those of one opacity hide each other."""
    scale = max(abs(level) for level, _, _ in levels)
    values = np.nan_to_num(values) / np.float32(scale)
    if len(values) < 0.8 * SMOOTH_POINTS:
        values = zoom(values, SMOOTH_POINTS / len(values), order=3, mode="nearest")
    picture = np.ones((canvas.pixels, canvas.pixels, 3), np.float32)
    for opacity in sorted({opacity for _, _, opacity in levels}, reverse=True):
        parts = []
        for level, color, _ in (one for one in levels if one[2] == opacity):
            points, faces = extract(values, level / scale, 1.0)
            parts.append((points[faces], _normals(values, points)[faces], np.tile(to_rgb(color), (len(faces), 1))))
        layer = canvas.paint(*map(np.concatenate, zip(*parts, strict=True)))
        picture += opacity * layer[..., 3:] * (layer[..., :3] - picture)
    return picture


def facets(canvas: Canvas, triangles: np.ndarray, color: str) -> np.ndarray:
    """RGBA of a surface whose triangles are flat."""
    # Large triangles have no one depth to be sorted by.
    triangles = refined(triangles, LONGEST_EDGE, MOST_FACETS)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    return canvas.paint(triangles, np.repeat(normals[:, None], 3, axis=1), np.tile(to_rgb(color), (len(normals), 1)))


def volume(canvas: Canvas, values: np.ndarray, scale: Scale) -> np.ndarray:
    """Each ray gathers the scale's colours from front to back, as the window's renderer does."""
    camera, line = canvas.camera, canvas.reach * ((2 * np.arange(VOLUME_PIXELS) + 1) / VOLUME_PIXELS - 1)
    rays = camera.rays(np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2) + canvas.middle)
    with np.errstate(divide="ignore", invalid="ignore"):
        near, far = np.sort([(face - camera.position) / rays for face in (-0.5, 0.5)], axis=0)
    entry, leaving = np.maximum(np.nanmax(near, axis=1), 0), np.nanmin(far, axis=1)
    hit = np.flatnonzero(leaving > entry)
    step = (leaving - entry)[hit] / VOLUME_STEPS
    fractions = scale.fractions(np.nan_to_num(values)).astype(np.float32)
    gathered, clear = np.zeros((len(hit), 3)), np.ones(len(hit))
    for number in range(VOLUME_STEPS):
        points = camera.position + rays[hit] * (entry[hit] + (number + 0.5) * step)[:, None]
        shades = map_coordinates(fractions, (points[:, ::-1].T + 0.5) * (len(values) - 1), order=1, mode="nearest")
        absorbed = clear * (1 - (1 - scale.opacities(shades)) ** (step / OPACITY_DISTANCE))
        gathered += absorbed[:, None] * colormaps[scale.colormap](shades)[:, :3]
        clear -= absorbed
    picture = np.ones((len(rays), 3))
    picture[hit] = gathered + clear[:, None]
    return picture.reshape(VOLUME_PIXELS, VOLUME_PIXELS, 3).clip(0, 1)
