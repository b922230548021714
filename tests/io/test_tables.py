import csv
import random

import numpy as np
import pytest
from scipy.constants import c, mu_0

import mcviewer
from mcviewer.io.tables.headers import role_of
from mcviewer.solver.model import lattice
from tests.support import DATA, LOPSIDED, lopsided, relative

SIDE = 0.35
TRUTH = lopsided(order=3, side=SIDE).far_field
TRUTH = TRUTH.select(~TRUTH.is_origin)
P = LOPSIDED.polarization
KAPPA = 2 * np.pi / SIDE * np.linalg.norm(TRUTH.index, axis=1)
UNIT = TRUTH.index / np.linalg.norm(TRUTH.index, axis=1, keepdims=True)
THETA, PHI = np.arccos(UNIT[:, 2]), np.arctan2(UNIT[:, 1], UNIT[:, 0]) + 0.7 * (abs(UNIT[:, 2]) == 1)
PHI_HAT = np.stack([-np.sin(PHI), np.cos(PHI), 0 * PHI], 1)
E = np.cross(TRUTH.values, UNIT)
E_THETA, E_PHI = (E * np.cross(PHI_HAT, UNIT)).sum(1), (E * PHI_HAT).sum(1)
INDEX = dict(zip(("l1", "l2", "l3"), TRUTH.index.T, strict=True))
DIRECTION = dict(zip(("dir_x", "dir_y", "dir_z"), UNIT.T, strict=True)) | {"wavenumber": KAPPA}
H = {
    f"H{axis}_{name}": part(TRUTH.values[:, n])
    for n, axis in enumerate("xyz")
    for name, part in (("re", np.real), ("im", np.imag))
}
ENGINEER = {"Theta [deg]": np.degrees(THETA), "PHI [deg]": np.degrees(PHI), "Frequency [MHz]": KAPPA * c / 2e6 / np.pi}
VOLTS = {"Etheta": E_THETA * mu_0 * c, "Ephi": E_PHI * mu_0 * c}


def text_of(columns, delimiter=","):
    def cell(value):
        return f"{value.real:.12g}{value.imag:+.12g}i" if np.iscomplexobj(value) else f"{value:.12g}"

    rows = [columns, *(map(cell, row) for row in zip(*columns.values(), strict=True))]
    return "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.fixture
