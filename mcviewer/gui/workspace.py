"""The tabs of views, a second view beside them, and the panes of the Overview."""

from typing import cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.tab_bars import TabBars
from mcviewer.gui.views.antenna.aperture import AperturePage
from mcviewer.gui.views.antenna.beam import BeamPage
from mcviewer.gui.views.antenna.changes import ChangesPage
from mcviewer.gui.views.antenna.elements import ElementsPage
from mcviewer.gui.views.antenna.near_field import NearFieldPage
from mcviewer.gui.views.antenna.pattern import PatternPage
from mcviewer.gui.views.antenna.scan import ScanPage
from mcviewer.gui.views.antenna.wires import WiresPage
from mcviewer.gui.views.curves import CurvesPage
from mcviewer.gui.views.lattice.ranks import RanksPage
from mcviewer.gui.views.lattice.spectrum import SpectrumPage
from mcviewer.gui.views.metrics import MetricsPage
from mcviewer.gui.views.overview import OverviewPage
from mcviewer.gui.views.page import Page
from mcviewer.gui.views.study import StudyPage
from mcviewer.gui.views.volume.errors import ErrorsPage
from mcviewer.gui.views.volume.profile import ProfilePage
from mcviewer.gui.views.volume.slices import SlicesPage
from mcviewer.gui.views.volume.surfaces import SurfacesPage
from mcviewer.scene.overview import Arrangement, Pane, alone, arrangement_of

PAGES = (
    SlicesPage,
    SurfacesPage,
    ErrorsPage,
    CurvesPage,
    MetricsPage,
    ProfilePage,
    SpectrumPage,
    RanksPage,
    ScanPage,
    PatternPage,
    BeamPage,
    ElementsPage,
    WiresPage,
    AperturePage,
    NearFieldPage,
    ChangesPage,
)


class _Divider(QWidget):
    """Dragging it gives the share of its parent's width that lies to its left."""

    dragged = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.setCursor(Qt.CursorShape.SplitHCursor)
        self.setFixedWidth(3)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (parent := self.parentWidget()) is not None:
            self.dragged.emit(min(0.9, max(0.1, self.mapToParent(event.position()).x() / parent.width())))


class Workspace(QWidget):
    """Each page exists once, and only moves within one grid: a new parent would cost the 3D view its context."""

    page_changed = Signal()
    tabs_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: object = None
        desk = QWidget()
        self.overview, self.study = OverviewPage(document, desk), StudyPage(document)
        every = self.overview, *(kind(document) for kind in PAGES), self.study
        self.pages: dict[str, Page] = {page.title: page for page in every}
        self.elements = cast(ElementsPage, self.pages[ElementsPage.title])
        self.wires = cast(WiresPage, self.pages[WiresPage.title])
        self.divider = _Divider()
        self.divider.dragged.connect(lambda share: document.look(split=share))
        for part in *every, self.divider:
            part.setParent(desk)
            part.hide()
        self._grid = QGridLayout(desk)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(0)
        self._grid.setVerticalSpacing(self.divider.width())
        self._grid.addWidget(self.divider, 0, 1, 2, 1)
        self._grid.addWidget(self.overview, 2, 0, 1, 3)
        self.bars = TabBars(list(self.pages))
        self.tabs = self.bars.tabs
        self.bars.chosen.connect(self.show_page)
        self.beside = widgets.Choice(
            {}, lambda title: document.look(beside=title), "A second view, linked with the first"
        )
        top = QHBoxLayout()
        top.addWidget(self.bars, 1)
        top.addWidget(self.beside)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(top)
        layout.addWidget(desk, 1)
        self.offered: dict[str, Page] = {}
        document.opened.connect(self._offer)
        document.results_changed.connect(self._offer_anew)
        document.changed.connect(self._follow)
        self._offer()

    @property
    def current(self) -> Page:
        page = self.offered.get(self._document.view.page, self.pages[SlicesPage.title])
        return self.offered.get(self._document.view.enlarged, page) if page is self.overview else page

    def show_page(self, title: str) -> Page:
        self._document.look(page=title, enlarged="")
        return self.pages[title]

    def _suitable(self) -> dict[str, Page]:
        dataset = self._document.dataset
        return {title: page for title, page in self.pages.items() if dataset is None or page.applies_to(dataset)}

    def _offer_anew(self) -> None:
        if self._suitable() != self.offered:
            self._offer()

    def _offer(self) -> None:
        self.offered = self._suitable()
        self._offer_tabs()
        others = {title: title for title, page in self.offered.items() if page is not self.overview}
        self.beside.offer({"": "Beside…", **others})
        self._shown = None
        self._follow()

    def _offer_tabs(self) -> None:
        """A study opens from the menu, and has a tab only while it is on show or has begun."""
        dataset = self._document.dataset
        self._has_study_tab = self._wants_study_tab()
        titles = [title for title, page in self.offered.items() if page is not self.study or self._has_study_tab]
        self.bars.offer(titles, dataset is not None and dataset.per_frequency)
        self.tabs_changed.emit()

    def _wants_study_tab(self) -> bool:
        return self._document.view.page == self.study.title or self.study.studying.state is not None

    def _arrangement(self, tab: Page) -> Arrangement:
        view, dataset = self._document.view, self._document.shown
        if tab is self.overview:
            if dataset is None or self.current is not tab:
                return alone(self.current.title if dataset else SlicesPage.title)
            return arrangement_of(dataset, bool(self._document.scene.pending))
        if self.offered.get(view.beside, tab) in (tab, self.overview):
            return alone(tab.title)
        return Arrangement((Pane(tab.title, rows=2), Pane(view.beside, 0, 1, rows=2)), left=view.split)

    def _follow(self) -> None:
        view = self._document.view
        tab = self.offered.get(view.page, self.current)
        arrangement, in_overview = self._arrangement(tab), tab is self.overview
        if self._shown == (shown := (tab, arrangement, view.beside, view.enlarged)):
            return
        self._shown = shown
        if self._has_study_tab != self._wants_study_tab():
            self._offer_tabs()
        self.bars.show_page(tab.title)
        self.beside.show_value(view.beside if view.beside in self.offered else "")
        self.beside.setVisible(not in_overview)
        panes = {self.offered[pane.title]: pane for pane in arrangement.panes if pane.title in self.offered}
        for page in self.pages.values():
            if page not in panes and page is not tab:
                page.hide()
        for page, pane in panes.items():
            self._grid.removeWidget(page)
            self._grid.addWidget(page, pane.row, 2 * pane.column, pane.rows, 2 * pane.columns - 1)
            page.take_role(as_pane=in_overview, compact=in_overview and len(panes) > 1)
        for place, (across, down) in enumerate(
            [(arrangement.left, arrangement.top), (1 - arrangement.left, 1 - arrangement.top)]
        ):
            self._grid.setColumnStretch(2 * place, round(1000 * across))
            self._grid.setRowStretch(place, round(1000 * down))
        self.divider.setVisible(len(panes) > 1)
        self.divider.setEnabled(not in_overview)
        self.overview.panes = list(panes)
        for page in *panes, tab:
            page.show()
        self._grid.activate()
        self.page_changed.emit()

    def shut_down(self) -> None:
        for page in self.pages.values():
            page.shut_down()
