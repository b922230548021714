from pathlib import Path

import numpy as np
import pytest

import mcviewer
from mcviewer.data.import_options import ImportOptions
from mcviewer.io.design import read_design
from mcviewer.io.vendors import nec as reader
from mcviewer.io.vendors.pattern import PartNeeded
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.operators.forward import radiate
from tests import nec
from tests.io.vendors.nec_dialects import as_nec2d, as_nec5

WIRES = "GW 1 15 0.1 -0.2 0.3 0.3 0.1 0.6 0.001", "GW 2 13 0.4 -0.2 0.3 0.5 0.2 0.5 0.001"
FEED, AT_300, SPHERE = "EX 0 1 8 0 1 0", "FR 0 1 0 0 300 0", "RP 0 7 6 1000 0 0 30 60"


def printout(*cards, geometry=WIRES, comment=""):
    return nec.run("\n".join([f"CM {comment}", "CE", *geometry, "GE 0", *cards, "EN", ""]))


@pytest.fixture
def read(tmp_path):
    def read(text, part=None, encoding="utf-8"):
        (tmp_path / "antenna.out").write_bytes(text.encode(encoding))
        return reader.read(tmp_path / "antenna.out", ImportOptions(part=part))

    return read


@pytest.fixture
def plain():
    return printout(FEED, AT_300, SPHERE)


def error(found, true):
    return np.linalg.norm(found - true) / np.linalg.norm(true)


def misfit(pattern, dipoles):
    """Of the pattern to the far field of the dipoles."""
    values = np.cross(pattern.directions, pattern.field.conj()) / nec.IMPEDANCE
    data = Measurements(pattern.directions, 2 * np.pi * pattern.hertz / nec.LIGHT_SPEED, values)
    return error((nec.radiate if dipoles.ground is None else radiate)(dipoles, data), values)


@pytest.mark.parametrize("dialect", ["nec2c", "NEC-2D", "NEC-5"])
def test_reads_the_pattern_the_currents_and_the_wires(read, dialect):
    antenna = nec.yagi(megahertz=(310, 290))
    text = nec.run(antenna.deck(30))
    if dialect == "NEC-2D":
        text = as_nec2d(text)
    elif dialect == "NEC-5":
        text = as_nec5(text, [card for card in antenna.structure() if card.startswith("GW")])
    pattern, truth = read(text), nec.solve(nec.yagi(megahertz=(290, 310)), 30).truth
    assert reader.recognises(text) and dialect in pattern.format and not pattern.notices
    assert pattern.hertz.tolist() == [290e6] * 91 + [310e6] * 91
    assert misfit(pattern, truth) < 0.002
    np.testing.assert_allclose(pattern.reference.wavenumbers, truth.wavenumbers)
    np.testing.assert_allclose(pattern.reference.points, truth.points, atol=1e-4)
    assert error(pattern.reference.moments, truth.moments) < 0.003
    np.testing.assert_allclose(pattern.wires[::21, 0], antenna.wires[:, 0], atol=2e-4)


@pytest.mark.parametrize("name", ["yagi", "array", "sloper"])
def test_an_example_is_what_its_deck_gives(read, name):
    path = Path(__file__).parents[3] / "resources" / f"{name}.nec"
    shipped = reader.read(path.with_suffix(".out"), ImportOptions())
    assert not reader.recognises(path.read_text())
    assert error(shipped.field, read(nec.run(path.read_text())).field) < 1e-3
    assert misfit(shipped, shipped.reference) < 0.002


def test_a_small_antenna_keeps_its_digits(read):
    pattern = read(printout(FEED, "FR 0 1 0 0 30000 0", SPHERE, geometry=(*WIRES, "GS 0 0 0.01")))
    assert misfit(pattern, pattern.reference) < 0.005


@pytest.mark.parametrize(
    ("cards", "rows"),
    [
        (["RP 0 13 3 1000 -180 -40 30 70"], 39),
        (["RP 0 7 6 1000 0 0 30 60 123.4"], 42),
        (["RP 0 7 6 0511 0 0 30 60"], 42),
        (["RP 0 19 1 1000 0 0 10 0", "NE 0 1 1 1 2 2 2", "RP 0 1 36 1000 90 0 0 10 50"], 55),
        (["XQ", "RP 0 7 6 1002 0 0 30 60", AT_300, SPHERE, "FR 0 1 0 0 350 0", "XQ"], 42),
        (["XQ 3"], 182),
    ],
    ids=["signed angles", "range", "other gains", "two tables", "runs with no table", "XQ"],
)
@pytest.mark.parametrize("dialect", [str, as_nec2d])
def test_every_request_gives_the_same_field(read, plain, cards, rows, dialect):
    text = printout(FEED, AT_300, *cards)
    if dialect is as_nec2d and "1002" in str(cards):
        text = printout(FEED, AT_300, "XQ", AT_300, SPHERE)
    pattern = read(dialect(text))
    assert len(pattern.hertz) == rows and pattern.reference is not None
    assert misfit(pattern, read(plain).reference) < 0.005


