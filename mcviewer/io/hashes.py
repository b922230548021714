"""The hashes of the files that a result was made from."""

import hashlib
from contextlib import suppress
from pathlib import Path

from mcviewer.data.elements import Elements
from mcviewer.data.examples import example_file, find_example, located
from mcviewer.data.settings import Settings


def of_file(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def of_settings(settings: Settings) -> dict[str, str]:
    """By name, for the support, the elements, the probe and the good unit."""
    elements = settings.elements.file if isinstance(settings.elements, Elements) else settings.elements
    found = {}
    for name in *settings.supports, elements, settings.probe, getattr(settings.against, "origin", settings.against):
        if name and isinstance(name, str):
            with suppress(OSError, ValueError):
                found[name] = of_file(example_file(example) if (example := find_example(name)) else located(name))
    return found
