"""Installed fonts for the letters that Matplotlib's own font lacks, such as Chinese, Japanese and Korean ones."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import Any

import matplotlib
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from mcviewer.data.names import printable

MOST_NAMED = 4
# The own font's em, and its lines' reach above and below the baseline.
EM, ASCENT, DESCENT = 2048, 1901, -483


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


@cache
def _folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="mcviewer-fonts-", ignore_cleanup_errors=True)


def _outlines(path: str, letters: frozenset[str]) -> dict[str, tuple[Any, int]]:
    """Each letter's TrueType glyph and its advance, at the own font's size."""
    found = {}
    with TTFont(path, fontNumber=0, lazy=True) as font:
        glyphs, names, scale = font.getGlyphSet(), font.getBestCmap(), EM / font["head"].unitsPerEm
        for letter in letters:
            glyph, strokes, pen = glyphs[names[ord(letter)]], DecomposingRecordingPen(glyphs), TTGlyphPen(None)
            glyph.draw(strokes)
            curves = Cu2QuPen(pen, max_err=1, reverse_direction="glyf" not in font)
            strokes.replay(TransformPen(curves, (scale, 0, 0, scale, 0, 0)))
            found[letter] = pen.glyph(), round(glyph.width * scale)
    return found


@cache
def _joined(paths: tuple[str, ...], letters: frozenset[str]) -> str:
    """A font file that takes each of the letters from the first of these fonts that has it."""
    found = {".notdef": (TTGlyphPen(None).glyph(), EM // 2)}
    for path in paths:
        # fontTools raises errors of many kinds on a font that it cannot read, and a label is not worth a crash.
        with suppress(Exception):
            if wanted := letters - _lacking(path, letters) - {*found}:
                found |= _outlines(path, wanted)
    builder = FontBuilder(EM)
    builder.setupGlyphOrder(list(found))
    builder.setupCharacterMap({ord(letter): letter for letter in letters & found.keys()})
    builder.setupGlyf({name: glyph for name, (glyph, _) in found.items()})
    builder.setupHorizontalMetrics({name: (width, getattr(glyph, "xMin", 0)) for name, (glyph, width) in found.items()})
    builder.setupHorizontalHeader(ascent=ASCENT, descent=DESCENT)
    builder.setupNameTable({"familyName": "mcviewer label", "styleName": "Regular"})
    builder.setupPost(keepGlyphNames=False)
    with NamedTemporaryFile(suffix=".ttf", dir=_folder().name, delete=False) as file:
        builder.save(file)
    return file.name


def in_one_font(text: str, bold: bool) -> tuple[str, str]:
    """The text as it can be drawn, and the font's file, for a renderer that takes only one."""
    text, path = printable(text), own_font(bold)
    if not _unusual(text):
        return text, path
    others, missing = fallbacks(text)
    text = "".join(f"[no font for {_code(letter)}]" if letter in missing else letter for letter in text)
    return text, _joined((path, own_font(), *others), frozenset(text) - {"\n"}) if others else path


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
