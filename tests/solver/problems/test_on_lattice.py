import json
from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.solver.errors import InputError
from mcviewer.solver.model import lattice
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.operators.synthesis import synthesize
from mcviewer.solver.problems.on_lattice import invert, radiate
from mcviewer.solver.sources.shapes import Blob, Source
from tests.plain_loop import projector
from tests.support import DATA, LOPSIDED, gaussian_current, random_spectrum, relative

TIGHT = Source(
    (0.3, -0.5, 0.8),
    "mixed",
    f=(Blob(2, (0.1, -0.05, 0.02), (140, 120, 130)),),
    g=(Blob(0.1, (-0.04, 0.06, -0.08), (125, 140, 130)),),
    order=16,
)


def test_the_synthesized_current_is_the_closed_form():
    z, y, x = np.meshgrid(*[np.linspace(-0.5, 0.5, 21)] * 3, indexing="ij")
    assert relative(synthesize(TIGHT.spectrum(), 21), gaussian_current(TIGHT, x, y, z)) < 1e-6


@pytest.mark.parametrize("side", [1.0, 1.3])
def test_the_far_field_is_the_radiation_integral(side):
    source = replace(TIGHT, side=side, order=3)
    far_field = radiate(source.spectrum(), source.model())
    axis = (np.arange(48) + 0.5) / 48 * side - side / 2
    points = np.stack(np.meshgrid(axis, axis, axis, indexing="ij")).reshape(3, -1)
    current = gaussian_current(source, *points)
    for row in 0, 17, 100, 250:
        k = 2 * np.pi / side * far_field.index[row]
        expected = 1j / (4 * np.pi) * np.cross(k, current @ np.exp(-1j * k @ points) * (side / 48) ** 3)
        assert relative(far_field.values[row], expected) < 1e-6


def test_the_far_field_agrees_with_meep_in_sign_and_phase():
    described = json.loads((DATA / "meep-a.json").read_text())
    f, g = (tuple(Blob(b["amplitude"], b["center"], b["alpha"]) for b in described[name]) for name in "fg")
    source = Source(described["p"], "mixed", f, g, order=6)
    meep = mcviewer.load("meep-a")
    assert meep.far_field.misfit(source.spectrum()) < 0.012
    assert relative(source.spectrum(), meep.reference.coefficients) < 2e-3


@pytest.mark.parametrize("side", [1.0, 0.02])
def test_inversion_recovers_every_mode_and_the_origin(side):
    model = LatticeModel((0.31, -0.53, 0.79), "mixed", side, 4)
    spectrum = model.project(lattice.symmetrize(random_spectrum(4)))
    seen = invert(radiate(spectrum, model))
    assert seen.observed.all()
    assert relative(seen.spectrum[:, :4], spectrum[:, :4]) < 1e-12
    assert relative(seen.spectrum[:, 4, 4, 4], spectrum[:, 4, 4, 4]) < 1e-10


@pytest.mark.parametrize(("p", "silent"), [((0, 0, 1), 10), ((1, 0, 0), 11)])
def test_modes_that_radiate_nothing_are_unobserved(p, silent):
    source = replace(LOPSIDED, polarization=p)
    seen = invert(radiate(source.spectrum(), source.model()))
    assert np.count_nonzero(~seen.observed) == silent
    assert not np.cross(lattice.modes(5)[:, ~seen.observed].T, p).any()
    assert relative(seen.spectrum, source.spectrum() * seen.observed) < 1e-10


def test_a_sample_without_its_opposite_gives_both():
    whole = radiate(LOPSIDED.spectrum(), LOPSIDED.model())
    seen = invert(whole.select(whole.index[:, 1] > 0))
    assert seen.observed[:, :5].all() and not seen.observed[:, 5].any()
    assert relative(seen.spectrum, LOPSIDED.spectrum() * seen.observed) < 1e-12


@pytest.mark.parametrize("kind", ["curl", "mixed"])
@pytest.mark.parametrize("p", [(0.6, 0, 0.8), (0, 0, 1)])
def test_the_projector_is_the_least_squares_one(kind, p):
    spectrum = random_spectrum(4)
    expected = np.einsum("mij,jm->im", projector(np.array(p), kind, 4), spectrum.reshape(3, -1))
    assert relative(LatticeModel(p, kind, 2.0, 4).project(spectrum).reshape(3, -1), expected) < 1e-13


def test_a_bad_model_lists_all_its_problems():
    with pytest.raises(InputError) as caught:
        LatticeModel((0, 0, 0), "other", -1, 65)
    assert len(caught.value.problems) == 4


def test_the_lattice_operator_has_its_adjoint():
    operator = radiate(random_spectrum(2), LatticeModel((1, 2, 3), "mixed", 0.7, 2), 0.05).operator
    spectrum, values = random_spectrum(2, 1), random_spectrum(2, 2).reshape(-1, 3)
    assert np.vdot(values, operator.apply(spectrum)) == pytest.approx(np.vdot(operator.adjoint(values), spectrum))
