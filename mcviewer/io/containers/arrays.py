"""A file as a list of named arrays, whose shapes are known before any of them is read."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcviewer.solver.errors import InputError

LONGEST_TEXT = 20_000
# A cell or a list of strings with more members than this is data, and no statement.
LARGEST_CELL = 100


@dataclass(frozen=True, eq=False)
class Entry:
    """`shape` is as its author saw it. `read` gives numbers, or a string where `is_text`.

    `axes` names the axes, such as "zyxc", where the file tells. `attributes` are the array's own. A link is a second
    name for an array, or leads out of the file. Parts of a partial array were never written.
    """

    shape: tuple[int, ...]
    read: Callable[[], Any]
    is_text: bool = False
    axes: str = ""
    attributes: Mapping[str, Any] = field(default_factory=dict)
    is_link: bool = False
    is_partial: bool = False

    @property
    def dimensions(self) -> tuple[int, ...]:
        """The shape without the axes of length 1, which MATLAB adds."""
        return tuple(size for size in self.shape if size != 1)


Entries = Mapping[str, Entry]


def unreadable(name: str, kind: str) -> Entry:
    """Something that is neither numbers nor text. It counts as text, so that a statement in it is not overlooked."""

    def refuse() -> None:
        raise InputError(f"{name} is {kind}, which cannot be read; save it as plain numbers or text")

    return Entry((), refuse, is_text=True)


def joined(texts: Iterable[str]) -> str:
    """Several strings as one, without their padding. Single letters make a word."""
    parts = [text.strip(" \0") for text in texts]
    separator = ", " if any(len(part) > 1 for part in parts) else ""
    return separator.join(filter(None, parts))[:LONGEST_TEXT]


def characters(codes: np.ndarray) -> str:
    """The text in a matrix of characters, whose rows are strings: in UTF-8 if they are bytes."""
    width = codes.dtype.itemsize
    encoding = {1: "utf-8", 2: "utf-16-le"}.get(width, "utf-32-le")
    rows = np.atleast_2d(codes).astype(f"<u{min(width, 4)}")[:LARGEST_CELL, :LONGEST_TEXT]
    return joined(row.tobytes().decode(encoding, "replace") for row in rows)


def cell(name: str, members: Sequence[Entry]) -> Entry:
    """A cell of one stands for its member, and a larger one for the text in it."""
    if len(members) == 1:
        return members[0]
    if texts := [member for member in members if member.is_text]:
        return Entry((), lambda: joined(member.read() for member in texts), is_text=True)
    return unreadable(name, "a cell array")


def constant(value: Any) -> Entry:
    items = value if isinstance(value, list) else [value]
    if all(isinstance(item, str) for item in items):
        return Entry((), lambda: joined(items), is_text=True)
    if all(isinstance(item, int | float | complex) for item in items):
        return Entry(np.shape(value), lambda: value)
    return unreadable("an attribute", "neither numbers nor text")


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
