"""MATLAB's string objects, which a MAT-file of any version keeps apart from its variables, in a list of cells.

The first cell is a table of all objects. It leads from an object's number to the cell with its characters.
"""

import math
from collections.abc import Callable

import numpy as np

from mcviewer.io.containers.arrays import joined
from mcviewer.solver.errors import InputError

_REFERENCE = 0xDD000000
_OBJECT_WORDS = 6
_MISSING = 2**64 - 1


def _cell_of(table: np.ndarray, number: int) -> int:
    properties, objects = int(table[3]) // 4, int(table[4]) // 4
    at = properties
    for _ in range(int(table[objects + _OBJECT_WORDS * number + 3])):
        # Each block has a count and three words for each property, and is padded to an even length.
        words = 1 + 3 * int(table[at])
        at += words + words % 2
    return int(table[at + 3]) + 2


def _texts(words: np.ndarray) -> list[str]:
    start = 2 + int(words[1])
    end = start + math.prod(words[2:start].tolist())
    characters, texts, at = words[end:].astype("<u8").tobytes(), [], 0
    for length in words[start:end].tolist():
        if length != _MISSING:
            texts.append(characters[at : at + 2 * length].decode("utf-16-le", "replace"))
            at += 2 * length
    return texts


def read(name: str, reference: np.ndarray, cell: Callable[[int], np.ndarray]) -> str:
    """`reference` is what the variable itself holds."""
    try:
        if reference[0] != _REFERENCE:
            raise ValueError(name)
        table = np.frombuffer(cell(0).tobytes(), "<u4")
        return joined(_texts(cell(_cell_of(table, int(reference[2 + int(reference[1])])))))
    except (LookupError, ValueError, TypeError):
        raise InputError(f"{name} is a MATLAB string that cannot be read; save char({name}) in its place") from None
