import csv
from dataclasses import replace

import numpy as np
import pytest

from mcviewer.data.currents import DipoleCurrent
from mcviewer.exporting import near_field
from mcviewer.figures.output import figure_bytes
from mcviewer.pipeline.derived.near_field import fields_at
from mcviewer.scene.antenna.near_field import field_plane, radiator
from mcviewer.scene.view import View
from mcviewer.solver.errors import InputError
from tests import nec


def nec_fields(data, points):
    """NEC's own E and H of the example at 300 MHz, for exp(+jωt)."""
    antenna = nec.Antenna((), data.wires.reshape(5, 21, 2, 3)[:, [0, -1], [0, 1]], (21,) * 5, ((2, 11, 1),), (300,))
    solution = nec.solve(antenna, step=90, near=points)
    return solution.near_e[0].conj(), solution.near_h[0].conj()


def test_the_table_agrees_with_nec_and_leaves_out_what_is_too_close(solved_yagi, tmp_path):
    near_field.write(solved_yagi, near_field.placed(View(), "x=0.4", None), tmp_path / "a.csv", False)
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))[::97]
    assert {(row["x (m)"], row["convention"]) for row in rows} == {("0.4", "engineering")}
    assert float(rows[0]["frequency (Hz)"]) == pytest.approx(300e6)
    assert {row["re_Ex (V/m)"] for row in rows if row["trusted"] == "0"} == {""}
    rows = [row for row in rows if row["trusted"] == "1"]
    points = np.array([[float(row[f"{axis} (m)"]) for axis in "xyz"] for row in rows])
    assert np.linalg.norm(points[:, None] - solved_yagi.wires[:, 0], axis=2).min() > 0.2
    for name, true in zip(("E{} (V/m)", "H{} (A/m)"), nec_fields(solved_yagi, points), strict=True):
        real, imaginary = (
            np.array([[float(row[f"{part}_{name.format(axis)}"]) for axis in "xyz"] for row in rows])
            for part in ("re", "im")
        )
        assert np.linalg.norm(real + 1j * imaginary - true) < 0.03 * np.linalg.norm(true)


def test_the_first_plane_is_clear_of_the_current_and_stays_put_over_the_band(solved_yagi):
    low, high = (field_plane(solved_yagi, View(frequency=place)) for place in (0, 2))
    assert low.cube == high.cube and low.fields.wavenumber < high.fields.wavenumber
    assert low.fields.trusted.mean() > 0.98
    assert np.abs(solved_yagi.wires[..., low.axis] - low.place).min() < 0.5
    exact = field_plane(solved_yagi, View(frequency=0), dtype=np.float64).fields.E[low.fields.trusted]
    assert np.abs(low.fields.E[low.fields.trusted] - exact).max() < 1e-4 * np.abs(exact).max()


def test_a_result_without_current_has_no_field(solved_yagi):
    result = solved_yagi.results["adaptive"]
    silent = DipoleCurrent(replace(result.field.dipoles, moments=0 * result.moments), result.field.cube)
    plane = field_plane(solved_yagi.with_results([replace(result, field=silent)]), View())
    assert not plane.image(View())[0].any()


def test_the_figure_names_the_field_the_plane_and_the_grey(solved_yagi):
    view = near_field.placed(View(stale=("adaptive",), print_width=89), "z=0.4", "phase_Hy")
    text = figure_bytes("near-field", solved_yagi, view, ["svg"])["svg"].decode()
    assert all(words in text for words in ("phase of Hy", "z = 0.4 m, 300 MHz", "adaptive", "too close"))
    assert "adaptive*" not in text


@pytest.mark.parametrize(("plane", "field"), [("w=1", None), ("z=1e999", None), (0.4, None), (None, "phase_E")])
def test_a_bad_plane_or_field_is_refused(plane, field):
    with pytest.raises(InputError, match="must be"):
        near_field.placed(View(), plane, field)


@pytest.mark.parametrize("points", [[1, 2], [[1, 2, 3], [1]], [0, 0, np.nan], "xyz", [1j, 0, 0]])
def test_bad_points_are_refused(solved_yagi, points):
    with pytest.raises(InputError, match="points"):
        fields_at(solved_yagi, radiator(solved_yagi, View()), None, points)


def test_a_static_current_has_no_near_field(solved):
    with pytest.raises(InputError, match="per-frequency"):
        field_plane(solved, View())
