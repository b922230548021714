"""The dialog that samples a known source, on the lattice or by a sweep, or saves such a sampling as a plan."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from mcviewer.gui import widgets
from mcviewer.solver.errors import MAX_ORDER
from mcviewer.solver.sources.families import FAMILIES
from mcviewer.solver.sources.shapes import STAND_INS, Source
from mcviewer.solver.sources.sweeps import Sweep


class SimulateDialog(QDialog):
    """`simulate` takes a source's name and the keywords of `mcviewer.simulate`, and `plan` those of `mcviewer.plan`."""

    def __init__(self, parent: QWidget, simulate: Callable[..., object], plan: Callable[..., object]) -> None:
        super().__init__(parent, windowTitle="Simulate or plan a measurement")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.source = widgets.Choice({name: name for name in (*STAND_INS, *FAMILIES)}, lambda _: None)
        self.seed, self.order = widgets.whole_box(0, 2**31 - 1), widgets.whole_box(1, MAX_ORDER)
        self.order.setValue(Source.order)
        self.swept = widgets.Choice(
            {True: "a sweep in each of some directions", False: "the lattice"}, self._show_sweep
        )
        self.sweep: dict[str, Any] = {
            "directions": widgets.whole_box(1, 10_000),
            "sweep": widgets.whole_box(1, 200),
            "band_start": widgets.number_box(0, 0.99, 2, 0.1),
            "theta_max": widgets.number_box(1, 180, 0, 10, "°"),
        }
        for name, box in self.sweep.items():
            box.setValue(getattr(Sweep, name))
        self.side = widgets.number_box(1e-4, 1e4, 4, 0.1, " m")
        self.side.setValue(1)
        self._form = QFormLayout(self)
        titles = "Directions", "Frequencies", "Band starts at (share of its end)", "Largest θ"
        for title, widget in (
            ("Source", self.source),
            ("Seed", self.seed),
            ("Order", self.order),
            ("Samples", self.swept),
            *zip(titles, self.sweep.values(), strict=True),
            ("Side, for a plan", self.side),
        ):
            self._form.addRow(title, widget)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok = buttons.addButton("Simulate", QDialogButtonBox.ButtonRole.AcceptRole)
        self.save = buttons.addButton("Save as a plan…", QDialogButtonBox.ButtonRole.ActionRole)
        self.save.clicked.connect(lambda: plan(side=self.side.value(), rate=1, **self._sampling()))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: simulate(self.source.value(), **self._sampling()))
        self._form.addRow(buttons)

    def _show_sweep(self, swept: bool) -> None:
        for box in self.sweep.values():
            self._form.setRowVisible(box, swept)

    def _sampling(self) -> dict[str, Any]:
        boxes = {"order": self.order, "seed": self.seed} | (self.sweep if self.swept.value() else {})
        for box in boxes.values():
            box.interpretText()
        return {name: box.value() for name, box in boxes.items()}
