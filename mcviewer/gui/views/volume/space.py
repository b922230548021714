"""What views of the cube share: one crosshair, one zoom and one centre."""

from collections.abc import Sequence
from functools import partial

from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.image_grid import Cell, ImageGrid
from mcviewer.gui.views.page import Page
from mcviewer.scene.view import MAX_ZOOM

Plane = tuple[int, int, int]


class SpacePage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.grid = ImageGrid()
        self._planes: Sequence[Plane] = ()

    def lay_out(self, planes: Sequence[Plane], titles: Sequence[tuple[str, str]], columns: int | None) -> bool:
        """Show a panel for each plane, the first ones with a title and colour. Returns whether that is new."""
        scene = self.document.scene
        side, retitled = scene.side * scene.ruler.factor, self.is_new("titles", titles)
        if not self.is_new("layout", planes, len(titles), columns, side, scene.center, scene.unit):
            if retitled:
                self.grid.retitle(titles)
            return False
        padded = [*titles, *[("", "")] * (len(planes) - len(titles))]
        cells = [
            Cell(scene.axis_title(u), scene.axis_title(v), *title, (scene.reading(u, 0), scene.reading(v, 0)))
            for (u, v, _), title in zip(planes, padded, strict=True)
        ]
        self._planes = planes
        self.grid.configure(cells, side, columns, bare=self.compact)
        for place, (plane, panel) in enumerate(zip(planes, self.grid.panels, strict=False)):
            panel.on_pick = partial(self.pick, place)
            panel.on_zoom = partial(self._zoom, plane)
            panel.on_pan = partial(self._pan, plane)
        return True

    def follow_view(self, laid_out: bool) -> None:
        view, scene = self.document.view, self.document.scene
        moved = self.is_new("window", view.center, view.zoom) or laid_out
        cursor = scene.cursor_at(tuple(scene.indices(view.cursor)))
        for place, (u, v, _) in enumerate(self._planes):
            if moved:
                self.grid.show_window(place, view.center[u], view.center[v], 0.5 / view.zoom)
            if self.is_new(f"crosshair {place}", cursor[u], cursor[v]) or moved:
                self.grid.panels[place].show_crosshair(cursor[u], cursor[v])

    def pick(self, place: int, u: float, v: float) -> None:
        self.document.look(cursor=moved_to(self.document.view.cursor, self._planes[place], u, v))

    def _zoom(self, plane: Plane, factor: float, u: float, v: float) -> None:
        view = self.document.view
        zoom = min(MAX_ZOOM, max(1.0, view.zoom * factor))
        # The point under the mouse stays put, and along the third axis so does the crosshair.
        anchor = moved_to(view.cursor, plane, u, v)
        self._frame(zoom, [a + (c - a) * view.zoom / zoom for a, c in zip(anchor, view.center, strict=True)])

    def _pan(self, plane: Plane, du: float, dv: float) -> None:
        view = self.document.view
        self._frame(view.zoom, moved_to(view.center, plane, view.center[plane[0]] + du, view.center[plane[1]] + dv))

    def _frame(self, zoom: float, center: Sequence[float]) -> None:
        reach = 0.5 - 0.5 / zoom
        self.document.look(zoom=zoom, center=tuple(min(reach, max(-reach, c)) for c in center))


def moved_to(point: Sequence[float], plane: Plane, u: float, v: float) -> tuple[float, ...]:
    moved = list(point)
    moved[plane[0]], moved[plane[1]] = u, v
    return tuple(moved)
