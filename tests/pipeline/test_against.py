"""A unit against a good one, which was measured in other directions, with another gain and in another place."""

from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from tests import ranges
from tests.units import units


def compared(unit, good, **settings):
    return mcviewer.reconstruct(unit, "min-norm", against=good, grid=21, **settings)


@pytest.fixture(scope="module")
def array():
    good, healthy, faulty, places = units(7, n=4)
    return mcviewer.reconstruct(good, "adaptive", support="z=0", grid=21), healthy, faulty, places


def test_a_dead_and_a_late_element_head_the_list_and_are_saved(array, tmp_path):
    good, _, faulty, places = array
    mcviewer.save(compared(faulty, good), tmp_path / "a.h5")
    result = mcviewer.load(tmp_path / "a.h5").results["min-norm"]
    dead, late = result.changes[:2]
    assert np.linalg.norm([dead["position"], late["position"]] - places, axis=1).max() < 0.3
    assert dead["amplitude_db"] < -7 and abs(late["amplitude_db"]) < 2 and 28 < late["phase_deg"] < 52
    assert np.linalg.norm(result.comparison.places[result.comparison.deviations.argmax()] - places[0]) < 0.3


def test_a_healthy_unit_has_no_change_and_says_what_would_have_shown(array):
    result = compared(array[1], array[0]).results["min-norm"]
    assert result.changes == [] and 0.005 < result.details["smallest_change"] < 0.2
    assert any(note.startswith("No change above the noise") for note in result.details["notes"])


def test_a_change_on_wires_is_named():
    broken = mcviewer.load("broken-yagi", frequencies="300MHz")
    moved = ranges.out_of_place(mcviewer.load("yagi", frequencies="300MHz"), ranges.random_pose(1, 0.2))
    result = compared(broken, moved, support="yagi").results["min-norm"]
    assert result.changes[0]["name"] == "wire 4" and result.changes[0]["amplitude_db"] < -6


def test_a_good_unit_at_another_frequency_is_refused(array):
    good, samples = units(7, n=4)[0], array[1].measurements
    other = replace(array[1], far_field=replace(samples, wavenumbers=1.2 * samples.wavenumbers))
    with pytest.raises(mcviewer.InputError, match="none of this unit's frequencies"):
        compared(other, good)
