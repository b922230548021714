"""What the window remembers from one start to the next."""

import json
from typing import Any

from PySide6.QtCore import QSettings

MOST_RECENT = 10


def _store() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "mcviewer", "mcviewer")


def recall(name: str, default: Any) -> Any:
    """The stored value, if it is of the default's type."""
    try:
        value = json.loads(_store().value(name))
    except (TypeError, ValueError):
        return default
    return value if type(value) is type(default) else default


def remember(name: str, value: Any) -> None:
    _store().setValue(name, json.dumps(value))


def recent_files() -> list[str]:
    return [name for name in recall("recent", []) if isinstance(name, str)]


def add_recent(name: str) -> None:
    remember("recent", list(dict.fromkeys([name, *recent_files()]))[:MOST_RECENT])
