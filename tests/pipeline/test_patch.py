"""A patch on a dielectric, solved by openEMS. tests/data/openems_patch.py has the model."""

import numpy as np
import pytest
import trimesh

import mcviewer
from tests.support import DATA

PATCH = np.array([[-9, -25], [21, 17]]) / 1000
BOARD = np.array([[-36, -42], [40, 38]]) / 1000
HEIGHT = 0.0016


def outline(result, kept):
    """The lowest and highest x and y, without the outer 5% of the power. Every frequency counts alike."""
    power = (np.abs(result.moments[:, kept]) ** 2).sum(axis=2)
    weights = (power / power.sum(axis=1, keepdims=True)).sum(axis=0)
    return np.quantile(result.points[kept, :2], [0.05, 0.95], axis=0, weights=weights, method="inverted_cdf")


@pytest.mark.slow
def test_on_the_two_faces_of_its_board_the_patch_shows_its_outline(tmp_path):
    corners = [[x, y, z] for z in (0, HEIGHT) for x in BOARD[:, 0] for y in BOARD[:, 1]]
    trimesh.Trimesh(corners, [[0, 1, 2], [1, 2, 3], [4, 5, 6], [5, 6, 7]]).export(tmp_path / "board.stl")
    done = mcviewer.reconstruct(DATA / "openems-patch.h5", "adaptive", support=tmp_path / "board.stl", grid=11)
    result = done.results["adaptive"]
    assert result.metrics["data_misfit"] < 0.03 and not done.scale_known
    assert np.abs(outline(result, result.points[:, 2] > HEIGHT / 2) - PATCH).max() < 0.008
