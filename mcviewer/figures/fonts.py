"""Installed fonts for the letters that Matplotlib's own font lacks, such as Chinese, Japanese and Korean ones."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from mcviewer.data.names import printable

MOST_NAMED = 4


def own_font(bold: bool = False) -> str:
    return str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"))


@cache
def _installed() -> list[str]:
    """Upright sans-serif ones first. Matplotlib's own list misses those that were installed after it was made."""

    def rank(path: str) -> tuple[bool, bool, str]:
        name = Path(path).name.lower()
        return any(word in name for word in ("bold", "italic", "oblique", "light", "thin")), "sans" not in name, name

    # A font of last resort has a box for every letter.
    return sorted((path for path in font_manager.findSystemFonts() if "lastresort" not in path.lower()), key=rank)


@cache
def _lacking(path: str, letters: frozenset[str]) -> frozenset[str]:
    with suppress(OSError, RuntimeError):
        if (font := FT2Font(path)).scalable:
            return frozenset(letter for letter in letters if not font.get_char_index(ord(letter)))
    return letters


def _unusual(text: str) -> frozenset[str]:
    return _lacking(own_font(), frozenset(letter for letter in text if not letter.isascii()))


def fallbacks(text: str) -> tuple[list[str], frozenset[str]]:
    """The files of the fonts that a text needs beside the own one, and the letters that no font has."""
    paths, missing = [], _unusual(text)
    for path in _installed() if missing else ():
        if missing and (left := _lacking(path, missing)) != missing:
            paths.append(path)
            missing = left
    return paths, missing


def _code(letter: str) -> str:
    return f"U+{ord(letter):04X}"


def in_one_font(text: str, bold: bool) -> tuple[str, str]:
    """The text as it can be drawn, and the font's file, for a renderer that takes only one."""
    text, path = printable(text), own_font(bold)
    if not _unusual(text):
        return text, path
    letters = frozenset(text) - {"\n"}
    path = min([path, *_installed()], key=lambda one: len(_lacking(one, letters)))
    missing = _lacking(path, letters)
    return "".join(f"[no font for {_code(letter)}]" if letter in missing else letter for letter in text), path


def _families(paths: Iterable[str]) -> list[str]:
    known = {entry.fname for entry in font_manager.fontManager.ttflist}
    for path in set(paths) - known:
        font_manager.fontManager.addfont(path)
    return [FT2Font(path).family_name for path in paths]


def make_legible(figure: Any) -> None:
    """Clear a figure's texts of control characters, give them the fonts they need, and say if there are none."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        labels = [label.get_text() for label in axis.get_ticklabels()]
        if labels != (cleared := list(map(printable, labels))):
            axis.set_ticks(axis.get_ticklocs(), labels=cleared)
    cells = (cell for axes in figure.axes for table in axes.tables for cell in table.get_celld().values())
    missing: set[str] = set()
    for text in [*figure.findobj(Text), *(cell.get_text() for cell in cells)]:
        text.set_text(printable(text.get_text()))
        paths, left = fallbacks(text.get_text())
        if paths:
            text.set_fontfamily([*text.get_fontfamily(), *_families(paths)])
        missing |= left
    if missing:
        codes = ", ".join(map(_code, sorted(missing)[:MOST_NAMED])) + " and more" * (len(missing) > MOST_NAMED)
        figure.supxlabel(f"No installed font has {codes}. Install one that does, such as Noto Sans.", size=5)
