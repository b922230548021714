import numpy as np
import pytest
from matplotlib.image import imread
from pypdf import PdfReader

import mcviewer
from mcviewer.exporting.formats import FIGURES
from mcviewer.figures import output


def test_the_help_lists_every_figure():
    assert set(FIGURES) == set(output.FIGURES)


@pytest.mark.parametrize("what", [name for name in FIGURES if name not in output.OF_ONE_RESULT])
def test_a_figure_is_a_pdf_with_real_text(solved, tmp_path, what):
    mcviewer.export(solved, tmp_path / "a.pdf", what=what)
    text = PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert "aloha" in text and "mc-hankel" in text and ("adaptive" in text) == (what != "paper-errors")


@pytest.mark.parametrize(("what", "word"), [("pattern", "Predicted"), ("near-field", "V/m")])
def test_a_figure_of_one_result_fits_a_column_and_claims_no_blur(solved_yagi, tmp_path, what, word):
    mcviewer.export(solved_yagi, tmp_path / "a.pdf", what=what, width=89)
    sheet = PdfReader(tmp_path / "a.pdf").pages[0]
    text = sheet.extract_text()
    assert "adaptive" in text and word in text and "blurred" not in text
    assert float(sheet.mediabox.width) / 72 * 25.4 == pytest.approx(89, abs=0.1)


def test_a_png_has_the_exact_size_and_the_source_is_where_it_should_be(solved, tmp_path):
    mcviewer.export(solved, tmp_path / "a.png", what="paper-slices", results="reference", size=(1201, 803))
    picture = imread(tmp_path / "a.png")[..., :3] * 255
    assert picture.shape == (803, 1201, 3)
    rows, columns = np.nonzero(np.abs(picture - (68, 1, 84)).max(-1) < 6)
    wide = np.flatnonzero(np.bincount(columns) > 100)
    panel = picture[rows.min() : rows.max(), wide[0] : wide[-1]][5:-5, 5:-5]
    row, column = np.unravel_index(panel[..., 1].argmax(), panel.shape[:2])
    assert (column / panel.shape[1] - 0.5, 0.5 - row / panel.shape[0]) == pytest.approx((0.2, -0.1), abs=0.04)
