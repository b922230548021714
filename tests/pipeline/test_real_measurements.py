"""Real measurements: through a probe, out of place, on several planes, with no phase, or over a board."""

import json
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

import mcviewer
from mcviewer.data.elements import Elements
from mcviewer.data.examples import resource
from mcviewer.pipeline.derived.scan import predicted
from mcviewer.scene.builder import SceneBuilder
from mcviewer.scene.trust import DOUBTFUL, GOOD, verdict
from mcviewer.scene.view import dataset_view
from mcviewer.scene.volume.probes import crossing
from mcviewer.solver.model.measurements import Measurements, transverse_bases
from mcviewer.solver.model.pose import Pose
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring.current_error import current_errors
from mcviewer.solver.sources.directions import add_noise, spread_evenly
from tests import nec, ranges
from tests.ranges import scan_dataset, up_to_a_factor
from tests.scans import aperture_scan, dipole_fields, plane
from tests.support import relative

K = 2 * np.pi


def solved(data, **settings):
    return mcviewer.reconstruct(data, "adaptive", grid=21, **settings).results["adaptive"]


def reopened(data, result, path):
    mcviewer.save(data.adding(result), path, compact=True)
    return mcviewer.load(path).results["adaptive"]


def pattern_error(result, points, lowest, **moments):
    directions = spread_evenly(200, lowest)
    true = dipole_fields(1e6 * directions, K, points, **moments)[1]
    return up_to_a_factor(radiate(result.field.dipoles, Measurements(directions, np.full(200, K), true)), true)


def test_a_probes_own_pattern_is_taken_out(tmp_path):
    """nec2c solved the antenna and the probe together, at each point."""
    (tmp_path / "a.out").write_text(nec.run((Path(__file__).parents[1] / "data" / "probe-antenna.nec").read_text()))
    true = mcviewer.load(tmp_path / "a.out").measurements
    true = true.select(true.directions[:, 2] > 0.707)
    data = mcviewer.load("probe-scan")
    plain, corrected = solved(data), solved(data, probe="probe.out")
    assert up_to_a_factor(radiate(plain.field.dipoles, true), true.values) > 0.09
    assert up_to_a_factor(radiate(corrected.field.dipoles, true), true.values) < 0.02
    assert "No probe was corrected for, which matters beyond" in verdict(data, plain).sentence
    assert "No probe" not in verdict(data, corrected).sentence and "probe.out" in corrected.details["corrections"][0]
    again = reopened(data, corrected, tmp_path / "a.h5")
    assert relative(predicted(data.scan, again, np.arange(len(data.scan))), data.scan.values[:, 0]) < 0.01
    with h5py.File(tmp_path / "a.h5") as file:
        assert file.attrs["format_version"] == 4


def through_a_waveguide(positions, looks, axes, points, moments):
    """By reciprocity, with the TE10 field of an opening of 0.75 × 0.35 wavelengths."""
    x, y = np.reshape(np.meshgrid(np.linspace(-0.14, 0.14, 5), np.linspace(-0.33, 0.33, 9)), (2, -1))
    across, values = np.cross(looks, axes), 0
    for u, v in zip(x, y, strict=True):
        e, h = dipole_fields(positions + u * axes + v * across, K, points, moments)
        values += np.cos(np.pi * v / 0.75) * np.sum(0.745 * e * axes - 376.73 * h * across, axis=1)
    return Scan(positions, axes, np.zeros(len(axes), bool), np.full(len(axes), K), values[:, None])


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["plane", "cylinder", "sphere"])
def test_an_open_waveguide_is_corrected_for_on_any_surface(shape):
    points, moments = np.array([(0.7, -0.4, 0), (-0.8, 0.3, 0)]), np.array([(1, 0.4j, 0), (0.3, 0.8j, 0)])
    if shape == "plane":
        positions = plane(23, 0.45, 1.5)
        looks = np.tile([0.0, 0, -1], (len(positions), 1))
    elif shape == "sphere":
        positions, looks = 2 * spread_evenly(260), -spread_evenly(260)
    else:
        phi, z = np.reshape(np.meshgrid(np.arange(24) * np.pi / 12, np.linspace(-4, 4, 19)), (2, -1))
        looks = -np.column_stack([np.cos(phi), np.sin(phi), 0 * z])
        positions = -1.8 * looks + np.outer(z, [0, 0, 1])
    axes = transverse_bases(-looks).reshape(-1, 3)
    data = scan_dataset(through_a_waveguide(positions.repeat(2, 0), looks.repeat(2, 0), axes, points, moments))
    where = {"support": "z=0", "sources": "electric"} | ({} if shape == "plane" else {"center": (0, 0, 0), "side": 2})
    plain, corrected = (
        pattern_error(solved(data, probe=probe, **where), points, 0.6, electric=moments)
        for probe in (None, "waveguide:75x35cm")
    )
    assert corrected < 0.03 and plain > 2 * corrected


