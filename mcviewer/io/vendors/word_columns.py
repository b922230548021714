"""Columns of words among rows of numbers, such as a design's name. Each word gets a number that stands for it."""

import math
import re
from collections import Counter
from collections.abc import Collection

from mcviewer.io.tables import cells

_LETTER = re.compile(r"[^-+.,\deE\s]")


def numbered(rows: str, required: Collection[int], spare: Collection[int]) -> tuple[str, dict[int, list[str]]]:
    """The `rows`, whose cells are parted by commas, and each changed column's words in the order of their numbers.

    In a `required` column, a word that never comes again is a damaged number, and stays.
    """
    if not (required or spare) or not _LETTER.search(rows):
        return rows, {}
    table, words = [line.split(",") if line.strip(", ") else [] for line in rows.split("\n")], {}
    for place in (*required, *spare):
        counts = Counter(row[place].strip() for row in table if place < len(row))
        if any(cells.number(word) is None and count > (place in required) for word, count in counts.items()):
            words[place], numbers = list(counts), {word: str(number) for number, word in enumerate(counts)}
            for row in table:
                if place < len(row):
                    row[place] = numbers[row[place].strip()]
    return "\n".join(map(",".join, table)) if words else rows, words


def spelt(value: float, words: list[str] | None) -> str:
    """A cell as the file has it."""
    return words[int(value)] if words and math.isfinite(value) else f"{value:.15g}"
