import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from mcviewer.solver.model import sphere
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE, Ground
from mcviewer.solver.scoring.beam import LIMIT_DB, Beam, beam_of
from mcviewer.solver.scoring.sight import Caps, Sight, sight_of
from mcviewer.solver.sources.directions import spread_evenly
from tests import nec

K = 2 * np.pi
TURN = Rotation.from_rotvec([0.4, -0.9, 0.3]).as_matrix()
OFFSET = np.array([1.3, -0.7, 2.1])
FRONT = Sight(Caps(np.array([[0, 0, -1.0]]), np.array([-0.5])).miss, Caps(np.array([[0, 0, -1.0]]), np.zeros(1)))
# sin(πu)/πu has half its power at u = ±SINC_WIDTH / 2.
SINC_WIDTH, SINC_LOBE = 0.88589, -13.26


def current(points, moments, turn=None, offset=0.0, ground=None, magnetic=None):
    turn = np.eye(3) if turn is None else turn
    points, moments = np.array(points, float) @ turn.T + offset, np.array(moments, complex) @ turn.T
    return Dipoles(np.array([K]), points, moments[None], ground, magnetic if magnetic is None else [magnetic] @ turn.T)


def line(low, high, count, amplitude):
    z = low + (high - low) * (np.arange(count) + 0.5) / count
    return np.outer(z, [0, 0, 1]), np.outer(amplitude(z), [0, 0, 1])


def huygens(moment, **pose):
    """It radiates (1 + cos θ)/2 of its `moment`, which lies in the xy plane."""
    return current([[0, 0, 0]], [moment], magnetic=[FREE_SPACE_IMPEDANCE * np.cross([0, 0, 1], moment)], **pose)


def aperture(width, height, steer=(0.0, 0.0), step=0.5):
    """A uniform magnetic sheet along x, so that E lies along y."""
    x, y = (part.ravel() for part in np.meshgrid(np.arange(0, width, step), np.arange(0, height, step)))
    magnetic = np.outer(np.exp(1j * K * (steer[0] * x + steer[1] * y)), [1, 0, 0])
    return current(np.column_stack([x, y, 0 * x]), 0 * magnetic, magnetic=magnetic)


def db(ratio):
    return 10 * np.log10(ratio)


@pytest.mark.parametrize("turn", [None, TURN])
@pytest.mark.parametrize(
    ("wire", "directivity", "width"),
    [(([[0, 0, 0]], [[0, 0, 1]]), 1.5, 90.0), (line(-0.25, 0.25, 101, lambda z: np.cos(K * z)), 1.6409, 78.08)],
)
def test_a_dipole_has_one_beamwidth_and_no_azimuth_or_side_lobe(wire, directivity, width, turn):
    beam = beam_of(current(*wire, turn, OFFSET))
    assert beam.directivity_dbi == pytest.approx(db(directivity), abs=0.002)
    assert beam.beamwidth_e_deg == pytest.approx(width, abs=0.02)
    assert beam.beam_theta_deg == (pytest.approx(90, abs=0.01) if turn is None else None)
    assert (beam.beam_phi_deg, beam.beamwidth_h_deg, beam.side_lobe_db, beam.unmeasured) == (None, None, None, ())
    assert beam.front_to_back_db == pytest.approx(0, abs=1e-6)
    assert (beam.axial_ratio_db, beam.cross_polar_db, beam.polarization) == (LIMIT_DB, -LIMIT_DB, "linear")
    assert beam.phase_center == pytest.approx(OFFSET, abs=1e-6)


