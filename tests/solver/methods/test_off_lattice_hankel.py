from dataclasses import replace

import numpy as np
import pytest

from mcviewer.solver.methods import METHODS, OFF_LATTICE
from mcviewer.solver.methods.hankel.off_lattice import DataStep
from mcviewer.solver.methods.hankel.sample_weights import weigh
from mcviewer.solver.methods.hankel.sinc_normal import SincNormal
from mcviewer.solver.methods.iterate import last
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.operators.hartley import pack, unpack
from mcviewer.solver.problems.off_lattice import OffLattice, OffLatticeObservation
from mcviewer.solver.sources.static_samples import degrade
from tests.support import LOPSIDED, relative

SOURCE = replace(LOPSIDED, order=7)


def observe(directions, wavenumbers, source=SOURCE, snr_db=None):
    values = source.far_field(directions * wavenumbers[:, None])
    samples = OffLattice(directions, wavenumbers, values, source.model())
    return OffLatticeObservation(degrade(samples, 1, snr_db, 0, "uniform"), snr_db)


def scattered(source=SOURCE, snr_db=None):
    """Eight frequencies in 60 random directions, one of which is p."""
    directions = np.random.default_rng(1).standard_normal((60, 3))
    directions[0] = source.polarization
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    wavenumbers = 2 * np.pi / source.side * np.linspace(0.5, source.order, 8)
    return observe(np.tile(directions, (8, 1)), np.repeat(wavenumbers, 60), source, snr_db)


def solve(method, seen, **parameters):
    return last(METHODS[method].load(OFF_LATTICE).solve(seen, Parameters(**parameters)))


def test_the_normal_operator_is_that_of_the_explicit_matrix():
    random = np.random.default_rng(0)
    points, weights, cubes = random.uniform(-3.5, 3.5, (40, 3)), random.random((2, 40)), random.random((2, 7, 7, 7))
    points[0] = 1, -2, 0.5
    matrix = np.sinc(np.r_[points, -points][:, :, None] - lattice.modes(3).reshape(3, -1)).prod(axis=1)
    both = np.tile(weights, 2)
    normal = SincNormal(points, weights, 3, np.dtype(float))
    assert relative(normal.apply(cubes).reshape(2, -1), (cubes.reshape(2, -1) @ matrix.T * both) @ matrix) < 1e-12
    assert relative(normal.diagonal.reshape(2, -1), both @ matrix**2) < 1e-12


def test_on_the_lattice_the_data_step_is_the_blend_by_alpha():
    index = np.array([[1, 2, 0], [2, -1, 1], [-1, 0, 2]])
    radii, model = np.linalg.norm(index, axis=1), SOURCE.model()
    step = DataStep(weigh(observe(index / radii[:, None], 2 * np.pi * radii), 0.7), model, 0, np.dtype(float))
    truth = np.tensordot(model.frame(), SOURCE.spectrum(), 1) / step.scale
    found = unpack(step.solve(pack(2 * truth), np.zeros(truth.shape), 20)[0])
    expected = 2 * truth
    for x, y, z in np.r_[index, -index] + SOURCE.order:
        expected[:, x, y, z] = (0.7 + 0.3 * 2) * truth[:, x, y, z]
    assert relative(found, expected) < 1e-3


@pytest.mark.parametrize("method", ["aloha", "mc-hankel"])
@pytest.mark.parametrize(("snr_db", "bound"), [(None, 0.05), (10, 0.2)])
def test_a_source_comes_back_from_its_closed_form(method, snr_db, bound):
    assert relative(solve(method, scattered(snr_db=snr_db), rank=32).snapshot(), SOURCE.spectrum()) < bound


@pytest.mark.slow
def test_held_out_directions_find_a_good_rank():
    found = solve("mc-hankel", scattered())
    assert found.details["rank"] > found.details["ladder"][0]
    assert relative(found.snapshot(), SOURCE.spectrum()) < 0.05


def test_gamma_draws_the_result_to_the_model():
    seen = scattered(snr_db=10)
    loose, firm = (solve("mc-hankel", seen, rank=12, iterations=5, gamma=gamma) for gamma in (0.3, 1))
    assert seen.model.residual(firm.snapshot()) < 1e-12
    assert 1e-4 < seen.model.residual(loose.snapshot()) < seen.model.residual(loose.unprojected())
    assert seen.far_field.misfit(firm.fit()) < 0.6


def test_units_and_precision_change_nothing():
    seen = scattered()
    expected = solve("mc-hankel", seen, rank=16, iterations=5, precision="float64").snapshot()
    samples = seen.far_field
    model = replace(samples.model, side=1e-3)
    small = replace(samples, wavenumbers=samples.wavenumbers * 1e3, values=samples.values * 1e-26, model=model)
    found = solve("mc-hankel", replace(seen, far_field=small), rank=16, iterations=5).snapshot()
    assert relative(found * 1e20, expected) < 1e-3


def test_no_field_gives_no_current():
    seen = scattered(replace(SOURCE, f=(), g=()))
    assert not solve("mc-hankel", seen, rank=4, iterations=3).snapshot().any()
