"""Commands that move the view."""

from mcviewer.gui.controllers.document import Document
from mcviewer.scene.comparison import Projections
from mcviewer.scene.view import View


def move_cursor(document: Document, cursor: tuple[float, ...]) -> None:
    """Move the crosshair, and the zoomed window with it if the crosshair would be out of sight."""
    view = document.view
    cursor = tuple(min(0.5, max(-0.5, float(at))) for at in cursor)
    reach = 0.5 - 0.5 / view.zoom
    center = (
        middle if abs(at - middle) <= 0.5 / view.zoom else min(reach, max(-reach, at))
        for at, middle in zip(cursor, view.center, strict=True)
    )
    document.look(cursor=cursor, center=tuple(center))


def move_into(document: Document, projections: Projections, axis: int, u: float, v: float) -> None:
    """To a point of the projection along `axis`, at the depth that it shows."""
    at = document.scene.indices((u, v))
    at.insert(axis, int(projections.depths[axis][at[1], at[0]]))
    move_cursor(document, document.scene.cursor_at(at))


def step_cursor(document: Document, axis: int, steps: int) -> None:
    at = document.scene.indices(document.view.cursor)
    at[axis] += steps
    move_cursor(document, document.scene.cursor_at(at))


def reset(document: Document) -> None:
    document.look(zoom=View.zoom, center=View.center, camera=View.camera, fit_camera=True)


def jump_to_largest_error(document: Document) -> str:
    """Of the selected results, else of those in the error projections. Returns what to tell the user."""
    scene = document.scene
    pairs = [pair for pair in scene.compared() if pair[0].label in document.selection] or scene.projected(document.view)
    if not pairs:
        return "There is nothing to compare yet."
    layer, difference = max(pairs, key=lambda pair: pair[1].peak)
    move_cursor(document, scene.cursor_at(difference.worst()))
    return f"The largest {scene.error_word} is {difference.peak:.3g}, in {layer.label}."


def flicker(document: Document) -> str:
    """Swap the two results in one place: those selected, else the last two on show."""
    if document.view.flicker:
        document.look(flicker=document.view.flicker[::-1])
        return ""
    labels = [layer.label for layer in document.scene.layers]
    pair = [label for label in labels if label in document.selection] or labels
    if len(pair) == 1:
        pair = [label for label in labels if label not in pair][:1] + pair
    if len(pair) < 2:
        return "Flicker needs two volumes on show."
    document.look(flicker=tuple(pair[-2:]))
    return ""
