"""The wires of a NEC deck, against nec2c's own table of segments."""

import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcviewer
from mcviewer.io.decks.arithmetic import evaluate
from mcviewer.io.decks.cards import read_deck, recognises
from mcviewer.io.design import read_design
from tests import nec

ROD, STAY = "GW 1 5 0.1 0.2 0.3 0.5 0.7 1.1 0.001", "GW 4 3 0.5 0.7 1.1 0.9 0.4 1.3 0.001"
SHAPES = {
    "wires": [ROD, STAY],
    "tapered": [ROD, "GW 2 6 0 0 1 0.3 0 2 0", "GC 0 0 1.3 0.001 0.002"],
    "arc": ["GA 3 9 0.4 20 250 0.001"],
    "helix": ["GH 1 30 0.2 0.7 0.1 0.15 0.1 0.15 0.001"],
    "left-handed cone": ["GH 1 30 0.2 -0.5 0.1 0.12 0.2 0.25 0.001"],
    "round helix": ["GH 1 30 0.2 0.5 0.1 0 0.1 0 0.001"],
    "moved": [ROD, STAY, "GM 10 0 15 40 -70 0.1 0.2 0.3 0"],
    "copied from a tag": [ROD, STAY, "GM 2 3 15 40 -70 0.1 0.2 0.3 4"],
    "moved from a tag": [ROD, STAY, "GM 0 0 0 0 30 0 0 1 4"],
    "revolved": [ROD, STAY.replace("GW 4", "GW 0"), "GR 5 3"],
    "reflected": [ROD, STAY, "GX 10 101"],
    "reflected thrice": [ROD, "GX 1 111"],
    "scaled": [ROD, "GS 0 0 0.3048", STAY],
}
PLAIN = ["GW 1 9 0 -0.254 2 0 0.254 2 0.001", "GW 2 7 -0.3048 -0.3 2 -0.3048 0.3 2 0.001"]
DIALECTS = {
    "4nec2": "CM Two rods\r\nCE\r\nSY Half=10in\t'the driven one\r\nSY h=4*sin(30), n=2^3+1\r\n'GW\t9\t9\r\n"
    "GW\t1\tn\t0\t-half\tH\t0\tHALF\th\t#12\r\nGW\t2\tn-2\t-1 ft\t-(h + 1) / 10\th\t-1ft\t300mm\tsqr(4)\t1e-3"
    "\t'rear\r\nGE\t0\r\nEN\r\n",
    "xnec2c": "CM --- made here ---\nCE\n"
    "GW     1     9   0.00000E+00 -2.54000E-01  2.00000E+00  0.00000E+00  2.54000E-01  2.00000E+00  1.00000E-03\n"
    "GW     2     7  -3.04800E-01-3.00000E-01  2.00000E+00 -3.04800E-01  3.00000E-01  2.00000E+00  1.00000E-03\n"
    "GE     0     0   0.00000E+00  0.00000E+00  0.00000E+00  0.00000E+00  0.00000E+00  0.00000E+00  0.00000E+00\n",
    "EZNEC": "CM Two rods\r\nCM\r\nCE\r\n"
    "GW 1,9,0.,-.254,2.,0.,.254,2.,.001\r\nGW 2,7,-.3048,-.3,2.,-.3048,.3,2.,.001\r\n"
    "GE 0\r\nFR 0,1,0,0,300.\r\nEN\r\n\x1a",
    "decimal commas": "CE\ngw 1 9 0 -0,254 2 0 0,254 2 0,001\ngw 2 7 -0,3048 -0,3 2 -0,3048 0,3 2 0,001\nge\n",
}


def deck(*cards):
    return "\n".join(["CM A test", "CE", *cards, "GE 0", "EN", ""])


def assert_is_necs(wires, cards):
    rows = re.search(r"(?:^ *\d+ .*\n)+", nec.run(deck(*cards)).split("SEGMENTATION DATA")[1], re.MULTILINE)[0]
    table = np.loadtxt(rows.splitlines())
    rise, bearing = np.radians(table[:, 5:7].T)
    along = np.column_stack([np.cos(rise) * np.cos(bearing), np.cos(rise) * np.sin(bearing), np.sin(rise)])
    np.testing.assert_allclose(wires.centers, table[:, 1:4], atol=6e-5)
    np.testing.assert_allclose(wires.spans, table[:, 4:5] * along, atol=6e-5)
    assert wires.tags.tolist() == table[:, -1].tolist()


@pytest.mark.parametrize("name", SHAPES)
def test_each_card_builds_what_nec_builds(name):
    wires, notices = read_deck(deck(*SHAPES[name]))
    assert_is_necs(wires, SHAPES[name])
    assert not notices


