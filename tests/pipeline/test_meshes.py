"""Currents on meshes, from spherical scans whose truth is a closed form."""

import json
from dataclasses import replace

import numpy as np
import pytest
import pyvista
import trimesh

import mcviewer
from mcviewer.data.dataset import Dataset
from mcviewer.data.examples import PRESETS, resource
from mcviewer.io.meshes import read_triangles
from mcviewer.pipeline.derived.surface import surface_currents
from mcviewer.scene.trust import verdict
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.source_model import PER_FREQUENCY, SourceModel
from mcviewer.solver.model.support import areas_and_normals
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring.current_error import pattern_errors
from mcviewer.solver.sources.directions import add_noise, spread_evenly
from tests import dishes, meshes
from tests.data import dish as example
from tests.scans import dipole_fields, scan_of
from tests.support import relative

PARTS = PRESETS["dish"]["support"]


@pytest.fixture(scope="module")
def dish():
    return mcviewer.reconstruct("dish", "adaptive", support=PARTS, grid=41)


def in_metres(dipoles):
    """With the same field as in wavelengths."""
    unit = example.WAVELENGTH
    scaled = dipoles.points * unit, dipoles.moments * unit**2, None, dipoles.magnetic * unit**2
    return Dipoles(dipoles.wavenumbers / unit, *scaled)


def test_the_dish_has_its_pattern_and_its_dent(dish):
    result = dish.results["adaptive"]
    dented, perfect = (in_metres(dishes.currents(example.DIAMETER, depth)) for depth in (example.DEPTH, 0))
    error = pattern_errors(result.field.dipoles, dented)[0]
    assert error < 0.03 and pattern_errors(result.field.dipoles, perfect)[0] > 0.15
    assert (
        error / 3 < result.metrics["estimated_error"] < 3 * error and "in its pattern" in verdict(dish, result).sentence
    )
    assert result.details["sources"] == "both" and result.details["converged"]

    found = surface_currents(result, 0)
    centers, current = found.triangles.mean(axis=1) / example.WAVELENGTH, found.densities["J"][:, 0]
    to_feed = np.linalg.norm(centers - dishes.focus(example.DIAMETER), axis=1)
    lit = (found.parts == 0) & (np.hypot(*centers.T[:2]) < 0.42 * example.DIAMETER)
    phases = current[lit] * np.exp(-2j * np.pi * to_feed[lit])
    latest = centers[lit][np.angle(phases / phases.mean()).argmax()]
    assert latest[:2] == pytest.approx(np.multiply(dishes.DENT, example.DIAMETER), abs=0.6)


@pytest.mark.slow
def test_a_part_can_be_switched_off(tmp_path):
    dish = mcviewer.reconstruct("dish", "adaptive", support=PARTS, sources="electric", grid=11)
    (feed,), (reflector,) = (mcviewer.region_power(dish, name) for name in ("dish-feed", "parts/dish-reflector.stl"))
    assert (feed.alone, feed.rest) == pytest.approx((reflector.rest, reflector.alone)) and feed.alone > 0.3
    mcviewer.export(dish, tmp_path / "bare.ffe", without="dish-reflector")
    bare = mcviewer.load(tmp_path / "bare.ffe").measurements
    # The feed alone looks down.
    assert bare.directions[np.linalg.norm(bare.values, axis=1).argmax(), 2] < -0.7
    with pytest.raises(mcviewer.InputError, match="one of dish-reflector, dish-feed"):
        mcviewer.region_power(dish, "arm")


def test_the_mesh_is_saved_with_the_result_and_exported_for_vtk(dish, tmp_path):
    mcviewer.save(dish, tmp_path / "a.h5", compact=True)
    mcviewer.export(tmp_path / "a.h5", tmp_path / "a.vtp")
    mesh, result = pyvista.read(tmp_path / "a.vtp"), dish.results["adaptive"]
    assert mesh.area == pytest.approx(result.surface.area, rel=1e-4) and set(mesh["part"]) == {0, 1}
    areas = mesh.compute_cell_sizes()["Area"]
    for symbol, moments in ("J", result.moments), ("M", result.magnetic_moments):
        total = areas @ (mesh[f"{symbol} real"] - 1j * mesh[f"{symbol} imaginary"])
        assert np.linalg.norm(total - moments[0].sum(axis=0)) < 0.01 * np.abs(moments).sum()
    assert mesh["J dB"].max() == 0
    with pytest.raises(mcviewer.InputError, match="--support"):
        mcviewer.export(dish.with_results([replace(result, surface=None)]), tmp_path / "b.vtp")


@pytest.mark.slow
def test_parts_in_other_formats_and_units_give_the_same_current(dish, cli):
    for name, suffix in zip(PARTS, (".obj", ".ply"), strict=True):
        trimesh.load(resource(name)).apply_scale(1e3).export(f"part{suffix}")
    words = (
        "reconstruct",
        "dish",
        "-o",
        "a.h5",
        "--method",
        "adaptive",
        "--support",
        "part.obj",
        "--support",
        "part.ply",
    )
    status, _, errors = cli(*words)
    assert status and "--mesh-unit" in errors
    status, output, _ = cli(*words, "--mesh-unit", "mm", "--json", "--compact")
    assert status == 0 and json.loads(output)["results"]["adaptive"]["parameters"]["support"] == [
        "part.obj",
        "part.ply",
    ]
    again = mcviewer.load("a.h5").results["adaptive"]
    assert again.surface.names == ("part", "part 2")
    assert pattern_errors(again.field.dipoles, dish.results["adaptive"].field.dipoles)[0] < 0.02