def test_angles_keep_the_digits_of_the_card(read):
    pattern = read(printout(FEED, AT_300, "RP 0 9 1 1000 0 0 1.875 0"))
    np.testing.assert_allclose(np.degrees(np.arcsin(pattern.directions[:, 0])), 1.875 * np.arange(9))


def test_nulls_wide_gains_and_bare_exponents(read):
    text = printout(FEED, AT_300, SPHERE, geometry=["GW 1 15 0 0 -0.2 0 0 0.3 0.001"])
    odd = text.replace("  -999.99  -999.99  -999.99", " " + "*" * 24).replace(
        "0.0000E+00      0.00\n", "1.2345-107      0.00\n"
    )
    assert odd.count("*" * 24) > 5 and "-107" in odd
    np.testing.assert_allclose(read(odd).field, read(text).field, atol=1e-100)


def test_the_reference_over_a_ground_is_the_antenna_alone(read):
    pattern = read(printout("GN 1", FEED, AT_300, SPHERE))
    assert len(pattern.hertz) == 24 and pattern.ground.is_perfect and pattern.reference.ground == pattern.ground
    assert len(pattern.reference.points) == len(pattern.wires)
    assert misfit(pattern, pattern.reference.with_image()) < 0.005


@pytest.mark.parametrize(
    ("cards", "geometry", "reason"),
    [
        (["PT 0 1 3 9"], WIRES, "only some segments"),
        (["PT -1"], WIRES, "missing"),
        ([], (*WIRES, "SP 0 0 0 0 0.3 30 40 0.00002"), "too small"),
    ],
)
def test_currents_that_are_not_the_whole_source_are_no_reference(read, cards, geometry, reason):
    pattern = read(printout(*cards, FEED, AT_300, SPHERE, geometry=geometry))
    assert pattern.reference is None and reason in pattern.notices[-1] and len(pattern.wires) == 28


@pytest.mark.parametrize(
    "second",
    [
        ["EX 0 2 7 0 1 0"],
        ["EX 0 1 8 0 0 2"],
        ["LD 4 2 7 7 500 0"],
        ["GN 1"],
        ["EX 1 1 1 0 40 20 0"],
        ["NX", "CM", "CE", WIRES[0], "GE 0", FEED, AT_300],
    ],
    ids=["feed", "voltage", "load", "ground", "plane wave", "structure"],
)
def test_two_sources_are_never_mixed(read, plain, second):
    text = printout(FEED, AT_300, SPHERE, *second, SPHERE)
    with pytest.raises(PartNeeded) as caught:
        read(text)
    assert len(set(caught.value.parts)) == 2
    np.testing.assert_array_equal(read(text, "1").field, read(plain).field)
    other = read(text, caught.value.parts[1])
    assert misfit(other, other.reference.with_image()) < 0.005 and misfit(other, read(plain).reference) > 0.1


def test_each_incidence_is_a_part_with_all_its_frequencies(read):
    pattern = read(printout("EX 1 3 1 0 30 20 0 25", "FR 0 2 0 0 300 20", SPHERE), "2")
    assert set(pattern.hertz) == {300e6, 320e6} and "theta 55 phi 20" in pattern.notices[0]
    assert misfit(pattern, pattern.reference) < 0.005


def test_a_load_restated_at_each_frequency_is_one_antenna(read):
    cards = "LD 4 2 7 7 0 50", FEED, AT_300, SPHERE, "LD 4 2 7 7 0 55", "FR 0 1 0 0 330 0", SPHERE
    assert set(read(printout(*cards)).hertz) == {300e6, 330e6}


def test_runs_that_differ_unannounced_are_refused(read):
    text = printout(FEED, "FR 0 2 0 0 300 20", SPHERE).replace("3.2000E+02 MHz", "3.0000E+02 MHz")
    with pytest.raises(InputError, match="different currents"):
        read(text)


