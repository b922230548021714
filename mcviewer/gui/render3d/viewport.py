"""One volume's share of the 3D view: its renderer, axes, title and actors."""

from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista as pv
import vtkmodules.vtkRenderingVolumeOpenGL2 as volume_rendering
from PySide6.QtGui import QColor
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkCommonDataModel import vtkPiecewiseFunction
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkBillboardTextActor3D,
    vtkColorTransferFunction,
    vtkPolyDataMapper,
    vtkRenderer,
    vtkTextActor,
    vtkTextRenderer,
    vtkVolume,
)

from mcviewer.gui import theme
from mcviewer.gui.render3d.geometry import Cloud, Solid
from mcviewer.gui.views.panel import lookup_table
from mcviewer.scene.comparison import Scene
from mcviewer.scene.scales import OPACITY_DISTANCE, SHADES, number_text

# For each axis, a point beside the middle of the edge that carries its labels.
_LABELLED_EDGES = (0, 0.66, -0.56), (0.66, 0, -0.56), (0.61, -0.61, 0)
_TICKS = -0.4, 0.4
CROSS_COLOR = "#FF4FA3"

# VTK would typeset a label with dollar signs or bars as mathematics.
vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)


def rgb(color: Any) -> tuple[float, float, float]:
    color = QColor(color)
    return color.redF(), color.greenF(), color.blueF()


def style_text(text: Any, size: int, color: QColor, bold: bool = False) -> None:
    # VTK's own fonts lack Greek letters and the minus sign.
    font = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")
    text.SetFontFamily(VTK_FONT_FILE)
    text.SetFontFile(str(font))
    text.SetFontSize(size)
    text.SetColor(rgb(color))


def actor_of(mesh: Any = None) -> vtkActor:
    actor, mapper = vtkActor(), vtkPolyDataMapper()
    mapper.ScalarVisibilityOff()
    if mesh is not None:
        mapper.SetInputData(mesh)
    actor.SetMapper(mapper)
    return actor


def volume_of(cloud: Cloud) -> vtkVolume:
    colors, opacity = vtkColorTransferFunction(), vtkPiecewiseFunction()
    opacities = cloud.scale.opacities(np.linspace(0, 1, SHADES))
    for shade, (color, dense) in enumerate(zip(lookup_table(cloud.scale.colormap), opacities, strict=False)):
        colors.AddRGBPoint(shade, *color / 255)
        opacity.AddPoint(shade, dense)
    volume, mapper = vtkVolume(), volume_rendering.vtkSmartVolumeMapper()
    mapper.SetInputData(cloud.image)
    volume.SetMapper(mapper)
    look = volume.GetProperty()
    look.SetColor(colors)
    look.SetScalarOpacity(opacity)
    look.SetScalarOpacityUnitDistance(OPACITY_DISTANCE)
    look.SetInterpolationTypeToLinear()
    return volume


def _plane(axis: int) -> vtkActor:
    corners = np.insert([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]], axis, 0, axis=1)
    return actor_of(pv.lines_from_points(corners, close=True))


class Viewport:
    def __init__(self, camera: Any) -> None:
        self.renderer = vtkRenderer()
        self.renderer.SetActiveCamera(camera)
        self.actors: list[vtkActor] = []
        self._outline = actor_of(pv.Cube().outline())
        self.planes = [_plane(axis) for axis in range(3)]
        self._cross = actor_of(pv.PolyData())
        self._cloud: Cloud | None = None
        self._volume: Any = None
        for guide in self._outline, self._cross, *self.planes:
            guide.GetProperty().LightingOff()
            guide.PickableOff()
        self.title = vtkTextActor()
        self.title.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
        self.title.SetPosition(0.5, 0.975)
        self.title.GetTextProperty().SetJustificationToCentered()
        self.title.GetTextProperty().SetVerticalJustificationToTop()
        self._labels = {}
        for axis, edge in enumerate(_LABELLED_EDGES):
            for along in 0, *_TICKS:
                label = self._labels[axis, along] = vtkBillboardTextActor3D()
                label.SetPosition([along if other == axis else at for other, at in enumerate(edge)])
                label.GetTextProperty().SetJustificationToCentered()
                label.GetTextProperty().SetVerticalJustificationToCentered()
                label.PickableOff()
        for prop in self._outline, self._cross, *self.planes, self.title, *self._labels.values():
            self.renderer.AddViewProp(prop)

    def dress(self, title: str, scene: Scene) -> None:
        self.renderer.SetBackground(rgb(theme.paper()))
        self._outline.GetProperty().SetColor(rgb(theme.faint()))
        for plane in self.planes:
            plane.GetProperty().SetColor(rgb(theme.plane()))
        self._cross.GetProperty().SetColor(rgb(CROSS_COLOR))
        self.title.SetInput(title)
        style_text(self.title.GetTextProperty(), 13, theme.ink(), bold=True)
        for (axis, along), label in self._labels.items():
            label.SetInput(number_text(scene.position(axis, along)) if along else scene.axis_title(axis))
            style_text(label.GetTextProperty(), 11 if along else 13, theme.faint() if along else theme.ink())

    def show(self, contents: list[Solid | Cloud]) -> None:
        shapes = [one for one in contents if isinstance(one, Solid)]
        while len(self.actors) < len(shapes):
            self.actors.append(actor_of())
            self.renderer.AddActor(self.actors[-1])
        while len(self.actors) > len(shapes):
            self.renderer.RemoveActor(self.actors.pop())
        for actor, shape in zip(self.actors, shapes, strict=True):
            actor.GetMapper().SetInputData(shape.mesh)
            look = actor.GetProperty()
            look.SetColor(rgb(shape.color))
            look.SetOpacity(shape.opacity)
            look.SetAmbient(0.25)
            look.SetDiffuse(0.75)
        self._show_cloud(next((one for one in contents if isinstance(one, Cloud)), None))

    def _show_cloud(self, cloud: Cloud | None) -> None:
        if cloud is self._cloud:
            return
        if cloud is not None and self._cloud is not None and cloud.scale == self._cloud.scale:
            # A new volume would compile its shaders again, for every frame of an animation.
            self._cloud = cloud
            self._volume.GetMapper().SetInputData(cloud.image)
            return
        if self._volume is not None:
            self.renderer.RemoveVolume(self._volume)
        self._cloud, self._volume = cloud, None if cloud is None else volume_of(cloud)
        if self._volume is not None:
            self.renderer.AddVolume(self._volume)

    def show_cursor(self, cursor: tuple[float, ...] | None) -> None:
        for axis, plane in enumerate(self.planes):
            plane.SetVisibility(cursor is not None)
            if cursor is not None:
                plane.SetPosition([at if other == axis else 0 for other, at in enumerate(cursor)])
        self._cross.SetVisibility(cursor is not None)
        if cursor is not None:
            ends = np.tile(cursor, (3, 2, 1))
            ends[range(3), :, range(3)] = -0.5, 0.5
            self._cross.GetMapper().SetInputData(pv.line_segments_from_points(ends.reshape(-1, 3)))
