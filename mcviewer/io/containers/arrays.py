"""A file as a list of named arrays, whose shapes are known before any of them is read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcviewer.solver.errors import InputError


@dataclass(frozen=True, eq=False)
class Entry:
    """`shape` is as its author saw it. `read` gives numbers, or a string where `is_text`.

    `axes` names the axes, such as "zyxc", where the file tells.
    """

    shape: tuple[int, ...]
    read: Callable[[], Any]
    is_text: bool = False
    axes: str = ""

    @property
    def dimensions(self) -> tuple[int, ...]:
        """The shape without the axes of length 1, which MATLAB adds."""
        return tuple(size for size in self.shape if size != 1)


Entries = Mapping[str, Entry]


def constant(value: Any) -> Entry:
    return Entry(() if isinstance(value, str) else np.shape(value), lambda: value, isinstance(value, str))


def leaf(path: str) -> str:
    return path.rpartition("/")[2]


def describe(entries: Entries, most: int = 12) -> str:
    names = [
        f"{name} ({' × '.join(map(str, e.shape))})"
        for name, e in entries.items()
        if len(e.dimensions) and not e.is_text
    ]
    if len(names) > most:
        names[most:] = ["…"]
    return ", ".join(names) or "no numeric array"


def lookup(entries: Entries, name: str) -> str:
    """The path that a user's name for an array means. MATLAB's dots do for slashes."""
    for wanted in name.strip("/"), name.replace(".", "/"):
        if wanted in entries:
            return wanted
        if found := [path for path in entries if path.endswith(f"/{wanted}")]:
            if len(found) > 1:
                raise InputError(f"{name!r} could be {' or '.join(found[:4])}; give its whole path")
            return found[0]
    raise InputError(f"there is no array {name!r}; the file has {describe(entries)}")
