"""Reading TOML that people write by hand, and naming every mistake in it."""

import difflib
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from mcviewer.io.text import decode
from mcviewer.solver.errors import Checks, InputError

MAX_BYTES = 1_000_000


def parse(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_BYTES:
        raise InputError("the file is too large for a TOML description; check that it is the right one")
    try:
        return tomllib.loads(decode(path.read_bytes()).replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"this is not valid TOML: {error}; mend that line") from None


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
