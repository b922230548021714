import numpy as np
import pytest

import mcviewer
from mcviewer import InputError
from tests.data import horn
from tests.io.scans import written_scans as written
from tests.io.scans.written_scans import HERTZ, PLANE, assert_true
from tests.support import relative, write_dipole_table


@pytest.mark.parametrize("letter", "EH")
@pytest.mark.parametrize("system", ["Cartesian", "Cylindrical", "Spherical"])
def test_a_long_table_in_each_system(opened, system, letter):
    dataset = opened(written.long_table(system, letter), part="near" if system == "Spherical" else None)
    assert_true(dataset, 210)
    assert dataset.scale_known
    assert (dataset.scan.is_magnetic == (letter == "H")).all()


@pytest.mark.parametrize("text", [written.pairs(), written.inpe()], ids=["pairs", "inpe"])
def test_a_pair_of_columns_for_each_frequency(opened, text):
    with pytest.raises(InputError, match="--component"):
        opened(text)
    dataset = opened(text, component="Ex")
    assert_true(dataset, 70)
    assert not dataset.scale_known
    assert_true(opened(text, component="Ex", frequencies="3GHz:4GHz"), 35)


def test_labelled_points_under_a_row_of_frequencies(opened):
    assert_true(opened(written.inpe().split("\n\n")[-1], component="Ex", length_unit="mm"), 70)


@pytest.mark.parametrize("delimiter", [",", ", ", "\t", ";"])
def test_an_s21_has_no_scale(opened, delimiter):
    dataset = opened(written.s21().replace(",", delimiter), component="Ey")
    assert_true(dataset, 35, factor=1e-3)
    assert not dataset.scale_known


def test_no_headings(opened):
    roles = ["x", "y", "z", *(f"H{axis}_{part}" for axis in "xyz" for part in ("re", "im"))]
    options = {"map": {role: n for n, role in enumerate(roles, 1)}, "frequency": "2.4GHz"}
    with pytest.raises(InputError, match="no unit of length"):
        opened(written.bare(), **options)
    assert_true(opened(written.bare(), length_unit="m", **options), 105)
    listed = {"columns": "x[m],y[m],z[m],,,Hy_re,Hy_im"}
    assert_true(opened(written.bare(), map=listed, frequency="2.4GHz"), 35)
    with pytest.raises(InputError, match="Hy_re twice"):
        opened(written.bare(), map={"columns": "x,y,z,Hy_re,Hy_re"})


def test_the_convention_is_stated(opened):
    assumed, given = opened(written.long_table()), opened(written.long_table(), convention="physics")
    assert any("exp(+jωt) was assumed" in notice for notice in assumed.notices)
    assert "time as exp(−iωt), as given" in given.assumptions
    assert np.array_equal(assumed.scan.values, given.scan.values.conj())
    stated = opened("# convention: exp(-iwt)\n" + written.long_table())
    assert np.array_equal(stated.scan.values, given.scan.values)
    assert not stated.notices


@pytest.mark.parametrize("headings", ["abs(Ex)", "Ex [dB]", "Ex"])
def test_no_phase(opened, headings):
    text = f"x [m],y [m],z [m],{headings}\n" + written.rows(PLANE, np.abs(written.field(PLANE, HERTZ[0])[:, 0]))
    dataset = opened(text, frequency=HERTZ[0])
    assert not dataset.scan.has_phase and "needs a second plane" in dataset.notices[0]


def test_rows_with_nan_get_a_notice(opened):
    lines = written.long_table().splitlines()
    lines[3] = ",".join([*lines[3].split(",")[:4], *["NaN"] * 6])
    dataset = opened("\n".join(lines) + "\n")
    assert_true(dataset, 207)
    assert any("3 blank or NaN values left out, at 1 point" in notice for notice in dataset.notices)


def test_probes_inside_the_source(opened):
    with pytest.raises(InputError, match="inside the source"):
        mcviewer.reconstruct(opened(written.long_table()), "min-norm", center=(0, 0, 0.1), side=0.1)


def test_several_files_join(opened):
    assert_true(opened(written.pairs(0), written.pairs(1), component=["Ex", "Ey"]), 140)
    assert_true(opened(written.cst("E"), written.cst("H"), frequency="2.4GHz"), 210)
    with pytest.raises(InputError, match="a point repeats"):
        opened(written.pairs(0), written.pairs(1), component="Ex")


def test_a_far_field_with_a_distance_stays_one(opened, tmp_path):
    text = written.long_table("Spherical")
    dataset = opened(text)
    assert dataset.scan is None
    assert any("--part near" in notice for notice in dataset.notices)
    write_dipole_table(tmp_path / "far.csv")
    assert mcviewer.load(tmp_path / "far.csv").scan is None


def test_the_example_is_the_scripts_field():
    scan = mcviewer.load("horn").scan
    rows = scan.wavenumbers == scan.wavenumbers.max()
    wanted = np.sum(horn.field(scan.positions[rows], horn.HERTZ[-1]).conj() * scan.axes[rows], axis=1)
    assert relative(scan.values[rows, 0], wanted) == pytest.approx(10 ** (-horn.SNR_DB / 20), rel=0.1)
