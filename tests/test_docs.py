"""The manual's examples and tutorials work as written, its links lead somewhere, and its reference is whole."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import traceback
from pathlib import Path

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

import mcviewer
from mcviewer.cli import arguments
from mcviewer.cli.main import main
from mcviewer.data.examples import EXAMPLES
from mcviewer.exporting.formats import FIGURES, TABLES
from mcviewer.gui.app import application
from mcviewer.gui.window import MainWindow
from mcviewer.study import spec_file
from tests.gui.conftest import keep_preferences_in
from tests.gui.driving import click, page, settle

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)


def text_of(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language):
    return [text for kind, text in FENCED.findall(text_of(name)) if kind == language]


def commands(name):
    """The arguments of each call of mcviewer on a page."""
    lines = (shlex.split(line, comments=True) for block in blocks(name, "sh") for line in block.splitlines())
    return [words[1:] for words in lines if words[:1] in (["mcviewer"], ["./run"]) and words[1:2] != ["test"]]


def anchors(path):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", text_of(path)), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    ("name", "made"), [("api.md", "J1-results.h5"), ("file-layout.md", "data.h5"), ("tables.md", "data.npz")]
)
def test_python_examples(name, made, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(*blocks(f"reference/{name}", "python"), {})
    assert len(mcviewer.load(made).far_field) >= 2


def test_table_examples(tmp_path):
    *far_fields, scan = blocks("reference/tables.md", "csv")
    assert len(far_fields) == 2
    for text in far_fields:
        (tmp_path / "a.csv").write_text(text)
        assert mcviewer.load(tmp_path / "a.csv", side=1, polarization=(0, 0, 1)).far_field.index.tolist() == [[1, 0, 0]]
    (tmp_path / "scan.csv").write_text(scan)
    assert mcviewer.load(tmp_path / "scan.csv").scan.values.ravel() == pytest.approx([-0.051 + 0.071j])


def test_toml_examples(tmp_path):
    (tmp_path / "source.toml").write_text(*blocks("how-to/static.md", "toml"), encoding="utf-8")
    mcviewer.save(mcviewer.simulate(tmp_path / "source.toml", order=3), tmp_path / "data.h5")
    (tmp_path / "study.toml").write_text(*blocks("how-to/study.md", "toml"), encoding="utf-8")
    assert len(spec_file.read(str(tmp_path / "study.toml")).sources) == 4
    assert len(spec_file.read(str(DOCS / "mismatch.toml")).cases()) == 36


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(path):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", FENCED.sub("", text_of(path))):
        name, _, anchor = link.partition("#")
        target = path.parent / name if name else path
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_paths_that_the_code_and_the_manual_name_exist():
    sources = [path for folder in ("mcviewer", "solver", "benchmarks") for path in (ROOT / folder).rglob("*.py")]
    named = {name for path in sources for name in re.findall(r"docs/[\w/-]+\.md", text_of(path))}
    named |= {name for path in PAGES for name in re.findall(r"`((?:mcviewer|solver|tests)/[\w/.]*)`", text_of(path))}
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_how_tos_commands_parse():
    calls = [words for path in (DOCS / "how-to").glob("*.md") for words in commands(path)]
    parsed = {arguments.parse(words).command for words in calls}
    assert parsed >= {"window", "reconstruct", "simulate", "plan", "export", "study"}


def test_the_reference_names_every_option(capsys):
    helps = []
    for words in [], ["J1"], *([command] for command in arguments._commands()[1]):
        with pytest.raises(SystemExit):
            arguments.parse([*words, "--help"])
        helps.append(capsys.readouterr().out)
    flags = set(re.findall(r"(?:^  |, )(--[\w-]+)", "\n".join(helps), re.M))
    assert flags >= {"--version", "--run", "--output", "--support", "--scheduler"}
    text = text_of("reference/command-line.md")
    assert set(re.findall(r"`(--[\w-]+)", text)) == flags
    assert [name for name in (*EXAMPLES, *TABLES, *FIGURES) if f"`{name}`" not in text] == []


def test_the_reference_names_all_of_the_api():
    summary, _, generated = text_of("reference/api.md").partition(":::")
    assert [name for name in mcviewer.__all__ if f"`{name}`" not in summary] == []
    for name in set(mcviewer.__all__) - {"__version__"}:
        assert re.search(rf"\b{name}\b", generated)
        assert getattr(mcviewer, name).__doc__


def check_comparison(data):
    aloha, ours = (data.results[name].metrics for name in ("aloha", "mc-hankel"))
    assert len(data.results) == 5
    assert (aloha["rel_l2"], ours["rel_l2"]) == pytest.approx((0.17, 0.14), abs=0.005)
    assert aloha["model_residual"] == pytest.approx(0.1, abs=0.02)
    assert ours["model_residual"] < 1e-12


def check_fault(data):
    found = list(data.results.values())[-1].wires()
    (broken,) = (wire for wire in found.wires if wire.name == "4")
    assert len(found.flagged) == 4
    assert next(iter(found.flagged.items())) == ("4", "dead")
    assert abs(broken.current).max() < 1e-3
    assert abs(broken.designed).max() == pytest.approx(12e-3, abs=5e-4)


def check_scan(data):
    beam = mcviewer.antenna_figures(data)[1]
    assert (beam.beamwidth_e_deg, beam.beamwidth_h_deg, beam.beam_theta_deg) == pytest.approx((26, 23, 6), abs=0.5)
    assert data.results["adaptive"].details["cone_degrees"] == pytest.approx(47, abs=0.5)


def check_probe(data):
    assert "probe.out" in list(data.results.values())[-1].details["corrections"][0]


def click_probe(window):
    click(window.run_panel.run)
    settle(window)
    assert "No probe was corrected for" in window.workspace.overview.sentence.text()
    window.setup.controls["probe"].line.clear()
    QTest.keyClicks(window.setup.controls["probe"].line, "probe.out")
    click(window.run_panel.run)
    settle(window)
    check_probe(window.document.dataset)
    assert "No probe" not in window.workspace.overview.sentence.text()


def click_comparison(window):
    page(window, "Errors")
    check_comparison(window.document.dataset)
    click(window.setup.noisy)
    click(window.run_panel.run)
    settle(window)
    assert len(window.document.dataset.results) == 10


def click_fault(window):
    click(window.run_panel.run)
    settle(window)
    QTest.keyClicks(window.setup.cube.lines["support"], "yagi")
    click(window.run_panel.run)
    settle(window)
    assert page(window, "Wires").obstacle() is None
    check_fault(window.document.dataset)


def click_scan(window):
    click(window.run_panel.run)
    settle(window)
    assert [page(window, title).obstacle() for title in ("Scan", "Beam")] == [None, None]
    check_scan(window.document.dataset)


# What each tutorial says that the reader will find, and what it has them do in the window.
TUTORIALS = {
    "comparison": (check_comparison, click_comparison),
    "fault": (check_fault, click_fault),
    "scan": (check_scan, click_scan),
    "probe": (check_probe, click_probe),
}


def tutorial_commands(name, in_window):
    calls = commands(f"getting-started/{name}.md")
    return [words for words in calls if (arguments.parse(words).command == "window") == in_window]


@pytest.mark.parametrize("name", TUTORIALS)
def test_tutorial_in_the_terminal(name, cli, tmp_path):
    for words in tutorial_commands(name, in_window=False):
        status, _, errors = cli(*words)
        assert status == 0, errors
    TUTORIALS[name][0](mcviewer.load(*tmp_path.glob("*.h5")))


def read_along(name, folder):
    """Give the tutorial's command, and then click as its reader does. It takes a process of its own."""
    keep_preferences_in(Path(folder))
    app, faults = application(), []

    def read():
        (window,) = (widget for widget in app.topLevelWidgets() if isinstance(widget, MainWindow))
        try:
            settle(window)
            TUTORIALS[name][1](window)
            assert [box.text() for box in window.findChildren(QMessageBox) if box.isVisible()] == []
            print("Read to the end.")
        except Exception:
            faults.append(traceback.format_exc())
        window.abandon()
        app.quit()

    QTimer.singleShot(0, read)
    sys.exit(main(*tutorial_commands(name, in_window=True)) or "".join(faults) or 0)


@pytest.mark.slow
@pytest.mark.parametrize("name", TUTORIALS)
def test_tutorial_in_the_window(name, tmp_path):
    """On a screen of its own, or else on none, since the other windows' tests need theirs to themselves."""
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1920x1080x24"] if shutil.which("xvfb-run") else []
    script = f"from tests.test_docs import read_along; read_along({name!r}, {str(tmp_path)!r})"
    environment = os.environ | {"QT_QPA_PLATFORM": "xcb" if screen else "offscreen"}
    done = subprocess.run(
        [*screen, sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stdout.strip()) == (0, "Read to the end."), done.stderr
