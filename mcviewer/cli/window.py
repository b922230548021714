"""Starting the window."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from mcviewer.cli.arguments import given
from mcviewer.data.examples import find_example
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.solver.errors import InputError


def has_display() -> bool:
    names = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def window(options: Namespace) -> int:
    settings = Settings.from_keywords(given(options, Settings))
    settings.check(options.method or ())
    reading = ImportOptions.from_keywords(given(options, ImportOptions))
    reading.check()
    for name in options.input:
        if not (find_example(name) or Path(name).exists() or Path(name.rpartition(":")[0]).is_file()):
            raise InputError(f"{name}: no such file, example or command; see 'mcviewer --help'")
    if not has_display():
        what = f"the window on {', '.join(options.input)}" if options.input else "the window"
        raise InputError(f"there is no display to open {what}; 'mcviewer --help' lists the commands that need none")
    try:
        from mcviewer.gui.app import run
    except ImportError as error:
        raise InputError(f"the window cannot start: {error}; the README lists the libraries that it needs") from error
    return run(options.input, reading, settings, options.method, options.run)
