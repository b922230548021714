"""The list of results."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QRect, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QGuiApplication, QPainter, QPalette
from PySide6.QtWidgets import (
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QVBoxLayout,
    QWidget,
)

from mcviewer.data.dataset import REFERENCE
from mcviewer.data.settings import Settings
from mcviewer.gui import theme, widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.panels.replay import ReplayPanel
from mcviewer.pipeline import provenance
from mcviewer.scene.builder import STALE_MARK
from mcviewer.scene.comparison import color_of
from mcviewer.solver.errors import InputError
from mcviewer.solver.methods import METHODS

LABEL, DETAIL, STALE = (Qt.ItemDataRole.UserRole + n for n in range(3))


class _TwoLines(QStyledItemDelegate):
    """The label, and below it how the result's settings differ."""

    def sizeHint(self, option: Any, index: Any) -> QSize:
        return QSize(100, (2 if index.data(DETAIL) else 1) * option.fontMetrics.height() + 8)

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        line: int = option.fontMetrics.height()
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        if selected:
            painter.fillRect(option.rect, option.palette.highlight())
        first: Any = QStyleOptionViewItem(option)
        first.rect = QRect(option.rect.x(), option.rect.y(), option.rect.width(), line + 8)
        first.state &= ~QStyle.StateFlag.State_HasFocus
        first.palette.setColor(QPalette.ColorRole.Base, theme.check_box())
        super().paint(painter, first, index)
        if detail := index.data(DETAIL):
            place = option.rect.adjusted(46, line + 4, -2, 0)
            faint = theme.warning() if index.data(STALE) else theme.faint()
            painter.setPen(option.palette.highlightedText().color() if selected else faint)
            painter.drawText(place, option.fontMetrics.elidedText(detail, Qt.TextElideMode.ElideRight, place.width()))

    def editorEvent(self, event: Any, model: Any, option: Any, index: Any) -> bool:
        first: Any = QStyleOptionViewItem(option)
        first.rect = QRect(option.rect.x(), option.rect.y(), option.rect.width(), option.fontMetrics.height() + 8)
        return super().editorEvent(event, model, first, index)


