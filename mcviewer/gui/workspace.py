"""The tabs of views."""

from PySide6.QtWidgets import QTabWidget

from mcviewer.gui.document import Document
from mcviewer.gui.views.curves import CurvesPage
from mcviewer.gui.views.errors import ErrorsPage
from mcviewer.gui.views.metrics import MetricsPage
from mcviewer.gui.views.page import Page
from mcviewer.gui.views.slices import SlicesPage
from mcviewer.gui.views.surfaces import SurfacesPage

PAGES = SlicesPage, SurfacesPage, ErrorsPage, CurvesPage, MetricsPage


class Workspace(QTabWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.pages: dict[str, Page] = {kind.title: kind(document) for kind in PAGES}
        for title, page in self.pages.items():
            self.addTab(page, title)

    def show_page(self, title: str) -> Page:
        self.setCurrentWidget(self.pages[title])
        return self.pages[title]

    def shut_down(self) -> None:
        for page in self.pages.values():
            page.shut_down()
