from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.pipeline.derived import region
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles
from tests import nec


@pytest.mark.parametrize("distance", [0.7, 4.0, 60.0])
def test_the_shares_of_two_parallel_dipoles_follow_their_mutual_resistance(distance):
    second = 0.5 * np.exp(2.2j)
    points = np.array([(3, 1, 2), (3 + 0.6 * distance, 1 + 0.8 * distance, 2)])
    dipoles = Dipoles(np.ones(1), points, np.array([[(0, 0, 1), (0, 0, second)]]))
    mutual = 1.5 * (np.sin(distance) / distance + np.cos(distance) / distance**2 - np.sin(distance) / distance**3)
    powers = np.array([0.25, 1, 2 * second.real * mutual])
    share = region.share_at(dipoles, 0, (3.1, 99, 0, 99, 0, 9))
    assert (share.alone, share.rest, share.interference) == pytest.approx(powers / powers.sum(), abs=1e-5)


def test_a_pattern_without_its_cable_is_that_of_necs_currents_on_the_antenna(tmp_path):
    wires = np.array([[(0.1, -0.2, 0.3), (0.15, 0.27, 0.35)], [(0.2, 0.1, -0.35), (0.35, 0.2, -1.0)]])
    solution = nec.solve(nec.Antenna(("A dipole and a cable.",), wires, (21, 21), ((1, 11, 1), (2, 4, 2j)), (300.0,)))
    (tmp_path / "cable.out").write_text(solution.text)
    solved = mcviewer.reconstruct(mcviewer.load(tmp_path / "cable.out"), "adaptive", rate=0.5, add_noise=30, grid=21)
    box = region.parse_box("-3:3,-3:3,-3:0")
    mcviewer.export(solved, tmp_path / "clean.ffe", without="-3:3,-3:3,-3:0")
    cleaned, truth = mcviewer.load(tmp_path / "clean.ffe").measurements, solution.truth
    antenna = nec.radiate(replace(truth, points=truth.points[:21], moments=truth.moments[:, :21]), cleaned)
    before, after = (
        np.linalg.norm(field - antenna) / np.linalg.norm(antenna)
        for field in (nec.radiate(truth, cleaned), cleaned.values)
    )
    (share,), true_share = mcviewer.region_power(solved, box), region.share_at(truth, 0, box)
    assert before > 0.25
    assert after < 0.05
    assert share.alone == pytest.approx(true_share.alone, abs=0.02)


@pytest.mark.parametrize("box", ["0:1,0:1", "1:0,0:1,0:1", "a:1,0:1,0:1", "0:1:2,0:1,0:1", "0:nan,0:1,0:1", None])
def test_a_bad_box_is_refused(box):
    with pytest.raises(InputError, match="X0:X1"):
        region.parse_box(box)
