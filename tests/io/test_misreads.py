"""Tables whose rows could be merged, dropped or folded without a word."""

import numpy as np
import pytest

import mcviewer
from mcviewer.io.element_table import read_elements
from mcviewer.solver.errors import InputError
from tests.io.vendors.vendor_truth import components, error, frame, load, sweep, volts

HERTZ = 3e8
THETA, PHI = sweep(range(0, 181, 15), range(0, 361, 20))
POLAR, AZIMUTHAL = components(THETA, PHI, HERTZ)
HEADINGS = "theta [deg],phi [deg],f [Hz],Etheta_re,Etheta_im,Ephi_re,Ephi_im"


def rows(theta=THETA, phi=PHI, polar=POLAR, azimuthal=AZIMUTHAL, before=""):
    table = np.column_stack([theta, phi, 0 * phi + HERTZ, polar.real, polar.imag, azimuthal.real, azimuthal.imag])
    return "".join(before + ",".join(f"{value:.9g}" for value in row) + "\n" for row in table)


def scan_rows(scale=1.0, before=""):
    x, y = sweep(range(8), range(7))
    field = scale * np.exp(0.3j * x - 0.2j * y)
    return "".join(f"{before}{a},{b},9,{c.real:.9g},{c.imag:.9g}\n" for a, b, c in zip(x, y, field, strict=True))


@pytest.fixture
def opened(tmp_path):
    return lambda text, **options: load(tmp_path, text, convention="engineering", **options)


def noisy(snr_db, seed):
    random = np.random.default_rng(seed)
    level = np.sqrt(np.mean(np.abs([POLAR, AZIMUTHAL]) ** 2) / 2) * 10 ** (-snr_db / 20)
    return [part + level * random.normal(size=(len(part), 2)) @ [1, 1j] for part in (POLAR, AZIMUTHAL)]


@pytest.mark.parametrize("snr_db", [30, 15, 10, 5])
@pytest.mark.parametrize("seed", range(3))
def test_noisy_poles_and_seams_are_averaged(opened, snr_db, seed):
    dataset = opened(f"{HEADINGS}\n{rows(THETA, PHI, *noisy(snr_db, seed))}")
    assert len(dataset.measurements) == 11 * 18 + 2
    assert error(dataset) < 1.1 * 10 ** (-snr_db / 20)


@pytest.mark.parametrize(("snr_db", "stated"), [(15, ""), (3, "# snr_db = 3\n")])
def test_two_noisy_sweeps_are_averaged(opened, snr_db, stated):
    text = f"{stated}{HEADINGS}\n" + "".join(rows(THETA, PHI, *noisy(snr_db, seed)) for seed in (1, 2))
    assert error(opened(text)) < 0.8 * 10 ** (-snr_db / 20)


def test_a_drift_of_ten_degrees_over_the_sweep_opens(opened):
    drift = np.exp(1j * np.radians(PHI / 36))
    assert error(opened(f"{HEADINGS}\n{rows(THETA, PHI, POLAR * drift, AZIMUTHAL * drift)}")) < 0.11


DISAGREEING = {
    "a sign": rows(azimuthal=-AZIMUTHAL),
    "Ludwig 3": rows(THETA, PHI, *components(THETA, PHI, HERTZ, ludwig_3=True)),
    "one pole in one basis": rows(THETA, PHI, *components(THETA, PHI * (THETA > 0), HERTZ)),
    "a second design": rows() + rows(THETA, PHI, 1.15 * POLAR, 1.15 * AZIMUTHAL),
    "a wild repeat": rows() + rows(THETA[32:33], PHI[32:33], 10 * POLAR[32:33], AZIMUTHAL[32:33]),
}


@pytest.mark.parametrize("fault", DISAGREEING)
def test_repeats_that_differ_by_more_than_noise_are_refused(opened, fault):
    with pytest.raises(InputError, match="more than noise"):
        opened(f"{HEADINGS}\n{DISAGREEING[fault]}")


