"""The dialog that describes a study, so that nobody has to write its file."""

import json

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from mcviewer.data.dataset import Dataset
from mcviewer.data.examples import EXAMPLES, is_antenna
from mcviewer.gui import widgets
from mcviewer.solver.methods import LATTICE, METHODS, methods_for
from mcviewer.solver.model.source_model import PER_FREQUENCY
from mcviewer.solver.sources.families import FAMILIES
from mcviewer.study.spec import MAX_TRIALS

# The copy of the open data, beside the study's file.
OPEN_DATA = "data.h5"
# Six trials can decide one case, and ten some twenty.
USUAL_TRIALS = 10


def _numbers(text: str) -> list[float | str]:
    """Words that are no numbers are kept, and the study's reader names them."""
    found: list[float | str] = []
    for word in text.replace(",", " ").replace("%", " ").split():
        try:
            found.append(float(word))
        except ValueError:
            found.append(word.lower())
    return found


class NewStudyDialog(QDialog):
    def __init__(self, parent: QWidget, dataset: Dataset | None) -> None:
        super().__init__(parent, windowTitle="A study of your own")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._dataset = dataset if dataset is not None and dataset.has_samples else None
        own = {} if self._dataset is None else {OPEN_DATA: f"the open data, {self._dataset.name}"}
        self.source = widgets.Choice(own | {name: name for name in (*EXAMPLES, *FAMILIES)}, self._offer)
        self.name, self.rates, self.noise = QLineEdit("My study"), QLineEdit("20, 30, 50"), QLineEdit("clean, 20")
        self.trials = widgets.whole_box(1, MAX_TRIALS)
        self.trials.setValue(USUAL_TRIALS)
        self.methods = {name: QCheckBox(name) for name in METHODS}
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok = buttons.addButton("Choose a folder and start…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        for title, widget in (
            ("Name", self.name),
            ("Source", self.source),
            ("Rates, in %", self.rates),
            ("Added noise, as SNR in dB", self.noise),
            ("Trials of each case", self.trials),
            ("Methods", widgets.row(*self.methods.values())),
        ):
            form.addRow(title, widget)
        form.addRow(
            widgets.hint("The study gets a folder of its own, with a study.toml that you can edit and run again.")
        )
        form.addRow(buttons)
        self._offer(self.source.value())

    def _offer(self, source: str) -> None:
        if source == OPEN_DATA and self._dataset is not None:
            problem = self._dataset.problem()
        else:
            problem = PER_FREQUENCY if is_antenna(source) else LATTICE
        for name, box in self.methods.items():
            box.setEnabled(METHODS[name].obstacle(problem) is None)
            box.setChecked(name in methods_for(problem))

    def data(self) -> Dataset | None:
        """What to store as OPEN_DATA."""
        return self._dataset if self.source.value() == OPEN_DATA else None

    def toml(self) -> str:
        self.trials.interpretText()
        source = self.source.value()
        values = {
            "name": self.name.text(),
            "rates": [rate / 100 if isinstance(rate, float) else rate for rate in _numbers(self.rates.text())],
            "noise": _numbers(self.noise.text()) or ["clean"],
            "trials": self.trials.value(),
            "methods": [name for name, box in self.methods.items() if box.isChecked()],
        }
        # JSON's strings, numbers and lists are TOML's too.
        lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]
        label = json.dumps(source if (data := self.data()) is None else data.name, ensure_ascii=False)
        entry = f'{{file = "{source}", name = {label}}}' if source == OPEN_DATA else label
        return "\n".join([*lines, f"sources = [{entry}]", ""])
