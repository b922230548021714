"""The aperture's table, the report, and lengths with their units."""

from hashlib import sha256

import numpy as np
import pytest
from pypdf import PdfReader

import mcviewer
from tests import ranges, scans
from tests.units import units, write_pattern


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


def test_a_scan_of_one_component_says_nothing_of_the_polarization(solved_scan):
    alone = ranges.scan_dataset(scans.aperture_scan(scans.plane(15, 0.45, 2.5), ("Ex",)))
    (beam,) = mcviewer.antenna_figures(mcviewer.reconstruct(alone, "min-norm", support="z=0", grid=21))
    assert beam.directivity_dbi > 10 and beam.axial_ratio_db is beam.cross_polar_db is beam.polarization is None
    assert mcviewer.antenna_figures(solved_scan)[0].axial_ratio_db is not None


def test_a_report_names_its_files_by_their_hashes_and_keeps_their_names_as_text(tmp_path):
    good, _, faulty, _ = units(3, n=3)
    paths = tmp_path / "good.csv", tmp_path / "$x^2$ <b>.csv"
    for unit, path in zip((good, faulty), paths, strict=True):
        write_pattern(unit.measurements, path)
    done = mcviewer.reconstruct(paths[1], "min-norm", against=paths[0], support="z=0", grid=21)
    mcviewer.export(done, tmp_path / "a.pdf", what="report")
    pages = [page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages]
    text = "".join("".join(pages).split())
    assert 2 <= len(pages) <= 5 and all(sha256(path.read_bytes()).hexdigest() in text for path in paths)
    assert all(words in text for words in ("$x^2$<b>.csv", "dead", "--against", mcviewer.__version__))
