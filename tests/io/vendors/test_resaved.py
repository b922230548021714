import csv
import io
import re

import pytest

from mcviewer.solver.errors import InputError
from tests.io.vendors import test_grasp, test_hfss_ffd, test_hfss_report, test_nec
from tests.io.vendors.vendor_truth import load
from tests.io.vendors.written_files import error_of
from tests.support import relative

SHEETS = {
    "plain": {},
    "quoted": {"quoting": csv.QUOTE_ALL},
    "semicolons": {"delimiter": ";"},
    "tabs": {"delimiter": "\t"},
}


def saved(rows, sheet, spare=0):
    width, stream = max(map(len, rows)) + spare, io.StringIO()
    if sheet == "semicolons":
        rows = [[cell.replace(".", ",") if re.fullmatch(r"[-+.\dEe]+", cell) else cell for cell in row] for row in rows]
    csv.writer(stream, **SHEETS[sheet]).writerows(row + [""] * (width - len(row)) for row in rows)
    return "\ufeff" + stream.getvalue()


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize("spare", [0, 2])
@pytest.mark.parametrize("is_last", [False, True])
def test_a_report_keeps_its_variations_and_its_basis(tmp_path, sheet, spare, is_last):
    tables = [test_hfss_report.long(names=("L3X", "L3Y"), scale=scale) for scale in (1.01, 1)]
    gaps = [{"gap [mm]": 0 * test_hfss_report.PHI + gap} for gap in (1.5, 2)]
    tables = [table | gap if is_last else gap | table for table, gap in zip(tables, gaps, strict=True)]
    text = saved(list(csv.reader(test_hfss_report.csv(*tables).splitlines())), sheet, spare)
    with pytest.raises(InputError, match=r"gap=1\.5mm.*gap=2mm"):
        load(tmp_path, text)
    assert error_of(load(tmp_path, text, part=2)) < 1e-7


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize("place", [0, 99])
@pytest.mark.parametrize("words", [("old feed", "new feed"), ("10mm", "12mm"), ("", "B")])
def test_a_column_of_words_parts_a_report_too(tmp_path, sheet, place, words):
    rows = []
    for word, scale in zip(words, (1.01, 1), strict=True):
        headings, *own = csv.reader(test_hfss_report.csv(test_hfss_report.long(scale=scale)).splitlines())
        rows += [[*row[:place], word, *row[place:]] for row in own]
    text = saved([[*headings[:place], "design", *headings[place:]], *rows], sheet)
    with pytest.raises(InputError, match=rf"design={words[0]}\).*design={words[1]}"):
        load(tmp_path, text)
    assert error_of(load(tmp_path, text, part=f"design={words[1]}")) < 1e-7


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize("in_columns", [False, True])
@pytest.mark.parametrize("name", ["grid", "cuts", "ffd", "printout"])
def test_other_formats_are_still_told(tmp_path, name, in_columns, sheet):
    text = {
        "grid": test_grasp.grid,
        "cuts": test_grasp.cuts,
        "ffd": test_hfss_ffd.sweep,
        "printout": lambda: test_nec.printout(test_nec.FEED, test_nec.AT_300, test_nec.SPHERE),
    }[name]()
    options = {"frequency": test_grasp.BAND} if name == "cuts" else {}
    rows = [line.split() if in_columns else [line] for line in text.splitlines()]
    before, after = load(tmp_path, text, **options), load(tmp_path, saved(rows, sheet), **options)
    assert after.format == before.format
    assert relative(after.measurements.values, before.measurements.values) < 1e-12