@pytest.mark.parametrize(
    ("data", "probe", "cause"),
    [
        ("horn", "probe.out", "probe.out has no pattern at 9.5 GHz, only at 3 GHz"),
        ("horn", "waveguide:WR28", "its cutoff is at 21.0"),
        ("horn", "waveguide:WR91", "WR91 is no waveguide"),
        ("horn", "waveguide:wide", "no such size"),
        ("horn", "dipole:15", "give its unit"),
        ("horn", "horn", "must hold a far-field pattern"),
        ("horn", "missing.ffe", "missing.ffe"),
        ("yagi", "dipole", "only a near-field scan"),
    ],
)
def test_a_probe_that_does_not_suit_is_refused_by_name(data, probe, cause):
    with pytest.raises(mcviewer.InputError, match=cause):
        mcviewer.reconstruct(data, probe=probe)


@pytest.fixture(scope="module")
def yagi():
    return mcviewer.load("yagi", frequencies="300MHz")


SMALL_MOVE = Pose(Rotation.from_euler("z", 3.1, degrees=True).as_matrix(), np.array([0.02, 0, 0]))


@pytest.mark.parametrize("pose", [SMALL_MOVE, ranges.random_pose(3, 1.0)], ids=["a little", "anyhow"])
def test_wires_are_moved_to_where_the_antenna_stood(yagi, pose, tmp_path):
    data = ranges.out_of_place(yagi, pose)
    result = solved(data, support="yagi")
    assert current_errors(result.field.dipoles, pose.of_dipoles(yagi.reference.dipoles))[0] < 0.03
    assert not result.wires().flagged and "The antenna was moved" in result.details["corrections"][0]
    if pose is SMALL_MOVE:
        assert result.details["pose"]["shift"] == pytest.approx(pose.shift, abs=0.003)
        assert result.details["pose"]["turn_degrees"] == pytest.approx([0, 0, 3.1], abs=0.3)
        unmoved = solved(data, support="yagi", align="none")
        assert unmoved.setup.is_perfect and unmoved.metrics["data_misfit"] > 1.2 * result.metrics["data_misfit"]
    again = reopened(data, result, tmp_path / "a.h5")
    assert again.setup.pose.turn == pytest.approx(result.setup.pose.turn)
    assert data.adding(again).drawn_wires == pytest.approx(result.setup.pose.of(yagi.wires), abs=1e-3)


def test_a_stored_file_of_version_4_opens():
    """It holds the example Yagi in the small move's pose, found on its wires."""
    result = mcviewer.load(Path(__file__).parents[1] / "data" / "version-4.h5").results["adaptive"]
    assert result.setup.pose.shift == pytest.approx(SMALL_MOVE.shift, abs=0.003) and not result.wires().flagged


def test_data_that_need_no_move_get_none(yagi):
    assert solved(ranges.out_of_place(yagi, Pose()), support="yagi").details["corrections"] == []


def test_a_fault_is_not_explained_away_by_a_move():
    broken = mcviewer.load("broken-yagi", frequencies="300MHz")
    in_place, moved = (solved(ranges.out_of_place(broken, pose), support="yagi") for pose in (Pose(), SMALL_MOVE))
    assert in_place.setup.is_perfect and not moved.setup.is_perfect
    assert next(iter(moved.wires().flagged.items())) == next(iter(in_place.wires().flagged.items()))


@pytest.mark.slow
def test_elements_are_moved_and_keep_their_names():
    data = mcviewer.load("array")
    pose = Pose(Rotation.from_euler("zx", [12, 5], degrees=True).as_matrix(), np.array([0.15, -0.1, 0.2]))
    elements = resource("array-elements.csv")
    usual, moved = (solved(ranges.out_of_place(data, one), elements=elements) for one in (Pose(), pose))
    assert usual.setup.is_perfect and moved.elements().flagged.keys() == usual.elements().flagged.keys() != set()
    centers = Elements.recalled(moved.parameters["elements"]).boxes.centers
    assert moved.setup.pose.of(centers) == pytest.approx(pose.of(centers), abs=0.1)


