"""Choosing a ground, and scoring over one."""

import json
from dataclasses import replace

import h5py
import numpy as np
import pytest

import mcviewer
from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.elements import Element, Elements
from mcviewer.data.settings import Settings
from mcviewer.pipeline import provenance
from mcviewer.pipeline.ground import ground_of
from mcviewer.pipeline.scoring import Scorer
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.operators.forward import radiate
from tests.grounds import PERFECT, SOIL, as_release_2, opened, printout, with_true_result
from tests.support import relative


@pytest.mark.parametrize(
    ("given", "ground"),
    [
        (None, Ground(13, 0.005)),
        ("None", None),
        ("perfect", Ground()),
        ("5, 1e-3", Ground(5, 0.001)),
        ((80, 5), Ground(80, 5)),
    ],
)
def test_the_user_overrules_the_file(given, ground):
    assert ground_of(mcviewer.load("sloper"), Settings.from_keywords({"ground": given})) == ground


@pytest.mark.parametrize("given", ["wet", "13", "13,0.005,1", "0.5,0", "13,-1", "nan,1", "13,inf", 13, (13,), ""])
def test_a_ground_that_cannot_be_read_is_refused(given):
    with pytest.raises(mcviewer.InputError, match=r"ground.*permittivity"):
        mcviewer.reconstruct("sloper", ground=given)


def test_a_conductivity_needs_the_unit_of_length():
    dataset, soil = mcviewer.load("sloper"), Settings(ground="13,0.005")
    cosines, wavenumber = np.array([0.2, 0.9]), 0.44
    np.testing.assert_allclose(
        ground_of(replace(dataset, unit="mm"), soil).reflection(cosines, wavenumber / 1000),
        ground_of(dataset, soil).reflection(cosines, wavenumber),
    )
    with pytest.raises(mcviewer.InputError, match="unit of length"):
        ground_of(replace(dataset, unit=""), soil)
    assert ground_of(replace(dataset, unit=""), Settings(ground="4,0")) == Ground(4, 0)


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("yagi", {"ground": "perfect"}, "under the horizon.*--ground none"),
        ("sloper", {"center": (0, 0, -1)}, "centre lies under the ground"),
        ("sloper", {"support": "z=-0.5"}, "z = -0.5, under the ground"),
        ("sloper", {"elements": Elements((Element("a", 0, 0, -2, 1, 0, 0),))}, "element lies at z = -2"),
        ("J1", {"ground": "perfect"}, "ground is for a per-frequency current"),
    ],
)
def test_what_contradicts_a_ground_is_refused(name, settings, cause):
    with pytest.raises(mcviewer.InputError, match=cause):
        mcviewer.reconstruct(name, "adaptive", **settings)


def test_a_result_that_records_no_ground_was_found_in_free_space(tmp_path):
    dataset = with_true_result(as_release_2(opened(tmp_path, printout(PERFECT))))
    old = dataset.results["adaptive"]
    old = replace(old, parameters={name: value for name, value in old.parameters.items() if name != "ground"})
    recalled = Settings.recalled([{"support": None, "ground": "perfect"}, old.parameters])
    assert recalled.ground == "none"
    assert "ground" not in provenance.departures(dataset, old, recalled) | provenance.departures(
        dataset, old, Settings()
    )
    assert "ground" in provenance.departures(dataset, old, Settings(ground="perfect"))


def test_a_file_of_release_2_gains_no_second_image(tmp_path):
    """In such a file an attribute named ground is the user's own."""
    mcviewer.save(with_true_result(as_release_2(opened(tmp_path, printout(PERFECT)))), path := tmp_path / "old.h5")
    with h5py.File(path, "r+") as file:
        assert file.attrs["format_version"] == 2
        file["measurements"].attrs["ground"] = file["results/adaptive"].attrs["ground"] = 1, np.inf, 1
    old = mcviewer.load(path)
    assert ground_of(old, Settings()) is None
    for current in old.fields().values():
        assert relative(radiate(current.dipoles, old.measurements), old.measurements.values) < 0.002


def test_the_files_ground_typed_out_is_no_other_setting():
    dataset = with_true_result(mcviewer.load("sloper"))
    result = dataset.results["adaptive"]
    assert "ground" not in provenance.departures(dataset, result, Settings(ground="13.0, 5e-3"))
    assert "ground" in provenance.departures(dataset, result, Settings(ground="13, 5e"))


def test_a_current_is_scored_against_the_truth_in_its_own_form(tmp_path):
    stated = opened(tmp_path, printout(PERFECT))
    true = stated.reference.dipoles
    alone = replace(true, moments=1.1 * true.moments)
    points, moments = np.r_[true.points, true.points * (1, 1, -1)], alone.moments[0]
    imaged = Dipoles(true.wavenumbers, points, np.r_[moments, moments * (-1, -1, 1)][None])
    for dataset in stated, as_release_2(stated):
        for found in alone, imaged:
            metrics = Scorer(dataset.reference, 21).accuracy(DipoleCurrent.of(found))
            assert (metrics["current_error"], metrics["pattern_error"]) == pytest.approx((0.1, 0.1), rel=1e-3)


def test_the_reference_is_shown_in_the_form_of_the_latest_result(tmp_path):
    stated = opened(tmp_path, printout(PERFECT))
    old = with_true_result(as_release_2(stated))
    both = old.adding(with_true_result(stated).results["adaptive"])
    assert old.fields()["reference"] is old.reference
    for dataset in both, replace(both, reference=stated.reference):
        assert len(dataset.fields()["reference"].dipoles.points) == 36
        assert len(dataset.fields(hidden=["adaptive 2"])["reference"].dipoles.points) == 72


def test_a_free_space_antenna_is_not_halved():
    reference = mcviewer.load("array").reference
    assert reference.counterpart(replace(reference.dipoles, ground=Ground())) is reference


@pytest.mark.slow
def test_free_space_has_no_score_over_a_lossy_ground(tmp_path):
    dataset = opened(tmp_path, printout(SOIL, step=15))
    solved = mcviewer.reconstruct(dataset, "adaptive", ground="none", side=2.0, center=(0.2, -0.1, 0), grid=21)
    result = solved.results["adaptive"]
    assert result.field.dipoles.ground is None and not {"current_error", "pattern_error"} & set(result.metrics)
    assert "no score" in " ".join(mcviewer.describe(solved)["notices"])


def test_the_command_finds_the_antenna_alone_and_its_file_keeps_the_ground(cli):
    status, output, _ = cli("reconstruct", "sloper", "-o", "a.h5", "--method", "adaptive", "--grid", 21, "--compact")
    assert status == 0 and "εr 13, σ 0.005 S/m" in output
    facts = json.loads(cli("info", "a.h5", "--json")[1])
    assert facts["ground"] == facts["results"]["adaptive"]["ground"] == "13,0.005"
    assert facts["results"]["adaptive"]["metrics"]["current_error"] < 0.1
    saved = mcviewer.load("a.h5")
    assert saved.results["adaptive"].points[:, 2].min() >= 0 and saved.reference.dipoles.ground == Ground(13, 0.005)
    assert "permittivity" in cli("reconstruct", "sloper", "-o", "b.h5", "--ground", "wet")[2]
