"""A result is never shown or exported under a frequency at which it was not solved."""

from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer import InputError
from mcviewer.data.units import to_hertz
from mcviewer.pipeline.derived.pattern import used_rows
from mcviewer.pipeline.next_samples import next_samples, reach
from mcviewer.pipeline.scoring import scored
from mcviewer.scene.builder import SceneBuilder
from mcviewer.scene.view import View, absence_note


@pytest.fixture(scope="module")
def masked():
    """Two of five frequencies, without the middle one."""
    data = mcviewer.load("yagi")
    done = mcviewer.reconstruct(data, "min-norm", mask="frequencies", rate=0.4, seed=2, grid=11, support="wires")
    assert len(done.results["min-norm"].wavenumbers) == 2
    assert done.wavenumbers[2] not in done.results["min-norm"].wavenumbers
    return done


@pytest.mark.parametrize(
    ("name", "what"),
    [(name, None) for name in ("a.vti", "a.mat", "a.npz", "a.stl", "a.ffe")]
    + [("a.csv", what) for what in ("near-field", "wires", "figures", "dipoles")]
    + [("a.svg", what) for what in ("overview", "slices", "beam", "wires", "near-field", "metrics")],
)
def test_exports_refuse_a_frequency_that_was_not_solved(masked, tmp_path, name, what):
    with pytest.raises(InputError, match="min-norm has no current at 300 MHz"):
        mcviewer.export(masked, tmp_path / name, what=what, at="300MHz")


@pytest.mark.parametrize(("name", "what"), [("a.vti", None), ("a.stl", None), ("a.csv", "near-field")])
def test_so_do_those_of_a_saved_view(masked, tmp_path, name, what):
    with pytest.raises(InputError, match="min-norm has no current at 300 MHz"):
        mcviewer.export(replace(masked, session={"frequency": 2}), tmp_path / name, what=what)


def test_a_frequency_between_those_of_the_data_is_refused(masked, tmp_path):
    with pytest.raises(InputError, match=r"no frequency near 283MHz.*nearest is 280 MHz"):
        mcviewer.export(masked, tmp_path / "a.vti", at="283MHz")


def test_the_api_has_no_current_there(masked):
    result, absent = masked.results["min-norm"], masked.wavenumbers[2]
    for ask in result.current, result.magnitude, result.wires:
        with pytest.raises(InputError, match="no current at the wavenumber"):
            ask(wavenumber=absent)
    with pytest.raises(InputError, match="no current at 300 MHz"):
        mcviewer.near_field(masked, [[0, 0, 5]], at="300MHz")
    own = result.wavenumbers[0]
    assert mcviewer.near_field(masked, [[0, 0, 5]], at=to_hertz(own, "m")).wavenumber == own


def test_a_scene_leaves_the_result_out_and_by_default_takes_a_frequency_that_it_has(masked):
    view = View(frequency=2)
    assert [layer.label for layer in SceneBuilder().build(masked, view).layers] == ["reference"]
    assert absence_note(masked, view) == "min-norm has no current at 300 MHz."
    usual = SceneBuilder().build(masked, View())
    assert len(usual.layers) == 2
    assert usual.wavenumber in masked.results["min-norm"].wavenumbers


def test_a_reference_scores_only_the_frequencies_that_it_has(masked):
    result, reference = masked.results["min-norm"], masked.reference
    first = reference.dipoles.place_of(result.wavenumbers[0])
    assert scored(result, replace(reference, dipoles=reference.dipoles.at([first]))).metrics["pattern_error"] < 0.01
    assert "pattern_error" not in scored(result, replace(reference, dipoles=reference.dipoles.at([2]))).metrics


def test_a_plan_goes_on_from_all_the_samples_that_were_used(masked, monkeypatch):
    monkeypatch.setattr(reach, "fill_gaps", lambda measured, *_: measured)
    result = masked.results["min-norm"]
    measured = next_samples(masked, 10, 0)
    assert len(measured) == used_rows(masked, result).sum() == 2 * 614
    assert np.array_equal(measured.distinct_wavenumbers, result.wavenumbers)
