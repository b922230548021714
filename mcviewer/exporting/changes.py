"""The changes against a good unit as CSV."""

from pathlib import Path

from mcviewer.data.dataset import Dataset
from mcviewer.io.writers.spreadsheets import write_rows
from mcviewer.scene.antenna.changes import compared_result
from mcviewer.scene.view import View
from mcviewer.solver.errors import InputError

COLUMNS = "x", "y", "z", "name", "change", "amplitude_db", "phase_deg", "deviations", "frequency_hz"


def flat(change: dict) -> dict:
    found = dict(zip("xyz", change["position"], strict=True)) | change
    return {name: found[name] for name in COLUMNS}


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    if (result := compared_result(dataset, view)) is None:
        raise InputError("no result was compared with a good unit; reconstruct with --against")
    write_rows(map(flat, result.changes or []), path, overwrite, COLUMNS)
