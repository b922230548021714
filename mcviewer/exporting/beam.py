"""An antenna's figures at every frequency, as CSV."""

from pathlib import Path
from typing import Any

from mcviewer.data.dataset import Dataset
from mcviewer.io.writers import spreadsheets
from mcviewer.pipeline.derived.beam import beams_of
from mcviewer.scene.antenna.beam_facts import record
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.scoring.beam import Beam


def _row(dataset: Dataset, beam: Beam) -> dict[str, Any]:
    row = record(dataset, beam)
    center = row.pop("phase_center") or [None] * 3
    row |= {f"phase_center_{axis}": at for axis, at in zip("xyz", center, strict=True)} | {"length_unit": dataset.unit}
    return {key: "; ".join(value) if isinstance(value, list) else value for key, value in row.items()}


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    beams = beams_of(dataset, result := subject_of(dataset, view))
    assert result is not None
    spreadsheets.write_rows(({"label": result.label} | _row(dataset, beam) for beam in beams), path, overwrite)
