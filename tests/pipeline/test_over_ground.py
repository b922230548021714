"""What follows from a current over a ground, against NEC."""

import csv
import re
from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.data.diagnosis import diagnose
from mcviewer.data.elements import Element, Elements
from mcviewer.pipeline.next_samples import next_samples
from mcviewer.scene.antenna.near_field import field_plane
from mcviewer.scene.antenna.pattern import PatternBuilder
from mcviewer.scene.view import View
from mcviewer.solver.estimation.arrays.coupling import mutual_impedances
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.surroundings import Ground
from tests import nec
from tests.grounds import PERFECT, SOIL, SOMMERFELD, antenna, opened, printout, with_true_result

NEAR = (1.0, 0.3, 0.5), (0.2, -0.1, 1.6), (-0.9, 0.8, 0.3), (0.1, 1.2, 1.0)


@pytest.fixture
def over_soil(tmp_path):
    return with_true_result(opened(tmp_path, printout(SOIL)))


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


@pytest.mark.parametrize(("card", "bound"), [(PERFECT, 0.005), (SOIL, 0.005), (SOMMERFELD, 0.05)])
def test_the_near_field_is_necs_above_the_ground_and_nothing_below(tmp_path, card, bound):
    truth = nec.solve(antenna(card), 30, (0, 90), NEAR)
    found = mcviewer.near_field(with_true_result(opened(tmp_path, truth.text)), [*NEAR, (1, 1, -0.1)])
    for ours, theirs in (found.E, truth.near_e[0]), (found.H, truth.near_h[0]):
        assert np.linalg.norm(ours[:-1].conj() - theirs) < bound * np.linalg.norm(theirs)
        assert not ours[-1].any()
    assert found.trusted.tolist() == [True] * 4 + [False] and found.approximate == (card != PERFECT)


def test_an_upright_plane_stands_on_the_ground_and_says_that_it_is_approximate(over_soil, tmp_path):
    plane = field_plane(over_soil, View(near_axis=0))
    assert plane.points[..., 2].min() == 0 and "approximate" in plane.note(View())
    assert "under the ground" in field_plane(over_soil, View(near_axis=2, near_auto=False, near_place=-1.0)).caveat("E")
    mcviewer.export(over_soil, tmp_path / "near.csv", what="near-field")
    mcviewer.export(over_soil, tmp_path / "dipoles.csv", what="dipoles")
    assert rows_of(tmp_path / "near.csv")[0]["approximate"] == "1"
    assert [row["ground"] for row in rows_of(tmp_path / "dipoles.csv")] == ["13,0.05"] * 36
    mcviewer.export(over_soil, tmp_path / "all.npz")
    assert np.load(tmp_path / "all.npz")["adaptive/ground"] == "13,0.05"
    assert len(mcviewer.load(tmp_path / "all.npz").measurements) == len(over_soil.measurements)


def sky_power(text):
    """In watts, by the trapezoid rule over a printout's pattern."""
    table = next(nec._tables(text, "RADIATION PATTERNS"))
    table = table[table[:, 1] < 360]
    theta = np.unique(table[:, 0])
    rings = (table[:, -4] ** 2 + table[:, -2] ** 2).reshape(-1, len(theta)).mean(axis=0)
    return np.pi * np.trapezoid(rings * np.sin(np.radians(theta)), np.radians(theta)) / nec.IMPEDANCE


@pytest.mark.parametrize("card", [PERFECT, SOIL])
def test_an_exported_pattern_has_the_skys_power_and_nothing_under_the_horizon(tmp_path, card):
    text = printout(card, step=2.5)
    mcviewer.export(with_true_result(opened(tmp_path, text)), tmp_path / "a.ffs")
    watts = float(re.search(r"Frequency\n(\S+)", (tmp_path / "a.ffs").read_text())[1])
    assert watts == pytest.approx(sky_power(text), rel=0.003)
    again = mcviewer.load(tmp_path / "a.ffs")
    assert again.measurements.directions[:, 2].min() > -1e-6 and "--ground" in again.notices[0]


