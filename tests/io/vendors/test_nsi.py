import numpy as np
import pytest

from mcviewer.solver.errors import InputError
from tests.io.vendors.written_files import along, error_of, fuzz, grid, lines, load, polar_components

THETAS, PHIS = np.arange(-90, 91, 6), np.arange(-180, 181, 45)


def listing(names, axes, components, system, hertz=3e8, scanned=120, tau=0):
    text = f"Far-field amplitude, Eprincipal: Linear, Tau = {tau:.3f}  deg\n\nNSI2000 V4.13.45, Filename:C:\\a.NSI\n"
    text += "Far-field display setup\n"
    for name, axis in zip(names, axes, strict=True):
        text += f"   {name} (deg)\n     Span = {np.ptp(axis):.3f}  deg, #pts = {len(axis)}\n"
    text += (
        f"   Coordinate system: {system}, Auto Tau: Off\nFar-field transform setup\nSelected beam(s) 1 of 3\n"
        f"Beam    Frequency\n----    ---------\n1       {hertz / 1e9:.7f}  GHz  Phi axis\n\nNear-field setup:\n"
        f"Measured data:\n   Theta (deg)\n     Span = {2 * scanned:.3f}  deg\n"
        f"     Start= -{scanned:.3f}  deg, Stop = {scanned:.3f}  deg\nMeasurement type: NF Spherical Theta-Phi\n"
    )
    for name, values in zip("PX", components, strict=True):
        text += f"\n{names[0]}(deg)  {names[1]}(deg)    Amp     Phase    {name}-pol Data starts on next line:\n"
        text += lines([*grid(*axes), 20 * np.log10(abs(values)), np.angle(values, deg=True)], "%9.3f")
    return text


def polar_listing(thetas=THETAS, phis=PHIS, negative=-1, pole=-1, hertz=3e8, tau=0, **choices):
    theta, phi = grid(thetas, phis)
    polar, azimuthal = polar_components(theta, phi, hertz) * np.select([theta < 0, theta == 0], [negative, pole], 1)
    components = (azimuthal, -polar) if tau == 90 else (polar, azimuthal)
    system = "Th-Phi; Polarization: L2 Eth-Eph"
    return listing(("Theta", "Phi"), (thetas, phis), components, system, hertz, tau=tau, **choices)


@pytest.mark.parametrize(
    "choices",
    [
        {},
        {"pole": 1},
        {"negative": 1, "pole": 1},
        {"thetas": np.arange(0, 91, 6)},
        {"phis": np.arange(0, 180, 45)},
        {"tau": 90},
    ],
)
def test_the_signs_of_negative_theta_and_of_the_pole(tmp_path, choices):
    dataset = load(tmp_path, polar_listing(**choices))
    assert error_of(dataset) < 1e-4
    assert dataset.measurements.directions[:, 2].max() == 1
    assert not dataset.notices
    assert not dataset.scale_known


def test_rows_beyond_the_scan_are_left_out(tmp_path):
    dataset = load(tmp_path, polar_listing(np.arange(-180, 181, 6), np.arange(-90, 91, 45)))
    assert dataset.measurements.directions[:, 2].min() == pytest.approx(-0.5)
    assert error_of(dataset) < 1e-4
    assert "outside the range" in dataset.notices[0]


@pytest.mark.parametrize("ends", [(90, 180), (180, 90)])
def test_azimuth_over_elevation(tmp_path, ends):
    axes = [np.arange(-end, end + 1, 15) for end in ends]
    az, el = np.radians(grid(*axes))
    outward = np.stack([np.sin(az) * np.cos(el), np.sin(el), np.cos(az) * np.cos(el)], axis=1)
    across = np.stack([np.cos(az), 0 * az, -np.sin(az)], axis=1) * np.sign(np.cos(el))[:, None]
    components = along(outward, [across, np.cross(outward, across)], 3e8)
    text = listing(("Azimuth", "Elevation"), axes, components, "Az/El; Polarization: L2 Az/El", scanned=180)
    dataset = load(tmp_path, text)
    assert error_of(dataset) < 1e-4
    assert not dataset.notices


def test_listings_that_follow_one_another(tmp_path):
    dataset = load(tmp_path, polar_listing(hertz=2.8e8) + polar_listing())
    assert len(set(dataset.measurements.wavenumbers)) == 2
    assert error_of(dataset) < 1e-4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (polar_listing()[:-2], "cut short"),
        (polar_listing()[:-40], "cut short"),
        (polar_listing().rpartition("Theta(deg)")[0], "cut short"),
        (polar_listing().replace("Phase", ""), "no phase"),
        (polar_listing().replace("Th-Phi", "Kx-Ky"), "coordinate system is 'Kx-Ky'"),
    ],
    ids=range(5),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


@pytest.mark.slow
def test_fuzz(tmp_path):
    assert fuzz(tmp_path, polar_listing(THETAS[::5], PHIS[::2])) > 40
