import gc
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

import mcviewer
from mcviewer.cli.main import main
from mcviewer.figures import output
from tests.support import YAGI_BAND, lopsided


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run the tests that are marked slow too")


def pytest_configure(config):
    settings.register_profile(
        "seeded",
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=60,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """A slow test runs only with --all or when it is named.

    A file stays on one worker, with its fixtures. So do all the window's tests, which share the screen and the focus.
    """
    cases = Counter()
    for item in items:
        if sweep := item.get_closest_marker("sweep"):
            cases[item.function] += 1
            if cases[item.function] > sweep.kwargs.get("quick", 1):
                item.add_marker(pytest.mark.slow)
    if not config.getoption("all") and not any("::" in word for word in config.args):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]
    for item in items:
        item.add_marker(pytest.mark.xdist_group("window" if item.path.parent.name == "gui" else item.path.stem))


def pytest_collection_finish():
    """What the imports made stays for good, so no collection of garbage need look at it again."""
    gc.freeze()


@pytest.fixture(autouse=True)
def print_dpi(monkeypatch):
    """Figures are drawn with few pixels. Gives the usual resolution, for a test that wants it back."""
    usual = output.DPI
    monkeypatch.setattr(output, "DPI", 100)
    return usual


@pytest.fixture(scope="session")
def solved():
    """A small source with no symmetry, and a result of every method."""
    return mcviewer.reconstruct(lopsided(), rate=0.5, rank=20, grid=31, seed=3)


@pytest.fixture(scope="session")
def solved_yagi():
    """NEC's Yagi at three frequencies, with a result of each method that suits it."""
    return mcviewer.reconstruct(mcviewer.load("yagi", frequencies=YAGI_BAND), rate=0.5, grid=41, held_out=True)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder. Gives the status, the output and the error output."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
