"""A scan as CSV: measured, predicted and residual for each result, in the convention in which the data came."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.units import to_hertz
from mcviewer.io.writers import spreadsheets
from mcviewer.pipeline.derived.pattern import impedance_of, used_rows
from mcviewer.pipeline.derived.scan import components_of, predicted, required_scan
from mcviewer.scene.antenna.scan import shown_results
from mcviewer.scene.view import View
from mcviewer.solver.errors import InputError


def showing(dataset: Dataset, view: View, field: str | None) -> View:
    """The view of a component such as "Ex", or of its "phase_Ex"."""
    names = {component.name.lower(): component.name for component in components_of(required_scan(dataset))}
    if field is None:
        return view
    if (name := str(field).lower().removeprefix("phase_")) not in names:
        raise InputError(f"the scan has {', '.join(names.values())}, each also as phase_NAME, and no {field!r}")
    return replace(view, scan_component=names[name], scan_phase=name != str(field).lower())


def _rows(dataset: Dataset, result: Result | None) -> Iterator[dict[str, Any]]:
    scan, unit = required_scan(dataset), f" ({dataset.unit})" if dataset.unit else ""
    names = np.empty(len(scan), object)
    for component, rows in components_of(scan).items():
        names[rows] = component.name
    used = None if result is None else used_rows(dataset, result)
    for rows in scan.rows_by_frequency():
        at = scan.select(rows)
        fields = {"measured": at.values[:, 0]}
        if result is not None and (values := predicted(scan, result, rows)) is not None:
            fields |= {"predicted": values, "residual": fields["measured"] - values}
        columns = {axis + unit: places for axis, places in zip("xyz", at.positions.T, strict=True)}
        columns |= {"component": names[rows]} | {f"axis_{a}": part for a, part in zip("xyz", at.axes.T, strict=True)}
        for name, field in fields.items():
            field = field / np.where(at.is_magnetic, impedance_of(dataset), 1)
            field = field.conj() if dataset.convention == "engineering" else field
            columns |= {f"{name}_re": field.real, f"{name}_im": field.imag}
        if used is not None:
            columns["used"] = used[rows].astype(int)
        wavenumber = float(at.wavenumbers[0])
        first = {} if result is None else {"label": result.label}
        tuning = {"frequency_hz": to_hertz(wavenumber, dataset.unit), "wavenumber": wavenumber}
        for row in zip(*(column.tolist() for column in columns.values()), strict=True):
            yield first | tuning | dict(zip(columns, row, strict=True)) | {"convention": dataset.convention}


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    """A row for each result, frequency, probe and component. H is in A/m where E is in V/m."""
    results: list[Result | None] = [*shown_results(dataset, view)]
    spreadsheets.write_rows((row for result in results or [None] for row in _rows(dataset, result)), path, overwrite)
