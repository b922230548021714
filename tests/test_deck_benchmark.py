"""`python -m benchmarks decks FOLDER`."""

import pytest

from benchmarks import decks, page
from benchmarks.__main__ import main
from tests import nec
from tests.grounds import PERFECT, antenna


@pytest.mark.parametrize(
    ("sweep", "first"), [("FR 0 5 0 0 90 5", 98), ("FR,1,3,0,0,100,2", 196), ("FR 0 0 0 0 50", 49)]
)
def test_a_deck_is_run_about_the_middle_of_its_sweep(sweep, first):
    cards = decks.with_whole_pattern(f"GE 0\nGN -1\n{sweep}\nRP 0 1 1\nXQ\nEN").splitlines()
    assert cards == ["GE 0", "GN -1", f"FR 0 3 0 0 {first} {first / 49:g}", "RP 0 37 72 1000 0 0 5 5", "EN"]


def test_each_deck_is_scored_or_listed_with_its_cause(tmp_path, capsys, monkeypatch):
    nec.run(deck := antenna(PERFECT).deck())
    monkeypatch.setattr(decks, "STEP", 15)
    for name, text in ("vee", deck), ("untuned", "GE 0\nEN\n"), ("faulty", deck.replace("GE 0", "QQ 0")):
        (tmp_path / f"{name}.nec").write_text(text)
    monkeypatch.setattr(page, "PAGE", tmp_path / "page.md")
    page.PAGE.write_text("Before\n<!-- decks -->\nold\n<!-- /decks -->\nAfter\n")
    main(["decks", str(tmp_path), "--write"])
    lines = page.PAGE.read_text(encoding="utf-8").splitlines()
    assert (lines[0], lines[-1]) == ("Before", "After") and "old" not in lines and "| vee |" in capsys.readouterr().out
    rows = {cells[0]: cells[1:] for cells in (line.strip("| ").split(" | ") for line in lines)}
    assert rows["vee"][0] == "perfect" and float(rows["vee"][1]) < 0.15 and float(rows["vee"][4]) < 0.05
    assert rows["known wires"][:3] == ["all", "1", rows["vee"][4]]
    assert "no FR card" in rows["untuned"][1] and "nec2c stops" in rows["faulty"][1]


@pytest.mark.parametrize("words", [["decks"], ["decks", "nowhere"], ["speed", "dekcs"]])
def test_wrong_words_are_refused_before_anything_runs(words, capsys):
    with pytest.raises(SystemExit):
        main(words)
    output, error = capsys.readouterr()
    assert not output and words[-1] in error.splitlines()[-1]
