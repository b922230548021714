import gc
import os
import pickle
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

import mcviewer
from mcviewer.cli.main import main
from mcviewer.figures import output
from mcviewer.io.containers import hdf5_trial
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


@pytest.fixture(autouse=True)
def hdf5_probe(request, monkeypatch):
    """The process that tries a file takes far longer than the reading, so only the tests that are marked start it."""
    if request.node.get_closest_marker("hdf5_probe") is None:
        monkeypatch.setattr(hdf5_trial, "_try", lambda *_: None)


@pytest.fixture(scope="session")
def solved():
    """A small source with no symmetry, and a result of every method."""
    return mcviewer.reconstruct(lopsided(), rate=0.5, rank=20, grid=31, seed=3)


@pytest.fixture(scope="session")
def solved_yagi(tmp_path_factory):
    """NEC's Yagi at three frequencies, with a result of each method that suits it. One worker hands it to the next."""
    own = tmp_path_factory.mktemp("yagi") / "yagi.pickle"
    shared = own.parents[2] / own.name if "PYTEST_XDIST_WORKER" in os.environ else own
    if not shared.exists():
        data = mcviewer.load("yagi", frequencies=YAGI_BAND)
        own.write_bytes(pickle.dumps(mcviewer.reconstruct(data, rate=0.5, grid=41, held_out=True)))
        own.replace(shared)
    return pickle.loads(shared.read_bytes())


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder. Gives the status, the output and the error output."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
