from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.data.settings import Settings
from mcviewer.pipeline.static_trial import StaticTrial
from mcviewer.solver.estimation.instrument.mixed_polarization import degrees_between
from mcviewer.solver.sources.mismatch import tilted

LAYOUTS = {"pairs": {"rate": 0.3}, "no pairs": {"directions": 100, "sweep": 12}}
each_layout = pytest.mark.parametrize("layout", LAYOUTS)


def simulated(layout, source="blobs", **settings):
    return mcviewer.simulate(source, seed=3, **LAYOUTS[layout], **settings)


def with_values(data, values):
    return replace(data, far_field=replace(data.far_field, values=values))


def behind_cable(data, phase, delay):
    return with_values(
        data, data.far_field.values * np.exp(1j * (phase + delay * data.measurements.wavenumbers))[:, None]
    )


def with_glitches(data, rows):
    values = data.far_field.values.copy()
    values[rows] += np.abs(values).max() * np.cross(data.measurements.directions[rows], (1, 2j, -1))
    return with_values(data, values)


def findings(data, **settings):
    return StaticTrial(data, Settings(**settings), []).findings


@pytest.mark.slow
@each_layout
def test_p_of_a_mixed_source_is_found(layout):
    data = simulated(layout)
    found = findings(data, polarization="auto")
    angle = degrees_between(np.array(found.details["estimated_polarization"]), data.static_samples.model.p)
    assert angle < min(0.1, 3 * found.details["polarization_error_deg"])
    assert not found.warnings


def test_the_stated_error_of_p_covers_the_dispersion_of_meeps_grid():
    data = mcviewer.load("meep-a")
    found = findings(data, rate=0.3, polarization="auto").details
    angle = degrees_between(np.array(found["estimated_polarization"]), data.far_field.model.p)
    assert 0.5 < found["polarization_error_deg"] / angle < 2


@pytest.mark.slow
def test_noise_does_not_determine_p():
    assert "do not determine p" in str(findings(simulated("pairs", add_noise=-20), polarization="auto").warnings)


@pytest.mark.sweep
@pytest.mark.parametrize(("source", "layout"), [("J1", "pairs"), ("J1", "no pairs"), ("blobs", "no pairs")])
def test_a_p_that_is_a_degree_off_gets_the_better_one(source, layout):
    data = simulated(layout, source)
    model = data.static_samples.model
    found = findings(data, polarization=tilted(model, 1, 0))
    assert "contradict the stated p" in found.warnings[-1]
    assert degrees_between(np.array(found.details["better_polarization"]), model.p) < 0.05


@pytest.mark.sweep(quick=2)
@each_layout
@pytest.mark.parametrize("source", ["J2", "shapes", "dipoles"])
@pytest.mark.parametrize("noise", [None, 10])
def test_sound_data_pass_untouched(layout, source, noise):
    data = simulated(layout, source, add_noise=noise)
    trial = StaticTrial(data, Settings(), [])
    assert not trial.findings.warnings
    assert np.array_equal(trial.samples.values, data.static_samples.values)


def test_the_errors_of_meep_are_not_blamed_on_p_or_on_samples():
    found = findings(mcviewer.load("meep-a"), rate=0.3)
    assert not found.warnings and "set_aside" not in found.details


@pytest.mark.sweep
@pytest.mark.parametrize(("phase", "delay"), [(np.pi / 2, 0), (0, 0.05)])
def test_a_cable_shows_without_opposite_directions(phase, delay):
    assert "--calibrate" in findings(behind_cable(simulated("no pairs"), phase, delay)).warnings[0]


@pytest.mark.slow
def test_a_current_that_changes_with_frequency_is_beyond_calibration():
    data = simulated("no pairs")
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, 12)[data.measurements.frequency_numbers]
    assert "--current per-frequency" in findings(behind_cable(data, phases, 0), calibrate=True).warnings[0]


@pytest.mark.sweep
@pytest.mark.parametrize(("layout", "delay"), [("pairs", 4.3), ("no pairs", -0.41)])
def test_a_cable_and_glitches_are_found_together(layout, delay):
    rows = [100, 333, 650, 901, 1150]
    data = with_glitches(behind_cable(simulated(layout), 0.7, delay), rows)
    found = findings(data, calibrate=True, snr="auto")
    assert found.details["calibration_phase_deg"] == pytest.approx(np.degrees(0.7), abs=0.05)
    assert found.details["calibration_delay"] == pytest.approx(delay, abs=1e-4)
    listed = [np.multiply(entry["direction"], entry["wavenumber"]) for entry in found.details["set_aside"]]
    assert np.allclose(listed, data.measurements.wavevectors[rows])
    assert (found.details["estimated_snr_db"] or np.inf) > 60
    assert not found.warnings and len(found.details["notes"]) == 2


@pytest.mark.slow
def test_a_calibrated_result_is_scored_up_to_sign():
    data = behind_cable(simulated("pairs"), 2.5, 0.05)
    result = mcviewer.reconstruct(data, "adaptive", calibrate=True, grid=11).results["adaptive"]
    assert result.metrics["vector_error"] < 0.01


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize(("directions", "sweep"), [(1, 1), (1, 60), (60, 1), (3, 3)])
@pytest.mark.parametrize("scale", [0, 1])
def test_scant_data_are_checked_or_refused_plainly(directions, sweep, scale):
    data = mcviewer.simulate("blobs", directions=directions, sweep=sweep)
    data = with_values(data, scale * data.far_field.values)
    assert "set_aside" not in findings(data).details
    try:
        found = findings(data, calibrate=True, polarization="auto")
    except mcviewer.InputError as error:
        assert "too few or too weak" in str(error)
    else:
        assert "do not determine p" in str(found.warnings)


@pytest.mark.sweep
@pytest.mark.parametrize(("band_start", "is_warned"), [(0.5, True), (0.0, False)])
def test_a_band_with_no_low_frequencies_gets_a_warning(band_start, is_warned):
    data = mcviewer.simulate("blobs", seed=2, directions=40, sweep=10, band_start=band_start)
    details = mcviewer.reconstruct(data, "min-norm", grid=11).results["min-norm"].details
    assert ("no low frequencies" in str(details)) == is_warned


@pytest.mark.slow
def test_a_steep_spectrum_is_not_taken_for_noise_when_p_is_estimated():
    data = mcviewer.simulate("blobs", seed=103, rate=0.3)
    found = mcviewer.reconstruct(data, "zero-fill", polarization="auto", grid=11).results["zero-fill"].details
    assert abs(np.dot(found["estimated_polarization"], data.far_field.model.p)) > np.cos(np.radians(0.05))
