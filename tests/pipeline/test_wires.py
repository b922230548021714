"""The current on known wires, against nec2c's."""

import csv
import json
from contextlib import suppress
from dataclasses import replace

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

import mcviewer
from mcviewer.data.currents import DipoleCurrent
from mcviewer.io.design import read_design
from mcviewer.pipeline.per_frequency_error import error_bars_of
from mcviewer.solver.inference.error_bar import ErrorBar
from tests import grounds, nec
from tests.support import DATA, relative
from tests.wires import BROKEN, DESIGN, diagnosed, written


def amperes(text):
    """As NEC prints them, for exp(+jωt)."""
    table = next(nec._tables(text, "CURRENTS AND LOCATION"))
    return table[:, -4] + 1j * table[:, -3]


def along(result, name="current"):
    return np.concatenate([getattr(wire, name) for wire in result.wires().wires])


@pytest.fixture(scope="module")
def broken(tmp_path_factory):
    return diagnosed(tmp_path_factory.mktemp("wires"), BROKEN, add_noise=40)


@pytest.mark.parametrize("support", ["design.nec", "design.out", "wires"])
def test_the_current_is_necs_in_amperes(tmp_path, monkeypatch, support):
    monkeypatch.chdir(tmp_path)
    path = written(tmp_path, "design", DESIGN)
    result = mcviewer.reconstruct(path, "adaptive", support=support, grid=21).results["adaptive"]
    assert relative(along(result), amperes(path.read_text())) < 0.05
    assert result.wires().unit == "A" and (result.wires().drive is None) == (support == "design.nec")
    assert result.metrics["current_error"] < 0.01 and not result.details.get("warnings")


def test_a_printouts_rounded_places_put_no_ripple_on_a_small_antenna(tmp_path):
    small = replace(DESIGN, wires=(DESIGN.wires / 8).round(5), radius=0.00025, megahertz=(2400.0,))
    result = diagnosed(tmp_path, small, small).results["adaptive"]
    assert relative(along(result), amperes(nec.run(small.deck(15)))) < 0.05 and not result.wires().flagged


def test_a_wire_that_ends_on_the_ground_carries_current_there(tmp_path):
    cards = "GW 1 11 0.1 0.2 0 0.1 0.2 0.24 0.001", "GE 1", "GN 1", "EX 0 1 1 0 1 0", "FR 0 1 0 0 300 0"
    text = nec.run("\n".join(["CE", *cards, "RP 0 10 12 1000 0 0 10 30", "EN", ""]))
    solved = mcviewer.reconstruct(grounds.opened(tmp_path, text), "adaptive", support="wires", grid=21)
    assert relative(along(solved.results["adaptive"]), amperes(text)) < 0.1


def test_the_band_holds_the_true_current(broken):
    result = broken.results["adaptive"]
    errors, deviations = along(result) - amperes(nec.run(BROKEN.deck(15))), along(result, "deviation")
    assert np.mean(np.abs(errors) < 2 * deviations) > 0.8
    assert np.linalg.norm(deviations) < 5 * np.linalg.norm(errors)


def test_a_broken_director_leads_the_flags(broken):
    assert next(iter(broken.results["adaptive"].wires().flagged.items())) == ("4", "dead")


@pytest.mark.parametrize(("tag", "ohms"), [(1, 100), (5, -150), (5, 80)])
def test_a_shorted_element_is_flagged_and_the_wire_that_changed_most_leads(tmp_path, tag, ohms):
    """The design tunes it with a reactance, which is bridged in the built one. A neighbour may change even more."""
    design = replace(DESIGN, cards=(f"LD 4 {tag} 11 11 0 {ohms}",))
    built, designed = (amperes(nec.run(one.deck(15))).reshape(5, -1) for one in (DESIGN, design))
    changes = np.linalg.norm(built - designed, axis=1) / np.linalg.norm(designed, axis=1)
    flagged = diagnosed(tmp_path, DESIGN, design, add_noise=40).results["adaptive"].wires().flagged
    assert str(tag) in flagged and next(iter(flagged)) == str(changes.argmax() + 1)


def test_a_sound_antenna_has_no_flag_however_it_is_driven(tmp_path):
    built = replace(DESIGN, feeds=((2, 11, 3 + 4j),))
    result = diagnosed(tmp_path, built, add_noise=25, rate=0.5).results["adaptive"]
    assert not result.wires().flagged and not result.details.get("warnings")
    assert result.wires().drive == pytest.approx(3 + 4j, rel=0.03)


@pytest.mark.parametrize(
    "wrong",
    [
        replace(DESIGN, wires=DESIGN.wires + np.array([0.1, 0.1, 0.1])),
        replace(DESIGN, wires=DESIGN.wires[:4], segments=DESIGN.segments[:4]),
        nec.inverted_v(megahertz=(300.0,)),
    ],
    ids=["moved", "a director short", "another antenna"],
)
def test_wrong_wires_give_a_warning_that_does_not_ask_for_wires(tmp_path, wrong):
    warnings = " ".join(diagnosed(tmp_path, DESIGN, wrong, align="none").results["adaptive"].details["warnings"])
    assert "wires cannot explain the data" in warnings and "--support DECK.nec" not in warnings


