"""Putting mcviewer in a freedesktop.org applications menu."""

import os
import re
import sys
from pathlib import Path

from mcviewer.data.examples import resource
from mcviewer.io.atomic import explained, write_text


def target() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share", "applications", "mcviewer.desktop")


def install() -> None:
    """The entry names this very interpreter, since a virtual environment is not on the desktop's path."""
    # The format unescapes backslashes once as a string and once more as a command line.
    program = re.sub(r'(["`$\\])', r"\\\1", sys.executable).replace("\\", "\\\\").replace("%", "%%")
    entry = resource("mcviewer.desktop").read_text(encoding="utf-8")
    entry = entry.replace("Exec=mcviewer", f'Exec="{program}" -m mcviewer')
    with explained(target()):
        target().parent.mkdir(parents=True, exist_ok=True)
    write_text(target(), entry.replace("Icon=mcviewer", f"Icon={resource('mcviewer.svg')}"), overwrite=True)