def test_a_regions_share_is_of_the_power_in_the_sky(over_soil):
    dipoles = over_soil.reference.dipoles
    raised = replace(dipoles, points=dipoles.points + np.array([0, 0, 4]), ground=Ground())
    (share,) = mcviewer.region_power(
        with_true_result(replace(over_soil, reference=replace(over_soil.reference, dipoles=raised))), "0.2:9,-9:9,0:9"
    )
    part = replace(raised, moments=raised.moments * (raised.points[:, :1] >= 0.2))
    sky = nec.solve(antenna(PERFECT), 2.5, (0, 90)).measurements
    weights = np.hypot(*sky.directions[:, :2].T) * np.where(sky.directions[:, 2] < 1e-9, 0.5, 1)
    alone, whole = (weights @ np.sum(np.abs(nec.radiate(one.with_image(), sky)) ** 2, axis=1) for one in (part, raised))
    assert share.alone == pytest.approx(alone / whole, rel=0.003)


def test_the_pattern_view_draws_nothing_under_the_horizon(over_soil):
    for diagram in PatternBuilder().build(over_soil, View(pattern_form="map"), np.eye(3)).board.groups[0]:
        drawn = diagram.marks[0].colors[..., 3] > 0
        assert drawn[: len(drawn) // 2].all() and not drawn[len(drawn) // 2 + 1 :].any()
    upright, _, cone = PatternBuilder().build(over_soil, View(pattern_form="cuts"), np.eye(3)).board.groups[0]
    curves = [mark.points for mark in upright.marks if mark.kind in ("line", "dashes") and len(mark.points) > 1000]
    assert np.nanmax(np.concatenate(curves)[:, 1]) < 0.501
    low = over_soil.measurements.select(over_soil.measurements.directions[:, 2] < 0.7)
    beam = low.directions[np.linalg.norm(low.values, axis=1).argmax()]
    assert cone.title == f"θ = {np.degrees(np.arccos(beam[2])):.0f}°" != "θ = 90°"


def test_no_direction_under_the_horizon_is_planned(over_soil):
    sphere = nec.solve(antenna(), 30).measurements
    with_zeros = replace(over_soil, far_field=replace(sphere, values=sphere.values * (sphere.directions[:, 2:] > 0)))
    for dataset in over_soil, with_zeros:
        assert next_samples(dataset, 60, 0).directions[:, 2].min() > 0


@pytest.mark.parametrize(("axis", "height"), [(0, 0.3), (2, 0.3), (2, 0.7)])
def test_an_image_changes_a_dipoles_resistance_as_the_closed_form_has_it(axis, height):
    shape = Dipoles(np.array([2 * np.pi]), np.zeros((1, 3)), np.eye(3)[None, [axis]] + 0j, Ground())
    x = 4 * np.pi * height
    near = np.cos(x) / x**2 - np.sin(x) / x**3
    change = -3 * near if axis == 2 else -1.5 * (np.sin(x) / x + near)
    assert mutual_impedances(np.array([[1, 2, height]]), shape)[0, 0].real == pytest.approx(change, abs=1e-3)


def test_the_feeds_of_a_healthy_array_over_a_ground_come_out_alike(tmp_path):
    array = replace(nec.array(3, flat=True, offset=(0.1, 0.2, 0.2), segments=11), cards=(PERFECT,))
    dipoles = opened(tmp_path, nec.run(array.deck(30, (0, 90)))).reference.dipoles
    elements = Elements(
        tuple(Element(str(n), *wire.mean(axis=0), 0.1, 0.5, 0.1, 1, 0) for n, wire in enumerate(array.wires))
    )
    found, ignoring = (diagnose(elements, replace(dipoles, ground=one), 0, "physics") for one in (Ground(), None))
    assert not found.flagged and np.abs(found.feed_phase).max() < np.abs(ignoring.feed_phase).max() / 3
