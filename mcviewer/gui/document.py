"""The open dataset and the view of it, with the signals that keep every widget in step."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from mcviewer.comparison import Scene, SceneBuilder
from mcviewer.dataset import Dataset, Result
from mcviewer.gui.tasks import Lane
from mcviewer.view import View

# More results than this side by side are too small to read on a laptop.
MOST_SHOWN = 5


class Document(QObject):
    opened = Signal()
    results_changed = Signal()
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.dataset: Dataset | None = None
        self.view = View()
        self.scene = Scene()
        self.lane = Lane(self)
        self._saved: Dataset | None = None
        self._live: Result | None = None
        self._builder = SceneBuilder()

    @property
    def unsaved(self) -> bool:
        return self.dataset is not self._saved and self.dataset is not None and bool(self.dataset.results)

    @property
    def shown(self) -> Dataset | None:
        """The dataset, with the iterate of a running solve as one more result."""
        return self.dataset if self.dataset is None or self._live is None else self.dataset.adding(self._live)

    def open(self, dataset: Dataset | None) -> None:
        self.dataset = self._saved = dataset
        self.view, self.scene, self._live, self._builder = View(), Scene(), None, SceneBuilder()
        self.opened.emit()
        self.results_changed.emit()
        self.changed.emit()
        self._rebuild()

    def mark_saved(self, dataset: Dataset) -> None:
        self._saved = dataset
        self.results_changed.emit()

    def edit(self, dataset: Dataset, **view: Any) -> None:
        """Take another state of the same dataset."""
        self.dataset, self.view = dataset, replace(self.view, **view)
        self.results_changed.emit()
        self._rebuild()

    def look(self, **changes: Any) -> None:
        old, self.view = self.view, replace(self.view, **changes)
        if old.scene_key() != self.view.scene_key():
            self.results_changed.emit()
            self._rebuild()
        if old != self.view:
            self.changed.emit()

    def show_live(self, result: Result | None) -> None:
        if result is not self._live:
            self._live = result
            self._rebuild()

    def add(self, result: Result) -> None:
        assert self.dataset is not None
        self._live = None
        self.edit(self.dataset.adding(result))

    def make_room(self, count: int) -> None:
        """Hide the oldest results, so that `count` new ones fit beside the rest."""
        assert self.dataset is not None
        shown = [label for label in self.dataset.results if label not in self.view.hidden]
        self.look(hidden=(*self.view.hidden, *shown[: max(0, len(shown) + count - MOST_SHOWN)]))

    def _rebuild(self) -> None:
        if (dataset := self.shown) is not None:
            self.lane.supersede(partial(self._builder.build, dataset, self.view), partial(self._take, self._builder))

    def _take(self, builder: SceneBuilder, scene: Scene) -> None:
        if builder is self._builder:
            self.scene = scene
            self.changed.emit()
