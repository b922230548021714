import numpy as np
import pytest

from mcviewer.io.vendors import hfss_report
from mcviewer.solver.errors import InputError
from tests.io.vendors.written_files import HERTZ, error_of, fuzz, grid, lines, load, polar_components, unit_vectors

THETAS, PHIS = np.arange(-180, 181, 30), np.arange(0, 180, 45)
THETA, PHI = grid(THETAS, PHIS)
FUNCTIONS = {
    "re(rE@) [V]": np.real,
    "im(rE@) [mV]": lambda value: 1e3 * value.imag,
    "mag(rE@) [mV]": lambda value: 1e3 * abs(value),
    "dB(rE@) []": lambda value: 20 * np.log10(abs(value)),
    "dB(Gain@) []": lambda value: 20 * np.log10(abs(value)),
    "ang_deg(rE@) [deg]": lambda value: np.angle(value, deg=True),
    "cang_deg_val(rE@) []": lambda value: np.degrees(np.unwrap(np.angle(value))),
    "ang_rad(rE@) []": np.angle,
}
PARTS = "re(rE@) [V]", "im(rE@) [mV]"


def traces(theta, phi, hertz, functions=PARTS, names=("Phi", "Theta"), scale=1.0):
    polar, azimuthal = scale * np.array(polar_components(theta, phi, hertz))
    _, first, second = unit_vectors(theta, phi)
    cos, sin = np.cos(np.radians(phi)), np.sin(np.radians(phi))
    values = dict(zip("XYZ", polar * first.T + azimuthal * second.T, strict=True))
    values |= {"Theta": polar, "Phi": azimuthal, "L3X": polar * cos - azimuthal * sin}
    values |= {"L3Y": polar * sin + azimuthal * cos, "RHCP": (polar + 1j * azimuthal) / 2**0.5}
    values |= {"LHCP": (polar - 1j * azimuthal) / 2**0.5}
    return {heading.replace("@", name): FUNCTIONS[heading](values[name]) for name in names for heading in functions}


def csv(*tables):
    heading = ",".join(f'"{name}"' for name in tables[0])
    return heading + "\n" + "".join(lines(list(table.values()), "%.12g", ",") for table in tables)


def long(hertz=3e8, **choices):
    sweeps = {"Freq [MHz]": 0 * PHI + hertz / 1e6, "Phi [deg]": PHI, "Theta [deg]": THETA}
    return sweeps | traces(THETA, PHI, hertz, **choices)


def wide(settings=(("", 1),)):
    table = {"Theta [deg]": THETAS}
    for setting, scale in settings:
        for hertz, phi in zip(*grid(HERTZ, PHIS), strict=True):
            for name, values in traces(THETAS, 0 * THETAS + phi, hertz, scale=scale).items():
                table[f"{name} - {setting}Freq='{hertz / 1e9:g}GHz' Phi='{phi:g}deg'"] = values
    return csv(table)


@pytest.mark.parametrize(
    ("functions", "scale_known"),
    [
        (PARTS, True),
        (("mag(rE@) [mV]", "cang_deg_val(rE@) []"), True),
        (("ang_rad(rE@) []", "dB(rE@) []"), False),
        (("dB(Gain@) []", "ang_deg(rE@) [deg]"), False),
    ],
)
def test_functions_and_units(tmp_path, functions, scale_known):
    dataset = load(tmp_path, csv(*(long(hertz, functions=functions) for hertz in HERTZ)))
    assert dataset.format.startswith("HFSS")
    assert dataset.scale_known == scale_known
    assert error_of(dataset) < 1e-7


@pytest.mark.parametrize("names", ["XYZ", ("L3X", "L3Y"), ("LHCP", "RHCP")])
def test_bases(tmp_path, names):
    assert error_of(load(tmp_path, csv(long(names=names)))) < 1e-7


def test_the_wide_layout(tmp_path):
    dataset = load(tmp_path, wide())
    assert len(dataset.measurements.values) == 2 * 42
    assert error_of(dataset) < 1e-7


def test_a_title_may_stand_above_the_headings(tmp_path):
    assert error_of(load(tmp_path, "sep=,\nHorn, second run\n\n" + csv(long()))) < 1e-7


def test_a_blank_cell_is_unobserved(tmp_path):
    rows = wide().split("\n")
    rows[2] = rows[2].rpartition(",")[0] + ","
    dataset = load(tmp_path, "\n".join(rows))
    assert len(dataset.measurements.values) == 2 * 42 - 1
    assert error_of(dataset) < 1e-7


@pytest.mark.parametrize(
    ("text", "part"),
    [
        (wide([("$gap='1mm' ", 1), ("$gap='2mm' ", 2)]), "$gap=2mm"),
        (csv(*({"gap [mm]": 0 * PHI + gap} | long(scale=gap) for gap in (1, 2))), "gap=2mm"),
        (csv(long() | {name.replace(")", ")_1"): 2 * v for name, v in traces(THETA, PHI, 3e8).items()}), "trace _1"),
    ],
    ids=range(3),
)
def test_variations_are_parts(tmp_path, text, part):
    with pytest.raises(InputError, match="holds 2 far fields"):
        load(tmp_path, text)
    assert error_of(load(tmp_path, text, part=part), 2) < 1e-7


def test_a_report_with_no_frequency_asks_for_it(tmp_path):
    table = long()
    del table["Freq [MHz]"]
    with pytest.raises(InputError, match="states no frequency"):
        load(tmp_path, csv(table))
    assert error_of(load(tmp_path, csv(table), frequency=(3e8,))) < 1e-7


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (csv(long(functions=["dB(Gain@) []"])), "no phase"),
        (csv(long(functions=["mag(rE@) [mV]"])), "no phase"),
        (csv(long(names=["Theta"])), "both rETheta and rEPhi"),
        (csv(long()).replace("[mV]", "[furlong]"), "unit"),
        (csv(long()).rsplit("\n", 3)[0] + "\n", "cut short"),
    ],
    ids=range(5),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


def test_other_tables_are_not_claimed():
    assert not hfss_report.recognises('"theta [deg]","phi [deg]","re(Etheta) [V]"\n')
    assert not hfss_report.recognises("Theta [deg],re(rETheta) [V]\n")


@pytest.mark.slow
@pytest.mark.parametrize("text", [wide(), csv(long(functions=("dB(rE@) []", "ang_rad(rE@) []")))], ids=["wide", "long"])
def test_fuzz(tmp_path, text):
    assert fuzz(tmp_path, text, 100) > 25