def load(tmp_path):
    def read(content, **options):
        (tmp_path / "field.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return mcviewer.load(tmp_path / "field.csv", **{"polarization": P} | options)

    return read


def assert_true(dataset):
    assert dataset.side == SIDE
    assert np.array_equal(dataset.far_field.index, TRUTH.index)
    assert relative(dataset.far_field.values, TRUTH.values) < 1e-8


FORMS = {
    "directions": DIRECTION | H,
    "complex cells": DIRECTION | {f"H{axis}": TRUTH.values[:, n] for n, axis in enumerate("xyz")},
    "Cartesian E": DIRECTION | {f"e_{axis}": E[:, n] for n, axis in enumerate("xyz")},
    "Re()": ENGINEER
    | {f"{n}({k})": part(v) for k, v in VOLTS.items() for n, part in (("Re", np.real), ("Im", np.imag))},
    "dB and degrees": ENGINEER
    | {f"|{k}| [dBV]": 20 * np.log10(abs(v) + 1e-300) for k, v in VOLTS.items()}
    | {f"Phase({k}) (°)": np.degrees(np.angle(v)) for k, v in VOLTS.items()},
    "millivolts and bare radians": {"θ": THETA, "φ": PHI, "freq_GHz": KAPPA * c / 2e9 / np.pi}
    | {f"mag(r{k}) [mV]": 1e3 * abs(v) for k, v in VOLTS.items()}
    | {f"{k} phase": np.angle(v) for k, v in VOLTS.items()},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_field_and_shows_its_side(load, form):
    assert_true(load(text_of(FORMS[form])))


@pytest.mark.slow
def test_the_meep_table_gives_the_result_of_the_meep_file():
    native = mcviewer.load("meep-a")
    table = mcviewer.load(DATA / "meep-a.csv", polarization=native.far_field.model.polarization)
    assert table.far_field.model == native.far_field.model
    both = [mcviewer.reconstruct(data, "mc-hankel", rate=0.5, grid=11).results["mc-hankel"] for data in (table, native)]
    assert relative(both[0].coefficients, both[1].coefficients) < 1e-3


CLEAN = text_of({name.replace("[deg]", "[°]"): values for name, values in FORMS["Re()"].items()})
HEAD, *ROWS = CLEAN.splitlines(keepends=True)
SAVED = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without mark": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces": CLEAN.replace(",", "   "),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "title": "Horn 3, run 7\n2024,1,5\n\n" + CLEAN,
    "comments and blanks": "# " + HEAD + "\n,,,\n".join(ROWS[:5]) + "# half way\n" + HEAD + "".join(ROWS[5:]) + "\n\n",
    "units row": "Theta,Phi,Frequency," + HEAD.split(",", 3)[3] + "deg,deg,MHz,V,V,V,V\n" + "".join(ROWS),
    "shuffled": HEAD + "".join(random.Random(0).sample(ROWS, len(ROWS))),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "minus signs": CLEAN.replace("-", "−"),
    "a column of text": "note," + HEAD + "".join(f'"ok, fine",{row}' for row in ROWS),
}


@pytest.mark.parametrize("variant", SAVED)
def test_files_as_people_save_them(load, variant):
    assert_true(load(SAVED[variant]))


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("Hx_re", "Hx_re"),
        ("IMAG(hz)", "Hz_im"),
        ("Hz", "Hz"),
        ("Frequency (Hz)", "frequency [hz]"),
        ("Freq / GHz", "frequency [ghz]"),
        ("dB(rEPhi)", "Ephi_db"),
        ("ang_deg(rETheta)", "Etheta_phase [deg]"),
        ("Abs(Theta)[V/m]", "Etheta_abs [v/m]"),
        ("Ephi_dB", "Ephi_db"),
        ("Eφ (deg)", "Ephi_phase [deg]"),
        ("ℓ2", "l2"),
        ("Gain", "None"),
    ],
)
def test_headings(heading, role):
    assert str(role_of(heading)) == role


def test_indices_need_the_side_and_all_problems_come_at_once(load):
    assert_true(load(text_of(INDEX | H), side=SIDE))
    with pytest.raises(mcviewer.InputError) as caught:
        load(text_of(INDEX | {"Hx_re": KAPPA}), polarization=None)
    assert [
        word in problem
        for word, problem in zip(("incomplete", "--polarization", "--side"), caught.value.problems, strict=True)
    ] == [True] * 3


def test_columns_are_mapped_by_name_or_number(load):
    renamed = text_of(DIRECTION | H).replace("Hy_im", "other").replace("wavenumber", "scale [1/m]")
    assert_true(load(renamed, map={"Hy_im": "other", "wavenumber": 4}))
    assert_true(load(renamed.split("\n", 1)[1], map={name: n for n, name in enumerate(DIRECTION | H, 1)}))


def test_the_engineering_convention_is_converted_shown_and_stored(load, tmp_path):
    conjugated = text_of(DIRECTION | {name: -values if name.endswith("im") else values for name, values in H.items()})
    assert_true(dataset := load(conjugated, convention="engineering"))
    mcviewer.save(dataset, tmp_path / "saved.h5")
    for options in {}, {"convention": "engineering"}:
        assert_true(back := mcviewer.load(tmp_path / "saved.h5", **options))
        assert back.convention == "engineering"
    flipped = mcviewer.load(tmp_path / "saved.h5", convention="physics")
    assert relative(flipped.far_field.values, TRUTH.values.conj()) < 1e-8


