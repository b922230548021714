"""VTK's actors for a shape, a cloud, and the lines and text that lie on the picture."""

from typing import Any

import numpy as np
import pyvista as pv
import vtkmodules.vtkRenderingVolumeOpenGL2 as volume_rendering
from PySide6.QtGui import QColor
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkCommonDataModel import vtkPiecewiseFunction, vtkPolyData
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkActor2D,
    vtkColorTransferFunction,
    vtkPolyDataMapper,
    vtkPolyDataMapper2D,
    vtkTextActor,
    vtkTextRenderer,
    vtkVolume,
)

from mcviewer.figures.fonts import in_one_font
from mcviewer.figures.rendering import AMBIENT, DIFFUSE, SHINE, SPECULAR
from mcviewer.figures.rulers import Marks
from mcviewer.gui import theme
from mcviewer.gui.render3d.geometry import Cloud
from mcviewer.gui.views.panel import lookup_table
from mcviewer.scene.scales import OPACITY_DISTANCE, SHADES
from mcviewer.scene.volume.shapes import Mesh, lines
from mcviewer.scene.volume.stage import Shape

# The height of the rulers' text, in pixels at 72 dots per inch.
EM = 11
# A cloud is smooth, so its rays lie this many pixels apart and take steps of this share of the side.
RAY_SPACING, RAY_STEP = 2, 0.0125

# VTK would typeset a label with dollar signs or bars as mathematics.
vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)


def rgb(color: Any) -> tuple[float, float, float]:
    color = QColor(color)
    return color.redF(), color.greenF(), color.blueF()


def write(actor: Any, text: str, size: int, color: QColor | str, bold: bool = False) -> None:
    # VTK's own fonts lack Greek letters and the minus sign.
    text, font = in_one_font(text, bold)
    actor.SetInput(text)
    look = actor.GetTextProperty()
    look.SetFontFamily(VTK_FONT_FILE)
    look.SetFontFile(font)
    look.SetFontSize(size)
    look.SetColor(rgb(color))
    look.SetJustificationToCentered()
    look.SetVerticalJustificationToCentered()


def polydata_of(mesh: Mesh) -> Any:
    data = vtkPolyData()
    if len(mesh.faces):
        data.SetPoints(pv.vtk_points(np.ascontiguousarray(mesh.points, np.float32)))
        take = data.SetVerts, data.SetLines, data.SetPolys
        take[mesh.faces.shape[1] - 1](pv.CellArray.from_regular_cells(np.ascontiguousarray(mesh.faces), deep=True))
        if mesh.normals is not None:
            data.GetPointData().SetNormals(numpy_to_vtk(np.ascontiguousarray(mesh.normals, np.float32), deep=True))
    return data


class ShapeActor:
    """A shape with the last one's mesh sends only its colours to be drawn."""

    def __init__(self) -> None:
        self.actor, self._mapper = vtkActor(), vtkPolyDataMapper()
        self.shape: Shape | None = None
        self._mapper.SetColorModeToDirectScalars()
        self._mapper.SetInputData(vtkPolyData())
        self.actor.SetMapper(self._mapper)

    def show(self, shape: Shape) -> None:
        if self.shape is None or shape.mesh is not self.shape.mesh:
            self._mapper.SetInputData(polydata_of(shape.mesh))
        self.shape, look = shape, self.actor.GetProperty()
        self._mapper.SetScalarVisibility(shape.colors is not None)
        if shape.colors is not None and len(shape.mesh.faces):
            self._mapper.GetInput().GetPointData().SetScalars(numpy_to_vtk(shape.colors, deep=True))
        self.actor.SetPickable(shape.values is not None)
        look.SetColor(rgb(shape.color))
        look.SetSpecularColor(1, 1, 1)
        look.SetOpacity(shape.opacity)
        look.SetLighting(shape.mesh.normals is not None)
        look.SetAmbient(AMBIENT if shape.mesh.normals is not None else 0.0)
        look.SetDiffuse(DIFFUSE if shape.mesh.normals is not None else 1.0)
        look.SetSpecular(SPECULAR)
        look.SetSpecularPower(SHINE)
        look.SetPointSize(3 if len(shape.mesh.points) < 500 else 2)


def volume_of(cloud: Cloud) -> vtkVolume:
    colors, opacity = vtkColorTransferFunction(), vtkPiecewiseFunction()
    opacities = cloud.scale.opacities(np.linspace(0, 1, SHADES))
    for shade, (color, dense) in enumerate(zip(lookup_table(cloud.scale.colormap), opacities, strict=False)):
        colors.AddRGBPoint(shade, *color / 255)
        opacity.AddPoint(shade, dense)
    volume, mapper = vtkVolume(), volume_rendering.vtkOpenGLGPUVolumeRayCastMapper()
    mapper.SetInputData(cloud.image)
    mapper.AutoAdjustSampleDistancesOff()
    mapper.SetImageSampleDistance(RAY_SPACING)
    mapper.SetSampleDistance(RAY_STEP)
    volume.SetMapper(mapper)
    look = volume.GetProperty()
    look.SetColor(colors)
    look.SetScalarOpacity(opacity)
    look.SetScalarOpacityUnitDistance(OPACITY_DISTANCE)
    look.SetInterpolationTypeToLinear()
    return volume


class Overlay:
    """Marks in a renderer's pixels. Those with a colour of their own are drawn bold."""

    def __init__(self, renderer: Any) -> None:
        self._renderer, self._lines = renderer, [vtkActor2D(), vtkActor2D()]
        self.texts: list[Any] = []
        for width, actor in enumerate(self._lines, 1):
            actor.SetMapper(vtkPolyDataMapper2D())
            actor.GetMapper().SetInputData(vtkPolyData())
            actor.GetProperty().SetLineWidth(width)
            renderer.AddViewProp(actor)

    def show(self, marks: Marks) -> None:
        for bold, actor in enumerate(self._lines):
            own = [(ends, color or theme.faint()) for ends, color in marks.lines if bool(color) == bold]
            data = polydata_of(
                lines(np.pad(np.reshape([ends for ends, _ in own], (-1, 2, 2)), [(0, 0), (0, 0), (0, 1)]))
            )
            if own:
                colors = np.repeat([QColor(color).getRgb()[:3] for _, color in own], 2, axis=0)  # type: ignore[index]
                data.GetPointData().SetScalars(numpy_to_vtk(colors.astype(np.uint8), deep=True))
            actor.GetMapper().SetInputData(data)
        while len(self.texts) < len(marks.texts):
            self.texts.append(vtkTextActor())
            self._renderer.AddViewProp(self.texts[-1])
        for place, actor in enumerate(self.texts):
            actor.SetVisibility(place < len(marks.texts))
        for actor, (at, text, color) in zip(self.texts, marks.texts, strict=False):
            write(actor, text, EM, color or theme.faint(), bold=bool(color))
            actor.SetPosition(*np.rint(at))
