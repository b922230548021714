"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from mcviewer.examples import EXAMPLES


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

    file = window.menuBar().addMenu("&File")
    add(file, "&Open…", files.choose_and_open, "Ctrl+O")
    examples = file.addMenu("&Examples")
    for name in EXAMPLES:
        add(examples, name, partial(files.open, name, window.run_example))
    file.addSeparator()
    add(file, "&Save…", files.save, "Ctrl+S", is_open)
    file.addSeparator()
    add(file, "&Close", partial(files.adopt, None), "Ctrl+W", is_open)
    add(file, "&Quit", window.close, "Ctrl+Q")

    solve = window.menuBar().addMenu("&Solve")
    add(solve, "&Run", window.run, "Ctrl+R", lambda: is_open() and not solver.running)
    add(solve, "&Stop", solver.stop, "Ctrl+.", lambda: solver.running)
    add(solve, "&Cancel", solver.cancel, "Esc", lambda: solver.running)

    def update() -> None:
        for action, condition in conditions.items():
            action.setEnabled(condition())

    document.results_changed.connect(update)
    solver.state_changed.connect(update)
    update()
    return actions
