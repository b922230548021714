import numpy as np
import pytest
from scipy.fft import dctn

import mcviewer
from mcviewer.solver.methods import METHODS
from mcviewer.solver.methods.hankel import completion
from mcviewer.solver.methods.iterate import last
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.model import lattice
from mcviewer.solver.operators.transform import Transform
from mcviewer.solver.problems.on_lattice import invert
from mcviewer.solver.sources import sampling
from tests.plain_loop import lift_positions, plain_loop, projector
from tests.support import lopsided, random_spectrum, relative


def observe(snr_db=None, **changes):
    far_field = lopsided(**changes).far_field
    if snr_db is not None:
        far_field = sampling.add_noise(far_field, snr_db, 0)
    return invert(sampling.thin(far_field, 0.5, 0), snr_db)


def solve(method, seen, **parameters):
    return last(METHODS[method].load().solve(seen, Parameters(**parameters))).snapshot()


@pytest.mark.sweep
@pytest.mark.parametrize(("snr_db", "patch"), [(None, 3), (10, 3), (10, 2), (10, 4)])
def test_aloha_is_the_plain_loop(snr_db, patch):
    seen = observe(snr_db)
    expected = plain_loop(seen.spectrum, seen.observed, 14, patch=patch)
    assert relative(solve("aloha", seen, rank=14, patch=patch, precision="float64"), expected) < 1e-9


@pytest.mark.sweep(quick=2)
@pytest.mark.parametrize("source", [{}, {"kind": "curl", "f": ()}, {"g": ()}, {"polarization": (0, 0, 1), "side": 2}])
@pytest.mark.parametrize(("snr_db", "gamma"), [(None, 1), (10, 1), (5, 0.4)])
def test_mc_hankel_is_the_plain_loop(source, snr_db, gamma):
    seen = observe(snr_db, **source)
    alpha = 1 if snr_db is None else max(0.65, 1 - 1 / np.sqrt(10 ** (snr_db / 10) + 1))
    project = projector(seen.model.p, seen.model.kind, 5)
    expected = plain_loop(seen.spectrum, seen.observed, 14, project, gamma, alpha)
    assert relative(solve("mc-hankel", seen, rank=14, gamma=gamma, precision="float64"), expected) < 1e-9
    single = solve("mc-hankel", seen, rank=14, gamma=gamma, precision="float32")
    assert relative(single, expected) < 1e-3
    if gamma == 1:
        assert seen.model.residual(single) < 1e-14


def test_singular_values_are_those_of_the_explicit_matrix():
    spectrum = random_spectrum(3)
    expected = np.linalg.svd(spectrum.ravel()[lift_positions(7, 3)], compute_uv=False)
    assert relative(completion.singular_values(spectrum, 3), expected) < 1e-10


def test_the_transform_is_the_fft_and_has_its_adjoint():
    transform = Transform(3, 3, 7, np.complex128)
    spectrum, field = random_spectrum(3, 1), random_spectrum(3, 2)
    forward = transform.to_space(spectrum, np.empty_like(field))
    axes = 1, 2, 3
    assert relative(forward, np.fft.ifftn(np.fft.ifftshift(spectrum, axes), axes=axes, norm="ortho")) < 1e-13
    back = transform.to_spectrum(field, np.empty_like(spectrum))
    assert np.vdot(forward, field) == pytest.approx(np.vdot(spectrum, back))


def test_rank_auto_completes_a_source_that_full_rank_cannot():
    seen, truth = observe(g=()), lopsided(g=()).reference.coefficients
    assert relative(solve("mc-hankel", seen, rank=30), truth) > 0.3
    assert relative(solve("mc-hankel", seen, rank="auto"), truth) < 0.1


def test_l1_keeps_the_data_and_lowers_the_norm():
    seen = observe()
    found = solve("l1", seen)
    assert relative(found * seen.observed, seen.spectrum) < 1e-12
    truth = lopsided().reference.coefficients
    norms = [np.abs(dctn(seen.model.decompose(cube)[0], norm="ortho")).sum() for cube in (found, truth)]
    assert norms[0] <= 1.001 * norms[1]
    assert relative(found, lattice.symmetrize(found)) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("method", ["aloha", "mc-hankel"])
def test_single_precision_follows_the_plain_loop_on_a_symmetric_source(method):
    """There the iteration amplifies any rounding error that breaks the symmetry."""
    seen = invert(sampling.thin(mcviewer.load("J1").far_field, 0.3, 0))
    project = projector(seen.model.p, "curl", 10) if method == "mc-hankel" else None
    assert relative(solve(method, seen, rank=22), plain_loop(seen.spectrum, seen.observed, 22, project)) < 1e-3


def test_the_number_of_threads_changes_no_digit(monkeypatch):
    seen, results = observe(10, order=8), []
    for threads in "1", "3":
        monkeypatch.setenv("MCVIEWER_THREADS", threads)
        results.append(solve("mc-hankel", seen, rank=20))
    assert np.array_equal(*results)