@pytest.mark.slow
def test_a_mesh_is_moved(tmp_path):
    corners = np.array([(0, 0, 0), (0.9, 0, 0), (0.2, 0.6, 0), (0.3, 0.1, 0.7)])
    plates = trimesh.Trimesh(corners, [[0, 1, 2], [0, 1, 3]])
    plates.export(tmp_path / "a.stl")
    points, faces = trimesh.sample.sample_surface(plates, 200, seed=0)
    moments = np.cross(plates.face_normals[faces], [0.3, 1, 0.8]) * np.exp(3j * points[:, :1])
    pose = Pose(Rotation.from_euler("y", 20, degrees=True).as_matrix(), np.array([0.2, 0.4, -0.3]))
    directions = spread_evenly(600)
    values = 1e6 * dipole_fields(1e6 * directions, K, pose.of(points), moments @ pose.turn.T)[1]
    data = replace(scan_dataset(None), far_field=add_noise(Measurements(directions, np.full(600, K), values), 40, 0))
    result = solved(data, support=tmp_path / "a.stl")
    assert result.surface.triangles == pytest.approx(pose.of(plates.triangles), abs=0.12)


def two_planes(listed, true, gain, wavenumbers=(0.9 * K, K, 1.1 * K)):
    scan = aperture_scan(np.vstack([plane(21, 0.45, z) for z in true]), ("Ex",), wavenumbers)
    is_far = scan.positions[:, 2] == true[1]
    positions = np.column_stack([scan.positions[:, :2], np.where(is_far, listed[1], listed[0])])
    values = scan.values * np.where(is_far, gain, 1)[:, None]
    return scan_dataset(add_noise(replace(scan, positions=positions, values=values), 40, 0))


@pytest.mark.parametrize("side", [1, pytest.param(-1, marks=pytest.mark.slow)])
def test_a_further_plane_gets_its_offset_and_its_gain(side, tmp_path):
    """The listed frame has its origin on the first plane."""
    data = two_planes((0, 3.0 * side), (2.0 * side, 4.8 * side), 0.8 * np.exp(0.5j))
    result = solved(data)
    planes, far = result.setup.planes, int(side > 0)
    assert planes.offsets[far] == pytest.approx(-0.2 * side, abs=0.03) and planes.offsets[1 - far] == 0
    assert np.abs(planes.gains[:, far]) == pytest.approx(0.8, abs=0.02)
    assert "lay at" in result.details["corrections"][0] and result.details["cone_axis"] == [0, 0, side]
    between = aperture_scan(plane(15, 0.45, 3.5 * side), ("Ex",))
    found = radiate(result.field.dipoles, replace(between, positions=between.positions - (0, 0, 2 * side)))
    assert relative(found, between.values) < 0.03
    rows, again = data.scan.rows_by_frequency()[0], reopened(data, result, tmp_path / "a.h5")
    assert relative(predicted(data.scan, again, rows), data.scan.values[rows, 0]) < 0.03


@pytest.mark.slow
def test_planes_that_are_as_listed_are_left_so():
    assert solved(two_planes((2.0, 4.8), (2.0, 4.8), 1.0, [K])).details["corrections"] == []


def amplitude_table(path, heights, heading="mag(Ex)", level=np.abs):
    scan = aperture_scan(np.vstack([plane(21, 0.45, z) for z in heights]), ("Ex",))
    rows = np.column_stack([np.full(len(scan), 299.792458), scan.positions, level(scan.values)])
    np.savetxt(path, rows, "%.7g", ",", header=f"frequency [MHz],x [m],y [m],z [m],{heading}", comments="")
    return path


@pytest.mark.parametrize("heading", ["Ex [dB]", "power [dBm]"])
def test_levels_in_decibels_are_amplitudes(tmp_path, heading):
    linear = mcviewer.load(amplitude_table(tmp_path / "a.csv", (2, 4))).scan
    path = amplitude_table(tmp_path / "b.csv", (2, 4), heading, lambda values: 20 * np.log10(np.abs(values)))
    found = mcviewer.load(path, **({} if "Ex" in heading else {"component": "Ex"})).scan
    assert not found.has_phase and up_to_a_factor(found.values, linear.values) < 1e-5


