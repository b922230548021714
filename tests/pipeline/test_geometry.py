from dataclasses import replace

import pytest

import mcviewer
from mcviewer.pipeline.geometry import with_geometry
from tests.meshes import ball, box, write_stl

BODY = box((-0.2, -0.4, 0), (0.8, 0, 0.8))


@pytest.fixture(scope="module", params=["with its current", "far field alone"])
def yagi(request):
    data = mcviewer.load("yagi", frequencies="300MHz:300MHz")
    return data if request.param == "with its current" else replace(data, reference=None, wires=None)


@pytest.mark.parametrize(
    ("factor", "scaled", "words"),
    [(1, 1, None), (1000, 1, "millimetres"), (1e6, 1, "micrometres"), (100, 100, "as it is"), (1e-3, 1e-3, "as it is")],
)
def test_a_model_is_scaled_only_when_its_unit_is_plain(yagi, tmp_path, factor, scaled, words):
    data = with_geometry(yagi, write_stl(tmp_path / "a.stl", BODY * factor))
    assert data.triangles == pytest.approx(BODY * scaled)
    assert [words in notice for notice in data.notices[len(yagi.notices) :]] == ([True] if words else [])


def test_a_ship_with_an_antenna_on_it_keeps_its_size(yagi, tmp_path):
    ship = [*box((-300, -30, -40), (300, 30, -1)), *ball((0.3, -0.2, 0.4), 0.1, 20)]
    assert with_geometry(yagi, write_stl(tmp_path / "a.stl", ship)).triangles.max() == 300


def test_a_model_elsewhere_is_reported_until_it_is_replaced(yagi, tmp_path):
    data = with_geometry(yagi, write_stl(tmp_path / "a.stl", BODY + 7))
    assert "outside" in data.notices[-1]
    assert with_geometry(data, write_stl(tmp_path / "b.stl", BODY)).notices == yagi.notices
