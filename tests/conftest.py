import pytest
from hypothesis import HealthCheck, settings

import mcviewer
from mcviewer.cli.main import main
from tests.support import YAGI_BAND, lopsided

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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
