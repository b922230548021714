"""Isosurfaces, drawn with no OpenGL."""

from typing import Any

import numpy as np
from matplotlib.colors import LightSource, to_rgb
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from mcviewer.scene.comparison import Layer, Scene
from mcviewer.scene.isosurface import extract
from mcviewer.scene.scales import number_text
from mcviewer.scene.view import View

# Matplotlib sorts and paints every triangle itself, so the volume is thinned to about this many points.
POINTS = 50
OPACITIES = 0.2, 1.0
_LIGHT = LightSource(azdeg=20, altdeg=50)


def _collection(layer: Layer, scene: Scene, view: View) -> Poly3DCollection | None:
    """All levels as one collection, so that their triangles are sorted together."""
    triangles, colors = [], []
    for level, color, opacity in scene.surface_levels(layer, view, OPACITIES):
        points, faces = extract(layer.solid.values, level, scene.side, max(1, scene.grid // POINTS))
        corners = points[faces]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        light = np.abs(normals @ _LIGHT.direction) / np.fmax(np.linalg.norm(normals, axis=1), 1e-300)
        triangles.append(corners)
        colors.append(np.c_[np.outer(0.5 + 0.5 * light, to_rgb(color)), np.full(len(light), opacity)])
    if not sum(map(len, triangles)):
        return None
    return Poly3DCollection(
        np.concatenate(triangles),
        facecolors=np.concatenate(colors),
        linewidths=0,
        antialiased=False,
        rasterized=True,
    )


def isosurfaces(figure: Any, scene: Scene, view: View) -> None:
    row = figure.subplots(1, len(scene.layers), subplot_kw={"projection": "3d"}, squeeze=False)[0]
    half = scene.side / 2
    marks = -0.6 * half, 0, 0.6 * half
    for axes, layer in zip(row, scene.layers, strict=True):
        if (collection := _collection(layer, scene, view)) is not None:
            axes.add_collection3d(collection)
        axes.set(xlim=(-half, half), ylim=(-half, half), zlim=(-half, half))
        for number, axis in enumerate((axes.xaxis, axes.yaxis, axes.zaxis)):
            axis.set_ticks(marks, [number_text(mark + scene.center[number], 2) for mark in marks])
            axis.set_label_text(scene.axis_title(number))
            axis.labelpad = -9
            axis.set_pane_color("white")
        axes.tick_params(pad=-3, labelsize=6, grid_linewidth=0.3)
        axes.set_box_aspect((1, 1, 1), zoom=0.85)
        axes.view_init(24, 38)
        axes.set_title(layer.title, parse_math=False, y=1.0)
    figure.supxlabel(scene.levels_text(view), fontsize=8, parse_math=False)
