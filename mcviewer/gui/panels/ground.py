"""The choice of the ground under a per-frequency current."""

from collections.abc import Callable

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from mcviewer.data.dataset import Dataset
from mcviewer.data.ground_text import NONE, PERFECT, typed_ground
from mcviewer.gui import widgets
from mcviewer.pipeline.ground import samples_under_horizon

LOSSY, AVERAGE_SOIL = "lossy", "13, 0.005"
KINDS = {None: "as in the file", NONE: NONE, PERFECT: PERFECT, LOSSY: LOSSY}
TIP = "A flat ground at z = 0. The result is then the antenna alone; with none, it includes its image."
CONSTANTS_TIP = f"The relative permittivity, and the conductivity in S/m. Average soil is {AVERAGE_SOIL}."


class GroundForm:
    """Text that cannot be read is kept as the setting, and Run then says what is wrong with it."""

    def __init__(self, form: QFormLayout, caption: Callable[[str], QWidget], change: Callable[..., None]) -> None:
        self._form, self._change, self._applies = form, change, False
        self.kind = widgets.Choice(KINDS, self._choose, TIP)
        self.constants = QLineEdit(AVERAGE_SOIL, toolTip=widgets.tooltip(CONSTANTS_TIP))
        self.constants.textEdited.connect(lambda text: change(ground=text))
        form.addRow(caption("Ground"), self.kind)
        form.addRow(caption("εr, σ (S/m)"), self.constants)

    def offer(self, dataset: Dataset) -> None:
        """Data with a field under the horizon can have no ground."""
        if dataset.scan is not None:
            self._applies = bool(dataset.scan.positions[:, 2].min() >= 0)
        else:
            self._applies = dataset.per_frequency and not samples_under_horizon(dataset.measurements)
        stated = dataset.domain.ground
        constants = "" if stated is None or stated.is_perfect else typed_ground(stated).replace(",", ", ")
        self.constants.setText(constants or AVERAGE_SOIL)

    def _choose(self, kind: str | None) -> None:
        self._change(ground=self.constants.text() if kind == LOSSY else kind)

    def show(self, ground: str | None) -> None:
        """A ground that was preset stays in sight, so that it can be taken back."""
        word = ground and ground.strip().lower()
        kind = word if word in KINDS else LOSSY
        self.kind.show_value(kind)
        if kind == LOSSY and self.constants.text() != ground:
            self.constants.setText(ground)
        self._form.setRowVisible(self.kind, self._applies or kind in (PERFECT, LOSSY))
        self._form.setRowVisible(self.constants, kind == LOSSY)