class ResultsPanel(QWidget):
    status = Signal(str)
    failed = Signal(str)

    def __init__(self, document: Document, settings: Callable[[], Settings], estimate: Callable[[], None]) -> None:
        super().__init__()
        self._document, self._settings = document, settings
        self.list = QListWidget(selectionMode=QListWidget.SelectionMode.ExtendedSelection)
        self.list.setItemDelegate(_TwoLines(self.list))
        self.list.setEditTriggers(QListWidget.EditTrigger.DoubleClicked | QListWidget.EditTrigger.EditKeyPressed)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemChanged.connect(self._edited)
        self.list.itemSelectionChanged.connect(self._selected)
        self.replay = ReplayPanel(document)
        commands = {
            "Compare": ("Show only the selected results, beside the reference", self.compare),
            "Show all": ("Show every result", lambda: document.look(hidden=())),
            "Rename": ("Rename the selected result (F2)", self.rename),
            "Own scale": ("Take the selected panels off the common scale, or put them back", self.toggle_own_scale),
            "Remove": ("Remove the selected results (Del)", self.remove),
            "Undo": ("Bring back what was last removed (Ctrl+Z)", document.undo),
            "Estimate error": (
                "Estimate and map the error of the selected results, or of all on show (Ctrl+U)",
                estimate,
            ),
            "Copy as command": ("Copy the command line that makes the selected result again", self.copy_command),
        }
        self.buttons = {text: widgets.button(text, tip, action) for text, (tip, action) in commands.items()}
        self.buttons["Own scale"].setCheckable(True)
        grid = QGridLayout()
        grid.setSpacing(4)
        for place, button in enumerate(self.buttons.values()):
            grid.addWidget(button, *divmod(place, 2))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addWidget(self.list, 1)
        layout.addLayout(grid)
        layout.addWidget(self.replay)
        document.results_changed.connect(self.refresh)

    def refresh(self) -> None:
        """Items are reused, so that a rename in progress survives a new result."""
        document, settings = self._document, self._settings()
        dataset, view = document.dataset, document.view
        labels = [] if dataset is None else list(dataset.fields())
        document.selection, stale = [label for label in document.selection if label in labels], []
        with QSignalBlocker(self.list):
            while self.list.count() > len(labels):
                self.list.takeItem(self.list.count() - 1)
            for place, label in enumerate(labels):
                assert dataset is not None
                if place == self.list.count():
                    self.list.addItem(QListWidgetItem())
                result, item = dataset.results.get(label), self.list.item(place)
                detail = "" if result is None else provenance.distinctions(dataset, result, settings)
                if result is not None and provenance.departures(dataset, result, settings):
                    stale.append(label)
                    detail = f"{STALE_MARK} {detail}"
                if result is not None and "stopped" in result.details:
                    detail = f"stopped at {result.details['stopped']}, {detail}".removesuffix(", ")
                if result is not None and result.method not in label:
                    detail = f"{detail}, {result.method}".removeprefix(", ")
                flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsUserCheckable
                item.setFlags(flags if result is None else flags | Qt.ItemFlag.ItemIsEditable)
                if item.data(LABEL) != label or item.text() != label:
                    item.setText(label)
                    item.setIcon(widgets.swatch(color_of(result)))
                for role, value in (LABEL, label), (DETAIL, detail), (STALE, label in stale):
                    item.setData(role, value)
                item.setToolTip(widgets.tooltip(f"{label}\n{detail}".strip()))
                item.setCheckState(Qt.CheckState.Unchecked if label in view.hidden else Qt.CheckState.Checked)
                item.setSelected(label in document.selection)
        self.list.doItemsLayout()
        document.look(stale=tuple(stale))
        self._enable()

    def _chosen_results(self) -> list[str]:
        return [label for label in self._document.selection if label != REFERENCE]

    def _enable(self) -> None:
        document, chosen = self._document, self._chosen_results()
        solved = document.dataset is not None and any(document.dataset.results[c].method in METHODS for c in chosen)
        for text, enabled in {
            "Compare": chosen,
            "Show all": document.view.hidden,
            "Rename": len(chosen) == 1,
            "Own scale": document.selection,
            "Remove": chosen,
            "Undo": document.can_undo,
            "Estimate error": document.dataset is not None and document.dataset.results,
            "Copy as command": solved and document.dataset is not None and document.dataset.has_samples,
        }.items():
            self.buttons[text].setEnabled(bool(enabled))
        self.buttons["Own scale"].setChecked(bool(set(document.selection) & set(document.view.own_scale)))
        self.replay.refresh()

    def _selected(self) -> None:
        self._document.selection = [item.data(LABEL) for item in self.list.selectedItems()]
        self._enable()

    def _edited(self, item: QListWidgetItem) -> None:
        label, document = item.data(LABEL), self._document
        if item.text() != label:
            try:
                document.rename(label, item.text())
            except InputError as error:
                self.failed.emit(str(error))
            self.refresh()
        else:
            hidden = tuple(other for other in document.view.hidden if other != label)
            if item.checkState() != Qt.CheckState.Checked:
                hidden += (label,)
            document.look(hidden=hidden, flicker=())

    def compare(self) -> None:
        if (dataset := self._document.dataset) is not None and (chosen := self._chosen_results()):
            self._document.look(hidden=tuple(label for label in dataset.results if label not in chosen), flicker=())

    def rename(self) -> None:
        if len(self._chosen_results()) == 1:
            self.list.editItem(next(item for item in self.list.selectedItems() if item.data(LABEL) != REFERENCE))

    def toggle_own_scale(self) -> None:
        own, chosen = set(self._document.view.own_scale), set(self._document.selection)
        self._document.look(own_scale=tuple(sorted(own - chosen if own & chosen else own | chosen)))

    def remove(self) -> None:
        if chosen := self._chosen_results():
            self._document.remove(chosen)
            self.status.emit(f"Removed {', '.join(chosen)}. Ctrl+Z undoes that.")

    def copy_command(self) -> None:
        if self.buttons["Copy as command"].isEnabled() and (dataset := self._document.dataset) is not None:
            if not dataset.origin:
                self.failed.emit(
                    "These data are in no file yet. Save them and open that file; the command then reads it."
                )
                return
            results = (dataset.results[label] for label in self._chosen_results())
            lines = [provenance.command(dataset, result) for result in results if result.method in METHODS]
            QGuiApplication.clipboard().setText("\n".join(lines))
            self.status.emit(f"Copied: {lines[0]}")
