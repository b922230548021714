"""Tables and arrays whose rows lie on no lattice."""

import numpy as np
import pytest
from scipy.io import savemat

import mcviewer
from tests.support import dipole_far_field, dipole_pattern, lopsided, relative, write_dipole_table


def check_field(dataset, frequencies=2):
    measured = dataset.measurements
    assert dataset.per_frequency and len(measured) == frequencies * (11 * 24 + 2)
    assert relative(measured.values, dipole_far_field(measured)) < 1e-6


def test_a_table_opens_with_no_option_and_its_poles_count_once(tmp_path):
    dataset = mcviewer.load(write_dipole_table(tmp_path / "a.csv"))
    check_field(dataset)
    assert (dataset.unit, dataset.convention) == ("m", "engineering")


def test_the_order_of_the_rows_changes_nothing(tmp_path):
    first = mcviewer.load(path := write_dipole_table(tmp_path / "a.csv")).measurements
    comment, heading, *rows = path.read_text().splitlines()
    path.write_text("\n".join([comment, heading, *np.random.default_rng(0).permutation(rows)]))
    second = mcviewer.load(path).measurements
    assert relative(second.values, first.values) < 1e-8 and relative(second.directions, first.directions) < 1e-12


@pytest.mark.parametrize("save", [lambda path, **arrays: savemat(path, arrays), np.savez], ids=["mat", "npz"])
def test_arrays_in_rounded_radians_with_one_frequency_for_all(tmp_path, save):
    theta, phi, _, polar, azimuthal = dipole_pattern([3e8])
    angles = {"theta_rad": np.radians(theta).astype("f4"), "phi_rad": np.radians(phi).astype("f4")}
    with (tmp_path / "a").open("wb") as stream:
        save(stream, **angles, frequency=3e8, Etheta=polar, Ephi=azimuthal, convention="engineering")
    measured = mcviewer.load(tmp_path / "a").measurements
    assert len(measured) == 11 * 24 + 2 and relative(measured.values, dipole_far_field(measured)) < 1e-5


def write_columns(path, heading, *columns):
    np.savetxt(path, np.column_stack(columns), "%.9g", ",", header=heading, comments="")
    return path


def test_a_table_with_no_frequency_asks_for_that_alone(tmp_path):
    theta, phi, _, a, b = dipole_pattern([3e8])
    heading = "theta,phi,Etheta_re,Etheta_im,Ephi_re,Ephi_im"
    path = write_columns(tmp_path / "a.csv", heading, theta, phi, a.real, a.imag, b.real, b.imag)
    with pytest.raises(mcviewer.InputError, match="states no frequency; give it with --frequency") as caught:
        mcviewer.load(path)
    assert len(caught.value.problems) == 1
    check_field(mcviewer.load(path, frequency="0.3GHz", convention="engineering"), 1)


@pytest.mark.parametrize(
    "heading", ["abs(Etheta),abs(Ephi)", "Etheta,Ephi", "Gain [dBi],Directivity", "dB(Etheta),dB(Ephi)"]
)
def test_data_with_no_phase_are_refused(tmp_path, heading):
    theta, phi, hertz, a, b = dipole_pattern()
    path = write_columns(tmp_path / "a.csv", f"theta,phi,frequency,{heading}", theta, phi, hertz, abs(a), abs(b))
    with pytest.raises(mcviewer.InputError, match="have no phase"):
        mcviewer.load(path)


def test_repeats_that_disagree_are_refused(tmp_path):
    theta, phi, hertz, a, b = dipole_pattern()
    heading = "theta,phi,frequency,Etheta_re,Etheta_im,Ephi_re,Ephi_im"
    path = write_columns(tmp_path / "a.csv", heading, theta, phi, hertz, a.real, a.imag, -b.real, -b.imag)
    with pytest.raises(mcviewer.InputError, match="where a direction repeats"):
        mcviewer.load(path)


def test_a_band_keeps_only_its_frequencies(tmp_path):
    path = write_dipole_table(tmp_path / "a.csv", hertz=(1e8, 2e8, 3e8, 4e8))
    check_field(mcviewer.load(path, frequencies="200:300MHz"))
    with pytest.raises(mcviewer.InputError, match="the data run from 100 MHz to 400 MHz"):
        mcviewer.load(path, frequencies="1GHz:2GHz")


def test_rows_that_nearly_fit_a_lattice_get_a_notice(tmp_path):
    measured = lopsided(order=3).measurements
    np.savez(tmp_path / "a.npz", direction=measured.directions, wavenumber=measured.wavenumbers, H=measured.values)
    assert "lattice of side 1, but the side is given as 1.1" in mcviewer.load(tmp_path / "a.npz", side=1.1).notices[0]
    with pytest.raises(mcviewer.InputError, match="polarization"):
        mcviewer.load(tmp_path / "a.npz")
    assert mcviewer.load(tmp_path / "a.npz", current="per-frequency").per_frequency


def test_a_solvers_report_that_a_spreadsheet_saved_again_keeps_its_convention(tmp_path):
    theta, phi, hertz, a, b = dipole_pattern()
    heading = "A title\nTheta [deg],Phi [deg],Freq [Hz],re(rETheta) [V],im(rETheta) [V],re(rEPhi) [V],im(rEPhi) [V]"
    check_field(
        mcviewer.load(write_columns(tmp_path / "a.csv", heading, theta, phi, hertz, a.real, a.imag, b.real, b.imag))
    )
