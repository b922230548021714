"""The open dataset and the view of it, with the signals that keep every widget in step."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from mcviewer.data.dataset import REFERENCE, Dataset, Result, free_label
from mcviewer.gui import preferences
from mcviewer.gui.job_queue import JobQueue
from mcviewer.pipeline import provenance
from mcviewer.scene.builder import SceneBuilder
from mcviewer.scene.comparison import Scene
from mcviewer.scene.overview import narrowed
from mcviewer.scene.view import OVERVIEW, View, dataset_view, first_look
from mcviewer.solver.errors import InputError

# More results than this side by side are too small to read on a laptop.
MOST_SHOWN = 6
MOST_UNDOS = 20


class Document(QObject):
    """`results_changed` is for the list of results and which are on show; `changed` is for anything drawn."""

    opened = Signal()
    results_changed = Signal()
    changed = Signal()
    status = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.dataset: Dataset | None = None
        self.view = View()
        self.scene = self._whole_scene = Scene()
        self.selection: list[str] = []
        self.jobs = JobQueue(self)
        self._saved: Dataset | None = None
        self._live: tuple[Result, str | None] | None = None
        self._removed: deque[list[tuple[int, Result]]] = deque(maxlen=MOST_UNDOS)
        self._builder = SceneBuilder()
        self._pending: tuple[str, ...] = ()

    @property
    def unsaved(self) -> bool:
        return self.dataset is not self._saved and self.dataset is not None and bool(self.dataset.results)

    @property
    def shown(self) -> Dataset | None:
        """The dataset, with the iterate of a running solve among its results."""
        return self.dataset if self.dataset is None or self._live is None else _taking(self.dataset, *self._live)

    @property
    def can_undo(self) -> bool:
        return bool(self._removed)

    def open(self, dataset: Dataset | None) -> None:
        self.dataset = self._saved = dataset
        colormap = preferences.recall("colormap", "")
        self.view = (
            View.restored({"colormap": colormap}) if dataset is None else dataset_view(dataset, colormap=colormap)
        )
        self.scene = self._whole_scene = Scene()
        self.selection, self._live, self._builder = [], None, SceneBuilder()
        self._removed.clear()
        self._pending = ()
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
        if "cursor" in changes:
            changes.setdefault("follow_peak", False)
        if changes.keys() & {"cursor", "zoom", "center"}:
            changes.setdefault("auto_zoom", False)
        old, self.view = self.view, replace(self.view, **changes)
        if any(getattr(old, name) != getattr(self.view, name) for name in ("flicker", "page", "subject")):
            self._present()
        if old.scene_key() != self.view.scene_key():
            self._rebuild()
        if (old.hidden, old.baseline, old.own_scale) != (self.view.hidden, self.view.baseline, self.view.own_scale):
            self.results_changed.emit()
        if old != self.view:
            self.changed.emit()

    def show_live(self, result: Result | None, instead_of: str | None = None) -> None:
        """Show a running solve's iterate; or, with None, end the run."""
        if result is not None or self._live is not None or self._pending:
            self._live = None if result is None else (result, instead_of)
            self._pending = tuple(name for name in self._pending if result is not None and name != result.method)
            self._rebuild()

    def add(self, result: Result, instead_of: str | None = None) -> None:
        assert self.dataset is not None
        self._live, self._pending = None, tuple(name for name in self._pending if name != result.method)
        seen = first_look(self.dataset.results.values())
        look = {name: value for name, value in first_look([result]).items() if name not in seen}
        self.edit(_taking(self.dataset, result, instead_of), **look)

    def expect(self, methods: Sequence[str], kept: Sequence[str] = ()) -> None:
        """Hide the oldest results, so that those of these methods fit beside the rest. The `kept` come on show."""
        assert self.dataset is not None
        self._pending = tuple(methods)
        hidden = [label for label in self.view.hidden if label not in kept]
        shown = [label for label in self.dataset.results if label not in (*hidden, *kept)]
        excess = len(shown) + len(kept) + len(methods) - MOST_SHOWN
        # One straggler from an earlier run would only confuse.
        self.look(
            hidden=(*hidden, *(shown if excess == len(shown) - 1 > 1 else shown[: max(0, excess)])),
            flicker=(),
        )
        self._rebuild()

    def rename(self, old: str, new: str) -> None:
        assert self.dataset is not None
        new = " ".join("".join(letter if letter.isprintable() else " " for letter in new).split())[:100]
        if new and new != old:
            if new == REFERENCE or new in self.dataset.results:
                raise InputError(f"The name {new} is taken. Choose another.")
            self.view = self.view.relabelled(old, new)
            self.selection = [new if label == old else label for label in self.selection]
            results = self.dataset.results.values()
            self.edit(self.dataset.with_results(replace(r, label=new) if r.label == old else r for r in results))

    def remove(self, labels: Sequence[str]) -> None:
        assert self.dataset is not None
        results = list(self.dataset.results.values())
        if gone := [(place, result) for place, result in enumerate(results) if result.label in labels]:
            self._removed.append(gone)
            for _, result in gone:
                self.view = self.view.relabelled(result.label, None)
            self.edit(self.dataset.with_results(result for result in results if result.label not in labels))

    def undo(self) -> None:
        """Bring back the results that were last removed."""
        if self.dataset is not None and self._removed:
            results = list(self.dataset.results.values())
            removed = self._removed.pop()
            for place, result in removed:
                results.insert(place, replace(result, label=free_label(result.label, [r.label for r in results])))
            self.edit(self.dataset.with_results(results))
            self.status.emit(f"Brought back {', '.join(result.label for _, result in removed)}.")

    def _rebuild(self) -> None:
        if (dataset := self.shown) is not None:
            self.jobs.supersede(
                partial(self._builder.build, dataset, self.view), partial(self._take, self._builder, self._pending)
            )

    def _take(self, builder: SceneBuilder, pending: tuple[str, ...], scene: Scene) -> None:
        if builder is self._builder:
            scene = replace(scene, pending=pending)
            self.view = scene.aimed(self.view)
            self._whole_scene = scene
            self._present()
            self.changed.emit()

    def _present(self) -> None:
        self.scene = self._whole_scene.flickering(self.view.flicker)
        if self.view.page == OVERVIEW and (dataset := self.shown) is not None:
            self.scene = narrowed(self.scene, dataset, self.view)


def _taking(dataset: Dataset, result: Result, instead_of: str | None) -> Dataset:
    if instead_of not in dataset.results:
        return dataset.adding(replace(result, label=provenance.label_for(dataset, result)))
    others = dataset.with_results(r for r in dataset.results.values() if r.label != instead_of)
    result = replace(result, label=free_label(provenance.label_for(others, result), others.results))
    return dataset.with_results(result if r.label == instead_of else r for r in dataset.results.values())
