"""The settings of a per-frequency current: its cube, its support and its band. Each is found unless it is typed."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QFileDialog, QFormLayout, QLineEdit, QToolButton, QWidget

from mcviewer.data.import_options import band_of
from mcviewer.data.settings import Settings, read_vector
from mcviewer.data.units import Metres, hertz_text, typed_lengths
from mcviewer.gui import widgets


def _read_length(text: str) -> Any:
    return typed_lengths(text.replace(",", "."))


def _read_support(text: str) -> Any:
    parts = tuple(filter(None, map(str.strip, text.split(";"))))
    return parts if len(parts) > 1 and not os.path.isfile(text) else text  # noqa: PTH113


# Each setting's title, how its text is read, what an empty box means, and its tooltip.
FIELDS: dict[str, tuple[str, Callable[[str], Any], str, str]] = {
    "center": ("Centre", read_vector, "from the data", "The cube's centre, as X, Y, Z."),
    "side": ("Side", _read_length, "from the data", "The cube's edge. It must hold the whole source."),
    "spacing": ("Spacing", _read_length, "from the data", "The distance between the current's points."),
    "support": (
        "Support",
        _read_support,
        "the whole cube",
        "Current flows only on this plane (z=0.15), mesh or NEC deck's wires. For the file's own, type wires. "
        "Semicolons part the files of a mesh.",
    ),
    "frequencies": ("Band", band_of, "all frequencies", "Use only these frequencies, such as 100MHz:2GHz."),
}


def _text(name: str, value: Any) -> str:
    if not isinstance(value, tuple):
        return "" if value is None else f"{value}{' m' * isinstance(value, Metres)}"
    if name == "support":
        return "; ".join(value)
    return (
        ":".join(map(hertz_text, value))
        if name == "frequencies"
        else ", ".join(_text(name, part).removesuffix(".0") for part in value)
    )


class CubeForm:
    """Text that cannot be read is kept as the setting, and Run then says what is wrong with it."""

    def __init__(
        self, first: QFormLayout, rest: QFormLayout, caption: Callable[[str], QWidget], change: Callable[..., None]
    ) -> None:
        """The support goes in the `first` form, since it helps most."""
        self._change, self._rest = change, rest
        self.lines: dict[str, QLineEdit] = {}
        for name, (title, _, _, tip) in FIELDS.items():
            line = self.lines[name] = QLineEdit(toolTip=widgets.tooltip(tip))
            line.textEdited.connect(partial(self._edited, name))
            if name == "support":
                first.addRow(caption(title), widgets.row(line, self._browser()))
            else:
                rest.addRow(caption(title), line)

    def _browser(self) -> QToolButton:
        button = QToolButton(text="…", toolTip=widgets.tooltip("Choose a NEC deck or printout, or the parts of a mesh"))

        def choose() -> None:
            kinds = "Wires and meshes (*.nec *.out *.stl *.obj *.ply);;All files (*)"
            if names := QFileDialog.getOpenFileNames(button, "Choose the support", "", kinds)[0]:
                self._change(support=tuple(names) if len(names) > 1 else names[0])

        button.clicked.connect(choose)
        return button

    def _read(self, name: str) -> Any:
        text = self.lines[name].text().strip()
        return FIELDS[name][1](text) if text else None

    def _edited(self, name: str, _: str) -> None:
        self._change(**{name: self._read(name)})

    def show(self, settings: Settings, found: dict[str, str], applies: bool) -> None:
        """An empty box shows what the last run `found`."""
        for name, line in self.lines.items():
            if repr(self._read(name)) != repr(value := getattr(settings, name)):
                line.setText(_text(name, value))
            line.setPlaceholderText(found.get(name, FIELDS[name][2]))
            if name != "support":
                # Elements settle the cube and the points.
                is_settled = settings.elements is not None and name != "frequencies" and value is None
                self._rest.setRowVisible(line, applies and not is_settled)
