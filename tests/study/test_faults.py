"""Studies off the lattice, and with an instrument's faults."""

import json
import shutil

import numpy as np
import pytest

from mcviewer.study import runner, spec_file
from mcviewer.study.spec import Case
from mcviewer.study.tasks import Task
from tests.support import DATA, relative


def data_of(study, **faults):
    return Task.of(study, Case(next(iter(study.sources)), None, "uniform", 0, 0, 1, **faults), 1).dataset()


@pytest.fixture
def swept(tmp_path):
    text = 'sources = [{file = "blobs", directions = 60, sweep = 5}]\nphase = [0, 30]\npointing = [0, 1]'
    (tmp_path / "a.toml").write_text(text)
    return spec_file.read(str(tmp_path / "a.toml"))


def test_a_swept_family_is_drawn_afresh_and_gets_the_methods_that_suit_it(swept):
    assert [variant.label for variant in swept.variants] == ["min-norm", "aloha", "mc-hankel", "adaptive"]
    assert swept.cases()[-1].title() == "blobs 60×5, clean, phase 30°, pointing off by 1°, 30%"
    first, second = (Task.of(swept, swept.cases()[0], trial).dataset() for trial in (1, 2))
    assert len(first.measurements) == 300 and first.source.polarization != second.source.polarization


def test_a_cable_and_a_drifting_gain_multiply_the_field(swept):
    clean, faulty = data_of(swept).measurements, data_of(swept, phase=30, delay=0.05, drift=0.2).measurements
    gains = np.interp(clean.wavenumbers, clean.distinct_wavenumbers[[0, -1]], [0.9, 1.1])
    assert (
        relative(faulty.values, clean.values * (gains * np.exp(1j * (np.pi / 6 + 0.05 * clean.wavenumbers)))[:, None])
        < 1e-12
    )


def test_a_pointing_error_changes_the_field_in_proportion(swept):
    clean = data_of(swept).measurements.values
    small, large = (relative(data_of(swept, pointing=angle).measurements.values, clean) for angle in (0.2, 1))
    assert 0.01 < large < 0.15 and large / small == pytest.approx(5, rel=0.05)


def test_a_stored_study_of_version_2_opens(tmp_path):
    state = runner.open_study(shutil.copytree(DATA / "study-2", tmp_path / "study"))
    assert json.loads((DATA / "study-2" / "study.json").read_text())["format_version"] == 2
    assert state.stage == "done" and [case.delay for case in state.study.cases()] == [0, 0.05]
    sound, delayed = (row["vector_error"] for row in state.rows)
    assert sound < 0.5 * delayed and data_of(state.study).lattice is None
