"""The aperture's table, the report, and lengths with their units."""

import numpy as np
import pytest

import mcviewer
from tests import ranges, scans


@pytest.fixture(scope="module")
def solved_scan():
    """The sheet lies a wavelength before the antenna."""
    data = ranges.scan_dataset(scans.aperture_scan(scans.plane(25, 0.45, 2.5)))
    return mcviewer.reconstruct(data, "adaptive", support="z=100cm", grid=21)


@pytest.mark.parametrize("millimetres", [700, 1500])
def test_the_aperture_behind_and_before_the_sheet_opens_as_a_scan_of_the_true_field(solved_scan, tmp_path, millimetres):
    mcviewer.export(solved_scan, tmp_path / "a.csv", what="aperture", plane=f"z={millimetres}mm")
    scan = mcviewer.load(tmp_path / "a.csv").scan
    assert np.allclose(scan.positions[:, 2], millimetres / 1000)
    points, moments = scans.aperture()
    true = np.sum(scans.dipole_fields(scan.positions, 2 * np.pi, points, magnetic=moments)[0] * scan.axes, axis=1)
    assert np.linalg.norm(scan.values[:, 0] - true) < 0.1 * np.linalg.norm(true)


def test_lengths_carry_their_units(solved_scan):
    assert np.allclose(solved_scan.results["adaptive"].points[:, 2], 1)
    done = mcviewer.reconstruct("yagi", "min-norm", frequencies="300MHz", side="150cm", center="0,0,2in", grid=21)
    cube = done.results["min-norm"].field.cube
    assert cube.side == pytest.approx(1.5) and cube.center == pytest.approx((0, 0, 0.0508))
