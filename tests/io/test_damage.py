"""Each parser on a text that is cut short, shuffled or has a cell changed: the right data, or a refusal of its own."""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcviewer
from mcviewer.io.element_table import read_elements
from mcviewer.solver.errors import InputError
from tests.io.test_misreads import HEADINGS, HERTZ, rows, scan_rows
from tests.io.vendors.test_nec import AT_300, FEED, printout
from tests.io.vendors.vendor_truth import components, sweep

CELLS = "", "nan", "inf", "-1", "0", "1e999", "1e300", "x", "#", "%", '"', "1,5", "1 2", "\n", "--", "1+2i", "\0"
ANGLES = sweep([20, 70, 130], [0, 100, 200, 300])


class Kind(NamedTuple):
    """`read` gives a row of numbers for each sample, and the notices."""

    text: Callable[[], str]
    read: Callable


def far_field(path):
    dataset = mcviewer.load(path)
    data = dataset.measurements
    return np.column_stack([data.directions, data.wavenumbers, data.values]), dataset.notices


def scan(path):
    dataset = mcviewer.load(path, frequency=HERTZ)
    return np.column_stack([dataset.scan.positions, dataset.scan.values]), dataset.notices


def elements(path):
    return np.array([row[1:7] for row in read_elements(path).rows]), ()


KINDS = {
    "far field": Kind(lambda: f"{HEADINGS}\n{rows(*ANGLES, *components(*ANGLES, HERTZ))}", far_field),
    "scan": Kind(lambda: "x [mm],y [mm],z [mm],Ex_re,Ex_im\n" + "".join(scan_rows().splitlines(True)[:12]), scan),
    "elements": Kind(
        lambda: "name,x,y,z,size_x,size_y,size_z\n" + "".join(f"A{n},{n}.5,{n % 3},2,0,0.25,0.5\n" for n in range(8)),
        elements,
    ),
    "printout": Kind(cache(lambda: printout(FEED, AT_300, "RP 0 3 4 1000 20 0 50 100")), far_field),
}
each_kind = pytest.mark.parametrize("kind", KINDS)
quickly = settings(max_examples=25)


@pytest.fixture(scope="module")
def compare(tmp_path_factory):
    path = tmp_path_factory.mktemp("damage") / "file.txt"

    def read(kind, text):
        path.write_text(text, "utf-8")
        return KINDS[kind].read(path)

    whole = cache(lambda kind: read(kind, KINDS[kind].text()))

    def compare(kind, text):
        """How many samples are wrong, and how many are lost with no notice. A refusal has none of either."""
        true, usual = whole(kind)
        try:
            found, notices = read(kind, text)
        except InputError as error:
            # The guard round every reader turns any other exception into one with a cause.
            assert error.__cause__ is None
            return 0, 0
        assert np.isfinite(found).all()
        is_true = np.isclose(found[:, None], true, 1e-6, 1e-12).all(axis=2).any(axis=1)
        return int((~is_true).sum()), 0 if set(notices) - set(usual) else len(true) - len(found)

    return compare


@each_kind
@quickly
@given(st.data())
def test_cut_short(compare, kind, data):
    text = KINDS[kind].text()
    end = data.draw(st.integers(0, len(text)))
    wrong, lost = compare(kind, text[:end])
    if kind == "printout":
        assert (wrong, lost) == (0, 0)
    else:
        # A table counts neither its rows nor its digits, so its last number may have lost some.
        assert wrong <= ("," not in text[end:].partition("\n")[0])
        assert lost <= text[end:].count("\n")


@each_kind
@quickly
@given(st.data())
def test_shuffled(compare, kind, data):
    lines = KINDS[kind].text().splitlines(True)
    if kind == "printout":
        first, second = (data.draw(st.integers(0, len(lines) - 1)) for _ in range(2))
        lines[first], lines[second] = lines[second], lines[first]
    else:
        lines = data.draw(st.permutations(lines))
    assert compare(kind, "".join(lines)) == (0, 0)


@each_kind
@settings(max_examples=50)
@given(st.data())
def test_a_changed_cell(compare, kind, data):
    text = KINDS[kind].text()
    cell = data.draw(st.sampled_from([found.span() for found in re.finditer(r"(?<![^\s,])[-\d][^\s,]*", text)]))
    new = data.draw(st.sampled_from(CELLS))
    wrong, lost = compare(kind, text[: cell[0]] + new + text[cell[1] :])
    # Another number is other data, and a printout's one frequency serves all its rows.
    is_number = new in ("-1", "0", "1e300", "1+2i")
    assert wrong <= (0 if not is_number else 12 if kind == "printout" else 1)
    assert lost == 0
