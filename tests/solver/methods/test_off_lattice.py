from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.solver.methods import min_norm
from mcviewer.solver.methods.adaptive import free, off_lattice
from mcviewer.solver.methods.iterate import last
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.problems.off_lattice import OffLattice
from mcviewer.solver.problems.on_lattice import radiate
from mcviewer.solver.sources.families import draw
from mcviewer.solver.sources.shapes import Blob, Source
from mcviewer.solver.sources.static_samples import degrade, observe
from mcviewer.solver.sources.sweeps import Sweep
from tests.mixtures import Mixture
from tests.off_lattice_cases import measure, meep_in_another_cube, random_directions, swept, transverse
from tests.support import relative

BLOBS = (
    Blob(1.0, (0.1, -0.08, 0.03), (50, 60, 45)),
    Blob(-0.7, (-0.1, 0.05, -0.1), (55, 45, 60)),
    Blob(0.8, (0.0, 0.12, 0.12), (60, 50, 55)),
)
SMALL = Source((0.3, -0.5, 0.8), "mixed", BLOBS[:2], (replace(BLOBS[2], amplitude=0.1),), order=6)
THREE = Mixture(
    tuple(
        Source(p, "mixed", (blob,), (), order=6)
        for p, blob in zip([(1, 0.2, 0), (0.3, -0.5, 0.8), (0, 1, 0.6)], BLOBS, strict=True)
    )
)
FEW = Sweep(50, 7)


def solve(module, samples, snr=None):
    return last(module.solve(observe(samples, snr), Parameters()))


@pytest.mark.slow
@pytest.mark.parametrize(("noise", "limit"), [(None, 0.003), (10, 0.07)])
def test_blobs_from_twelve_frequencies_in_a_hundred_directions(noise, limit):
    data = mcviewer.simulate("blobs", seed=3, directions=100, sweep=12)
    result = mcviewer.reconstruct(data, "adaptive", add_noise=noise, grid=11).results["adaptive"]
    assert result.metrics["vector_error"] < limit
    assert result.metrics["model_residual"] < 1e-14
    assert relative(result.coefficients, lattice.symmetrize(result.coefficients)) < 1e-14


def test_meep_in_another_cube():
    samples, exact = meep_in_another_cube(0.3, 0)
    assert relative(solve(off_lattice, samples).snapshot(), exact) < 0.02
    assert relative(solve(min_norm, meep_in_another_cube(1, 0)[0]).snapshot(), exact) < 0.3


@pytest.mark.slow
def test_transverse_noise_of_unstated_level_in_random_directions():
    noisy = transverse(degrade(measure(SMALL, random_directions(60), np.linspace(4, 38, 8)), 1, 20, 0, "uniform"))
    final = solve(off_lattice, noisy)
    assert relative(final.snapshot(), SMALL.spectrum()) < 0.04
    assert 0.03 < final.details["held_out_current_error"] < 0.2


@pytest.mark.sweep
@pytest.mark.parametrize("module", [min_norm, off_lattice])
def test_the_units_do_not_matter(module):
    samples = swept(SMALL, FEW)
    model = replace(samples.model, side=0.002)
    scaled = OffLattice(samples.directions, samples.wavenumbers / 0.002, samples.values * 1e-9 * 0.002**2, model)
    assert relative(solve(module, scaled).snapshot() * 1e9, solve(module, samples).snapshot()) < 2e-3


@pytest.mark.parametrize("source", [SMALL, replace(SMALL, kind="curl", f=()), THREE], ids=["mixed", "curl", "free"])
def test_min_norm_fits_the_data_with_a_real_current_no_larger_than_the_true_one(source):
    samples = swept(source, FEW)
    found = solve(min_norm, samples).snapshot()
    assert samples.misfit(found) < 0.05
    assert lattice.norm(found) < lattice.norm(source.spectrum())
    assert samples.model.residual(found) < 1e-14
    assert relative(found, lattice.symmetrize(found)) < 1e-14


def test_min_norm_does_not_fit_the_noise():
    noisy = degrade(swept(SMALL, FEW), 1, 10, 0, "uniform")
    assert relative(solve(min_norm, noisy, 10).snapshot(), SMALL.spectrum()) < 0.4


@pytest.mark.slow
@pytest.mark.parametrize("on_lattice", [False, True])
def test_the_free_model_finds_three_polarizations(on_lattice):
    exact = THREE.spectrum()
    samples, rate = (radiate(exact, THREE.model()), 0.4) if on_lattice else (swept(THREE, FEW), 1)
    assert relative(solve(free, degrade(samples, rate, 30, 0, "uniform")).snapshot(), exact) < 0.05


@pytest.mark.parametrize("module", [min_norm, off_lattice, free])
@pytest.mark.parametrize("directions", [1, 3])
def test_very_few_samples_give_a_finite_current(module, directions):
    samples = measure(replace(draw("blobs", 0), order=2), random_directions(directions), [7.0])
    if module is free:
        samples = replace(samples, model=replace(samples.model, kind="free"))
    final = solve(module, samples)
    assert np.isfinite(final.snapshot()).all()
    assert "held_out_current_error" not in final.details


def test_the_lattice_reports_its_held_out_error_too():
    assert (
        0.005
        < mcviewer.reconstruct("meep-a", "adaptive", rate=0.3, add_noise=20, grid=11)
        .results["adaptive"]
        .details["held_out_current_error"]
        < 0.3
    )
