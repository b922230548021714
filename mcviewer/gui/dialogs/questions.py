"""The dialog that asks for the one thing that a vendor's file leaves open: such as its part or its frequency."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from mcviewer.data.import_options import ImportOptions, hertz_of
from mcviewer.data.units import hertz_text
from mcviewer.gui import widgets
from mcviewer.io.preview import Question
from mcviewer.io.scans.readings import FAR, NEAR

# By the option that is asked for: what the file leaves open, and the choice's label.
_ASKED = {
    "part": ("The file holds several fields, each from a source of its own.", "Open"),
    "component": ("The scan does not say which component the probe read.", "Component"),
    "distance": (
        "The probes are nearer than this antenna's far-field distance. Read as a far field, the table gives a wrong "
        "current.",
        "Read it as",
    ),
    "length_unit": ("The scan does not state the unit of its positions.", "Unit"),
}


class QuestionDialog(QDialog):
    def __init__(self, parent: QWidget, sources: Sequence[str], questions: Sequence[Question]) -> None:
        super().__init__(parent, windowTitle=f"Open {Path(sources[0]).name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(460)
        form = QFormLayout(self)
        asked = next((question for question in questions if question.parts), Question())
        parts, self._option = asked.parts, asked.option
        values = [str(number + 1) for number in range(len(parts))] if asked.option == "part" else parts
        if asked.option == "distance":
            values, parts, self._option = (NEAR, FAR), ("a near-field scan", "a far field"), "part"
        self.part = widgets.Choice(dict(zip(values, parts, strict=True)), lambda _: None)
        self.boxes: list[tuple[QLineEdit, int]] = []
        if parts:
            form.addRow(widgets.label(_ASKED[asked.option][0], wrap=True))
            form.addRow(_ASKED[asked.option][1], self.part)
        else:
            form.addRow(
                widgets.label("The file states no frequency, and the size of the picture depends on it.", wrap=True)
            )
            for source, question in zip(sources, questions, strict=True):
                if count := question.frequencies:
                    hint = "such as 2.4GHz" if count == 1 else f"{count} frequencies in the file's order, with commas"
                    self.boxes.append((QLineEdit(placeholderText=hint), count))
                    self.boxes[-1][0].textChanged.connect(self._check)
                    form.addRow(widgets.label(Path(source).name), self.boxes[-1][0])
        self.note = widgets.hint()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Open)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(self.note)
        form.addRow(buttons)
        self._check()

    def _frequencies(self) -> tuple[float, ...] | None:
        """None until every box holds as many as its file needs."""
        found: list[float] = []
        for box, count in self.boxes:
            hertz = hertz_of(box.text())
            if len(hertz) != count or not all(isinstance(one, float) and one > 0 for one in hertz):
                return None
            found += hertz
        return tuple(found)

    def _check(self) -> None:
        hertz = self._frequencies()
        self.ok.setEnabled(hertz is not None)
        self.note.setText(f"Read as {', '.join(map(hertz_text, hertz))}." if hertz else "")

    def answered(self, options: ImportOptions) -> ImportOptions:
        if self.boxes:
            return replace(options, frequency=self._frequencies() or ())
        return replace(options, **{self._option: self.part.value()})