@pytest.mark.sweep
@pytest.mark.parametrize("kind", ["obj", "ply", "ascii ply"])
def test_a_mesh_that_is_cut_short_or_is_none_is_refused(tmp_path, kind):
    ball, path = trimesh.creation.icosphere(2), tmp_path / f"a.{kind[-3:]}"
    ball.export(path, **({"encoding": "ascii"} if "ascii" in kind else {}))
    np.testing.assert_allclose(read_triangles(path), ball.triangles, atol=1e-6)
    whole = path.read_bytes()
    for damaged in b"frequency,x\n1,2\n", whole[: len(whole) // 4], *[whole[:-200]] * ("ply" in kind):
        path.write_bytes(damaged)
        with pytest.raises(mcviewer.InputError, match="export the surface"):
            read_triangles(path)


POINTS, MOMENTS = np.array([(0.15, -0.1, 0.05), (-0.2, 0.1, -0.1)]), np.array([(1, 0.4j, 0), (0, 0.3, 0.8j)])


@pytest.fixture
def enclosed():
    positions = 4 * spread_evenly(300)
    fields = np.array(dipole_fields(positions, 2 * np.pi, POINTS, MOMENTS))[:, None]
    scan = add_noise(scan_of(positions, [2 * np.pi], fields, ("Ex", "Ey", "Ez")), 50, 0)
    return Dataset("two dipoles", None, scan=scan, source=SourceModel(PER_FREQUENCY))


@pytest.mark.slow
def test_with_no_field_inside_the_currents_are_the_true_tangential_fields(enclosed, tmp_path):
    ball = trimesh.creation.icosphere(3, 0.9)
    support, errors = meshes.write_stl(tmp_path / "ball.stl", ball.triangles), []
    for settings in {"sources": "both"}, {"zero_field": True}:
        result = mcviewer.reconstruct(enclosed, "adaptive", support=support, grid=21, **settings).results["adaptive"]
        found = surface_currents(result, 0)
        normals = areas_and_normals(found.triangles)[1]
        e, h = dipole_fields(found.triangles.mean(axis=1), 2 * np.pi, POINTS, MOMENTS)
        errors.append(
            [
                relative(found.densities["J"], np.cross(normals, h)),
                relative(found.densities["M"], -np.cross(normals, e)),
            ]
        )
        assert relative(radiate(result.field.dipoles, enclosed.scan), enclosed.scan.values) < 0.02
    assert max(errors[1]) < 0.12 and np.all(np.less(errors[1], errors[0])), errors


def test_no_field_inside_needs_a_closed_mesh(enclosed, tmp_path):
    bowl = meshes.write_stl(tmp_path / "bowl.stl", dishes.reflector(1.5, 4))
    for support in bowl, None:
        with pytest.raises(mcviewer.InputError, match="closed"):
            mcviewer.reconstruct(enclosed, "adaptive", support=support, zero_field=True)


def sphere_table(path, radius, pole_error=0.0):
    """A line source six wavelengths long, at 1 GHz, with each pole once for every φ."""
    theta, phi = np.radians(np.reshape(np.meshgrid(np.arange(0, 181, 6), np.arange(0, 360, 6)), (2, -1)))
    outward, *bases = np.moveaxis(dishes.spherical_bases(theta, phi), 1, 0)
    points = np.outer(np.linspace(-0.9, 0.9, 13), (0.8, 0.6, 0))
    field = dipole_fields(radius * outward, 20.958, points, np.tile([0, 1, 0.2j], (13, 1)))[0]
    parts = np.sum(field * bases, axis=2).T.conj() * (1 + pole_error * (theta == 0) * np.cos(3 * phi))[:, None]
    rows = np.column_stack(
        [np.full(len(phi), 1e9), np.full(len(phi), radius), *np.degrees([theta, phi]), parts.copy().view(float)]
    )
    heading = "frequency [Hz],r [m],theta [deg],phi [deg],Re(Etheta),Im(Etheta),Re(Ephi),Im(Ephi)"
    np.savetxt(path, rows, "%.7g", ",", header=heading, comments="")
    return path


def test_a_table_inside_the_far_field_distance_says_so(tmp_path):
    near, far = (sphere_table(tmp_path / f"{radius}.csv", radius) for radius in (4, 400))
    notices = [" ".join(mcviewer.load(*source, convention="engineering").notices) for source in ([near], [far])]
    assert ["This is a near-field scan: the probes are 4 m away" in text for text in notices] == [True, False]
    assert "near" not in " ".join(mcviewer.load(near, part="far").notices)


def test_a_poles_readings_are_used_however_they_differ(tmp_path):
    dataset = mcviewer.load(sphere_table(tmp_path / "a.csv", 4, pole_error=0.4), part="near")
    assert any("at a pole differ by 27%" in notice for notice in dataset.notices)
    assert np.sum(dataset.scan.positions[:, 2] > 3.9999) > 20
