"""The dataset's facts, and the settings of the next run."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QGridLayout, QLineEdit, QSlider, QVBoxLayout, QWidget

from mcviewer.data.dataset import Dataset
from mcviewer.data.examples import PRESETS
from mcviewer.data.ground_text import NONE
from mcviewer.data.settings import MAX_GRID, METHOD_PARAMETERS, MIN_GRID, SNR_RANGE, STATIC_ONLY, Settings, read_vector
from mcviewer.data.units import LENGTH_UNITS
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.dialogs.element_grid import ElementGridDialog
from mcviewer.gui.panels.cube import CubeForm
from mcviewer.gui.panels.facts import FactsPanel
from mcviewer.gui.panels.file_field import FileField
from mcviewer.gui.panels.ground import GroundForm
from mcviewer.gui.panels.setup_tips import TIPS
from mcviewer.io.meshes import SUFFIXES as MESH_SUFFIXES
from mcviewer.pipeline.trial import resolve
from mcviewer.scene import summary
from mcviewer.solver.methods import METHODS, methods_for
from mcviewer.solver.methods.parameters import MASKS, MAX_ITERATIONS, MAX_PATCH, PRECISIONS
from mcviewer.solver.model.source_model import FREE, SOURCES

PAPER_RATE = 0.3
PAPER_SNR = 10.0
PROBES = "dipole", *(f"waveguide:WR{number}" for number in (430, 284, 187, 137, 112, 90, 75, 62, 42, 28, 15, 10))


class SetupPanel(QWidget):
    """`settings` is the truth, and the widgets show it, so a value finer than a box can show is kept."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.settings = Settings()
        self._preset: tuple[Settings, Sequence[str] | None] | None = None
        self._showers: list[Callable[[], object]] = []
        self.controls: dict[str, Any] = {}
        self._rows: dict[str, tuple[QFormLayout, QWidget]] = {}
        # The user's own choices for the open dataset.
        self._ticked: dict[str, bool] = {}
        self._levels: list[Any] = []
        self.facts = FactsPanel(document)
        self._settings_part = QWidget()
        self._layout = QVBoxLayout(self._settings_part)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(3)
        self._build_methods()
        source = self._form("Where the current flows")
        self._build_sampling()
        self._build_hankel()
        self._build_checks()
        more = self._form()
        self._build_source(source, more)
        self._build_more(more)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(10, 4, 8, 4)
        outer.setSpacing(2)
        outer.addWidget(self.facts)
        outer.addWidget(self._settings_part)
        outer.addStretch()
        document.opened.connect(self._opened)
        document.results_changed.connect(self._show_cube)
        self._show()

    def methods(self) -> list[str]:
        return [name for name, box in self.method_boxes.items() if box.isChecked() and box.isEnabled()]

    def preset(self, settings: Settings, methods: Sequence[str] | None) -> None:
        """For the first dataset to be opened, and no other."""
        self._preset = settings, methods

    def show_off(self) -> None:
        """With all its samples an example has nothing to complete, so thin it out as the paper does."""
        if self.settings.rate == 1 and not (self.settings.support or self.settings.probe or self.settings.against):
            self.change(rate=PAPER_RATE)

    def change(self, **changes: Any) -> None:
        old, self.settings = self.settings, replace(self.settings, **changes)
        bears_on_methods = self.settings.model != old.model or (self.settings.rate < 1) != (old.rate < 1)
        if bears_on_methods and self._document.dataset is not None:
            self._offer(self._document.dataset)
            if not self.methods() and self.settings.model != old.model:
                self._ticked = {}
                self._offer(self._document.dataset)
        self._show()
        if self.settings != old:
            self.changed.emit()

    def _opened(self) -> None:
        dataset = self._document.dataset
        if dataset is None:
            return
        # What suited one dataset, such as thinning it out, must not touch the next unasked.
        (self.settings, methods), self._preset = self._preset or (Settings(), None), None
        self._ticked = {} if methods is None else {name: name in methods for name in METHODS}
        if self.settings == Settings() and dataset.results:
            self.settings = Settings.recalled(r.parameters for r in dataset.results.values() if r.method in METHODS)
        elif dataset.origin in PRESETS and not dataset.results:
            unset = {name: v for name, v in PRESETS[dataset.origin].items() if getattr(self.settings, name) is None}
            self.settings = replace(self.settings, **unset)
        for level in self._levels:
            widgets.quietly(level.setValue, PAPER_SNR)
        self.more.setChecked(False)
        self._settings_part.setVisible(dataset.has_samples)
        self._offer(dataset)
        self._show()

    def _offer(self, dataset: Dataset) -> None:
        """Only the methods that suit the data are there."""
        problem = dataset.problem(self.settings.model)
        usual = methods_for(problem, self.settings.rate)
        suitable = [name for name, method in METHODS.items() if method.obstacle(problem) is None]
        for name, box in self.method_boxes.items():
            self._method_grid.removeWidget(box)
            box.setVisible(name in suitable)
            box.setEnabled(name in suitable)
            widgets.quietly(box.setChecked, name in suitable and self._ticked.get(name, name in usual))
        for place, name in enumerate(suitable):
            self._method_grid.addWidget(self.method_boxes[name], *divmod(place, 2))
        self.ground.offer(dataset)
        self.controls["mask"].offer({name: name for name in MASKS if name != "low-frequency" or dataset.lattice})

    def _tick(self, name: str, ticked: bool) -> None:
        self._ticked[name] = ticked
        self._show()
        self.changed.emit()

    def _build_source(self, form: QFormLayout, more: QFormLayout) -> None:
        self._source_form = form
        self.cube = CubeForm(form, more, self._caption, self.change)
        units = {None: "as the data"} | {name: name for name in LENGTH_UNITS}
        self._add(form, "Mesh unit", "mesh_unit", self._bind_choice("mesh_unit", units))
        self._add(form, "", "zero_field", self._check_box("zero_field", "No field inside"))
        self.elements = widgets.button("Define…", TIPS["elements"], self._define_elements)
        self.no_elements = widgets.button(
            "Clear", "Seek the current in the whole cube", lambda: self.change(elements=None)
        )
        form.addRow(self._caption("Elements"), widgets.row(self.elements, self.no_elements))
        self.ground = GroundForm(form, self._caption, self.change)
        self._showers.append(lambda: self.ground.show(self.settings.ground))
        kinds = {None: "automatic"} | {name: name for name in SOURCES}
        self._add(more, "Sources", "sources", self._bind_choice("sources", kinds))
        self._add(form, "", "align", self._build_align())
        self._add(form, "Probe", "probe", self._file_field("probe", "a point", "Choose the probe's pattern", PROBES))
        self._add(form, "Good unit", "against", self._file_field("against", "none", "Choose a unit that works"))
        self._showers.append(self._show_cube)

    def _build_align(self) -> QCheckBox:
        box = self.controls["align"] = widgets.check_box(
            "Align to the data", TIPS["align"], lambda on: self.change(align=None if on else NONE)
        )
        self._showers.append(lambda: widgets.quietly(box.setChecked, self.settings.align != NONE))
        return box

    def _file_field(self, name: str, empty: str, title: str, usual: Sequence[str] = ()) -> QWidget:
        field = self.controls[name] = FileField(empty, title, lambda text: self.change(**{name: text}), usual)
        self._showers.append(lambda: field.show_value(getattr(self.settings, name)))
        return field

    def _define_elements(self) -> None:
        if (dataset := self._document.dataset) is not None:
            ElementGridDialog(
                self, dataset, "OK", lambda chosen: self.change(elements=chosen, support=None, spacing=None)
            ).open()

    def _show_cube(self) -> None:
        chosen = self.settings.elements
        self.elements.setText(
            "Define…" if chosen is None else "From a file…" if isinstance(chosen, str) else f"{len(chosen)} boxes…"
        )
        self.no_elements.setVisible(chosen is not None)
        dataset = self._document.dataset
        found = {} if dataset is None else summary.found_facts(dataset)
        self.cube.show(self.settings, found, dataset is not None and dataset.per_frequency)

    def _show(self) -> None:
        """A setting that would have no effect is hidden."""
        for show in self._showers:
            show()
        dataset, settings = self._document.dataset, self.settings
        is_static = dataset is None or not dataset.per_frequency
        used = {name for method in self.methods() for name in METHODS[method].parameters}
        applies = {name: name in used for name in METHOD_PARAMETERS} | dict.fromkeys(STATIC_ONLY, is_static)
        applies["polarization"] = is_static and (dataset is None or dataset.problem(settings.model) != FREE)
        has_mesh = any(part.lower().endswith(MESH_SUFFIXES) for part in settings.supports)
        applies |= {name: has_mesh or bool(getattr(settings, name)) for name in ("mesh_unit", "zero_field")}
        applies["align"] = settings.elements is not None or any("=" not in part for part in settings.supports)
        applies["probe"] = dataset is not None and dataset.scan is not None
        applies["mask"], applies["sources"] = settings.rate < 1, not is_static
        for name, shown in applies.items():
            form, widget = self._rows[name]
            form.setRowVisible(widget, shown)
        for form, shown in (self._source_form, not is_static), (self._rows["rank"][0], "rank" in used):
            form.parentWidget().setVisible(shown)  # type: ignore[union-attr]

    def _form(self, title: str = "") -> QFormLayout:
        holder = QWidget()
        form = QFormLayout(holder)
        if title:
            form.addRow(widgets.heading(title))
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(3)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._layout.addWidget(holder)
        return form

    def _caption(self, title: str | QWidget) -> QWidget:
        caption = widgets.label(title) if isinstance(title, str) else title
        caption.setMinimumWidth(self.fontMetrics().horizontalAdvance("Data noise") + 26)
        return caption

    def _add(self, form: QFormLayout, title: str | QWidget, name: str, widget: QWidget) -> None:
        caption, self._rows[name] = self._caption(title), (form, widget)
        for part in caption, widget:
            part.setToolTip(widgets.tooltip(TIPS[name]))
        form.addRow(caption, widget)

    def _bind(
        self,
        name: str,
        box: Any,
        read: Callable[[Any], Any] = lambda v: v,
        show: Callable[[], Any] | None = None,
    ) -> Any:
        """Tie a box or slider to a setting. `read` and `show` convert where the two differ."""
        self.controls.setdefault(name, box)
        box.valueChanged.connect(lambda value: self.change(**{name: read(value)}))
        value = show or (lambda: getattr(self.settings, name))
        self._showers.append(lambda: widgets.quietly(box.setValue, min(value(), box.maximum())))
        return box

    def _bind_choice(self, name: str, titles: dict[Any, str], show: Callable[[], Any] | None = None) -> widgets.Choice:
        choice = self.controls[name] = widgets.Choice(titles, lambda value: self.change(**{name: value}))
        self._showers.append(lambda: choice.show_value(show() if show else getattr(self.settings, name)))
        return choice

    def _slider(self, name: str, low: int) -> QSlider:
        slider = self.controls[f"{name} slider"] = QSlider(Qt.Orientation.Horizontal, minimum=low, maximum=100)
        self._bind(name, slider, lambda percent: percent / 100, lambda: round(100 * getattr(self.settings, name)))
        return slider

    def _build_sampling(self) -> None:
        form = self._form("Sampling")
        rate = widgets.number_box(0.1, 100, 1, 5, "%")
        self._bind("rate", rate, lambda percent: round(percent / 100, 6), lambda: 100 * self.settings.rate)
        self._add(form, "Rate", "rate", widgets.row(self._slider("rate", 1), rate))

        level = self._level()
        self._bind("add_noise", level, show=lambda: level.value() if (db := self.settings.add_noise) is None else db)
        self.noisy = QCheckBox("Add noise")
        self.noisy.toggled.connect(lambda on: self.change(add_noise=level.value() if on else None))
        self._showers.append(lambda: widgets.quietly(self.noisy.setChecked, self.settings.add_noise is not None))
        self._showers.append(lambda: level.setVisible(self.noisy.isChecked()))
        self.noisy.setMinimumHeight(level.sizeHint().height())
        self._add(form, self.noisy, "add_noise", widgets.row(level))

    def _level(self) -> Any:
        """A box for an SNR, which keeps its value while it is not in use."""
        self._levels.append(level := widgets.number_box(*SNR_RANGE, 1, 5, " dB"))
        level.setValue(PAPER_SNR)
        return level

    def _build_methods(self) -> None:
        boxes = QWidget()
        grid = self._method_grid = QGridLayout(boxes)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        self.method_boxes = {}
        for place, method in enumerate(METHODS.values()):
            box = self.method_boxes[method.name] = QCheckBox(method.name, checked=True)
            box.setIcon(widgets.swatch(method.color))
            box.setToolTip(widgets.tooltip(method.summary))
            box.toggled.connect(partial(self._tick, method.name))
            grid.addWidget(box, *divmod(place, 2))
        self._form("Methods").addRow(boxes)

    def _build_hankel(self) -> None:
        form = self._form("Hankel completion")
        rank = widgets.whole_box(0, 3 * MAX_PATCH**3, "auto")
        self._add(form, "Rank", "rank", self._bind("rank", rank, lambda value: value or "auto", self._rank))
        iterations = widgets.whole_box(1, MAX_ITERATIONS)
        self._add(form, "Iterations", "iterations", self._bind("iterations", iterations))
        gamma = self._bind("gamma", widgets.number_box(0, 1, 2, 0.1))
        self.controls["gamma"] = widgets.row(self._slider("gamma", 0), gamma)
        self._add(form, "γ", "gamma", self.controls["gamma"])

    def _build_checks(self) -> None:
        boxes = self._check_box("uncertainty", "Map the error"), self._check_box("held_out", "Held-out error")
        self._form("Checks").addRow(widgets.row(*boxes))

    def _check_box(self, name: str, title: str) -> QCheckBox:
        box = self.controls[name] = widgets.check_box(title, TIPS[name], lambda on: self.change(**{name: on}))
        self._showers.append(lambda: widgets.quietly(box.setChecked, getattr(self.settings, name)))
        return box

    def _build_more(self, form: QFormLayout) -> None:
        body = form.parentWidget()
        assert body is not None
        self.more = widgets.Fold("More settings", body)
        self._layout.insertWidget(self._layout.indexOf(body), self.more)
        self._add(form, "Mask", "mask", self._bind_choice("mask", {name: name for name in MASKS}))
        self._add(form, "Seed", "seed", self._bind("seed", widgets.whole_box(0, 2**31 - 1)))
        self._add(form, "Patch", "patch", self._bind("patch", widgets.whole_box(2, MAX_PATCH), show=self._patch))
        self._add(form, "μ", "mu", self._bind("mu", widgets.number_box(0.01, 1e6, 2, 1)))
        alpha = widgets.number_box(0, 1, 3, 0.05)
        alpha.setSpecialValueText("auto")
        self._add(
            form,
            "α",
            "alpha",
            self._bind("alpha", alpha, lambda v: v or None, lambda: self.settings.alpha or 0),
        )
        self._add(form, "Precision", "precision", self._bind_choice("precision", {p: p for p in PRECISIONS}))
        self._add(form, "Grid", "grid", self._bind("grid", widgets.whole_box(MIN_GRID, MAX_GRID)))
        models = {None: "as in the file", "mixed": "mixed", "curl": "curl", "free": "free"}
        self._add(form, "Model", "model", self._bind_choice("model", models))
        self._build_polarization(form)
        self._build_snr(form)
        form.addRow(cable := self._check_box("calibrate", "Calibrate the cable"))
        self._rows["calibrate"] = form, cable

    def _build_polarization(self, form: QFormLayout) -> None:
        line = self.controls["polarization"] = QLineEdit(placeholderText="as in the file")
        # Text that is no vector is kept, and Run then says what is wrong with it.
        line.textEdited.connect(lambda text: self.change(polarization=read_vector(text)))

        def show() -> None:
            if read_vector(line.text()) != (p := self.settings.polarization):
                line.setText(", ".join(f"{part:g}" for part in p) if isinstance(p, tuple) else p or "")

        self._showers.append(show)
        self._add(form, "p", "polarization", line)

    def _build_snr(self, form: QFormLayout) -> None:
        level = self._level()

        def stated() -> bool:
            return isinstance(self.settings.snr, int | float)

        self._bind("snr", level, show=lambda: self.settings.snr if stated() else level.value())
        kinds = {None: "as in the file", "auto": "estimate", "clean": "none", "stated": "as stated"}
        kind = self.controls["snr kind"] = widgets.Choice(
            kinds, lambda value: self.change(snr=level.value() if value == "stated" else value)
        )
        self._showers.append(lambda: kind.show_value("stated" if stated() else self.settings.snr))
        self._add(form, "Data noise", "snr", kind)
        self._add(form, "", "snr", level)
        self._showers.append(lambda: form.setRowVisible(level, stated()))

    def _patch(self) -> int:
        dataset = self._document.dataset
        return (self.settings if dataset is None else resolve(dataset, self.settings)).parameters().patch

    def _rank(self) -> int:
        dataset = self._document.dataset
        rank = self.settings.rank if self.settings.rank is not None or dataset is None else dataset.rank
        return rank if isinstance(rank, int) else 0
