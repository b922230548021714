"""A file for each frequency, as one dataset."""

import json

import pytest

import mcviewer
from tests.support import dipole_far_field, relative, write_dipole_table, write_ffd


def test_each_file_that_states_no_frequency_takes_the_next(tmp_path, cli):
    paths = (
        write_ffd(tmp_path / "a.ffd", 4e8),
        write_dipole_table(tmp_path / "b.csv", hertz=[3e8]),
        write_ffd(tmp_path / "c.ffd", 2e8),
    )
    dataset = mcviewer.load(paths, frequency="400MHz,0.2GHz")
    assert relative(dataset.measurements.values, dipole_far_field(dataset.measurements)) < 1e-6
    assert "c.ffd at 200 MHz" in dataset.assumptions
    status, out, _ = cli("info", *paths, "--frequency", "400MHz,2e8", "--json")
    assert status == 0 and json.loads(out)["frequencies"] == pytest.approx([2e8, 3e8, 4e8])


@pytest.mark.parametrize(
    ("frequency", "cause"), [((), "2 far fields that state no"), ([3e8, 3e8], "both hold 300 MHz")]
)
def test_frequencies_that_are_missing_or_shared_are_refused(tmp_path, frequency, cause):
    with pytest.raises(mcviewer.InputError, match=cause):
        mcviewer.load([write_ffd(tmp_path / name, 3e8) for name in "ab"], frequency=frequency)


def test_a_file_that_states_its_frequencies_takes_no_other():
    with pytest.raises(mcviewer.InputError, match="states its own frequencies"):
        mcviewer.load("array", frequency="1GHz")
