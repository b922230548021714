import csv

import numpy as np
import pytest
from pypdf import PdfReader

import mcviewer
from mcviewer.cli.main import main
from mcviewer.pipeline.derived.scan import components_of
from mcviewer.scene.antenna.pattern import PatternBuilder
from mcviewer.scene.antenna.scan import ScanBuilder
from mcviewer.scene.builder import SceneBuilder
from mcviewer.scene.view import View
from mcviewer.solver.model import sphere
from tests import apertures
from tests.apertures import SIDE, aperture, planar, with_result, with_zero_fill


def table(path):
    return list(csv.DictReader(line for line in path.read_text().splitlines() if not line.startswith("#")))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def test_a_magnetic_result_is_shown_as_m_in_volts():
    data = planar()
    scene, result = SceneBuilder().build(data, View()), data.results["adaptive"]
    assert (scene.quantity, scene.value_unit) == ("|M|", "V/m²")
    step = np.diff(result.axes()[0])[0]
    assert result.magnitude().sum() * step**3 == pytest.approx(25e-4, rel=0.1)
    assert scene.peak == pytest.approx(result.magnitude().max(), rel=1e-3)
    assert SceneBuilder().build(data, View(quantity="y", phase=30)).quantity == "My(t)"
    with pytest.raises(mcviewer.InputError, match="is magnetic"):
        result.current(kind="electric")


def test_the_two_kinds_never_share_a_scale(tmp_path):
    data = with_result(planar(electric=1e-7), aperture(), "min-norm")
    magnetic, electric = (SceneBuilder().build(data, View(kind=kind)) for kind in ("magnetic", "electric"))
    assert [len(scene.layers) for scene in (magnetic, electric)] == [2, 1]
    assert (electric.quantity, electric.value_unit) == ("|J|", "A/m²") and 0 < electric.peak < magnetic.peak / 100
    mcviewer.export(data, tmp_path / "a.pdf", what="slices", show="electric,x")
    text = PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert "|Jx|" in text and "No electric current in min-norm" in " ".join(text.split())


def test_files_hold_both_kinds(tmp_path):
    data = planar(electric=1e-7)
    for name, what in ("a.npz", None), ("a.vti", None), ("a.csv", "dipoles"):
        mcviewer.export(data, tmp_path / name, what=what)
    arrays, result = np.load(tmp_path / "a.npz"), data.results["adaptive"]
    assert np.allclose(arrays["adaptive/magnetic_magnitude"], result.magnitude(kind="magnetic"), rtol=1e-3)
    assert np.allclose(arrays["adaptive/magnitude"], result.magnitude(), rtol=1e-3)
    assert np.array_equal(arrays["adaptive/magnetic_moments"], result.magnetic_moments)
    assert b'"adaptive magnetic current"' in (tmp_path / "a.vti").read_bytes()
    assert column(table(tmp_path / "a.csv"), "magnetic_my_im") == pytest.approx(1e-4 * np.sin(0.5))


def test_a_region_switches_magnetic_current_off(tmp_path):
    data, everything = planar(), "-1:1,-1:1,-1:1"
    assert mcviewer.region_power(data, everything)[0].alone == pytest.approx(1)
    mcviewer.export(data, tmp_path / "a.csv", what="pattern", without=everything)
    assert not column(table(tmp_path / "a.csv"), "Etheta_re").any()


