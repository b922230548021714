"""A study's trials as a table: a row for each, and a column for each method."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt

from mcviewer.gui import widgets
from mcviewer.study.analysis import METRICS
from mcviewer.study.runner import State
from mcviewer.study.spec import Case
from mcviewer.study.store import Key

_LEADING = "Case", "Trial"


class TrialsModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.keys: list[Key] = []
        self._state: State | None = None
        self._metric = ""

    def show(self, state: State, metric: str, cases: list[int]) -> None:
        self.beginResetModel()
        self._state, self._metric, self.keys = state, metric, sorted(key for key in state.trials if key[0] in cases)
        self.endResetModel()

    def rowCount(self, parent: Any = None) -> int:
        return len(self.keys)

    def columnCount(self, parent: Any = None) -> int:
        return 0 if self._state is None else len(_LEADING) + len(self._state.study.variants)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if self._state is not None and orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole:
            return [*_LEADING, *(variant.label for variant in self._state.study.variants)][section]
        return None

    def data(self, index: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if self._state is None or role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        rows, place = self._state.trials[self.keys[index.row()]], index.column() - len(_LEADING)
        row = rows[max(0, place)]
        if role == Qt.ItemDataRole.ToolTipRole:
            return widgets.tooltip(row.get("error") or f"Seed {row['seed']}")
        if place < 0:
            return (Case.of(row).title(), str(row["trial"]))[index.column()]
        value = row.get(self._metric)
        return "failed" if row.get("error") else "–" if value is None else format(value, METRICS[self._metric].format)
