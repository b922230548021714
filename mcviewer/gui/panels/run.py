"""Run, Stop and Cancel, the progress of a run, and whether one is due."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QVBoxLayout, QWidget

from mcviewer.gui import theme, widgets
from mcviewer.gui.controllers.solving import Solver

STEPS = 1000
TICK_MS = 100
DUE_STYLE = (
    "QPushButton { background: palette(highlight); color: palette(highlighted-text); font-weight: bold; "
    "border: 1px solid palette(highlight); border-radius: 3px; } "
    "QPushButton:hover, QPushButton:focus { border-color: palette(text); }"
)


def clock_text(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 60 else f"{int(seconds // 60)} min {int(seconds % 60):02} s"


class RunPanel(QWidget):
    """`is_due` tells whether Run would make a result that is not there yet."""

    def __init__(self, solver: Solver, run: Callable[[], None], is_due: Callable[[], bool]) -> None:
        super().__init__()
        self._solver, self._is_due = solver, is_due
        self._outcome, self._is_changed = "", False
        self.run = widgets.button("Run", "Reconstruct with the ticked methods (Ctrl+R)", run)
        self.run.setDefault(True)
        self.stop = widgets.button("Stop", "End the run and keep the current iterate (Ctrl+.)", solver.stop)
        self.cancel = widgets.button("Cancel", "End the run and drop its results (Esc)", solver.cancel)
        self.bar = QProgressBar(maximum=STEPS, textVisible=False)
        self.bar.setFixedHeight(4)
        for part in self.run, self.stop, self.cancel, self.bar:
            policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            # Nothing moves under the pointer when a run starts.
            policy.setRetainSizeWhenHidden(True)
            part.setSizePolicy(policy)
        self.run.setFixedHeight(self.stop.sizeHint().height())
        self.text, self.clock = widgets.ShortLabel(), widgets.label(faint=True)
        self.live = widgets.check_box(
            "Live",
            "Solve again whenever a setting changes. Each live result replaces the last, unless you rename that.",
            lambda _: solver.keep_live_results(),
        )
        self.buttons = widgets.row(self.run, self.stop, self.cancel, self.live)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 2, 2, 0)
        layout.setSpacing(3)
        for row in self.buttons, self.bar, widgets.row(self.text, self.clock):
            layout.addWidget(row)
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)
        solver.ended.connect(self._ended)
        solver.state_changed.connect(self._state_changed)
        self.reset()

    def reset(self) -> None:
        self._outcome, self._is_changed = "", False
        self.live.setChecked(False)
        self.refresh()

    def settings_changed(self) -> None:
        self._outcome, self._is_changed = "", True
        self.refresh()

    def _ended(self, outcome: str) -> None:
        self._outcome = outcome

    def _state_changed(self) -> None:
        if self._solver.running:
            self._is_changed = False
        self.refresh()

    def refresh(self) -> None:
        running = self._solver.running
        is_due = not running and self._is_due()
        self.run.setEnabled(not running)
        if self.run.styleSheet() != (style := DUE_STYLE if is_due else ""):
            self.run.setStyleSheet(style)
        for part in self.stop, self.cancel, self.bar, self.clock:
            part.setVisible(running)
        is_behind = is_due and self._is_changed and not self.live.isChecked()
        palette = QPalette()
        if is_behind:
            palette.setColor(QPalette.ColorRole.WindowText, theme.warning())
        self.text.setPalette(palette)
        if running:
            self._timer.start()
            self._tick()
            return
        self._timer.stop()
        idle = "Press Run to reconstruct." if is_due else "Nothing new to run."
        self.text.setText("The settings have changed. Press Run." if is_behind else self._outcome or idle)

    def _tick(self) -> None:
        """A method may be silent for minutes, so the clock is the panel's own."""
        if (state := self._solver.state) is not None:
            self.text.setText(state.activity)
            self.clock.setText(clock_text(state.seconds))
            self.bar.setValue(round(STEPS * state.done))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            # A style sheet keeps the colours that it first saw.
            self.run.setStyleSheet("")
            self.refresh()
