"""The tabs, each of which is a question, and beside them the pages that answer the chosen one."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QTabBar, QToolButton, QWidget

# The pages of each tab, by their titles. A page that is not named here has a tab to itself.
TABS = {
    "Slices": ("Slices", "Profile", "Aperture", "Near field"),
    "Curves": ("Curves", "Metrics"),
    "Data": ("Scan", "Spectrum", "Shells and rank"),
    "Pattern": ("Pattern", "Beam"),
    "Faults": ("Changes", "Wires", "Elements"),
}
# An antenna has more to show, and seldom a reference to be compared with.
ANTENNA_TABS = TABS | {"Curves": (), "Errors": ("Errors", "Curves", "Metrics")}


class TabBars(QWidget):
    """`groups` has the titles of each tab's pages. A tab opens at the page that it last showed."""

    chosen = Signal(str)

    def __init__(self, titles: Sequence[str]) -> None:
        super().__init__()
        self.groups: dict[str, list[str]] = {}
        self._last: dict[str, str] = {}
        self.tabs, self._exclusive = QTabBar(expanding=False, drawBase=False), QButtonGroup(self)
        self.tabs.currentChanged.connect(lambda place: self.chosen.emit(self._last[list(self.groups)[place]]))
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(0, 0, 0, 0)
        self._row.setSpacing(2)
        self._row.addWidget(self.tabs)
        self._row.addSpacing(16)
        order = dict.fromkeys([*(title for members in ANTENNA_TABS.values() for title in members), *titles])
        self.buttons = {title: self._button(title) for title in order}
        self._row.addStretch()

    def offer(self, titles: Sequence[str], is_antenna: bool) -> None:
        """The tabs are made anew, since Qt leaves holes and stale pixels where it hides some."""
        tabs, self.groups = ANTENNA_TABS if is_antenna else TABS, {}
        for title in titles:
            name = next((name for name, members in tabs.items() if title in members), title)
            self.groups[name] = [one for one in tabs.get(name, (title,)) if one in titles]
        self._last = {name: members[0] for name, members in self.groups.items()}
        with QSignalBlocker(self.tabs):
            while self.tabs.count():
                self.tabs.removeTab(0)
            for name in self.groups:
                self.tabs.addTab(name)

    def show_page(self, title: str) -> None:
        name = next(name for name, members in self.groups.items() if title in members)
        self._last[name], members = title, self.groups[name]
        with QSignalBlocker(self.tabs):
            self.tabs.setCurrentIndex(list(self.groups).index(name))
        for member, button in self.buttons.items():
            button.setVisible(member in members and len(members) > 1)
        self.buttons[title].setChecked(True)

    def _button(self, title: str) -> QToolButton:
        button = QToolButton(text=title, checkable=True, autoRaise=True, focusPolicy=Qt.FocusPolicy.TabFocus)
        button.clicked.connect(lambda: self.chosen.emit(title))
        self._exclusive.addButton(button)
        self._row.addWidget(button)
        return button
