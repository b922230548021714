import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

import mcviewer
from mcviewer.data.currents import DipoleCurrent
from mcviewer.scene.antenna.pattern import ROLE_COLORS, PatternBuilder
from mcviewer.scene.view import View
from tests import nec
from tests.data import horn


def with_current(dataset, like, dipoles):
    """A result that used every sample."""
    made = replace(like, field=DipoleCurrent.of(dipoles), observed=None, parameters={"rate": 1.0})
    return replace(dataset, reference=None).with_results([made])


@pytest.fixture(scope="module")
def half_seen(solved_yagi):
    """A flat array, which radiates alike to both sides, with samples on one side."""
    found = nec.solve(nec.array(n=2, late=(0, 1), flat=True), 10, (0, 90))
    samples = nec.degrade(found.measurements)
    return with_current(replace(solved_yagi, far_field=samples), solved_yagi.results["adaptive"], found.truth)


def test_a_fifth_of_a_noisy_pattern_gives_the_gain_that_nec_prints(tmp_path):
    (tmp_path / "a.out").write_text(nec.run((antenna := nec.yagi(7, (300,))).deck(10)))
    (beam,) = mcviewer.antenna_figures(mcviewer.reconstruct(tmp_path / "a.out", "adaptive", rate=0.2, add_noise=30))
    assert beam.directivity_dbi == pytest.approx(nec.gain(antenna, beam.beam_theta_deg, beam.beam_phi_deg), abs=0.1)


def test_the_scanned_horn_has_its_apertures_beam():
    (beam,) = mcviewer.antenna_figures(mcviewer.reconstruct(mcviewer.load("horn", frequencies="10GHz"), "adaptive"))
    assert (beam.beamwidth_e_deg, beam.beamwidth_h_deg) == pytest.approx((26.2, 22.95), abs=0.2)
    assert beam.beam_theta_deg * np.cos(np.radians(beam.beam_phi_deg)) == pytest.approx(6, abs=0.3)
    points, moments = horn.aperture(wavenumber := 2 * np.pi * 10e9 / 299_792_458)
    theta, phi = np.meshgrid(np.radians(np.arange(0.5, 90)), np.radians(np.arange(0, 360, 6)))
    rays = np.dstack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    power = np.sum(np.abs(np.cross(rays, np.exp(1j * wavenumber * rays @ points.T) @ moments)) ** 2, axis=2)
    directivity = 4 / np.pi * power.max() / np.mean(power * np.sin(theta))
    assert beam.directivity_dbi == pytest.approx(10 * np.log10(directivity), abs=0.1)
    assert (beam.front_to_back_db, beam.unmeasured) == (None, ("directivity_dbi", "side_lobe_db"))


def test_info_and_the_table_have_the_figures_of_each_frequency(solved_yagi, cli, tmp_path):
    mcviewer.save(solved_yagi, tmp_path / "a.h5", compact=True)
    wanted = [beam.directivity_dbi for beam in mcviewer.antenna_figures(solved_yagi, "min-norm")]
    found = json.loads(cli("info", "a.h5", "--json")[1])["results"]["min-norm"]
    assert len(wanted) == 3 and found["directivity_dbi"] == pytest.approx(wanted, abs=1e-4)
    assert found["unmeasured"] == [[], [], []] and np.shape(found["phase_center"]) == (3, 3)
    assert cli("export", "a.h5", "-o", "a.csv", "--what", "figures", "--result", "min-norm")[0] == 0
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["directivity_dbi"]) for row in rows] == pytest.approx(wanted, abs=1e-4)


def test_a_static_current_has_none(solved, tmp_path):
    with pytest.raises(mcviewer.InputError, match="only a per-frequency current"):
        mcviewer.export(solved, tmp_path / "a.csv", what="figures")


def test_what_rests_on_unmeasured_directions_says_so_everywhere(half_seen, cli, tmp_path):
    (beam,) = mcviewer.antenna_figures(half_seen)
    gain = nec.gain(nec.array(n=2, late=(0, 1), flat=True), beam.beam_theta_deg, beam.beam_phi_deg)
    assert beam.directivity_dbi == pytest.approx(gain + 3.01, abs=0.05) and beam.front_to_back_db is None
    mcviewer.save(half_seen, tmp_path / "a.h5", compact=True)
    assert "directivity_dbi" in mcviewer.describe(half_seen)["results"]["adaptive"]["unmeasured"][0]
    mcviewer.export(half_seen, tmp_path / "a.csv", what="figures")
    assert "directivity_dbi" in next(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))["unmeasured"]
    mcviewer.export(half_seen, tmp_path / "a.pdf", what="beam", width=76)
    for words in cli("info", "a.h5")[1], PdfReader(tmp_path / "a.pdf").pages[0].extract_text():
        assert f"{beam.directivity_dbi:.2f} dBi†" in words and "unmeasured directions" in words
    assert "settle only 50%" in cli("export", "a.h5", "-o", "a.ffe")[2]


def test_the_side_that_was_not_measured_has_no_lobe_in_any_form(half_seen):
    def diagrams(**choices):
        board = PatternBuilder().build(half_seen, View(**choices), np.eye(3)[[0, 2, 1]]).board
        assert "not measured is left out" in board.note
        return board.groups[0]

    colors = diagrams()[1].marks[0].colors
    front, back = colors[: len(colors) // 2], colors[len(colors) // 2 + 2 :]
    stripes = (back == ROLE_COLORS[2]).all(axis=-1)
    assert (front[..., 3] == 255).all() and stripes.any(axis=1).all() and not back[~stripes][:, 3].any()
    assert diagrams(pattern_form="lobe")[1].marks[0].points[..., 1].max() < 0.51
    curves = [mark.points for mark in diagrams(pattern_form="cuts")[0].marks if len(mark.points) > 1000]
    assert np.nanmax(np.concatenate(curves)[:, 1]) < 0.501


def test_the_patterns_cuts_go_through_the_beam(solved_yagi):
    for cut in (
        PatternBuilder().build(solved_yagi, View(pattern_form="cuts", cut_paper="cartesian"), np.eye(3)).board.groups[0]
    ):
        (curve,) = (mark.points for mark in cut.marks if mark.kind == "line" and len(mark.points) > 1000)
        assert np.nanmin(curve[:, 1]) < 0.01
