import numpy as np
import pytest

from mcviewer.data.import_options import ImportOptions
from mcviewer.io.vendors import grasp_cut, grasp_grid
from mcviewer.solver.errors import InputError
from tests.io.vendors.vendor_truth import IMPEDANCE, components, error, fuzz, load, right_and_left, sweep

BAND = 280e6, 320e6
LIST = "FREQUENCIES [GHz]:\n  0.2800000000E+00\n  0.3200000000E+00\n"


def rows(theta, phi, hertz, kind):
    pair = components(theta, phi, hertz, ludwig_3=kind != 1)
    a, b = np.array(right_and_left(*pair) if kind == 2 else pair) / np.sqrt(2 * IMPEDANCE)
    return [" {:.9E} {:.9E} {:.9E} {:.9E}\n".format(*row) for row in zip(a.real, a.imag, b.real, b.imag, strict=True)]


def cuts(kind=1, shape=1, title="Field data in cuts", step=20):
    text, varying = "", np.arange(-180, 181, step)
    for hertz in BAND:
        for fixed in 10, 55, 100:
            text += f"{title}\n -0.18E+03 {step:E} {len(varying)} {fixed:E} {kind} {shape} 2\n"
            angles = varying, np.full(len(varying), fixed)
            text += "".join(rows(*(angles if shape == 1 else angles[::-1]), hertz, kind))
    return text


def spherical_angles(layout, x, y):
    if layout == 7:
        return y, x
    (s, t), (u, v) = np.sin(np.radians([x, y])), np.cos(np.radians([x, y]))
    far = np.radians(np.hypot(x, y))
    across = np.radians(np.sinc(far / np.pi))
    east, north, up = {
        1: (x, y, np.sqrt(np.abs(1 - x**2 - y**2))),
        4: (-s * v, t, u * v),
        5: (-x * across, y * across, np.cos(far)),
        6: (-s, u * t, u * v),
        9: (s * v, t, u * v),
        10: (s, u * t, u * v),
    }[layout]
    return np.degrees([np.arccos(np.clip(up, -1, 1)), np.arctan2(north, east)])


def grid(
    kind=1, layout=7, ragged=False, centre=(0, 0), header=LIST, band=BAND, shape=(9, 7), is_signed=False, ends=(180, 90)
):
    right, top = (0.8, 0.9) if layout == 1 else ends
    xs, ys = np.linspace(-right, right, shape[0]), np.linspace(-top, top, shape[1])
    x, y = sweep(xs + centre[0] * (xs[1] - xs[0]), ys + centre[1] * (ys[1] - ys[0]))
    text = f"Field data in grid\n{header}++++\n 1\n {len(band)} {kind} 2 {layout}\n"
    text += f" {centre[0]} {centre[1]}\n" * len(band)
    theta, phi = spherical_angles(layout, x, y)
    if layout == 7 and not is_signed:
        # GRASP takes the angles from the direction, and at a pole φ may come out as 0.
        phi = np.where((theta == 0) & (np.arange(len(phi)) % 3 == 0), 0, phi + 180 * (theta < 0))
        theta = np.abs(theta)
    for hertz in band:
        text += f" {-right:E} {-top:E} {right:E} {top:E}\n {shape[0]} {shape[1]} {int(ragged)}\n"
        for place, line in enumerate(np.reshape(rows(theta, phi, hertz, kind), shape[::-1])):
            if ragged:
                line = line[place % 3 : place]
                text += f" {place % 3 + 1} {len(line)}\n"
            text += "".join(line)
    return text


@pytest.mark.parametrize("kind", [1, 2, 3])
@pytest.mark.parametrize("shape", [1, 2])
def test_polar_and_conical_cuts(tmp_path, kind, shape):
    dataset = load(tmp_path, cuts(kind, shape), frequency=BAND)
    assert error(dataset) < 1e-7
    assert dataset.format == "GRASP cuts"
    assert not dataset.notices


@pytest.mark.parametrize("title", ["", "horn 3, phi = 45", "12"])
def test_any_title_and_line_end(tmp_path, title):
    text = cuts(title=title).replace("E", "D").replace("\n", "\r\n")
    assert error(load(tmp_path, text, "utf-16", frequency=BAND)) < 1e-7


def test_cuts_ask_for_a_frequency_for_each_set_or_for_one_set(tmp_path):
    with pytest.raises(InputError, match="2 far fields"):
        load(tmp_path, cuts())
    assert error(load(tmp_path, cuts(), frequency=BAND[1], part=2)) < 1e-7