def test_a_scan_and_a_lattice_refuse_them_too(opened):
    with pytest.raises(InputError, match="more than noise"):
        opened(f"x [mm],y [mm],z [mm],Ex_re,Ex_im\n{scan_rows()}{scan_rows(1.2)}", frequency=HERTZ)
    with pytest.raises(InputError, match="more than noise"):
        opened("l1,l2,l3,Hx,Hy,Hz\n1,0,0,0,1+2i,0\n1,0,0,0,-1-2i,0\n0,1,0,1,0,0\n", side=1, model="free")


@pytest.mark.parametrize("values", [("10", "12"), ("left", "right")])
def test_a_column_that_is_not_used_parts_the_rows(opened, values):
    other = rows(THETA, PHI, 1.01 * POLAR, 1.01 * AZIMUTHAL, f"{values[0]},")
    text = f"port,{HEADINGS}\n{other}{rows(before=f'{values[1]},')}"
    with pytest.raises(InputError, match=rf"port={values[0]}.*port={values[1]}.*--part"):
        opened(text)
    assert error(opened(text, part=f"port={values[1]}")) < 1e-7
    assert error(opened(text, map={"ignore": "port"}), 1 / 1.005) < 1e-7


def test_so_it_does_in_a_scan(opened):
    text = f"run,x [mm],y [mm],z [mm],Ex_re,Ex_im\n{scan_rows(1, '1,')}{scan_rows(1.01, '2,')}"
    with pytest.raises(InputError, match="run=2"):
        opened(text, frequency=HERTZ)
    np.testing.assert_allclose(abs(opened(text, frequency=HERTZ, part=2).scan.values), 1.01)


def test_so_does_an_array_that_is_not_used(tmp_path):
    def port(number, **columns):
        both = {name: np.tile(column, 2) for name, column in columns.items()}
        ports = np.repeat([1, 2], len(next(iter(columns.values()))))
        both = {name: column * (1.01 ** (2 - ports) if name[0] == "E" else 1) for name, column in both.items()}
        np.savez(tmp_path / "a.npz", port=ports, **both)
        unit = {"length_unit": "mm"} if "x" in columns else {}
        return mcviewer.load(tmp_path / "a.npz", frequency=HERTZ, convention="engineering", part=number, **unit)

    x, y = sweep(range(8), range(7))
    pattern = {"theta": THETA, "phi": PHI, "Etheta": POLAR, "Ephi": AZIMUTHAL}
    scan = {"x": x, "y": y, "z": 0 * x + 9, "Ex": np.exp(0.3j * x)}
    for columns in pattern, scan:
        with pytest.raises(InputError, match=r"port=1.*port=2.*--part"):
            port(None, **columns)
    assert error(port("port=2", **pattern)) < 1e-12
    np.testing.assert_allclose(abs(port(1, **scan).scan.values), 1.01)


def test_a_counter_parts_no_pole_but_forbids_the_mean_of_two_sweeps(opened):
    def counted(text):
        return f"row,{HEADINGS}\n" + "".join(f"{n},{line}\n" for n, line in enumerate(text.splitlines()))

    assert error(opened(counted(rows()))) < 1e-7
    with pytest.raises(InputError, match="column 'row'"):
        opened(counted(rows() + rows(polar=1.01 * POLAR)))


@pytest.mark.parametrize("sign", [1, -1])
def test_an_elevation_is_refused_as_theta_and_read_when_it_is_named(opened, sign):
    text = f"{HEADINGS}\n{rows(90 - THETA, polar=sign * POLAR)}"
    with pytest.raises(InputError, match="--map elevation="):
        opened(text)
    assert error(opened(text, map={"elevation": "1"})) < 1e-7
    assert error(opened(text.replace("theta [", "Elevation ["))) < 1e-7


