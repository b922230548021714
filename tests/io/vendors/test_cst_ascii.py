import numpy as np
import pytest
from scipy.constants import c

from mcviewer.data.import_options import ImportOptions
from mcviewer.io.vendors import cst_ascii
from mcviewer.solver.errors import InputError
from tests.io.vendors.vendor_truth import IMPEDANCE, components, error, fuzz, load, right_and_left, sweep, volts

HERTZ = 280e6
RANGES = [
    (range(0, 181, 15), range(0, 360, 15)),
    (range(0, 181, 15), range(-180, 180, 15)),
    (range(0, 360, 15), range(0, 181, 15)),
    (range(-180, 180, 15), range(-90, 91, 15)),
]
SPHERE = sweep(*RANGES[0])


def export(angles, pair, names=("Theta", "Phi"), grid=("Theta", "Phi"), mode=("V", "V"), magnitude=lambda x: x):
    quantity, unit = mode
    text = f"{grid[0]:5} [deg.]  {grid[1]:5} [deg.]  Abs({quantity:4})[{unit:6}]   "
    text += "".join(f"Abs({name:5})[{unit:6}]  Phase({name:5})[deg.]  " for name in names)
    text += "Ax.Ratio[      ]    \n" + "-" * 150 + "\n"
    columns = [*angles, magnitude(np.hypot(*np.abs(pair)))]
    for part in pair:
        columns += [magnitude(np.abs(part)), np.degrees(np.angle(part)) % 360]
    row = "{:8.3f} {:8.3f}  {:.5e}  {:.5e} {:8.3f}  {:.5e} {:8.3f}  1.000e+02     \n"
    return text + "".join(row.format(*values) for values in zip(*columns, strict=True))


def plain(angles=SPHERE):
    return export(angles, components(*angles, HERTZ))


@pytest.mark.parametrize("ranges", RANGES)
@pytest.mark.parametrize(
    ("names", "ludwig_3"),
    [
        (("Theta", "Phi"), False),
        (("Horiz", "Verti"), True),
        (("Cross", "Copol"), True),
        (("Cross", "Copol"), False),
        (("Left", "Right"), True),
        (("Left", "Right"), False),
    ],
)
def test_every_basis_on_every_range(tmp_path, ranges, names, ludwig_3):
    angles = sweep(*ranges)
    pair = components(*angles, HERTZ, ludwig_3)
    if "Left" in names:
        pair = right_and_left(*pair)[::-1]
    dataset = load(tmp_path, export(angles, pair, names), frequency=HERTZ)
    assert error(dataset) < 1e-4
    assert dataset.scale_known
    assert len(dataset.notices) == ("Copol" in names)


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("ranges", [(range(-90, 91, 15), range(-180, 180, 15)), RANGES[2]])
@pytest.mark.parametrize("grid", [("Elev.", "Azim."), ("Alpha", "Epsi.")])
def test_ludwig_2(tmp_path, grid, ranges, circular):
    angles = sweep(*ranges)
    (s, t), (u, v) = np.sin(np.radians(angles)), np.cos(np.radians(angles))
    if grid[0] == "Elev.":
        names, outward, first = ("Azimu", "Eleva"), np.c_[t * u, s, v * u], np.c_[v, 0 * v, -t]
    else:
        names, outward, first = ("Alpha", "Epsil"), np.c_[s, u * t, u * v], np.c_[u, -s * t, -s * v]
    pair = [(volts(outward, HERTZ) * vector).sum(1) for vector in (first, np.cross(outward, first))]
    if circular:
        names, pair = ("Left", "Right"), right_and_left(*pair)[::-1]
    assert error(load(tmp_path, export(angles, pair, names, grid), frequency=HERTZ)) < 1e-4


def as_gain(magnitude):
    return 4 * np.pi * magnitude**2 / (2 * IMPEDANCE)


@pytest.mark.parametrize(
    ("mode", "magnitude"),
    [
        (("E", "V/m"), lambda x: x),
        (("E", "dB(V/m)"), lambda x: 20 * np.log10(x)),
        (("E", "dBuV/m"), lambda x: 20 * np.log10(x) + 120),
        (("Dir.", ""), as_gain),
        (("Grlz", ""), as_gain),
        (("Dir.", "dBi"), lambda x: 10 * np.log10(as_gain(x))),
        (("Gain", "dB"), lambda x: 10 * np.log10(as_gain(x))),
    ],
)
def test_the_plot_modes_with_phases_at_one_metre(tmp_path, mode, magnitude):
    pair = np.array(components(*SPHERE, HERTZ)) * np.exp(-2j * np.pi * HERTZ / c)
    dataset = load(tmp_path, export(SPHERE, pair, mode=mode, magnitude=magnitude), frequency=HERTZ)
    assert error(dataset) < 1e-4
    assert not dataset.scale_known
    assert not dataset.notices


def test_the_floor_of_the_decibels_marks_a_ground(tmp_path):
    pair = np.where(SPHERE[0] > 90, 0, components(*SPHERE, HERTZ))
    text = export(SPHERE, pair, mode=("V", "dBV"), magnitude=lambda x: 20 * np.log10(np.maximum(x, 1e-10)))
    dataset = load(tmp_path, text, frequency=HERTZ)
    assert error(dataset) < 1e-4
    assert "image" in " ".join(dataset.notices)


def test_says_when_no_repeat_tells_the_circular_basis(tmp_path):
    angles = sweep(range(15, 90, 15), range(0, 360, 15))
    text = export(angles, right_and_left(*components(*angles, HERTZ)), ("Right", "Left"))
    assert "No repeated direction" in " ".join(load(tmp_path, text, frequency=HERTZ).notices)


def test_refuses_when_no_reading_fits(tmp_path):
    text = export(SPHERE, components(*SPHERE, HERTZ, ludwig_3=True))
    with pytest.raises(InputError, match="more than noise"):
        load(tmp_path, text, frequency=HERTZ)


def test_a_cut_at_the_end_of_a_sweep_is_noticed(tmp_path):
    text = "".join(plain().splitlines(keepends=True)[:-13])
    assert "cut short" in " ".join(load(tmp_path, text, frequency=HERTZ).notices)


def test_asks_for_the_frequency(tmp_path):
    with pytest.raises(InputError, match="--frequency"):
        load(tmp_path, plain())


@pytest.mark.parametrize(
    "change", [("Ax.Ratio[      ]", "Frequency [GHz]"), ("Theta [deg.]", "# frequency = 1 GHz\nTheta [deg.]")]
)
def test_a_table_with_its_own_frequency_is_not_claimed(change):
    assert cst_ascii.recognises(plain())
    assert not cst_ascii.recognises(plain().replace(*change))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: "".join(text.splitlines(keepends=True)[:-3]), "cut short"),
        (lambda text: text[:-30], "cut short"),
        (lambda text: text.replace("Phase(", "Ratio("), "no phase"),
        (lambda text: text.replace("Ax.Ratio", "Abs(Radia)"), "near field"),
        (lambda text: text.replace("Abs(V ", "Abs(H ").replace("[V ", "[A/m "), "plot mode"),
        (lambda text: text + text, "several"),
    ],
)
def test_refusals(tmp_path, damage, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, damage(plain()), frequency=HERTZ)


def test_fuzz(tmp_path):
    fuzz(tmp_path, plain(sweep([0, 90, 180], [0, 120, 240])), cst_ascii, ImportOptions(frequency=(HERTZ,)))
