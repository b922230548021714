from dataclasses import replace

import numpy as np
import pytest

import mcviewer
from mcviewer.exporting import patterns
from mcviewer.scene.view import View
from mcviewer.solver.errors import InputError
from tests import nec


def with_true_current(dataset):
    """The result's current is NEC's own, so that only the export is under test."""
    result = next(iter(dataset.results.values()))
    return dataset.with_results([replace(result, field=dataset.reference)])


@pytest.mark.parametrize("suffix", [".ffe", ".ffs", ".csv"])
def test_an_exported_pattern_reads_back_as_the_field_of_necs_currents(solved_yagi, tmp_path, suffix):
    patterns.write(with_true_current(solved_yagi), View(), path := tmp_path / f"pattern{suffix}", False)
    read = mcviewer.load(path)
    assert read.wavenumbers == pytest.approx(solved_yagi.reference.dipoles.wavenumbers)
    truth = nec.radiate(solved_yagi.reference.dipoles, read.measurements)
    assert np.linalg.norm(read.measurements.values - truth) < 1e-6 * np.linalg.norm(truth)
    assert read.scale_known


@pytest.mark.parametrize(("suffix", "angles"), [(".ffe", [0, 1]), (".ffs", [1, 0])])
def test_a_filled_in_pattern_matches_necs_printed_one(solved_yagi, tmp_path, suffix, angles):
    patterns.write(solved_yagi, View(), path := tmp_path / f"pattern{suffix}", False)
    lines = [line.split() for line in path.read_text().splitlines() if line[:1] == " "]
    rows = np.array(lines, float)[: len(lines) // len(solved_yagi.wavenumbers)]
    theta, phi = np.radians(rows[:, angles].T)
    along_phi = np.column_stack([-np.sin(phi), np.cos(phi), 0 * phi])
    directions = np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    e_theta, e_phi = rows[:, 2:3] - 1j * rows[:, 3:4], rows[:, 4:5] - 1j * rows[:, 5:6]
    written = (e_theta * along_phi - e_phi * np.cross(along_phi, directions)) / nec.IMPEDANCE
    printed = next(solved_yagi.measurements.by_frequency())
    cosines = printed.directions @ directions.T
    shared = cosines.max(axis=1) > 1 - 1e-9
    assert shared.sum() > 50
    error = written[cosines.argmax(axis=1)[shared]] - printed.values[shared]
    assert np.linalg.norm(error) < 0.01 * np.linalg.norm(printed.values[shared])


def test_what_cannot_be_written_is_refused(solved, solved_yagi, tmp_path):
    for dataset, view, name, cause in (
        (solved, View(), "a.ffe", "hertz"),
        (solved, View(switching_off=True), "a.csv", "static"),
        (solved_yagi.with_results([]), View(), "a.csv", "reconstruct first"),
        (solved_yagi, View(switching_off=True, off_box=(50, 51) * 3), "a.ffs", "none of the current"),
    ):
        with pytest.raises(InputError, match=cause):
            patterns.write(dataset, view, tmp_path / name, False)
    assert not list(tmp_path.iterdir())