@pytest.mark.parametrize("name", DIALECTS)
def test_each_programs_way_of_saving_gives_the_same_wires(name):
    assert recognises(DIALECTS[name])
    assert_is_necs(read_deck(DIALECTS[name])[0], PLAIN)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_deck_is_known_by_its_content_in_any_encoding(tmp_path, encoding):
    (path := tmp_path / "rods.txt").write_bytes(deck("CM at 45°", *PLAIN).encode(encoding))
    assert_is_necs(read_design(str(path), mcviewer.load("sloper")).wires, PLAIN)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1-2-3", -4),
        ("2+3*4^2/8", 8),
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("cos(60)*atn(1)", 22.5),
        ("max(a,2)+mod(7,4)", 6),
        ("1.5d2cm", 1.5),
        ("2*#10", 2.588e-3),
    ],
)
def test_arithmetic(text, value):
    assert evaluate(text, {"a": 3}) == pytest.approx(value, rel=1e-4)


@pytest.mark.parametrize(
    ("cards", "cause"),
    [
        (["SY a=b+1"], "line 3.*uses b"),
        (["SY a=1/0"], "no finite value"),
        (["SY a=9^9^9^9"], "no finite value"),
        (["SY a=open(1)"], "calls open"),
        (["SY a=" + "(" * 1900], "nested too deeply"),
        ([ROD, "GW 2 5 0 0 0"], "line 4.*5 fields"),
        (["GW 1 0 0 0 0 0 0 1 0.001"], "second field"),
        (["GW 1 5 0 0 1 0 0 1 0.001"], "no length"),
        ([ROD, "GM 1 1 0 0 0 1 0 0 7"], "tag 7"),
        ([ROD, "GR 1 9999", "GR 1 9999"], "over 200,000 segments"),
        ([ROD, "GE 0", STAY], "after GE"),
        (["GF 0"], "Green's function"),
        ([], "no wire"),
    ],
)
def test_a_fault_is_named_with_its_line(cards, cause):
    with pytest.raises(mcviewer.InputError, match=cause):
        read_deck(deck(*cards))


def test_patches_are_left_out_with_a_notice():
    wires, (notice,) = read_deck(deck(ROD, "SP 0 0 0 0 0 90 0 0.01"))
    assert len(wires) == 5 and "patches (SP)" in notice


def test_a_deck_opened_as_data_is_refused_with_both_remedies(tmp_path):
    for name, text in DIALECTS.items():
        (path := tmp_path / f"{name}.nec").write_bytes(text.encode())
        # nec2c knows no symbols.
        solver = "4nec2" if "SY" in text else "nec2c -i"
        with pytest.raises(mcviewer.InputError, match=rf"NEC deck.*{solver}.*--support"):
            mcviewer.load(path)


EVERY_CARD = deck("SY a=2*0.3", *SHAPES["tapered"], *SHAPES["arc"], *SHAPES["helix"], "GM 1 1 0 0 9 a 0 0 2", "GR 9 2")
EVERY_CARD = EVERY_CARD.replace("GE 0", "GS 0 0 2\nGX 50 001\nGE 0")
CELLS = "", "0", "-1", "1.5", "1e308", "1e-320", "99999", "nan", "inf", "x", "(", "1/0", "#99999", "ft", ",", "'", "٣"


def test_a_deck_cut_short_is_whole_or_refused():
    whole, end = read_deck(EVERY_CARD)[0], EVERY_CARD.index("GE") + 2
    for length in range(end):
        with pytest.raises(mcviewer.InputError):
            read_deck(EVERY_CARD[:length])
    for length in range(end, len(EVERY_CARD)):
        assert np.array_equal(read_deck(EVERY_CARD[:length])[0].segments, whole.segments)


def assert_sound_or_refused(text):
    with suppress(mcviewer.InputError):
        wires = read_deck(text)[0]
        assert wires.segments.shape == (len(wires), 2, 3) and np.isfinite(wires.segments).all()
        assert wires.lengths.min() > 0


@given(st.permutations(EVERY_CARD.splitlines()[2:-2]))
def test_shuffled_cards_give_sound_wires_or_a_refusal(cards):
    assert_sound_or_refused(deck(*cards))


@given(st.permutations([*PLAIN, ROD.replace("GW 1", "GW 7"), STAY, *SHAPES["arc"]]))
@settings(max_examples=10)
def test_the_order_of_wires_is_kept(cards):
    assert_is_necs(read_deck(deck(*cards))[0], cards)


@pytest.mark.slow
@given(st.sampled_from(list(re.finditer(r"\S+", EVERY_CARD))), st.sampled_from(CELLS) | st.text(max_size=4))
@settings(max_examples=300)
def test_a_changed_cell_gives_sound_wires_or_a_refusal(cell, text):
    assert_sound_or_refused(EVERY_CARD[: cell.start()] + text + EVERY_CARD[cell.end() :])
