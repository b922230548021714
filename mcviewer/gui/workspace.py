"""The tabs of views, and a second view beside them."""

from typing import cast

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QTabBar, QVBoxLayout, QWidget

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.views.antenna.elements import ElementsPage
from mcviewer.gui.views.antenna.near_field import NearFieldPage
from mcviewer.gui.views.antenna.pattern import PatternPage
from mcviewer.gui.views.antenna.scan import ScanPage
from mcviewer.gui.views.antenna.wires import WiresPage
from mcviewer.gui.views.curves import CurvesPage
from mcviewer.gui.views.lattice.ranks import RanksPage
from mcviewer.gui.views.lattice.spectrum import SpectrumPage
from mcviewer.gui.views.metrics import MetricsPage
from mcviewer.gui.views.page import Page
from mcviewer.gui.views.study import StudyPage
from mcviewer.gui.views.volume.errors import ErrorsPage
from mcviewer.gui.views.volume.profile import ProfilePage
from mcviewer.gui.views.volume.slices import SlicesPage
from mcviewer.gui.views.volume.surfaces import SurfacesPage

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
    ElementsPage,
    WiresPage,
    NearFieldPage,
)


class Workspace(QWidget):
    """All pages live in one splitter and are only shown or hidden, since moving the 3D view would cost its context."""

    page_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._shown: object = None
        self.study = StudyPage(document)
        self.pages: dict[str, Page] = {kind.title: kind(document) for kind in PAGES} | {self.study.title: self.study}
        self.elements = cast(ElementsPage, self.pages[ElementsPage.title])
        self.wires = cast(WiresPage, self.pages[WiresPage.title])
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self._splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        for title, page in self.pages.items():
            self.tabs.addTab(title)
            self._splitter.addWidget(page)
            page.hide()
        self.tabs.currentChanged.connect(lambda place: self.show_page(list(self.pages)[place]))
        self._splitter.splitterMoved.connect(self._split)
        self.beside = widgets.Choice(
            {},
            lambda title: document.look(beside=title),
            "A second view, linked with the first",
        )
        top = QHBoxLayout()
        top.addWidget(self.tabs, 1)
        top.addWidget(widgets.row("Beside", self.beside, margins=(0, 0, 0, 2)))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(top)
        layout.addWidget(self._splitter, 1)
        self.offered = dict(self.pages)
        document.opened.connect(self._offer)
        document.changed.connect(self._follow)
        self._offer()

    @property
    def current(self) -> Page:
        return self.offered.get(self._document.view.page, self.pages[SlicesPage.title])

    def show_page(self, title: str) -> Page:
        self._document.look(page=title)
        return self.pages[title]

    def _split(self) -> None:
        share = self.current.width() / max(1, self._splitter.width())
        self._document.look(split=min(0.9, max(0.1, share)))

    def _offer(self) -> None:
        dataset = self._document.dataset
        self.offered = {
            title: page for title, page in self.pages.items() if dataset is None or page.applies_to(dataset)
        }
        with QSignalBlocker(self.tabs):
            for place, title in enumerate(self.pages):
                self.tabs.setTabVisible(place, title in self.offered)
        self.beside.offer({"": "nothing", **{title: title for title in self.offered}})
        self._shown = None
        self._follow()

    def _follow(self) -> None:
        view, current = self._document.view, self.current
        if self._shown == (shown := (current, view.beside, view.split)):
            return
        self._shown = shown
        with QSignalBlocker(self.tabs):
            self.tabs.setCurrentIndex(list(self.pages).index(current.title))
        self.beside.show_value(view.beside if view.beside in self.offered else "")
        visible = {current, self.offered.get(view.beside, current)}
        for page in sorted(self.pages.values(), key=lambda page: page in visible):
            page.setVisible(page in visible)
        if self._splitter.indexOf(current):
            self._splitter.insertWidget(0, current)
        shares = (view.split if self._splitter.widget(n) is current else 1 - view.split for n in range(len(self.pages)))
        self._splitter.setSizes([round(10_000 * share) for share in shares])
        self.page_changed.emit()

    def shut_down(self) -> None:
        for page in self.pages.values():
            page.shut_down()
