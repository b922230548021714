"""The near field on a plane."""

import textwrap
from typing import Any

from mcviewer.figures import images, panels
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.figures.style import color_bar
from mcviewer.scene.antenna.near_field import FieldPlane, field_plane, part_name
from mcviewer.scene.comparison import PLANES
from mcviewer.scene.view import View

# Inches: the widest picture, the title above it, and a line of the note below.
WIDEST, TITLE, NOTE_LINE = 4.5, 0.35, 0.11


def _plane(sheet: Sheet) -> FieldPlane:
    geometry = sheet.scene.shown_geometry(sheet.view)
    model = None if geometry is None else geometry.model
    return sheet.shared("near field", lambda: field_plane(sheet.dataset, sheet.view, model))


def _note(sheet: Sheet) -> list[str]:
    return textwrap.wrap(_plane(sheet).note(sheet.view), int(20 * sheet.width))


def draw(figure: Any, sheet: Sheet) -> None:
    plane, view, note = _plane(sheet), sheet.view, _note(sheet)
    values, scale = plane.image(view)
    wide, high = figure.bbox.size / figure.dpi
    below = panels.BELOW + NOTE_LINE * len(note) + 0.04
    size = min(wide - panels.MARGINS, high - TITLE - below)
    left = panels.LEFT + (wide - panels.MARGINS - size) / 2
    axes = figure.add_axes((left / wide, below / high, size / wide, size / high))
    across = PLANES[2 - plane.axis]
    images.image(axes, values, scale, across, plane.scene, View())
    images.outline(axes, plane.outline, across, plane.scene)
    axes.set_ylabel(plane.scene.axis_title(across[1]), labelpad=1)
    axes.set_title(f"{plane.title(view)}\n{plane.setting}", parse_math=False, pad=3)
    bar = figure.add_axes(((left + size + 0.1) / wide, below / high, 0.09 / wide, size / high))
    color_bar(bar, scale, part_name(view.near_field, view.near_part))
    figure.text(0.5, 0.02 / high, "\n".join(note), ha="center", va="bottom", size=6)


def _height(sheet: Sheet) -> float:
    return TITLE + min(WIDEST, sheet.width - panels.MARGINS) + panels.BELOW + NOTE_LINE * len(_note(sheet)) + 0.04


NEAR_FIELD = FigureKind(draw, lambda sheet: 4.5, _height)