@pytest.mark.parametrize("turn", [None, TURN])
def test_a_cone_is_one_beam(turn):
    beam = beam_of(current(*line(0, 12, 120, lambda z: np.exp(0.5j * K * z)), turn))
    theta = np.linspace(0, np.pi, 100_001)
    power = (np.sin(theta) * np.sinc(12 * (np.cos(theta) - 0.5)) / np.sinc(0.1 * (np.cos(theta) - 0.5))) ** 2
    outside = np.abs(np.cos(theta) - 0.5) > 1 / 12
    assert beam.directivity_dbi == pytest.approx(db(2 * power.max() / np.pi / np.mean(power * np.sin(theta))), abs=0.01)
    assert beam.beamwidth_e_deg == pytest.approx(180 * np.mean(power > power.max() / 2), abs=0.02)
    assert beam.side_lobe_db == pytest.approx(db(power[outside].max() / power.max()), abs=0.05)
    assert (beam.beam_phi_deg, beam.beamwidth_h_deg) == (None, None)
    assert beam.beam_theta_deg == (pytest.approx(np.degrees(theta[power.argmax()]), abs=0.01) if turn is None else None)


def test_a_narrow_beam_of_a_sheet_counts_its_own_side_only():
    beam = beam_of(aperture(40, 24, (0.06, -0.08)), FRONT)
    assert beam.directivity_dbi == pytest.approx(db(4 * np.pi * 40 * 24 * np.sqrt(0.99)), abs=0.05)
    assert (beam.beam_theta_deg, beam.beam_phi_deg) == pytest.approx((5.739, 306.87), abs=0.02)
    widths = np.degrees([SINC_WIDTH / 24, SINC_WIDTH / 40])
    assert (beam.beamwidth_e_deg, beam.beamwidth_h_deg) == pytest.approx(widths, rel=0.006)
    assert beam.side_lobe_db == pytest.approx(SINC_LOBE, abs=0.1)
    assert beam.phase_center[:2] == pytest.approx((19.75, 11.75), abs=1e-3)
    assert (beam.front_to_back_db, beam.unmeasured) == (None, ("directivity_dbi", "side_lobe_db"))


def test_a_lobe_off_both_cuts_is_the_side_lobe():
    main, stray = aperture(12, 12), aperture(12, 12, (0.5, 0.5))
    assert beam_of(main.mixed(1, stray, 0.5), FRONT).side_lobe_db == pytest.approx(db(0.25 * 0.75), abs=0.05)


def test_of_two_equal_lobes_the_upper_is_the_beam():
    beam = beam_of(aperture(6, 4))
    assert (beam.beam_theta_deg, beam.side_lobe_db, beam.front_to_back_db) == pytest.approx((0, 0, 0), abs=0.01)


@pytest.mark.parametrize(("minor", "hand"), [(1j, "right-hand"), (-0.8j, "left-hand"), (0.1j, "linear")])
def test_a_crossed_pair_has_its_hand_its_axial_ratio_and_its_place(minor, hand):
    beam = beam_of(huygens([1, minor, 0], turn=TURN, offset=OFFSET))
    ratio = abs(minor)
    cross = ratio if hand == "linear" else max((1 - ratio) / (1 + ratio), 1e-3)
    assert beam.polarization == hand
    assert (beam.axial_ratio_db, beam.cross_polar_db) == pytest.approx((-db(ratio**2), db(cross**2)), abs=0.01)
    assert (beam.directivity_dbi, beam.front_to_back_db) == pytest.approx((db(3), LIMIT_DB), abs=0.001)
    assert (beam.beam_theta_deg, beam.beam_phi_deg) == pytest.approx(np.degrees(sphere.angles_of(TURN[:, 2])), abs=0.01)
    width = 2 * np.degrees(np.arccos(np.sqrt(2) - 1))
    assert (beam.beamwidth_e_deg, beam.beamwidth_h_deg) == pytest.approx((width, width), abs=0.02)
    assert beam.phase_center == pytest.approx(OFFSET, abs=1e-4)


def test_the_phase_centre_is_that_of_the_beam_and_not_the_middle_of_the_current():
    forward, backward = huygens([1, 0, 0], offset=OFFSET), huygens([1, 0, 0], turn=np.diag([1, -1, -1]), offset=-OFFSET)
    across = huygens([0, 1, 0], turn=np.diag([1, -1, -1]), offset=-OFFSET)
    assert beam_of(forward.mixed(1, across, 0.7)).phase_center == pytest.approx(OFFSET, abs=0.01)
    assert beam_of(forward.mixed(0.01, backward, 1)).phase_center == pytest.approx(-OFFSET, abs=0.01)


