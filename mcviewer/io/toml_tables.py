"""Reading TOML that people write by hand, and naming every mistake in it."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Collection
from pathlib import Path
from typing import Any

from mcviewer.io.text import decode
from mcviewer.solver.errors import Checks, InputError

MAX_BYTES = 1_000_000


def parse(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_BYTES:
        raise InputError("the file is too large for a TOML description; check that it is the right one")
    text = decode(path.read_bytes()).replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"this is not valid TOML: {error}; {_remedy(text, str(error))}") from None


def _remedy(text: str, message: str) -> str:
    """Names what a word processor or a web page has put on the line, since the eye cannot find it."""
    place = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1 if place else -1]
    # Any character may stand in a string or a comment.
    code = re.sub(r""""[^"]*"|'[^']*'|#.*""", "", line)
    for character in code:
        if character in "“”„‘’‚«»":
            return f'that line has the typographic quote {character}, so type " in its place'
        if character in "−–—":
            return f"that line has the dash {character}, so type - in its place"
        if character in "\xa0\u202f":
            return "that line has a non-breaking space, so type a plain space in its place"
        if not character.isascii() and not character.isprintable():
            return f"that line has an invisible {unicodedata.name(character, 'character').lower()}, so remove it"
    if re.search(r"=\s*[-+]?\d+,\d+\s*$", code):
        return "that line has a decimal comma, so type a point in its place"
    return "mend that line"


def check_keys(checks: Checks, where: str, table: dict[str, Any], known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            close = difflib.get_close_matches(key, known, 1)
            remedy = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
            checks.problems.append(f"{where} has an unknown key {key!r}; {remedy}")


def tables(checks: Checks, document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The tables written as [[key]], or the one written as [key]."""
    value = document.get(key, [])
    found = value if isinstance(value, list) else [value]
    valid = checks.require(all(isinstance(table, dict) for table in found), f"{key} must be tables, written [[{key}]]")
    return found if valid else []
