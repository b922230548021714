"""A result as a source for another program: as .ffd, .cut and .sph, and as E and H on a box."""

from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.units import LIGHT_SPEED
from mcviewer.exporting import box_fields, patterns
from mcviewer.scene.view import View
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE as Z
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.sources.directions import spread_evenly
from tests.scans import dipole_fields

POINTS = np.array([[0.1, -0.2, 0.1], [-0.15, 0.1, 0.3]])
ELECTRIC, MAGNETIC = np.array([[1, 2j, 0.5], [-1j, 0.3, 1]]), Z * np.array([[0.5j, 0, 1], [1, -1, 0]])
WAVENUMBERS = 2 * np.pi * np.array([1, 1.1])
LOSSY = Ground(13, 0.005)


def two_dipoles(ground=None, lift=0):
    return Dipoles(
        WAVENUMBERS, POINTS + np.array([0, 0, lift]), np.array([ELECTRIC] * 2), ground, np.array([MAGNETIC] * 2)
    )


def holding(dataset, dipoles):
    result = next(iter(dataset.results.values()))
    return dataset.with_results([replace(result, field=DipoleCurrent.of(dipoles))])


def far_h(towards, wavenumber, points, electric, magnetic):
    phases = np.exp(-1j * wavenumber * towards @ points.T)
    return (
        1j * wavenumber / (4 * np.pi) * np.cross(towards, phases @ electric - np.cross(towards, phases @ magnetic) / Z)
    )


def miss(values, truth):
    return np.linalg.norm(values - truth) / np.linalg.norm(truth)


def rows_of(path):
    rows = np.loadtxt(path, comments=["#", "**"]).reshape(len(WAVENUMBERS), -1, 9)
    return rows[0, :, :3], rows[..., 3::2] - 1j * rows[..., 4::2]


@pytest.mark.parametrize("ground", [None, Ground()])
@pytest.mark.parametrize("suffix", [".ffd", ".cut", ".sph"])
def test_a_pattern_opens_again_as_the_dipoles_field(solved_yagi, tmp_path, suffix, ground):
    patterns.write(holding(solved_yagi, two_dipoles(ground)), View(), path := tmp_path / f"a{suffix}", False)
    read, source = mcviewer.load(path), two_dipoles(ground).with_image()
    assert read.wavenumbers == pytest.approx(WAVENUMBERS)
    for samples, wavenumber in zip(read.measurements.by_frequency(), WAVENUMBERS, strict=True):
        kept = samples.directions[:, 2] > (0.01 if ground else -2)
        truth = far_h(samples.directions[kept], wavenumber, source.points, source.moments[0], source.magnetic[0])
        assert miss(samples.values[kept], truth) < 1e-4


def test_a_dipole_has_hansens_coefficients(solved_yagi, tmp_path):
    dipole = Dipoles(WAVENUMBERS[:1], np.zeros((1, 3)), np.array([[[1, 2, 3]]], complex))
    patterns.write(holding(solved_yagi, dipole), View(), path := tmp_path / "a.sph", False)
    lines = [np.array(line.split(), float) for line in path.read_text().splitlines()[8:]]
    rows = np.array([line for line in lines if len(line) == 4]).view(complex)
    truth, degree = np.zeros_like(rows), int(path.read_text().splitlines()[2].split()[2])
    truth[[0, degree, degree + 1], 1] = -3, (-1 - 2j) / 2**0.5, (1 - 2j) / 2**0.5
    assert miss(rows, truth * 2 * np.pi * np.sqrt(Z / (6 * np.pi) / (8 * np.pi))) < 1e-6
    watts = 8 * np.pi * sum(line[1] for line in lines if len(line) == 2)
    assert watts == pytest.approx(14 * Z * np.pi / 3)


