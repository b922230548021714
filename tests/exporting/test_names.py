"""Any name that a user gives stays legible in what is written."""

import codecs
import csv
import warnings
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from matplotlib.font_manager import fontManager
from matplotlib.ft2font import FT2Font

import mcviewer
from mcviewer.figures import fonts, output
from mcviewer.io.element_table import read_elements, write_elements

CJK = "天线アンテナ"
UNASSIGNED = "\u0378"


def write_font(path, letters):
    """Each letter is a triangle of its own width. Like Droid Sans Fallback, the font has no Latin letter or digit."""
    glyphs = {".notdef": TTGlyphPen(None).glyph()}
    for letter in letters:
        pen = TTGlyphPen(None)
        pen.moveTo((0, 0))
        pen.lineTo((0, 200))
        pen.lineTo((40 + 30 * CJK.index(letter), 0))
        pen.closePath()
        glyphs[f"uni{ord(letter):04X}"] = pen.glyph()
    builder = FontBuilder(256)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord(letter): f"uni{ord(letter):04X}" for letter in letters})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (256, 0)))
    builder.setupHorizontalHeader(ascent=200, descent=-56)
    builder.setupNameTable(dict.fromkeys(["familyName", "fullName", "psName"], path.stem) | {"styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.fixture
def cjk_fonts(tmp_path, monkeypatch):
    """These two are all that is installed, and neither has every letter."""
    paths = [write_font(tmp_path / "TestHan.ttf", CJK[:2]), write_font(tmp_path / "TestKana.ttf", CJK[2:])]
    monkeypatch.setattr(fonts, "_installed", lambda: paths)
    monkeypatch.setattr(fontManager, "ttflist", list(fontManager.ttflist))


def labelled(dataset, label):
    return dataset.with_results([replace(dataset.results["adaptive"], label=label)])


@pytest.mark.parametrize("label", ["plain", "größe", CJK])
def test_csv_has_a_byte_order_mark_only_where_it_needs_one(solved_yagi, tmp_path, label):
    mcviewer.export(labelled(solved_yagi, label), path := tmp_path / "a.csv")
    assert path.read_bytes().startswith(codecs.BOM_UTF8) != label.isascii()
    assert next(csv.DictReader(path.read_text("utf-8-sig").splitlines()))["label"] == label


def test_elements_with_a_byte_order_mark_are_read_back(tmp_path):
    (tmp_path / "a.csv").write_text(f"name,x,y,z,size_x,size_y,size_z\n{CJK},0,0,0,1,1,1\né,2,0,0,1,1,1\n", "utf-8")
    write_elements(elements := read_elements(tmp_path / "a.csv", "m"), tmp_path / "b.csv", False)
    assert (tmp_path / "b.csv").read_bytes().startswith(codecs.BOM_UTF8)
    assert read_elements(tmp_path / "b.csv", "m").rows == elements.rows


def test_control_characters_break_no_file(solved_yagi, tmp_path):
    dataset = labelled(solved_yagi, "a\x01b\x1b\x00\uffff\udce9")
    for name in "a.svg", "a.pdf":
        mcviewer.export(dataset, tmp_path / name, what="metrics")
    for name in "a.vti", "a.csv", "a.mat", "a.npz", "a.ffe":
        mcviewer.export(dataset, tmp_path / name)
    assert "a b   \ufffd" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    head = (tmp_path / "a.vti").read_bytes().split(b"<AppendedData")[0] + b"</VTKFile>"
    assert "a b   \ufffd magnitude" in [tag.get("Name") for tag in ElementTree.fromstring(head).iter("DataArray")]


def drawn(name, kinds):
    def draw(figure):
        axes = figure.add_subplot(title=name)
        axes.set_xticks([0.5], [name])
        axes.table([[name]], loc="center")

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return output.render(draw, (3, 2), kinds)


def test_ticks_and_tables_are_cleared_too():
    assert "".join(ElementTree.fromstring(drawn("a\x02b", ["svg"])["svg"]).itertext()).count("a b") == 3


def test_cjk_names_get_a_font_that_has_them(cjk_fonts):
    files = drawn(CJK, ["png", "pdf", "svg"])
    # Boxes would be the same in either order.
    assert files["png"] != drawn(CJK[::-1], ["png"])["png"]
    assert FT2Font(fonts.fallbacks(CJK)[0][0]).postscript_name.encode() in files["pdf"]
    assert b"No installed font" not in files["svg"]
    text, path = fonts.in_one_font(f"{CJK} 1", bold=True)
    assert text == f"{CJK} 1"
    assert all(FT2Font(path).get_char_index(ord(letter)) for letter in text)
    with TTFont(path) as font:
        assert [font["glyf"][font.getBestCmap()[ord(letter)]].xMax for letter in CJK] == list(range(320, 1521, 240))


def test_a_letter_that_no_font_has_is_named(monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    assert b"No installed font has U+0378" in drawn(UNASSIGNED, ["png", "svg"])["svg"]
    assert fonts.in_one_font(f"a{UNASSIGNED}", bold=False)[0] == "a[no font for U+0378]"