@pytest.mark.parametrize(
    "cards",
    [
        ["GM 2 2 10 20 30 0.3 0.1 0.2 0"],
        ["GM 0 0 10 20 30 0.3 0.1 0.2 2", "GS 0 0 0.9"],
        ["GR 2 3"],
        ["GM 0 0 0 0 0 0 0.4 0 0", "GX 2 110", "GM 0 0 5 0 0 0 0 0.1 5"],
        ["GA 3 12 0.2 10 130 0.001"],
        ["GH 3 60 0.1 0.2 0.06 0.06 0.09 0.09 0.001"],
    ],
    ids=lambda cards: cards[-1][:2],
)
def test_geometry_built_from_cards_is_that_of_nec2c(read, cards):
    text = printout(FEED, AT_300, SPHERE, geometry=(*WIRES, *cards))
    echoed = ["GH 3 60 2 0.2 0.06 0.09 0.001 0.001 1" if card.startswith("GH") else card for card in (*WIRES, *cards)]
    pattern = read(as_nec5(text, echoed))
    np.testing.assert_allclose(pattern.wires, read(text).wires, atol=2e-4)
    assert misfit(pattern, pattern.reference) < 0.01


@pytest.mark.parametrize("card", ["CW 3 5 1 1 1", "GR 1 150000", "GM 0 0 0 0 0 0.1 0 0 0"])
def test_geometry_that_is_not_understood_costs_only_the_reference(read, plain, card):
    pattern = read(as_nec5(plain, [*WIRES, card]))
    assert pattern.reference is None and pattern.wires is None and "geometry" in pattern.notices[0]
    np.testing.assert_allclose(pattern.field, read(plain).field)


def test_comments_are_not_believed(read, plain):
    pattern = read(
        printout(FEED, AT_300, SPHERE, comment="PERFECT GROUND\nCM ---- FREQUENCY ----\nCM FREQUENCY : 1 MHz")
    )
    assert not pattern.notices and set(pattern.hertz) == {300e6}


@pytest.mark.parametrize(("ending", "encoding"), [("\r\n", "utf-16"), ("\r", "utf-8-sig"), ("  \r\r\n", "cp1252")])
def test_line_ends_and_encodings(read, plain, ending, encoding):
    pattern = read(plain.replace("COMMENTS", "COMMENTS 5°").replace("\n", ending), encoding=encoding)
    np.testing.assert_array_equal(pattern.field, read(plain).field)
    assert pattern.reference is not None


def test_says_which_card_is_missing(read):
    with pytest.raises(InputError, match="RP 0 37 73"):
        read(printout(FEED, AT_300, "XQ"))


def test_a_file_cut_anywhere_is_refused(read):
    text = printout(FEED, "FR 0 2 0 0 300 20", SPHERE)
    for end in range(700, text.rindex("DATA CARD"), 211):
        with pytest.raises(InputError):
            read(text[:end])


@pytest.mark.parametrize("dialect", [str, as_nec2d])
def test_damage_is_refused_or_harmless(read, dialect):
    """A changed digit cannot be told from data, so the damage is to lines and by other characters."""
    text = dialect(printout(FEED, "FR 0 2 0 0 300 20", "RP 0 4 3 1000 10 0 50 120 77"))
    sound, rng, refused = read(text), np.random.default_rng(0), 0
    for _ in range(300):
        lines = text.splitlines()
        place = rng.integers(len(lines))
        line, cut = lines[place], rng.integers(len(lines[place]) + 1)
        lines[place] = rng.choice(["", f"{line}\n{line}", line[:cut] + rng.choice(list("#x?é")) + line[cut + 1 :]])
        try:
            pattern = read("\n".join(lines))
        except InputError:
            refused += 1
            continue
        np.testing.assert_array_equal(pattern.hertz, sound.hertz, err_msg=lines[place] or line)
        np.testing.assert_allclose(pattern.field, sound.field, err_msg=lines[place] or line)
        if pattern.reference is not None:
            assert error(pattern.reference.moments, sound.reference.moments) < 0.01, lines[place]
    assert refused > 10


def test_patches_are_part_of_the_reference_and_no_part_of_the_wires(read, tmp_path):
    patches = "SP 0 0 0 0 0.3 30 40 0.1", "SP 0 0 0.1 0.2 0.3 10 -40 0.1"
    text = printout(FEED, AT_300, SPHERE, geometry=(*WIRES, *patches))
    pattern = read(text)
    assert len(pattern.reference.points) == 30 and misfit(pattern, pattern.reference) < 0.005
    path = tmp_path / "antenna.out"
    for support in "wires", str(path):
        design = read_design(support, mcviewer.load(path))
        assert design.currents.shape == (1, 28) and "patches" in design.notices[0]
    unread = read(text.replace("SURFACE PATCH CURRENTS", "OTHER CURRENTS"))
    assert unread.reference is None and "surface patches" in unread.notices[0]
