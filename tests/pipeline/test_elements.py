"""An array's elements, against NEC's own currents."""

import csv

import pytest

import mcviewer
from mcviewer.data.examples import resource
from mcviewer.io.element_table import read_elements
from mcviewer.pipeline.uncertainty import Estimate
from tests.arrays import faulty_array, moment_errors


@pytest.mark.parametrize("feed", ["uniform", "steered"])
@pytest.mark.parametrize(("dead", "late"), [((0, 3), (1, 2)), (None, None)])
def test_moments_are_right_and_just_the_faults_are_flagged(dead, late, feed):
    dataset, elements = faulty_array(4, dead, late, feed)
    solved = mcviewer.reconstruct(dataset, "adaptive", rate=0.3, add_noise=30, elements=elements)
    found = solved.results["adaptive"].elements()
    assert moment_errors(dataset, found).max() < 0.1
    assert {name: flag.split()[-1] for name, flag in found.flagged.items()} == (
        {"0-3": "dead", "1-2": "late"} if dead else {}
    )


def test_a_saved_result_needs_no_table(tmp_path):
    table = tmp_path / "elements.csv"
    table.write_text(
        (resource("array-elements.csv").read_text() + "Total,3.2,-1.6,2.4,0,7.52,0")
        .replace(",", ";")
        .replace(".", ","),
        "utf-16",
    )
    mcviewer.save(mcviewer.reconstruct("array", "adaptive", rate=0.3, elements=table, grid=21), tmp_path / "a.h5")
    table.unlink()
    dataset = mcviewer.load(tmp_path / "a.h5")
    list(estimate := Estimate(dataset, ["adaptive"]))
    assert estimate.results()["adaptive"].uncertainty is not None
    for what in "dipoles", "elements":
        mcviewer.export(dataset, table, what=what, overwrite=True)
    rows = csv.DictReader(table.read_text("utf-8").splitlines())
    assert [(row["x"], row["y"]) for row in rows if row["flag"]] == [("0.475", "-1.03"), ("-0.075", "0.21")]


@pytest.mark.parametrize(("row", "cause"), [("b,0,0.1,0,0,1,0", "overlap"), ("b,1,x,0,0,1,0", "line 3, column y")])
def test_a_bad_table_is_refused_with_the_cause(tmp_path, row, cause):
    (table := tmp_path / "e.csv").write_text(f"name,x,y,z,size_x,size_y,size_z\na,0,0,0,0,1,0\n{row}\n")
    with pytest.raises(mcviewer.InputError, match=cause):
        read_elements(table)