@pytest.mark.parametrize("kind", [1, 2, 3])
@pytest.mark.parametrize("layout", [1, 4, 5, 6, 7, 9, 10])
def test_every_grid(tmp_path, kind, layout):
    dataset = load(tmp_path, grid(kind, layout))
    assert error(dataset) < 1e-6
    assert len(dataset.measurements.values) >= 50
    assert not dataset.notices


@pytest.mark.parametrize("kind", [1, 3])
@pytest.mark.parametrize(
    ("ends", "shape"),
    [((90, 180), (7, 13)), ((75, 180), (6, 13)), ((75, 70), (6, 8)), ((75, 60), (6, 9))],
    ids=["sphere", "no row at phi 0", "no repeat", "only the pole repeats"],
)
def test_a_grid_beyond_the_poles_holds_the_folded_directions(tmp_path, kind, ends, shape):
    dataset = load(tmp_path, grid(kind, ends=ends, shape=shape))
    assert error(dataset) < 1e-6
    assert not dataset.notices


def test_the_repeats_show_a_grid_that_another_program_wrote(tmp_path):
    dataset = load(tmp_path, grid(is_signed=True))
    assert error(dataset) < 1e-6
    assert "unlike GRASP's" in " ".join(dataset.notices)


def test_a_grid_that_no_rule_reconciles_is_refused(tmp_path):
    with pytest.raises(InputError, match="more than noise"):
        load(tmp_path, grid().replace(" 2 1 2 7\n", " 2 3 2 7\n"))


def test_ragged_rows_about_a_centre(tmp_path):
    assert error(load(tmp_path, grid(3, 1, ragged=True, centre=(1, -1)))) < 1e-6


@pytest.mark.parametrize(
    "header",
    [
        "FREQUENCIES [MHz]:\n 280 320\n",
        2 * f"SOURCE_FIELD_NAME: feed\n{LIST}",
        "WAVELENGTHS [mm]:\n 0.107068735E+04 0.93685143125E+03\n",
        "WAVELENGTH: 1.07068735 m, 93.685143125 cm\n",
        "FREQUENCY: 0.28 GHz, 320 MHz\n",
        "FREQUENCY: start_frequency: 0.28 GHz, end_frequency: 0.32 GHz, number_of_frequencies: 2\n",
    ],
)
def test_the_ways_to_state_frequencies(tmp_path, header):
    assert error(load(tmp_path, grid(header=header))) < 1e-6


def test_a_grid_with_no_frequency(tmp_path):
    with pytest.raises(InputError, match="--frequency"):
        load(tmp_path, grid(header=""))
    assert error(load(tmp_path, grid(header=""), frequency=BAND)) < 1e-6


def test_sets_at_one_frequency_are_beams(tmp_path):
    text = grid(header="FREQUENCIES [GHz]:\n 0.32\n")
    with pytest.raises(InputError, match="--part"):
        load(tmp_path, text)
    assert error(load(tmp_path, text, part=2)) < 1e-6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (cuts().replace(" 1 1 2\n", " 3 1 3\n"), "near field"),
        (cuts().replace(" 1 1 2\n", " 4 1 2\n"), "ellipse"),
        (cuts().replace(" 1 1 2\n", " -3 1 2\n"), "another coordinate system"),
        (cuts().replace(" 19 ", " 19000000000 "), "cut short"),
        (cuts().rpartition("Field")[0], "cut short"),
        (cuts()[:-2], "cut short"),
        (cuts()[:-200], "cut short"),
        (grid().replace(" 2 1 2 7\n", " 2 3 3 2\n"), "near field"),
        (grid().replace(" 2 1 2 7\n", " 2 9 2 7\n"), "total power"),
        (grid().replace(" 9 7 0\n", " 900000 700000 0\n"), "cut short"),
        (grid().rpartition(" -1.800000E+02")[0], "cut short"),
        (grid()[:-2], "cut short"),
        (grid().replace("[GHz]", "[rpm]"), "cannot be read"),
        (grid(band=BAND * 2), "one beam"),
    ],
    ids=range(14),
)
def test_refusals(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, text)


def test_fuzz_cuts(tmp_path):
    fuzz(tmp_path, cuts(step=120), grasp_cut, ImportOptions(frequency=BAND))


@pytest.mark.parametrize("ragged", [False, True])
def test_fuzz_grids(tmp_path, ragged):
    fuzz(tmp_path, grid(2, 9, ragged, shape=(4, 5)), grasp_grid, ImportOptions())
