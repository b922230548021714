"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from mcviewer.examples import EXAMPLES
from mcviewer.gui import preferences


def _list_recent(menu: QMenu, open_file: Callable[[str], object]) -> None:
    menu.clear()
    for name in preferences.recent_files():
        menu.addAction(name.replace("&", "&&")).triggered.connect(lambda _=False, name=name: open_file(name))
    if menu.isEmpty():
        menu.addAction("Nothing yet").setEnabled(False)


def build(window: Any) -> dict[str, QAction]:
    """Fill the main window's menu bar, and return the actions by their text."""
    actions: dict[str, QAction] = {}
    conditions: dict[QAction, Callable[[], bool]] = {}
    document, files, solver = window.document, window.files, window.solver

    def add(
        menu: QMenu,
        text: str,
        do: Callable[[], object],
        keys: str = "",
        when: Callable[[], bool] | None = None,
    ) -> QAction:
        action = actions[text.replace("&", "").rstrip("…")] = QAction(text, window)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda: do())
        menu.addAction(action)
        if when is not None:
            conditions[action] = when
        return action

    def is_open() -> bool:
        return document.dataset is not None

    def is_idle() -> bool:
        return is_open() and not solver.running

    def has_results() -> bool:
        return is_open() and bool(document.dataset.results)

    file = window.menuBar().addMenu("&File")
    add(file, "&Open…", window.opener.choose, "Ctrl+O")
    recent = file.addMenu("Open &recent")
    recent.aboutToShow.connect(partial(_list_recent, recent, window.opener.open))
    examples = file.addMenu("&Examples")
    for name in EXAMPLES:
        add(examples, name, partial(window.opener.open, name, window.run_example))
    file.addSeparator()
    add(file, "Add a volume as the re&ference…", partial(window.opener.choose_volume, True), "", is_idle)
    add(file, "Add a &volume as a result…", partial(window.opener.choose_volume, False), "", is_idle)
    file.addSeparator()
    add(file, "&Save…", files.save, "Ctrl+S", is_open)
    export = file.addMenu("E&xport")
    add(export, "&Volumes, for ParaView, MATLAB or NumPy…", window.exports.volumes, "", has_results)
    add(export, "&Isosurface…", window.exports.isosurface, "", has_results)
    add(export, "&Metrics…", partial(window.exports.table, "metrics"), "", has_results)
    add(export, "&Curves…", partial(window.exports.table, "curves"), "", has_results)
    file.addSeparator()
    add(file, "&Close", partial(files.adopt, None), "Ctrl+W", is_open)
    add(file, "&Quit", window.close, "Ctrl+Q")

    solve = window.menuBar().addMenu("&Solve")
    add(solve, "&Run", window.run, "Ctrl+R", is_idle)
    add(solve, "&Stop", solver.stop, "Ctrl+.", lambda: solver.running)
    add(solve, "&Cancel", solver.cancel, "Esc", lambda: solver.running)

    def update() -> None:
        for action, condition in conditions.items():
            action.setEnabled(condition())

    document.results_changed.connect(update)
    solver.state_changed.connect(update)
    update()
    return actions
