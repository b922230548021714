"""The menu bar and its shortcuts."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from mcviewer.data.examples import EXAMPLES
from mcviewer.exporting.formats import COLUMN_WIDTHS
from mcviewer.gui import preferences, theme, widgets
from mcviewer.gui.controllers import filming, navigation
from mcviewer.gui.dialogs import help_dialogs
from mcviewer.io.writers import desktop_entry
from mcviewer.scene.view import QUANTITIES, quantities_of

Condition = Callable[[], object]


class Menus:
    """`commands` holds the actions by their text."""

    def __init__(self, window: Any) -> None:
        self._window, self._document = window, window.document
        self.commands: dict[str, QAction] = {}
        self._conditions: dict[QAction, Condition] = {}
        bar = window.menuBar()
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._view(bar.addMenu("&View"))
        self._solve(bar.addMenu("&Solve"))
        self._help(bar.addMenu("&Help"))
        for signal in self._document.results_changed, window.solver.state_changed, window.workspace.page_changed:
            signal.connect(self._enable)
        for menu in bar.findChildren(QMenu):
            menu.aboutToShow.connect(self._enable)
        self._enable()

    def _add(
        self, menu: QMenu, text: str, do: Callable[[], object], keys: str = "", when: Condition | None = None
    ) -> QAction:
        def act() -> None:
            widgets.take_typing()
            if isinstance(said := do(), str) and said:
                self._window.statusBar().showMessage(said)

        action = self.commands[text.replace("&", "").rstrip("…")] = QAction(text, self._window)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(act)
        menu.addAction(action)
        if when is not None:
            self._conditions[action] = when
        return action

    def _enable(self, *_: object) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def _is_open(self) -> bool:
        return self._document.dataset is not None

    def _is_idle(self) -> bool:
        return self._is_open() and not self._window.solver.running

    def _has_results(self) -> bool:
        return self._is_open() and bool(self._document.dataset.results)

    def _has_dipoles(self) -> bool:
        return self._has_results() and self._document.dataset.per_frequency

    def _has_scan(self) -> bool:
        return self._is_open() and self._document.dataset.scan is not None

    def _file(self, menu: QMenu) -> None:
        add, window = self._add, self._window
        add(menu, "&Open…", window.opener.choose, "Ctrl+O")
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        examples = menu.addMenu("&Examples")
        for name in EXAMPLES:
            add(examples, name, partial(window.opener.open, name, window.run_example))
        add(menu, "Si&mulate or plan a measurement…", window.opener.simulate)
        menu.addSeparator()
        add(menu, "Add a volume as the re&ference…", partial(window.opener.choose_volume, True), "", self._is_idle)
        add(menu, "Add a &volume as a result…", partial(window.opener.choose_volume, False), "", self._is_idle)
        add(menu, "Add a model to &draw…", window.opener.choose_geometry, "", self._is_open)
        menu.addSeparator()
        add(menu, "&Save", window.files.save, "Ctrl+S", self._is_open)
        add(menu, "Save &as…", window.files.save_as, "Ctrl+Shift+S", self._is_open)
        self._export(menu.addMenu("E&xport"))
        menu.addSeparator()
        add(menu, "&Close", partial(window.files.adopt, None), "Ctrl+W", self._is_open)
        add(menu, "&Quit", window.close, "Ctrl+Q")

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for name in preferences.recent_files():
            action = menu.addAction(name.replace("&", "&&"))
            action.triggered.connect(lambda _=False, name=name: self._window.opener.open(name))
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    def _export(self, menu: QMenu) -> None:
        add, exports, workspace = self._add, self._window.exports, self._window.workspace

        def can_print() -> bool:
            return self._is_open() or workspace.current is workspace.study

        add(menu, "This view as &PNG…", lambda: exports.picture(workspace.current), "Ctrl+Shift+E", self._is_open)
        add(menu, "This view as a &figure for print…", lambda: exports.view(workspace.current), "Ctrl+E", can_print)
        widths, group = menu.addMenu("&Width of figures"), QActionGroup(self._window)
        for width, title in (
            {0.0: "As it comes"} | {mm: f"{name}, {mm:g} mm" for name, mm in COLUMN_WIDTHS.items()}
        ).items():
            action = group.addAction(add(widths, title.capitalize(), partial(self._document.look, print_width=width)))
            action.setCheckable(True)
            widths.aboutToShow.connect(lambda a=action, w=width: a.setChecked(self._document.view.print_width == w))
        presets = menu.addMenu("P&reset figures")
        for text, what in (
            ("Overview…", "overview"),
            ("The paper's slice grid…", "paper-slices"),
            ("The paper's isosurface row…", "paper-isosurfaces"),
            ("The paper's error projections…", "paper-errors"),
        ):
            add(presets, text, partial(exports.figure, what), "", self._has_results)
        film = partial(filming.film, self._window, self._document, self._window.files, workspace.pages["3D"])
        add(menu, "A &turntable of the 3D view…", partial(film, True), "", lambda: self._document.scene.layers)
        add(menu, "The phase &animation…", partial(film, False), "", partial(filming.has_cycle, self._document))
        add(menu, "A rep&ort…", exports.report, "", self._has_results)
        menu.addSeparator()
        add(menu, "&Volumes, for ParaView, MATLAB or NumPy…", exports.volumes, "", self._has_results)
        add(menu, "&Isosurface…", exports.isosurface, "", self._has_results)
        add(menu, "&Metrics…", partial(exports.table, "metrics"), "", self._has_results)
        add(menu, "&Curves…", partial(exports.table, "curves"), "", self._has_results)
        add(menu, "Pa&ttern, for another solver or as CSV…", exports.pattern, "", self._has_results)
        add(menu, "&Antenna figures…", partial(exports.table, "figures"), "", self._has_dipoles)
        add(menu, "&Dipoles…", partial(exports.table, "dipoles"), "", self._has_dipoles)
        add(menu, "Currents on the mes&h…", exports.surface, "", self._has_dipoles)
        add(menu, "&Elements…", partial(exports.table, "elements"), "", self._has_dipoles)
        add(menu, "&Wires…", partial(exports.table, "wires"), "", self._has_dipoles)
        add(menu, "&Near field…", partial(exports.table, "near-field"), "", self._has_dipoles)
        add(menu, "Near field on a &box, for FEKO…", exports.box, "", self._has_dipoles)
        add(menu, "Apert&ure…", partial(exports.table, "aperture"), "", self._has_dipoles)
        add(menu, "Chan&ges…", partial(exports.table, "changes"), "", lambda: "Changes" in workspace.offered)
        add(menu, "&Scan…", partial(exports.table, "scan"), "", self._has_scan)

    def _edit(self, menu: QMenu) -> None:
        add, window = self._add, self._window
        add(menu, "&Undo the last removal", self._document.undo, "Ctrl+Z", lambda: self._document.can_undo)
        add(menu, "&Remove the selected results", window.results.remove, "Del", self._has_results)
        menu.addSeparator()
        add(menu, "&Copy this view", lambda: window.exports.copy(window.workspace.current), "Ctrl+C", self._is_open)
        add(menu, "Copy as co&mmand", window.results.copy_command, "Ctrl+Shift+C", self._has_results)

    def _number_tabs(self) -> None:
        offered = list(self._window.workspace.offered)
        firsts = [members[0] for members in self._window.workspace.bars.groups.values()]
        keys = {title: f"Ctrl+{digit}" for digit, title in enumerate(firsts, 1)}
        for title in self._window.workspace.pages:
            self.commands[f"{title} tab"].setVisible(title in offered)
            self.commands[f"{title} tab"].setShortcut(QKeySequence(keys.get(title, "")))

    def _view(self, menu: QMenu) -> None:
        add, document, is_open = self._add, self._document, self._is_open

        def toggle(name: str, **others: bool) -> None:
            document.look(**{name: not getattr(document.view, name)}, **others)

        def offers(quantity: str) -> bool:
            return is_open() and quantity in quantities_of(document.dataset)

        def has_frequencies() -> bool:
            return is_open() and document.dataset.per_frequency

        pages, quantities = menu.addMenu("&Tab"), menu.addMenu("&Quantity")
        for title in self._window.workspace.pages:
            add(pages, f"{title} tab", partial(document.look, page=title), "", is_open)
        self._window.workspace.tabs_changed.connect(self._number_tabs)
        self._number_tabs()
        for number, (name, title) in enumerate(QUANTITIES.items(), 1):
            add(
                quantities,
                f"Show {title}",
                partial(document.look, quantity=name),
                f"Alt+{number % 10}",
                partial(offers, name),
            )
        add(menu, "&Difference on or off", partial(toggle, "difference"), "D", is_open)
        add(menu, "&Log scale on or off", partial(toggle, "log", decibels=False), "L", is_open)
        add(menu, "Deci&bels on or off", partial(toggle, "decibels", log=False), "B", is_open)
        add(menu, "Next frequency", partial(self._window.frequency.step, 1), "]", has_frequencies)
        add(menu, "Previous frequency", partial(self._window.frequency.step, -1), "[", has_frequencies)
        add(menu, "&Geometry on or off", partial(toggle, "geometry"), "G", is_open)
        add(menu, "&Arrows on or off", partial(toggle, "arrows"), "A", is_open)
        menu.addSeparator()
        add(menu, "&Flicker between two results", partial(navigation.flicker, document), "F", is_open)
        add(menu, "End flicker", partial(document.look, flicker=()), "Shift+F", is_open)
        add(menu, "Go to the largest &error", partial(navigation.jump_to_largest_error, document), "E", is_open)
        steps = menu.addMenu("&Step the crosshair")
        for axis, name in enumerate("xyz"):
            add(
                steps,
                f"Step up along {name}",
                partial(navigation.step_cursor, document, axis, 1),
                name.upper(),
                is_open,
            )
            add(
                steps,
                f"Step down along {name}",
                partial(navigation.step_cursor, document, axis, -1),
                f"Shift+{name}",
                is_open,
            )
        add(menu, "&Reset the zoom and the camera", partial(navigation.reset, document), "R", is_open)
        menu.addSeparator()
        themes, group = menu.addMenu("T&heme"), QActionGroup(self._window)
        for name in theme.THEMES:
            action = group.addAction(add(themes, name.capitalize(), partial(theme.choose, name)))
            action.setCheckable(True)
            action.setChecked(name == theme.chosen())

    def _solve(self, menu: QMenu) -> None:
        add, window, solver = self._add, self._window, self._window.solver
        add(menu, "&Run", window.run, "Ctrl+R", lambda: self._is_idle() and self._document.dataset.has_samples)
        add(menu, "&Estimate the error", window.estimate, "Ctrl+U", lambda: self._is_idle() and self._has_results())
        add(menu, "&Stop", solver.stop, "Ctrl+.", lambda: solver.running)
        add(menu, "&Cancel", solver.cancel, "Esc", lambda: solver.running)
        menu.addSeparator()
        add(menu, "Solve a &folder…", window.solve_folder, "", self._is_open)
        add(menu, "Stud&y", window.show_study)

    def _help(self, menu: QMenu) -> None:
        add, window = self._add, self._window
        add(menu, "&Shortcuts", lambda: help_dialogs.show_shortcuts(window, self.commands), "F1")
        if sys.platform not in ("win32", "darwin"):
            add(
                menu,
                "Add to the applications &menu",
                lambda: window.files.write(desktop_entry.target(), desktop_entry.install),
            )
        add(menu, "&About", partial(help_dialogs.show_about, window))
