"""Run, Stop and Cancel, and the progress of a run."""

from collections.abc import Callable

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QVBoxLayout, QWidget

from mcviewer.gui import widgets
from mcviewer.gui.controllers.solving import Solver
from mcviewer.pipeline.solve import Progress

STEPS = 1000


class RunPanel(QWidget):
    def __init__(self, solver: Solver, run: Callable[[], None]) -> None:
        super().__init__()
        self._solver = solver
        self.run = widgets.button("Run", "Reconstruct with the ticked methods (Ctrl+R)", run)
        self.run.setDefault(True)
        self.stop = widgets.button("Stop", "End the run and keep the current iterate (Ctrl+.)", solver.stop)
        self.cancel = widgets.button("Cancel", "End the run and drop its results (Esc)", solver.cancel)
        self.bar = QProgressBar(maximum=STEPS, textVisible=False)
        self.bar.setFixedHeight(6)
        self.text = widgets.label()
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.live = widgets.check_box(
            "Live",
            "Solve again whenever a setting changes. Each live result replaces the last, unless you rename that.",
            lambda _: solver.keep_live_results(),
        )
        self.buttons = widgets.row(self.run, self.stop, self.cancel)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 2, 2, 0)
        layout.setSpacing(4)
        for part in self.buttons, self.bar, widgets.row(self.text, self.live):
            layout.addWidget(part)
        solver.progressed.connect(self._progress)
        solver.ended.connect(self.text.setText)
        solver.state_changed.connect(self._enable)
        self.reset()

    def reset(self) -> None:
        self._enable()
        self.live.setChecked(False)
        self.text.setText("Ready.")

    def _enable(self) -> None:
        running = self._solver.running
        self.run.setEnabled(not running)
        self.stop.setEnabled(running)
        self.cancel.setEnabled(running)
        self.bar.setValue(0)
        if running:
            self.text.setText("Preparing…")

    def _progress(self, step: Progress, done: float) -> None:
        self.bar.setValue(round(STEPS * done))
        what = step.stage or f"iteration {step.iteration} of {step.total}"
        self.text.setText(f"{step.method}: {what}, {step.seconds:.1f} s")
