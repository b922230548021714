"""The import dialog. It reads the file again, off the window's thread, after every change."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import COMPONENTS, CONVENTIONS, ImportOptions, hertz_of
from mcviewer.data.settings import read_vector
from mcviewer.data.units import LENGTH_UNITS, typed_lengths
from mcviewer.gui import widgets
from mcviewer.gui.job_queue import JobQueue
from mcviewer.io.preview import Preview
from mcviewer.io.rows import far_field_arrays
from mcviewer.io.scans.headings import LENGTHS, heading_of
from mcviewer.io.tables import cells
from mcviewer.scene import summary
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.source_model import CURRENTS

MOST_ITEMS = 200
_POSITIONS = "l1", "l2", "l3", "dir_x", "dir_y", "dir_z", "theta [deg]", "phi [deg]", "theta [rad]", "phi [rad]"
_PROBES = [f"{name} [{unit}]" for unit in ("mm", "m") for name in LENGTHS]
_SCALES = "wavenumber", "frequency [Hz]", "frequency [MHz]", "frequency [GHz]"
_COMPONENTS = [
    f"{letter}{axis}{part}"
    for letter in "HE"
    for axis in ("x", "y", "z", "theta", "phi")
    for part in ("_re", "_im", "", "_abs", "_db", "_phase [deg]", "_phase [rad]")
]
_AXES: dict[str | None, str] = {
    None: "choose…",
    "zyx": "z, y, x (images, VTK)",
    "xyz": "x, y, z (MATLAB's ndgrid)",
    "yxz": "y, x, z (meshgrid)",
    "xzy": "x, z, y",
    "yzx": "y, z, x",
    "zxy": "z, x, y",
}

Read = Callable[[str | None, ImportOptions], Dataset]


def _without_flags(problem: str) -> str:
    """The dialog is itself the remedy that the command line's flags are."""
    problem = re.sub(r"^.*?\.\w+: ", "", problem, count=1)
    return re.sub(r";[^;]* --\w.*", "", problem)


