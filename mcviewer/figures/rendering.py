"""Shapes and volumes as pictures, with no OpenGL. A picture has its lowest row first."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgb
from matplotlib.transforms import IdentityTransform
from PIL import Image
from scipy.ndimage import map_coordinates, maximum_filter

from mcviewer.figures.camera import Camera
from mcviewer.scene.comparison import GridValues
from mcviewer.scene.scales import OPACITY_DISTANCE, Scale
from mcviewer.scene.volume.isosurface import extract
from mcviewer.scene.volume.shapes import Mesh, sampled, unit
from mcviewer.scene.volume.stage import Shape

# The way to each light in the camera's axes, and its strength. The window has the same.
LIGHTS = ((-0.35, 0.5, 0.79), 0.8), ((0.75, -0.25, 0.61), 0.3)
AMBIENT, DIFFUSE, SPECULAR, SHINE = 0.42, 0.68, 0.25, 35
# A volume rendering is smooth, so it is made at this size and enlarged.
VOLUME_PIXELS, VOLUME_STEPS = 220, 90


@dataclass(frozen=True, eq=False)
class Canvas:
    """A picture of `pixels` (across, up) that shows the camera's screen between the two `corners`."""

    camera: Camera
    corners: np.ndarray
    pixels: tuple[int, int]

    def _lit(self, shape: Shape) -> np.ndarray:
        colors = np.tile(to_rgb(shape.color), (len(shape.mesh.points), 1))
        colors = colors if shape.colors is None else shape.colors / 255
        if shape.mesh.normals is None:
            return colors
        normals = shape.mesh.normals @ self.camera.axes.T
        normals *= np.where(normals[:, 2:] < 0, -1, 1)
        towards, strengths = map(np.array, zip(*LIGHTS, strict=True))
        facing = (normals @ towards.T).clip(0)
        glint = (2 * facing * normals[:, 2:] - towards[:, 2]).clip(0) ** SHINE
        return (
            colors * (AMBIENT + DIFFUSE * facing @ strengths)[:, None] + SPECULAR * glint @ strengths[:, None]
        ).clip(0, 1)

    def _layer(self, shapes: Sequence[Shape]) -> Image.Image:
        """The shapes as if opaque, with the farthest triangles drawn first."""
        places, depths, colors = [], [], []
        for shape in shapes:
            points, faces = shape.mesh.points, shape.mesh.faces
            on_screen = (self.camera.project(points) - self.corners[0]) / np.ptp(self.corners, axis=0) * self.pixels
            places.append(on_screen[faces])
            depths.append(self.camera.depths(points)[faces])
            colors.append(np.pad(self._lit(shape), ((0, 0), (0, 1)), constant_values=1)[faces])
        depth = np.concatenate(depths)
        order = np.argsort(-depth.mean(axis=1))
        order = order[depth[order].min(axis=1) > 0.01]
        renderer = RendererAgg(*self.pixels, 72)
        if len(order):
            renderer.draw_gouraud_triangles(
                renderer.new_gc(), np.concatenate(places)[order], np.concatenate(colors)[order], IdentityTransform()
            )
        return Image.fromarray(np.array(renderer.buffer_rgba()))

    def paint(self, shapes: Sequence[Shape]) -> np.ndarray:
        """RGBA bytes of meshes of triangles. Those of one opacity hide each other, and fainter ones lie on top."""
        picture = Image.new("RGBA", self.pixels)
        for opacity in sorted({shape.opacity for shape in shapes}, reverse=True):
            layer = self._layer([shape for shape in shapes if shape.opacity == opacity])
            layer.putalpha(layer.getchannel("A").point([round(opacity * alpha) for alpha in range(256)]))
            picture.alpha_composite(layer)
        return np.asarray(picture)[::-1]


def contour(volume: GridValues, level: float) -> Mesh:
    values = np.nan_to_num(volume.values) / np.float32(level)
    points, faces = extract(values, 1.0, 1.0)
    steps = np.eye(3) / (len(values) - 1)
    slopes = np.array([sampled(values, points - step) - sampled(values, points + step) for step in steps])
    return Mesh(points, faces, unit(slopes.T))


def volume(canvas: Canvas, values: np.ndarray, scale: Scale) -> np.ndarray:
    """RGB from 0 to 1. Each ray gathers the scale's colours from front to back, as the window's renderer does."""
    camera, line = canvas.camera, (np.arange(VOLUME_PIXELS) + 0.5) / VOLUME_PIXELS
    shares = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    rays = camera.rays(canvas.corners[0] + shares * np.ptp(canvas.corners, axis=0))
    with np.errstate(divide="ignore", invalid="ignore"):
        near, far = np.sort([(face - camera.position) / rays for face in (-0.5, 0.5)], axis=0)
    entry, leaving = np.maximum(np.nanmax(near, axis=1), 0), np.nanmin(far, axis=1)
    hit = np.flatnonzero(leaving > entry)
    step = (leaving - entry)[hit] / VOLUME_STEPS
    fractions = scale.fractions(np.nan_to_num(values)).astype(np.float32)
    gathered, clear, colormap = np.zeros((len(hit), 3)), np.ones(len(hit)), colormaps[scale.colormap]
    strides = (rays[hit] * step[:, None] * (len(values) - 1))[:, ::-1].T
    starts = ((camera.position + rays[hit] * entry[hit, None] + 0.5) * (len(values) - 1))[:, ::-1].T
    is_dense = maximum_filter(scale.opacities(fractions) > 0, 3)
    for number in range(VOLUME_STEPS):
        at = starts + (number + 0.5) * strides
        some = np.flatnonzero(is_dense[tuple(at.astype(int).clip(0, len(values) - 1))])
        shades = map_coordinates(fractions, at[:, some], order=1, mode="nearest")
        absorbed = clear[some] * (1 - (1 - scale.opacities(shades)) ** (step[some] / OPACITY_DISTANCE))
        gathered[some] += absorbed[:, None] * colormap(shades)[:, :3]
        clear[some] -= absorbed
    picture = np.ones((len(rays), 3))
    picture[hit] = gathered + clear[:, None]
    return picture.reshape(VOLUME_PIXELS, VOLUME_PIXELS, 3).clip(0, 1)