def test_over_a_ground_only_the_sky_counts():
    monopole = beam_of(current(*line(0, 0.25, 60, lambda z: np.cos(K * z)), ground=Ground()))
    assert (monopole.directivity_dbi, monopole.beam_theta_deg) == pytest.approx((db(2 * 1.6409), 90), abs=0.05)
    assert monopole.beamwidth_e_deg == pytest.approx(39.04, abs=0.03)
    assert (monopole.beam_phi_deg, monopole.beamwidth_h_deg, monopole.phase_center) == (None, None, None)
    assert monopole.unmeasured == ()
    level = beam_of(current([[0, 0, 0.5]], [[0, 1, 0]], ground=Ground()))
    low, high = (brentq(lambda e: np.sin(np.pi * np.sin(e)) ** 2 - 0.5, *ends) for ends in ((0, 0.5), (0.6, 1.5)))
    assert (level.beam_theta_deg, level.front_to_back_db) == pytest.approx((60, 0), abs=0.01)
    assert level.beamwidth_h_deg == pytest.approx(np.degrees(high - low), abs=0.02)
    assert [cut.name for cut in level.cuts] == ["Azimuth", "Elevation"]


@pytest.mark.parametrize("antenna", [nec.yagi(megahertz=(300,)), nec.helix(megahertz=(300,), turns=3)])
def test_the_directivity_is_the_gain_that_nec_prints(antenna):
    truth = nec.solve(antenna, 90).truth
    beam = beam_of(truth)
    assert beam.directivity_dbi == pytest.approx(nec.gain(antenna, beam.beam_theta_deg, beam.beam_phi_deg), abs=0.05)


def test_no_current_has_no_figures():
    assert vars(beam_of(current([[0, 0, 0]], [[0, 0, 0]]))) == vars(Beam(K))


def test_random_directions_leave_no_gap_but_a_half_sphere_and_a_mast_do():
    everywhere = spread_evenly(5000)
    drawn = everywhere[np.random.default_rng(1).random(5000) < 0.08]
    assert sight_of(drawn, 20, False).vouches(everywhere).all()
    assert sight_of(drawn[drawn[:, 2] > 0], 20, True).vouches(everywhere[everywhere[:, 2] > 0]).all()
    for lowest, is_counted in (0.0, False), (-0.85, True):
        sight = sight_of(everywhere[everywhere[:, 2] > lowest], 3, False)
        clear = everywhere[np.abs(everywhere[:, 2] - lowest) > 0.03]
        assert (sight.vouches(clear) == (clear[:, 2] > lowest)).all()
        assert (sight.unseen.miss(clear) == (is_counted | (clear[:, 2] > lowest))).all()


def test_a_back_that_was_filled_in_is_flagged_and_one_cut_gives_no_directivity():
    everywhere, source = spread_evenly(3000), huygens([1, 0, 0])
    assert "front_to_back_db" in beam_of(source, sight_of(everywhere[everywhere[:, 2] > -0.85], 1, False)).unmeasured
    circle = sphere.directions_at(np.radians(np.arange(360.0)), np.full(360, 0.3))
    assert beam_of(source, sight_of(circle, 1, False)).directivity_dbi is None


def test_thinning_hides_no_gap_between_cuts_and_part_of_a_beam_gives_no_directivity():
    theta, phi = np.radians(np.meshgrid(np.arange(0.5, 180, 0.5), [0, 45, 90]))
    directions = sphere.directions_at(theta, phi).reshape(-1, 3)
    sight = sight_of(directions, 20, False, np.random.default_rng(0).random(len(directions)) < 0.07)
    assert not sight.vouches(sphere.directions_at(*np.radians([90, 22])))
    beam = beam_of(huygens([1, 0, 0], turn=Rotation.from_rotvec([0, 0.1, 0]).as_matrix()), sight)
    assert beam.directivity_dbi is None and "beam_theta_deg" in beam.unmeasured