@pytest.mark.parametrize(
    ("ground", "lift", "remark"), [(None, 0, "Faces"), (Ground(), 0, "holds the image"), (LOSSY, 1, "over a ground")]
)
def test_the_box_radiates_the_pattern(solved_yagi, tmp_path, ground, lift, remark):
    for name in "a.efe", "a.hfe":
        box_fields.write(holding(solved_yagi, two_dipoles(ground, lift)), View(), tmp_path / name, False)
        assert remark in (tmp_path / name).read_text()
    (points, e), (same, h) = rows_of(tmp_path / "a.efe"), rows_of(tmp_path / "a.hfe")
    assert np.array_equal(points, same)
    source = two_dipoles(None if lift else ground, lift).with_image()
    lines = [np.unique(column) for column in points.T]
    assert np.all(points.max(axis=0) - source.points.max(axis=0) > 0.2999)
    # Outward areas, by the trapezoid rule.
    widths = np.array([line[1] - line[0] for line in lines])
    halves = np.where((points == points.min(axis=0)) | (points == points.max(axis=0)), 0.5, 1)
    areas, start = np.zeros_like(points), 0
    for axis in range(3):
        for sign in -1, 1:
            face = slice(start, start := start + len(lines[axis - 1]) * len(lines[axis - 2]))
            areas[face, axis] = sign * np.delete(halves[face] * widths, axis, axis=1).prod(axis=1)
    towards, moments = spread_evenly(200), (source.points, source.moments[0], source.magnetic[0])
    for place, wavenumber in enumerate(WAVENUMBERS):
        true_e, true_h = dipole_fields(points, wavenumber, *moments)
        assert max(miss(e[place], true_e), miss(h[place], true_h)) < 1e-6
        radiated = far_h(towards, wavenumber, points, np.cross(areas, h[place]), -np.cross(areas, e[place]))
        assert miss(radiated, far_h(towards, wavenumber, *moments)) < 0.012


def test_a_box_opens_again_as_a_scan_unless_it_is_cut_short(solved_yagi, tmp_path):
    box_fields.write(holding(solved_yagi, two_dipoles()), View(), path := tmp_path / "a.efe", False)
    read, points = mcviewer.load(path), np.unique(rows_of(path)[0], axis=0)
    assert read.wavenumbers == pytest.approx(WAVENUMBERS)
    assert len(read.scan) == 2 * 3 * len(points)
    first = read.scan.wavenumbers == read.scan.wavenumbers.min()
    truth = dipole_fields(points, WAVENUMBERS[0], POINTS, ELECTRIC, MAGNETIC)[0]
    assert read.scan.values[first].sum() == pytest.approx(truth.sum(), rel=1e-5)
    lines = path.read_text().splitlines(keepends=True)
    for lost in 1, len(rows_of(path)[0]) - len(points):
        path.write_text("".join(lines[:-lost]))
        with pytest.raises(InputError, match="cut short"):
            mcviewer.load(path)


def test_a_planar_scans_box_names_the_unmeasured_side(tmp_path):
    line = np.arange(-5, 6) * 0.4
    positions = np.stack(np.meshgrid(line, line, [1.0]), axis=-1).reshape(-1, 3)
    e = dipole_fields(positions, 2 * np.pi, np.zeros((1, 3)), None, np.array([[0, 1.0, 0]]))[0].conj()
    rows = np.column_stack([positions, np.full(len(e), LIGHT_SPEED), e[:, :2].copy().view(float)])
    heading = "x_m,y_m,z_m,frequency_hz,Ex_re,Ex_im,Ey_re,Ey_im"
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header=heading, comments="")
    solved = mcviewer.reconstruct(mcviewer.load(tmp_path / "a.csv", convention="engineering"))
    box_fields.write(solved, View(), path := tmp_path / "a.hfe", False)
    assert "low z side was not measured" in path.read_text()


def test_what_cannot_be_a_source_is_refused(solved, solved_yagi, tmp_path):
    wide = replace(two_dipoles(), points=1000 * POINTS)
    for module, dataset, name, cause in (
        (box_fields, solved, "a.efe", "static"),
        (box_fields, solved_yagi.with_results([]), "a.efe", "reconstruct first"),
        (box_fields, replace(solved_yagi, unit=solved.unit), "a.hfe", "no unit of length"),
        (box_fields, holding(solved_yagi, two_dipoles(LOSSY)), "a.efe", "lossy ground"),
        (box_fields, holding(solved_yagi, wide), "a.efe", "rows"),
        (patterns, holding(solved_yagi, two_dipoles(LOSSY)), "a.sph", "lossy ground"),
        (patterns, holding(solved_yagi, wide), "a.sph", "far from the origin"),
    ):
        with pytest.raises(InputError, match=cause):
            module.write(dataset, View(), tmp_path / name, False)
    assert not list(tmp_path.iterdir())