def test_a_doubtful_result_asks_only_for_what_it_lacks(broken):
    on_wires = broken.results["adaptive"]
    free = replace(on_wires, wiring=None)
    boxed = replace(free, parameters={**free.parameters, "elements": {"rows": []}})
    dipoles = on_wires.field.dipoles
    bars = error_bars_of(DipoleCurrent.of(dipoles), ErrorBar([dipoles], 1.0, False), with_map=False)
    doubts = [bars.given_to(result).details["warnings"][-1] for result in (on_wires, boxed, free)]
    assert [("--support" in text, "--elements" in text) for text in doubts] == [(0, 0), (1, 0), (1, 1)]
    assert all("more of the sphere" in text for text in doubts)


@given(st.integers(0, 30_000))
def test_a_design_cut_short_is_right_or_refused(broken, tmp_path, length):
    text = nec.run(DESIGN.deck(15))
    (tmp_path / "cut.out").write_text(text[:length])
    with suppress(mcviewer.InputError):
        design = read_design(str(tmp_path / "cut.out"), broken)
        np.testing.assert_allclose(design.wires.centers, nec.solve(DESIGN, 15).truth.points, atol=2e-4)
        assert design.notices if design.currents is None else relative(design.currents[0].conj(), amperes(text)) < 1e-9


def test_a_deck_in_the_wrong_unit_is_refused(tmp_path):
    (tmp_path / "mm.nec").write_text(replace(DESIGN, wires=1000 * DESIGN.wires).deck())
    with pytest.raises(mcviewer.InputError, match="GS card"):
        mcviewer.reconstruct(written(tmp_path, "built", DESIGN), support=str(tmp_path / "mm.nec"))


def test_the_csv_has_each_segment_beside_the_design(broken, tmp_path):
    mcviewer.export(broken, tmp_path / "wires.csv", what="wires")
    rows = list(csv.DictReader((tmp_path / "wires.csv").read_text("utf-8-sig").splitlines()))

    def column(name):
        return np.array([float(row[name]) for row in rows])

    built = nec.solve(BROKEN, 15)
    assert relative(column("current") * np.exp(1j * np.radians(column("phase"))), amperes(built.text)) < 0.1
    designed = column("designed") * np.exp(1j * np.radians(column("designed_phase")))
    assert relative(designed, broken.results["adaptive"].wires().drive * amperes(nec.run(DESIGN.deck(15)))) < 1e-4
    np.testing.assert_allclose(np.column_stack([column(axis) for axis in "xyz"]), built.truth.points, atol=2e-4)
    assert column("frequency_hz") == pytest.approx(3e8, rel=1e-4)
    assert {row["wire"] for row in rows if row["flag"] == "dead"} == {"4"} and rows[0]["unit"] == "A"


def test_the_figure_marks_the_flagged_wire(broken, tmp_path):
    mcviewer.export(broken, tmp_path / "wires.png", what="wires", size=(900, 500))
    picture = imread(tmp_path / "wires.png")
    assert (picture[..., 0] > picture[..., 2] + 0.4).sum() > 200


def test_the_command_prints_the_table_and_its_file_needs_no_deck(cli, tmp_path):
    design, built = written(tmp_path, "design", DESIGN), written(tmp_path, "built", BROKEN)
    status, output, _ = cli("reconstruct", built, "-o", "a.h5", "--support", design, "--grid", 21, "--compact")
    assert status == 0 and "Peak (mA)" in output and "wire 4 (dead)" in " ".join(output.split())
    design.unlink()
    rows = json.loads(cli("info", "a.h5", "--json")[1])["results"]["adaptive"]["wires"]["rows"]
    assert rows[3]["flag"] == "dead"
    assert rows[1]["current"] == pytest.approx(np.abs(amperes(built.read_text())[21:42]).max(), rel=0.05)
    assert cli("export", "a.h5", "-o", "a.csv", "--what", "wires")[0] == 0
    assert "--support" in cli("export", DATA / "version-2.h5", "-o", "b.csv", "--what", "wires")[2]


def test_the_wires_reopen(broken, tmp_path):
    mcviewer.save(broken, path := tmp_path / "a.h5")
    assert mcviewer.load(path).results["adaptive"].wires().rows() == broken.results["adaptive"].wires().rows()
    with h5py.File(path, "r+") as file:
        file["results/adaptive/on_wires/segments"][0] = 0
    with pytest.raises(mcviewer.InputError, match="segments that have a length"):
        mcviewer.load(path)


def test_a_stored_file_of_version_3_opens():
    """It holds the inverted V over soil, found on its own wires."""
    with h5py.File(DATA / "version-3.h5") as file:
        assert file.attrs["format_version"] == 3
    stored = mcviewer.load(DATA / "version-3.h5")
    result = stored.results["adaptive"]
    for ground in stored.domain.ground, result.field.dipoles.ground, stored.reference.dipoles.ground:
        assert (ground.permittivity, ground.conductivity) == (13, 0.05)
    assert [wire.tag for wire in result.wires().wires] == [1, 2, 3] and not result.wires().flagged
    assert relative(along(result), amperes(grounds.printout(grounds.SOIL, step=15))) < 0.05
