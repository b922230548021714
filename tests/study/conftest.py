import pytest

from mcviewer.cli.main import main
from tests.study.support import write_study


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A folder with study.toml, and its three trials on two workers in out."""
    folder = tmp_path_factory.mktemp("study")
    assert main(["study", str(write_study(folder)), "-o", str(folder / "out"), "--jobs", "2"]) == 0
    return folder
