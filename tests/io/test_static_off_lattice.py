"""A static current's samples off the lattice: simulated, planned, read and stored."""

import csv

import h5py
import numpy as np
import pytest

import mcviewer
from mcviewer.solver.problems.off_lattice import SincOperator
from mcviewer.solver.sources.families import draw
from mcviewer.solver.sources.shapes import Sampled
from tests.support import LOPSIDED, gaussian_current, lopsided, random_spectrum, relative

CENTER = (0.4, -1.0, 0.25)


def integrated(wavevectors, center=(0, 0, 0)):
    """H∞ of the lopsided source, by summing its current over a grid."""
    line = np.linspace(-0.6, 0.6, 41)
    current = gaussian_current(LOPSIDED, *np.meshgrid(line, line, line, indexing="ij"))
    x, y, z = np.exp(-1j * wavevectors.T[:, :, None] * (line + np.reshape(center, (3, 1, 1))))
    return (
        1j
        / (4 * np.pi)
        * np.cross(wavevectors, np.einsum("cxyz,mx,my,mz->mc", current, x, y, z, optimize=True))
        * 0.03**3
    )


def test_the_closed_forms_and_the_operator_agree_with_plain_integration():
    wavevectors = np.random.default_rng(0).uniform(-20, 20, (30, 3))
    assert relative(LOPSIDED.far_field(wavevectors), integrated(wavevectors)) < 2e-3
    spectrum = lopsided(order=9).reference.coefficients
    assert relative(SincOperator(wavevectors, 1.0, 9).apply(spectrum), integrated(wavevectors)) < 1e-2


def test_the_sinc_operator_has_its_adjoint():
    operator = SincOperator(np.random.default_rng(0).uniform(-20, 20, (125, 3)), 0.7, 2)
    spectrum, values = random_spectrum(2, 1), random_spectrum(2, 2).reshape(-1, 3)
    assert np.vdot(values, operator.apply(spectrum)) == pytest.approx(np.vdot(operator.adjoint(values), spectrum))


@pytest.mark.parametrize(
    "shape", [*draw("shapes", 1).f[:2], draw("dipoles", 1).f[0], Sampled(random_spectrum(3)[0, 1:].real)]
)
def test_each_shapes_transform_meets_its_coefficients(shape):
    expected = shape.coefficients(3, 0.9)[5, 0, 4] * 0.9**3
    assert shape.transform(2 * np.pi / 0.9 * np.array([[2.0, -3, 1]]), 0.9)[0] == pytest.approx(expected)


def test_a_sweep_has_its_directions_and_band_and_reopens(cli):
    options = "--directions", 40, "--sweep", 5, "--band-start", 0.5, "--theta-max", 90, "--order", 4
    assert cli("simulate", "J2", "-o", "a.h5", *options)[0] == 0
    data = mcviewer.load("a.h5")
    assert data.lattice is None and not data.per_frequency and data.domain.order == 4 and data.reference is not None
    assert data.measurements.distinct_wavenumbers == pytest.approx(8 * np.pi * np.array([0.6, 0.7, 0.8, 0.9, 1]))
    assert len(data.measurements) == 200 and data.measurements.directions[:, 2].min() > 0
    with h5py.File("a.h5") as file:
        assert file["measurements"].attrs["current"] == "static"


def fill_in(path, center=(0, 0, 0)):
    lines = path.read_text().splitlines()
    notes, rows = (
        [line for line in lines if line[0] == "#"],
        list(csv.DictReader(line for line in lines if line[0] != "#")),
    )
    wavevectors = np.array([[float(row[f"dir_{axis}"]) * float(row["wavenumber"]) for axis in "xyz"] for row in rows])
    values = integrated(wavevectors, center).view(float)
    filled = [",".join([*list(row.values())[:-6], *map(str, own)]) for row, own in zip(rows, values, strict=True)]
    path.write_text("\n".join([*notes, ",".join(rows[0]), *filled]))


def test_a_planned_sweep_about_another_centre_is_read_solved_and_stored(cli, tmp_path):
    p = ",".join(map(str, LOPSIDED.polarization))
    assert (
        cli("plan", "-o", "a.csv", "--side", 1, "--order", 5, "--directions", 50, "--sweep", 6, "--polarization", p)[0]
        == 0
    )
    fill_in(tmp_path / "a.csv", CENTER)
    center = ",".join(map(str, CENTER))
    assert cli("reconstruct", "a.csv", "-o", "a.h5", "--center", center, "--method", "adaptive", "--grid", 21)[0] == 0
    done = mcviewer.load("a.h5")
    assert relative(done.results["adaptive"].coefficients, LOPSIDED.spectrum()) < 0.06 and done.domain.center == CENTER
    with h5py.File("a.h5") as file:
        assert file["results/adaptive/y"][[0, -1]] == pytest.approx([-1.5, -0.5])


@pytest.mark.slow
def test_a_lattice_about_another_centre_stays_a_lattice(tmp_path):
    mcviewer.plan(path := tmp_path / "a.csv", side=1, order=3, rate=1, polarization=LOPSIDED.polarization)
    fill_in(path, CENTER)
    mcviewer.save(mcviewer.reconstruct(path, "zero-fill", center=CENTER, grid=11), tmp_path / "a.h5")
    again = mcviewer.load(tmp_path / "a.h5")
    assert relative(again.results["zero-fill"].coefficients, lopsided(order=3).reference.coefficients) < 0.01
    assert relative(again.measurements.values, integrated(again.measurements.wavevectors, CENTER)) < 1e-6


@pytest.mark.parametrize("options", [{"model": "free"}, {"polarization": "auto"}])
def test_a_lattice_with_no_p_is_read_and_stored(tmp_path, options):
    far_field = lopsided(order=2).far_field
    np.savez(tmp_path / "a.npz", index=far_field.index, H=far_field.values, side=1)
    for name in "a.h5", "b.npz":
        mcviewer.export(mcviewer.load(tmp_path / "a.npz", **options), tmp_path / name)
        again = mcviewer.load(tmp_path / name)
        assert again.source.polarization is None and np.array_equal(again.lattice.values, far_field.values)


def test_a_mistyped_side_still_shows(tmp_path):
    measured = lopsided(order=3).measurements
    np.savez(tmp_path / "a.npz", direction=measured.directions, wavenumber=measured.wavenumbers, H=measured.values)
    data = mcviewer.load(tmp_path / "a.npz", side=1.1, polarization=(0, 0, 1))
    assert data.lattice is None and "lattice of side 1, but the side is given as 1.1" in data.notices[0]


def test_methods_that_need_a_lattice_or_a_p_say_so():
    swept = mcviewer.simulate("J2", order=3, directions=10)
    with pytest.raises(mcviewer.InputError, match="l1 needs samples on the lattice"):
        mcviewer.reconstruct(swept, "l1")
    with pytest.raises(mcviewer.InputError, match="mc-hankel needs a polarization"):
        mcviewer.reconstruct(swept, "mc-hankel", model="free")