def test_a_signed_theta_over_a_whole_turn_is_no_elevation(opened):
    angles = sweep(range(-90, 91, 15), range(0, 360, 20))
    assert error(opened(f"{HEADINGS}\n{rows(*angles, *components(*angles, HERTZ))}")) < 1e-7


def test_palaces_headings(tmp_path):
    field = np.ascontiguousarray(volts(frame(THETA, PHI)[0], HERTZ)).view(float)
    names = ["f (GHz)", "exc", "theta (deg.)", "phi (deg.)"]
    names += [f"r*{part}{{E_{axis}}} (V)" for axis in "xyz" for part in ("Re", "Im")]
    table = np.column_stack([0 * PHI + HERTZ / 1e9, 0 * PHI + 1, THETA, PHI, field])
    np.savetxt(tmp_path / "a.csv", table, "%+18.9e", ",", header=",   ".join(names), comments="  ")
    assert error(mcviewer.load(tmp_path / "a.csv")) < 1e-7


@pytest.mark.parametrize("heading", ["Amplitude(dB)", "Mag", "|E| [V]", "Level [dBm]", "S21_dB"])
def test_magnitudes_alone_are_named(opened, heading):
    with pytest.raises(InputError, match="no phase"):
        opened(f"theta [deg],phi [deg],f [GHz],{heading}\n0,0,1,2\n10,0,1,3\n")


@pytest.mark.parametrize("text", [f"{HEADINGS}\n#{rows()}", f"{HEADINGS}\n{rows()}% 5,5,3e8,1,2,3,4\n"], ids=range(2))
def test_a_row_behind_a_comments_mark_is_named(opened, text):
    assert any("1 line with numbers left out" in notice for notice in opened(text).notices)


@pytest.mark.parametrize("first", ["0,O,9x,1?,0", "0 0 9;1,0", "#0,0,9,1,0", "0,0", "0.0.9.1.0", "-1,0,9##"])
def test_a_garbled_first_row_with_no_headings_is_named(opened, first):
    options = {"map": {"columns": "x,y,z,Ex_re,Ex_im"}, "length_unit": "mm", "frequency": HERTZ}
    dataset = opened(f"{first}\n{scan_rows()}", **options)
    assert any(f"line 1: {first!r}" in notice for notice in dataset.notices)
    assert not any("left out" in notice for notice in opened(f"Horn 3, run 7\n{scan_rows()}", **options).notices)


def test_a_short_first_row_with_no_headings_is_refused_by_its_line(opened):
    with pytest.raises(InputError, match="line 1 has 4 cells"):
        opened(f"0,0,9,1\n{scan_rows()}", map={"columns": "x,y,z,Ex_re,Ex_im"}, length_unit="mm", frequency=HERTZ)


def elements(tmp_path, *lines):
    (tmp_path / "a.csv").write_text("\n".join(["name,x,y,z,size_x,size_y,size_z", "A,1,0,0,0,0,1", *lines]))
    return [row.name for row in read_elements(tmp_path / "a.csv").rows]


@pytest.mark.parametrize("name", ["#A2", "Mean", "%2", "!x", "Total", "#3"])
def test_an_element_may_have_any_name(tmp_path, name):
    assert elements(tmp_path, f"{name},3,0,0,0,0,1", "# a remark", "B,7,0,0,0,0,1") == ["A", name, "B"]
    assert elements(tmp_path, f"{name},3,0,0,0,0,1") == ["A", name]


def test_a_true_total_is_no_element_and_a_doubtful_row_is_refused(tmp_path):
    assert elements(tmp_path, "B,3,0,0,0,0,1", "Total,4,0,0,0,0,2") == ["A", "B"]
    assert "Line 4 of a.csv, 'Total'" in read_elements(tmp_path / "a.csv").notices[0]
    for line in "Mean,2,0,0,0,0,1", "# C,5,0,0,0,0,1", "#C,5,0,,,,":
        with pytest.raises(InputError, match="line 4"):
            elements(tmp_path, "B,3,0,0,0,0,1", line)