def test_the_pattern_says_what_the_scan_vouches_for(tmp_path, capsys):
    data = planar()
    mcviewer.export(data, tmp_path / "a.csv", what="pattern")
    rows = table(tmp_path / "a.csv")
    theta, vouched = column(rows, "theta_deg"), column(rows, "vouched")
    assert vouched[theta < 44].all() and not vouched[theta > 46].any()
    mcviewer.export(data, tmp_path / "a.ffe")
    assert "only within 45 degrees of +z" in (tmp_path / "a.ffe").read_text()
    mcviewer.save(data, tmp_path / "a.h5")
    assert main(["export", str(tmp_path / "a.h5"), "-o", str(tmp_path / "a.ffs")]) == 0
    assert "only within 45 degrees of +z" in capsys.readouterr().err

    (picture,) = PatternBuilder().build(data, View(), np.eye(3)).board.groups[0]
    stripes = (picture.marks[0].colors[..., :3] == (0xB4, 0xB9, 0xC2)).all(axis=-1).any(axis=1)
    assert not stripes[: len(stripes) // 4 - 2].any() and stripes[len(stripes) // 4 + 2 :].all()
    cut = PatternBuilder().build(data, View(pattern_form="cuts"), np.eye(3)).board.groups[0][0]
    (dashes,) = (mark for mark in cut.marks if mark.kind == "dashes")
    assert np.isfinite(dashes.points[:, 0]).mean() == pytest.approx(0.25, abs=0.01)


def test_the_near_field_is_trusted_on_the_probes_side():
    data = planar()
    assert np.allclose(mcviewer.near_field(data, data.scan.positions[:9]).E[:, 0], data.scan.values[:9, 0])
    found = mcviewer.near_field(data, [(0.02, 0.03, z) for z in (0.2, 0.001, -0.2)])
    assert found.trusted.tolist() == [True, False, False]


def test_the_scans_table_has_each_results_residual(tmp_path):
    data = with_zero_fill(planar())
    mcviewer.export(data, tmp_path / "a.csv", what="scan")
    rows, values = table(tmp_path / "a.csv"), data.scan.values[:, 0]
    exact, filled = rows[: len(values)], rows[len(values) :]
    assert (exact[0]["component"], exact[-1]["component"], filled[0]["label"]) == ("Ex", "Ey", "zero-fill")
    assert np.abs(column(exact, "residual_re")).max() < 1e-9 * np.abs(values).max()
    assert column(filled, "residual_im") == pytest.approx(values.imag * (1 - column(filled, "used")))
    mcviewer.export(data, tmp_path / "a.pdf", what="scan", field="phase_Ex")
    assert "Ex in degrees" in PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    with pytest.raises(mcviewer.InputError, match="has Ex, Ey"):
        mcviewer.export(data, tmp_path / "b.pdf", what="scan", field="Hz")


def test_a_planar_scan_is_drawn_upright_with_one_pixel_for_each_probe():
    (measured, _, filled), (_, _, error) = ScanBuilder().build(with_zero_fill(planar()), View()).board.groups
    pictures = [one.marks[0].colors for one in (measured, filled, error)]
    row, place = np.unravel_index(pictures[0][..., 1].argmax(), (SIDE, SIDE))
    assert pictures[0].shape == (SIDE, SIDE, 4) and (row, place) == (8, 11)
    # On one scale, what zero-fill lacks is exactly its residual.
    assert np.array_equal(pictures[1][:, :10], pictures[0][:, :10])
    assert np.array_equal(pictures[2][:, 10:], pictures[0][:, 10:]) and error.title == "Residual 100.0%"


def test_a_spherical_scan_is_unrolled():
    theta, phi = (part.ravel() for part in np.meshgrid(np.radians(range(10, 180, 10)), np.radians(range(0, 360, 15))))
    axes = np.vstack(
        [sphere.directions_at(theta + np.pi / 2, phi), np.column_stack([-np.sin(phi), np.cos(phi), 0 * phi])]
    )
    data = apertures.scanned(np.tile(0.2 * sphere.directions_at(theta, phi), (2, 1)), axes, aperture())
    assert {one.name: len(rows) for one, rows in components_of(data.scan).items()} == {"Etheta": 408, "Ephi": 408}
    colors = ScanBuilder().build(data, View()).board.groups[0][0].marks[0].colors
    assert colors.shape == (17, 24, 4) and colors[..., 3].all()


def test_info_describes_a_scan_and_a_plan_refuses_it(tmp_path):
    facts = mcviewer.describe(planar())
    assert facts["scan"] == {
        "points": SIDE**2,
        "components": ["Ex", "Ey"],
        "plane": {"axis": "z", "place": 0.1},
        "has_phase": True,
        "step_in_wavelengths": pytest.approx(0.5),
        "size_in_wavelengths": pytest.approx(10),
    }
    with pytest.raises(mcviewer.InputError, match="near-field scan"):
        mcviewer.plan(tmp_path / "a.csv", after=planar(), add=5)