@pytest.mark.parametrize("options", [{}, {"side": SIDE}])
def test_rows_that_nearly_fit_a_lattice_are_counted(load, options):
    wavenumbers = KAPPA.copy()
    wavenumbers[[0, 40]] *= 0.95
    text = text_of(DIRECTION | {"wavenumber": wavenumbers} | H)
    if options.get("side"):
        dataset = load(text, **options)
        assert dataset.lattice is None and "All but 2 rows lie on the lattice of side 0.35" in dataset.notices[0]
    else:
        with pytest.raises(mcviewer.InputError, match=r"All but 2 rows lie on the lattice of side 0.35.*--side"):
            load(text, **options)


def test_repeats_are_averaged_and_nan_is_unobserved(load):
    dataset = load("l1,l2,l3,Hx,Hy,Hz\n1,0,0,0,1+2i,0\n1,0,0,0,3,0\n0,1,0,NaN,0,0\n0,0,1,,,\n", side=1)
    assert dataset.far_field.values.tolist() == [[0, 2 + 1j, 0]]
    assert dataset.notices == ("2 rows with a NaN or blank field taken as unobserved.", "1 repeated sample averaged.")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN.replace(",", ";").replace(".", ",", 40), "which is the decimal mark"),
        (CLEAN.replace(".", ","), "cells and the header has 7"),
        (CLEAN[:-40], "line 343 has"),
        (CLEAN + "total,1,2,3,4,5,6\n", "line 344, column 'Theta [°]': 'total' is not a number"),
        (CLEAN.replace(" [MHz]", ""), "frequency has no unit"),
        (CLEAN.replace("[MHz]", "[rpm]"), "unit 'rpm'"),
        (CLEAN.replace("Im(Ephi)", "Re(Ephi)"), "both seem to be Ephi_re"),
        (HEAD, "no rows"),
        (CLEAN + "#VALUE!,1,2,3,4,5,6\n", "'#VALUE!' is not a number"),
        (CLEAN + ROWS[0].rsplit(",", 1)[0] + ",(0.5)\n", "'(0.5)' is not a number"),
        (HEAD + ROWS[0], "do not single one out"),
        ("Dear colleague,\nhere is nothing.", "no table of numbers"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_ambiguous_is_named(load, content, cause):
    with pytest.raises(mcviewer.InputError) as caught:
        load(content)
    assert cause in str(caught.value) and "field.csv" in str(caught.value)


def test_a_plan_loads_once_it_is_filled_in(cli):
    assert cli(*f"plan -o plan.csv --side {SIDE} --order 3 --rate 0.5 --seed 2".split())[0] == 0
    assert "fill in the field" in cli("info", "plan.csv", "--polarization", "0,0,1")[2]
    spectrum = lopsided(order=3, side=SIDE).reference.coefficients
    with open("plan.csv") as stream:
        rows = list(csv.DictReader(stream))
    for row in rows:
        direction, mode = (np.array([float(row[name]) for name in names]) for names in (list(DIRECTION)[:3], INDEX))
        assert float(row["frequency [Hz]"]) == pytest.approx(float(row["wavenumber"]) * c / 2 / np.pi)
        field = (
            1j
            * float(row["wavenumber"])
            * SIDE**3
            / 4
            / np.pi
            * np.cross(direction, spectrum[:, *mode.astype(int) + 3])
        )
        row.update(zip(H, field.view(float).tolist(), strict=True))
    with open("filled.csv", "w", newline="") as stream:
        writer = csv.DictWriter(stream, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    result = mcviewer.reconstruct("filled.csv", "zero-fill", polarization=P, grid=11).results["zero-fill"]
    assert result.observed.sum() == len(rows) == 173
    assert np.array_equal(result.observed, lattice.mirror(result.observed))
    assert relative(result.coefficients, spectrum * result.observed) < 1e-3


def test_a_plan_carries_its_facts(tmp_path):
    path = tmp_path / "plan.csv"
    mcviewer.plan(path, side=2, order=2, rate=1, field="E", polarization=(0, 3, 4), convention="engineering")
    path.write_text(path.read_text().replace(",,,,\n", ",1,2,3,4\n"))
    dataset = mcviewer.load(path)
    assert (dataset.side, dataset.unit, dataset.convention) == (2, "m", "engineering")
    assert dataset.far_field.model.polarization == pytest.approx((0, 0.6, 0.8))
