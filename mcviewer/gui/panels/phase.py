"""The play button and the slider that take a per-frequency current through its cycle."""

from PySide6.QtCore import QElapsedTimer, Qt, QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QSlider, QWidget

from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.scene.volume import instants

FRAME_MS, POLL_MS, CYCLE_MS = 30, 5, 4000
# On a slow machine the cycle takes longer, since larger steps would not look like motion.
LARGEST_STEP = 15
ANIMATED_PAGES = {"Slices", "3D"}
# The name of the queue in which the 3D view makes a frame's colours.
SHAPES_QUEUE = "shapes"


class PhaseControl(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.play = widgets.button("Play", "Animate the current over its phase", self._toggle)
        self.slider = QSlider(Qt.Orientation.Horizontal, minimum=0, maximum=359, singleStep=5, pageStep=30)
        self.slider.setFixedWidth(90)
        self.slider.setToolTip(widgets.tooltip("The instant, as ωt"))
        self.slider.valueChanged.connect(lambda degrees: document.look(phase=float(degrees)))
        self.slider.sliderPressed.connect(lambda: self._playing(False))
        self.envelope = widgets.button("Envelope", "Go back from an instant to the amplitude", self._leave)
        self._timer, self._clock = QTimer(self, interval=POLL_MS), QElapsedTimer()
        self._timer.timeout.connect(self._advance)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in self.play, self.slider, self.envelope:
            layout.addWidget(part)
        document.changed.connect(self._refresh)

    def _refresh(self) -> None:
        view = self._document.view
        animated = any(map(view.shows, ANIMATED_PAGES)) and view.quantity in instants.QUANTITIES
        self.setVisible(animated or view.phase >= 0)
        self.slider.setVisible(view.phase >= 0)
        self.envelope.setVisible(view.phase >= 0)
        self.play.setEnabled(animated and bool(self._document.scene.layers))
        widgets.quietly(self.slider.setValue, round(view.phase))
        if view.phase < 0 or not animated:
            self._playing(False)

    def _playing(self, on: bool) -> None:
        self.play.setText("Pause" if on else "Play")
        (self._timer.start if on else self._timer.stop)()
        self._clock.start()

    def _toggle(self) -> None:
        self._document.look(phase=max(0.0, self._document.view.phase))
        self._playing(not self._timer.isActive())

    def _leave(self) -> None:
        self._document.look(phase=-1.0)

    def _advance(self) -> None:
        """A frame waits for the last one, so the window never falls behind."""
        if self._clock.elapsed() < FRAME_MS:
            return
        drawing = (queue for queue in self.window().findChildren(JobQueue) if queue.objectName() == SHAPES_QUEUE)
        if not any(queue.busy for queue in (self._document.jobs, *drawing)):
            step = min(LARGEST_STEP, round(360 * self._clock.restart() / CYCLE_MS))
            self._document.look(phase=(self._document.view.phase + step) % 360)

    def hideEvent(self, event: QHideEvent) -> None:
        self._playing(False)
