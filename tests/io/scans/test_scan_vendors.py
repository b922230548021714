import numpy as np
import pytest

from mcviewer import InputError
from tests import nec
from tests.io.scans import written_scans as written
from tests.io.scans.written_scans import assert_true
from tests.support import relative


@pytest.mark.parametrize("letter", "EH")
@pytest.mark.parametrize("system", ["Cartesian", "Cylindrical", "Spherical"])
def test_feko(opened, system, letter):
    assert_true(opened(written.feko(system, letter, origin=(0.01, 0.02, -0.005))), 210)


def test_feko_e_and_h_join(opened):
    assert_true(opened(written.feko(letter="E"), written.feko(letter="H")), 420)


@pytest.mark.parametrize("letter", "EH")
@pytest.mark.parametrize("write", [written.hfss, written.cst])
def test_hfss_and_cst_ask_for_the_frequency(opened, write, letter):
    with pytest.raises(InputError, match="--frequency"):
        opened(write(letter))
    dataset = opened(write(letter), frequency="2.4GHz")
    assert_true(dataset, 105)
    assert dataset.scale_known
    assert not dataset.notices
    assert_true(opened(write(letter).replace(" ", "\xa0", 20), frequency="2.4GHz"), 105)


def test_hfss_points_in_metal(opened):
    lines = written.hfss().splitlines()
    lines[9] = " ".join([*lines[9].split()[:3], "Nan", "Nan", "Nan"])
    dataset = opened("\n".join(lines) + "\n", frequency="2.4GHz")
    assert_true(dataset, 102)
    assert "NaN" in dataset.notices[0]


def test_grasp(opened):
    with pytest.raises(InputError, match="no unit of length"):
        opened(written.grasp())
    assert_true(opened(written.grasp(), length_unit="mm"), 210, offset=(0, 0, 0.12))


@pytest.mark.parametrize(
    ("text", "options"),
    [(written.feko(), {}), (written.hfss(), {"frequency": 2.4e9}), (written.grasp(), {"length_unit": "mm"})],
    ids=["feko", "hfss", "grasp"],
)
def test_a_file_cut_short(opened, text, options):
    with pytest.raises(InputError, match="cut short"):
        opened(text[:-200], **options)


def printout(*cards):
    antenna = nec.inverted_v(megahertz=(300.0,))
    return nec.run("\n".join([*antenna.structure(), "FR 0 1 0 0 300 0", *cards, "EN", ""])), antenna


def test_nec_on_a_box_and_on_a_sphere(opened):
    text, antenna = printout("NE 0 3 2 2 -1 -0.5 1.5 0.7 0.9 0.3", "NH 1 1 4 3 2 10 30 0 80 50")
    dataset = opened(text)
    scan, truth = dataset.scan, nec.solve(antenna).truth
    assert (len(scan), scan.is_magnetic.sum()) == (72, 36)
    assert np.allclose(np.linalg.norm(scan.positions[scan.is_magnetic], axis=1), 2, rtol=1e-9)
    e, h = written.dipole_fields(scan.positions, truth.wavenumbers[0], truth.points, truth.moments[0])
    wanted = np.sum(scan.axes * np.where(scan.is_magnetic[:, None], written.IMPEDANCE * h, e), axis=1)
    assert relative(scan.values[:, 0], wanted) < 0.01
    assert relative(dataset.reference.dipoles.moments, truth.moments) < 0.01


def test_nec_with_a_pattern_too_is_a_far_field(opened):
    text, _ = printout("RP 0 7 12 1000 0 0 30 30", "NE 0 3 2 2 -1 -0.5 1.5 0.7 0.9 0.3")
    assert opened(text).scan is None
    assert any("--part near" in notice for notice in opened(text).notices)
    assert len(opened(text, part="near").scan) == 36
