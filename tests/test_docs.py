"""The manual's examples work as written."""

import re
from pathlib import Path

import numpy as np
import pytest

import mcviewer
from mcviewer.study import spec_file

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.M | re.S)
    return [text for kind, text in found if kind == language]


@pytest.mark.parametrize(
    ("page", "made"),
    [("command-line.md", "J1-results.h5"), ("file-format.md", "data.h5"), ("your-own-data.md", "data.npz")],
)
def test_python_examples(page, made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(*blocks(page, "python"), {"numpy": np})
    assert len(mcviewer.load(made).far_field) >= 2


def test_table_examples(tmp_path):
    for text in blocks("your-own-data.md", ""):
        (tmp_path / "a.csv").write_text(text)
        assert mcviewer.load(tmp_path / "a.csv", side=1, polarization=(0, 0, 1)).far_field.index.tolist() == [[1, 0, 0]]


def test_toml_examples(tmp_path):
    (tmp_path / "source.toml").write_text(*blocks("command-line.md", "toml"), encoding="utf-8")
    mcviewer.save(mcviewer.simulate(tmp_path / "source.toml", order=3), tmp_path / "data.h5")
    (tmp_path / "study.toml").write_text(*blocks("studies.md", "toml"), encoding="utf-8")
    assert len(spec_file.read(str(tmp_path / "study.toml")).sources) == 4
    assert len(spec_file.read(str(ROOT / "docs" / "mismatch.toml")).cases()) == 36


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