class ImportDialog(QDialog):
    """`read` takes the chosen volume, or None for the far field. `dataset` is its value once all is well."""

    def __init__(
        self,
        parent: QWidget,
        jobs: JobQueue,
        path: Path,
        preview: Preview,
        read: Read,
        preset: ImportOptions,
        volume_only: bool,
    ) -> None:
        super().__init__(parent, windowTitle=f"Import {path.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._jobs, self._preview, self._read, self._preset = jobs, preview, read, preset
        self._volume_only = volume_only
        self.dataset: Dataset | None = None
        # A read that ends after the dialog has closed must not touch it, so it holds this and not the dialog.
        self._listeners: dict[object, Callable[[Any], None]] = {}
        self._timer = QTimer(self, singleShot=True, interval=200)
        self._timer.timeout.connect(self._try)

        contents: dict[str | None, str] = {} if volume_only else {None: "A scan" if preview.is_scan else "A far field"}
        self.content = widgets.Choice(
            contents | {name: f"The volume {name}" for name in preview.volumes}, self._changed
        )
        if preview.volumes and not preview.is_far_field:
            self.content.show_value(next(iter(preview.volumes)))
        self._build_table()
        self._build_facts()
        self.report = QPlainTextEdit(readOnly=True)
        self.report.setFixedHeight(8 * self.fontMetrics().height())
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.ok = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.ok.setText("Import")
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self._forget)
        layout = QVBoxLayout(self)
        layout.addWidget(self.table, 1)
        layout.addLayout(self._form)
        layout.addWidget(self.report)
        layout.addWidget(self.buttons)
        self.resize(820, 680)
        self._changed()

    def _build_table(self) -> None:
        preview = self._preview
        items = preview.items[:MOST_ITEMS]
        self.table = QTableWidget(len(items), 3, showGrid=False, wordWrap=False)
        self.table.setHorizontalHeaderLabels(
            ["Column", "Read as", "First values"] if preview.is_table else ["Array", "Read as", "Shape"]
        )
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        whole = [] if preview.is_table else [*far_field_arrays.TRIPLES, *far_field_arrays.CUBES]
        self.roles = []
        for row, item in enumerate(items):
            box = QComboBox(editable=True)
            box.addItems(["", *whole, *_POSITIONS, *_PROBES, *_SCALES, *_COMPONENTS, "field_re", "field_im"])
            box.lineEdit().setPlaceholderText("not used")  # type: ignore[union-attr]
            given = [role for role, name in self._preset.map.items() if name in (item.handle, item.name)]
            box.setEditText(given[0] if given else item.role)
            box.editTextChanged.connect(self._changed)
            self.roles.append(box)
            self.table.setItem(row, 0, QTableWidgetItem(item.name))
            self.table.setCellWidget(row, 1, box)
            self.table.setItem(row, 2, QTableWidgetItem(item.preview))
        widgets.WheelGuard(self.table)
        for column in 0, 1:
            self.table.setColumnWidth(column, 180)

    def _build_facts(self) -> None:
        def line(name: str, otherwise: str) -> QLineEdit:
            def text(value: Any) -> str:
                if isinstance(value, tuple | list):
                    return ", ".join(map(str, value))
                return "" if value is None else str(value)

            stated = text(self._preview.facts.get(name))
            edit = QLineEdit(
                text(getattr(self._preset, name)), placeholderText=f"{stated}, from the file" if stated else otherwise
            )
            edit.textChanged.connect(self._changed)
            return edit

        def choice(name: str, titles: dict[Any, str]) -> widgets.Choice:
            box = widgets.Choice(titles, self._changed)
            wanted = getattr(self._preset, name) or self._preview.facts.get(name)
            box.show_value(wanted if wanted in titles else next(iter(titles)))
            return box

        self.side = line("side", "the cube's edge; inferred where the wavenumbers show it")
        self.polarization = line("polarization", "for a static current: X, Y, Z, or auto")
        self.impedance = line("impedance", "for E only: 376.73 with frequencies, else 1")
        self.model = choice(
            "model",
            {
                None: "mixed, if static",
                "mixed": "mixed: f p + p × ∇g",
                "curl": "curl: p × ∇g",
                "free": "free: any real current, no p",
            },
        )
        kinds = {name: f"{name}: {meaning}" for name, meaning in CURRENTS.items()}
        self.current = choice("current", {None: "as the data suggest", **kinds})
        self.frequency = line("frequency", "only for a file that states none, such as 2.4GHz")
        self.convention = choice(
            "convention", {None: "not chosen", **{name: f"{name}: {form}" for name, form in CONVENTIONS.items()}}
        )
        self.convention.setToolTip(
            widgets.tooltip("The wrong one mirrors the source, and nothing in the data shows it.")
        )
        self.component = choice("component", {None: "as the headings say", **{name: name for name in COMPONENTS}})
        self.length_unit = choice("length_unit", {None: "as the headings say", **{name: name for name in LENGTH_UNITS}})
        self.axes = widgets.Choice(_AXES, self._changed)
        self.axes.show_value(self._preset.axes if self._preset.axes in _AXES else None)
        self._form = QFormLayout()
        for title, widget in (
            ("Import", self.content),
            ("Current", self.current),
            ("Frequency", self.frequency),
            ("Component", self.component),
            ("Unit of length", self.length_unit),
            ("Side", self.side),
            ("Polarization p", self.polarization),
            ("Model", self.model),
            ("Time convention", self.convention),
            ("Impedance", self.impedance),
            ("Order of the axes", self.axes),
        ):
            self._form.addRow(title, widget)

    def _options(self) -> ImportOptions:
        def number(edit: QLineEdit) -> Any:
            text = edit.text().strip()
            return None if not text else value if isinstance(value := cells.number(text), float) else text

        options = replace(
            self._preset,
            side=typed_lengths(self.side.text().replace(",", ".")) if self.side.text().strip() else None,
            axes=self.axes.value() or self._preset.axes,
            map={},
        )
        if self.content.value() is not None:
            return options
        chosen = [(item, box.currentText().strip()) for item, box in zip(self._preview.items, self.roles, strict=False)]
        roles = [role for _, role in chosen if role]
        if twice := sorted({role for role in roles if roles.count(role) > 1}):
            raise InputError(*(f"{role} is chosen twice; clear one" for role in twice))
        mapping = {role: item.handle for item, role in chosen if role and role != item.role}
        if ignored := [item.handle for item, role in chosen if item.role and not role]:
            mapping["ignore"] = ",".join(ignored)
        options = replace(
            options,
            map=mapping,
            frequency=hertz_of(self.frequency.text().strip() or ()),
            convention=self.convention.value(),
        )
        if self._is_scan():
            return replace(options, component=self.component.value(), length_unit=self.length_unit.value())
        return replace(
            options,
            polarization=read_vector(self.polarization.text()),
            impedance=number(self.impedance),
            model=self.model.value(),
            current=self.current.value(),
        )

    def _is_scan(self) -> bool:
        headings = [heading_of(box.currentText()) for box in self.roles]
        return self._preview.is_scan or any(one is not None and one.role.name in LENGTHS for one in headings)

    def _changed(self, *_: object) -> None:
        volume = self.content.value()
        is_scan = volume is None and self._is_scan()
        for widget in self.frequency, self.convention:
            self._form.setRowVisible(widget, volume is None)
        for widget in self.current, self.polarization, self.model, self.impedance:
            self._form.setRowVisible(widget, volume is None and not is_scan)
        for widget in self.component, self.length_unit:
            self._form.setRowVisible(widget, is_scan)
        self._form.setRowVisible(self.content, bool(self._preview.volumes))
        self._form.setRowVisible(self.side, not self._volume_only)
        is_grid = is_scan and not self._preview.is_table
        self._form.setRowVisible(self.axes, is_grid or (volume is not None and not self._preview.volumes[volume]))
        self.table.setColumnHidden(1, volume is not None)
        self._listeners.clear()
        self.dataset = None
        self.ok.setEnabled(False)
        self._timer.start()

    def _try(self) -> None:
        self.report.setPlainText("Reading…")
        try:
            work = partial(self._read, self.content.value(), self._options())
        except InputError as error:
            self._show(error)
            return
        ticket, listeners = object(), self._listeners
        listeners[ticket] = self._show

        def attempt() -> Dataset | InputError | None:
            try:
                return work() if ticket in listeners else None
            except InputError as error:
                return error

        self._jobs.submit(attempt, lambda outcome: listeners.get(ticket, lambda _: None)(outcome))

    def _show(self, outcome: Dataset | InputError) -> None:
        if isinstance(outcome, InputError):
            self.report.setPlainText("\n".join(f"•  {_without_flags(problem)}" for problem in outcome.problems))
            return
        self.dataset = outcome
        self.ok.setEnabled(True)
        facts = "; ".join(f"{name}: {value}" for name, value in summary.facts(outcome))
        self.report.setPlainText("\n".join([f"Ready. {facts}.", *outcome.notices]))

    def _forget(self) -> None:
        self._timer.stop()
        self._listeners.clear()
