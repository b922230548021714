"""Wild samples, a careless centre and samples beyond the order cost no accuracy, and are told."""

from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.settings import Settings
from mcviewer.pipeline.derived.pattern import used_rows
from mcviewer.pipeline.solve import begin_trial
from mcviewer.solver.model.source_model import PER_FREQUENCY, SourceModel
from mcviewer.solver.operators.fourier_sum import TOLERANCE, planned_sum
from tests.solver.test_wild_readings import pattern, scan, scattered, spoilt

ANTENNA = SourceModel(PER_FREQUENCY)


def test_an_antennas_wild_samples_are_left_out_and_named():
    data = mcviewer.load("yagi", frequencies="300MHz")
    samples, rows = spoilt(data.measurements, 10)
    sound, wild = (
        mcviewer.reconstruct(one, "min-norm", support="wires", grid=11).results["min-norm"]
        for one in (data, replace(data, far_field=samples))
    )
    assert "set_aside" not in sound.details
    assert [entry["row"] for entry in wild.details["set_aside"]] == rows
    assert wild.details["notes"][0].startswith("3 of 614 samples were set aside, being far from the fit")
    assert np.flatnonzero(~used_rows(data, wild)).tolist() == rows
    assert wild.metrics["current_error"] < 1.2 * sound.metrics["current_error"]


def test_a_scans_wild_samples_are_not_observed():
    samples, rows = spoilt(scan(scattered(1.5), 3), 10)
    data = mcviewer.Dataset("scan", None, unit="m", source=ANTENNA, scan=samples)
    trial = begin_trial(data, Settings(support="z=0", sources="magnetic"), ["adaptive"])
    assert np.flatnonzero(~trial.observed).tolist() == rows
    assert len(trial.observation.measurements) == len(samples) - 3
    assert trial.findings.details["set_aside"][0]["position"] == samples.positions[rows[0]].tolist()


def test_a_total_that_is_left_out_of_the_elements_is_told(tmp_path):
    (table := tmp_path / "e.csv").write_text("name,x,y,z,size_x,size_y,size_z\na,0,0,0,0,0,1\nTotal,0,0,0,0,0,1\n")
    result = mcviewer.reconstruct("yagi", "min-norm", frequencies="300MHz", elements=table, grid=11).results["min-norm"]
    assert any("Line 3 of e.csv, 'Total'" in warning for warning in result.details["warnings"])


def test_a_centre_off_the_plane_gives_the_same_current():
    truth = scattered((0.6, 0.6, 0), center=(0, 0, 0.1))
    data = mcviewer.Dataset("flat", pattern(truth, 15), DipoleCurrent.of(truth), unit="m", source=ANTENNA)
    on, off, aside = (
        mcviewer.reconstruct(data, "min-norm", support="z=0.1", center=center, grid=11).results["min-norm"]
        for center in ((0, 0, 0.1), (0, 0, 3), (3, 0, 0.1))
    )
    assert off.details["center"] == [0, 0, 0.1]
    assert np.array_equal(on.moments, off.moments)
    assert aside.details["spacing"] == pytest.approx(on.details["spacing"], rel=0.1)


def test_samples_beyond_the_order_are_counted_or_refused():
    data = mcviewer.simulate("blobs", order=4, directions=30, sweep=6)
    data = replace(data, reference=None, domain=replace(data.domain, order=2))
    beyond = np.sum(np.abs(data.measurements.wavevectors).max(axis=1) * data.side / (2 * np.pi) > 2.5)
    assert mcviewer.reconstruct(data, "min-norm", grid=11).results["min-norm"].details["samples_beyond_order"] == beyond
    with pytest.raises(mcviewer.InputError, match="every sample lies beyond order 2"):
        mcviewer.reconstruct(replace(data, domain=replace(data.domain, side=100 * data.side)), "min-norm")


@pytest.mark.parametrize("span", [4e3, 3e5])
def test_finufft_takes_the_tightest_tolerance_at_a_thousand_modes_and_more(span):
    random = np.random.default_rng(0)
    sources, targets = random.random((2, 50, 3)) * [1, 0, 0]
    strengths = random.standard_normal((1, 50)) + 0j
    found = planned_sum(span * sources, targets, 1, TOLERANCE, complex)(strengths)
    np.testing.assert_allclose(found, strengths @ np.exp(1j * span * sources @ targets.T), atol=1e-14 * span)
