from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.dataset import Result
from mcviewer.pipeline.next_samples import next_samples
from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.planning import greedy_design, reach, spectral_prior
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.sources.directions import spread_evenly
from tests.support import lopsided


@pytest.fixture(autouse=True)
def small_design(monkeypatch):
    monkeypatch.setattr(spectral_prior, "VOXELS", 300)
    monkeypatch.setattr(greedy_design, "POOL", 600)


@pytest.fixture(scope="module")
def thinned():
    return mcviewer.reconstruct(lopsided(polarization=(0, 1, 1)), "adaptive", rate=0.1, seed=4, grid=11)


def test_a_plan_holds_only_new_pairs_that_radiate(thinned):
    observed = thinned.results["adaptive"].observed
    # The five pairs along p are silent, and the origin is no pair.
    left = (observed.size - observed.sum()) // 2 - 5
    index = next_samples(thinned, left, 0).index
    assert len(np.unique(np.r_[index, -index], axis=0)) == 2 * left
    assert not observed[tuple((index + 5).T)].any()
    assert np.cross(index, (0, 1, 1)).any(axis=1).all()
    with pytest.raises(InputError, match=f"{left} samples left"):
        next_samples(thinned, left + 1, 0)


@pytest.mark.slow
def test_planned_samples_help_more_than_random_ones(thinned):
    every = thinned.lattice
    seen = thinned.results["adaptive"].observed.flat[every.positions]

    def error(added):
        data = replace(thinned, far_field=every.select(seen | np.isin(every.positions, added)), results={})
        return mcviewer.reconstruct(data, "adaptive", grid=11).results["adaptive"].metrics["vector_error"]

    planned = next_samples(replace(thinned, reference=None), 30, 0)
    assert error(planned.positions) < error(np.random.default_rng(0).choice(every.positions[~seen], 30)) / 2


def test_off_the_lattice_a_plan_keeps_to_the_measured_sector_and_band():
    data = mcviewer.simulate("blobs", seed=2, order=5, directions=30, sweep=4, band_start=0.3, theta_max=70)
    result = Result("adaptive", "adaptive", SpectralCurrent(data.reference.coefficients), None, {}, {}, 0, {}, {})
    planned = next_samples(data.with_results([result]), 40, 0)
    assert len(np.unique(planned.wavevectors, axis=0)) == 40
    assert planned.directions[:, 2].min() > np.cos(np.radians(70))
    assert np.isin(planned.wavenumbers, data.measurements.wavenumbers).all()


def test_a_per_frequency_plan_fills_a_gap_at_every_frequency():
    directions = spread_evenly(200, 0.0)
    hole = np.array([0.6, 0, 0.8])
    directions = directions[directions @ hole < np.cos(np.radians(11))]
    seen = Measurements(np.tile(directions, (2, 1)), np.repeat([5.0, 7.0], len(directions)), np.zeros(0))
    planned = reach.fill_gaps(seen, 21, np.random.default_rng(0))
    assert planned.wavenumbers[:4].tolist() == [5, 7, 5, 7]
    assert planned.directions[0] @ hole > np.cos(np.radians(6))
    assert len(planned) == 21
    assert planned.directions[:, 2].min() > 0


def test_a_dataset_with_no_result_is_refused():
    with pytest.raises(InputError, match="mcviewer reconstruct"):
        next_samples(lopsided(), 5, 0)
