"""One volume's share of the 3D view: its renderer, axes, title and actors."""

from pathlib import Path
from typing import Any

import matplotlib
import pyvista as pv
from PySide6.QtGui import QColor
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkBillboardTextActor3D,
    vtkPolyDataMapper,
    vtkRenderer,
    vtkTextActor,
    vtkTextRenderer,
)

from mcviewer.comparison import AXES
from mcviewer.gui import theme
from mcviewer.gui.stage.shapes import Shape
from mcviewer.scales import number_text

# For each axis, a point beside the middle of the edge that carries its labels.
_LABELLED_EDGES = (0, 0.66, -0.56), (0.66, 0, -0.56), (0.61, -0.61, 0)
_TICKS = -0.4, 0.4

# VTK would typeset a label with dollar signs or bars as mathematics.
vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)


def rgb(color: Any) -> tuple[float, float, float]:
    color = QColor(color)
    return color.redF(), color.greenF(), color.blueF()


def style_text(text: Any, size: int, color: QColor, bold: bool = False) -> None:
    # VTK's own fonts lack Greek letters and the minus sign.
    font = Path(matplotlib.get_data_path(), "fonts", "ttf", f"DejaVuSans{'-Bold' * bold}.ttf")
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


class Booth:
    def __init__(self, camera: Any) -> None:
        self.renderer = vtkRenderer()
        self.renderer.SetActiveCamera(camera)
        self.actors: list[vtkActor] = []
        self._outline = actor_of(pv.Cube().outline())
        self._outline.GetProperty().LightingOff()
        self._outline.PickableOff()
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
        for prop in self._outline, self.title, *self._labels.values():
            self.renderer.AddViewProp(prop)

    def dress(self, title: str, side: float) -> None:
        self.renderer.SetBackground(rgb(theme.paper()))
        self._outline.GetProperty().SetColor(rgb(theme.faint()))
        self.title.SetInput(title)
        style_text(self.title.GetTextProperty(), 13, theme.ink(), bold=True)
        for (axis, along), label in self._labels.items():
            label.SetInput(number_text(along * side) if along else AXES[axis])
            style_text(label.GetTextProperty(), 11 if along else 13, theme.faint() if along else theme.ink())

    def show(self, shapes: list[Shape]) -> None:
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
