"""The slider that goes back through the selected result's iterations."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QSlider, QVBoxLayout, QWidget

from mcviewer.data.dataset import Result
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document

FRAME_MS = 120


class ReplayPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.text = widgets.hint()
        self.slider = QSlider(Qt.Orientation.Horizontal, pageStep=1)
        self.slider.valueChanged.connect(self._moved)
        self.play = widgets.button("Play", "Step through the iterations", self._toggle)
        self._timer = QTimer(self, interval=FRAME_MS)
        self._timer.timeout.connect(self._advance)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.text)
        self._controls = widgets.row(self.slider, self.play)
        layout.addWidget(self._controls)

    def _result(self) -> Result | None:
        dataset, selection = self._document.dataset, self._document.selection
        return dataset.results.get(selection[0]) if dataset is not None and len(selection) == 1 else None

    def refresh(self) -> None:
        result, view = self._result(), self._document.view
        replay = None if result is None else result.replay
        self._controls.setVisible(replay is not None)
        if view.replay and (result is None or view.replay != result.label or replay is None):
            self._document.look(replay="")
            view = self._document.view
        if result is None or replay is None:
            self._playing(False)
            widgets.quietly(self.slider.setValue, self.slider.maximum())
            self.text.setText("Select one result to replay it." if result is None else "It has no earlier iterates.")
            return
        count = len(replay.iterations)
        widgets.quietly(self.slider.setMaximum, count)
        step = min(view.replay_step, count - 1) if view.replay else count
        widgets.quietly(self.slider.setValue, step)
        self.text.setText(f"Replay: iteration {replay.iterations[step]}" if view.replay else "Replay: the final result")

    def _moved(self, step: int) -> None:
        if (result := self._result()) is not None:
            hidden = tuple(label for label in self._document.view.hidden if label != result.label)
            self._document.look(
                replay=result.label if step < self.slider.maximum() else "", replay_step=step, hidden=hidden
            )
            self.refresh()

    def _playing(self, on: bool) -> None:
        self.play.setText("Pause" if on else "Play")
        (self._timer.start if on else self._timer.stop)()

    def _toggle(self) -> None:
        self._playing(not self._timer.isActive())
        if self._timer.isActive() and self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)

    def _advance(self) -> None:
        if not self._document.jobs.busy:
            self.slider.setValue(self.slider.value() + 1)
            self._playing(self.slider.value() < self.slider.maximum())