def test_amplitudes_on_two_planes_give_the_complex_field(cli, tmp_path):
    amplitude_table(tmp_path / "a.csv", (2, 4.5))
    status, output, _ = cli("reconstruct", "a.csv", "-o", "a.h5", "--method", "adaptive", "--json", "--compact")
    assert status == 0 and "phases were found" in json.loads(output)["results"]["adaptive"]["details"]["corrections"][0]
    data, true = mcviewer.load(tmp_path / "a.h5"), aperture_scan(plane(15, 0.45, 6.0), ("Ex",))
    result = data.results["adaptive"]
    assert up_to_a_factor(radiate(result.field.dipoles, true), true.values) < 0.06
    assert relative(predicted(data.scan, result, np.arange(len(data.scan))), data.scan.values[:, 0]) < 0.03


def test_amplitudes_on_one_plane_open_and_ask_for_a_second(tmp_path):
    one, other = amplitude_table(tmp_path / "a.csv", [2]), amplitude_table(tmp_path / "b.csv", [4])
    assert "needs a second plane. Measure one about 2" in " ".join(mcviewer.load(one).notices)
    assert "second plane" not in " ".join(mcviewer.load([one, other]).notices)
    with pytest.raises(mcviewer.InputError, match="needs a second plane"):
        mcviewer.reconstruct(one)
    mcviewer.export(one, tmp_path / "scan.png", what="scan", size=(400, 300))
    with pytest.raises(mcviewer.InputError, match="only one has phases"):
        mcviewer.load([one, "horn"])


def test_a_boards_trace_is_resolved_and_measured():
    done = mcviewer.reconstruct(ranges.board(), "adaptive")
    result, view = done.results["adaptive"], dataset_view(done)
    assert verdict(done, result).level == GOOD and "at a blur of 2 mm" in verdict(done, result).sentence
    (x, y, _), picture = result.axes(), result.magnitude().max(axis=0)
    assert np.ptp(x) < 0.06 and picture[np.abs(y - 0.009).argmin(), 50] > 10 * picture[50, 50] and view.arrows

    scene = SceneBuilder().build(done, view)
    across = (np.array([(-4, -14), (-3, -2)]) * 1e-3 - scene.center[:2]) / scene.side
    found = crossing(scene, scene.layers[0], replace(view, profile=tuple(across.ravel())))
    assert found == pytest.approx(ranges.TRACE_AMPERES, rel=0.1)

    points = plane(9, 3e-3, 4e-3)
    fields = mcviewer.near_field(done, points)
    assert fields.H_trusted.all() and relative(fields.H, ranges.trace_fields(points)[1]) < 0.05
    assert not fields.E_trusted.any() and not fields.trusted.any()


def horn_table(path, scale=1.0, phase_unit="deg"):
    scan = aperture_scan(plane(13, 0.4, 2.0), ("Ex",))
    columns = 0.1 * scale * scan.positions, np.abs(scan.values), np.angle(scan.values.conj(), phase_unit == "deg")
    heading = "frequency [GHz],x [m],y [m],z [m],mag(Ex),phase(Ex) [deg]"
    np.savetxt(path, np.column_stack([np.full(len(scan), 2.998), *columns]), "%.7g", ",", header=heading, comments="")
    return path


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"scale": 10}, "step is 4 wavelengths, and its size 48. Millimetres may have been read as centimetres"),
        ({"scale": 1000}, "step is 400 wavelengths, and its size 4,800. Millimetres may have been read as metres"),
        ({"scale": 0.001}, "Metres may have been read as millimetres"),
        ({"phase_unit": "rad"}, "probably in radians"),
    ],
)
def test_a_unit_that_cannot_be_right_is_named_on_opening(tmp_path, fault, cause):
    right = mcviewer.load(horn_table(tmp_path / "a.csv"), convention="engineering")
    assert not right.notices and mcviewer.describe(right)["scan"]["step_in_wavelengths"] == pytest.approx(0.4, abs=1e-3)
    assert cause in " ".join(mcviewer.load(horn_table(tmp_path / "b.csv", **fault)).notices)


def test_such_data_are_refused_or_called_doubtful(tmp_path):
    with pytest.raises(mcviewer.InputError, match="unit of length"):
        mcviewer.reconstruct(horn_table(tmp_path / "a.csv", 1000))
    done = mcviewer.reconstruct(horn_table(tmp_path / "b.csv", phase_unit="rad"), "adaptive", grid=11)
    found = verdict(done, done.results["adaptive"])
    assert found.level == DOUBTFUL and "radians" in found.sentence
