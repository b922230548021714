import numpy as np
import pytest

import mcviewer
from mcviewer.pipeline.derived.pattern import as_solved, electric, radiated
from mcviewer.scene.antenna.pattern import PatternBuilder
from mcviewer.scene.antenna.pattern_samples import Reading, Samples
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.model import sphere


def test_the_used_samples_give_the_misfit_that_the_solve_reported(solved, solved_yagi):
    off_lattice = mcviewer.simulate("blobs", seed=3, directions=40, sweep=6)
    for dataset in solved, solved_yagi, mcviewer.reconstruct(off_lattice, "min-norm", rate=0.6, grid=21):
        result = dataset.results.get("l1") or dataset.results["min-norm"]
        measurements, used = as_solved(dataset, result)
        predicted = radiated(dataset, result.field, measurements.directions, measurements.wavenumbers)
        samples = Samples(measurements.directions, electric(dataset, measurements), predicted, used)
        assert used.mean() == pytest.approx(result.parameters["rate"], abs=0.02)
        # The pattern is of E, so it leaves out the slight radial part that rounding gives to H.
        assert samples.misfit(used) == pytest.approx(result.metrics["data_misfit"], rel=0.01, abs=1e-5)


def test_a_field_that_turns_from_x_to_y_is_right_handed_and_its_phase_follows_the_convention():
    field, angles = np.exp(0.5j) * np.array([[1, 1j, 0]]), (np.zeros(1), np.ones(1))
    assert abs(sphere.component(field, *angles, "left")) == pytest.approx(0)
    for convention, phase in ("physics", 0.5), ("engineering", -0.5):
        reading = Reading("right", True, convention, 1.0, "viridis")
        assert reading.values(reading.part(field, *angles)) == pytest.approx(np.degrees(phase))


def test_a_hemisphere_leaves_the_other_half_of_the_map_empty():
    dataset = mcviewer.simulate("blobs", seed=3, directions=300, sweep=4, theta_max=90)
    assert subject_of(dataset, View()) is None
    measured = PatternBuilder().build(dataset, View(), np.eye(3)).board.groups[0][0]
    drawn = measured.marks[0].colors[..., 3] > 0
    assert drawn[: len(drawn) // 2].mean() > 0.9
    assert not drawn[2 * len(drawn) // 3 :].any()
