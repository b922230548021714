"""The current on each segment of known wires at every frequency, as CSV."""

from pathlib import Path

from mcviewer.data.dataset import Dataset
from mcviewer.data.units import to_hertz
from mcviewer.io.writers import spreadsheets
from mcviewer.scene.antenna.wires import currents_of, wire_result
from mcviewer.scene.view import View


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    result = wire_result(dataset, view) or currents_of(dataset, view)[0]
    assert result.wavenumbers is not None
    rows = (
        {"frequency_hz": to_hertz(one.wavenumber, dataset.unit), "wavenumber": one.wavenumber, **row}
        | {"convention": one.convention}
        for one in filter(None, map(result.wires, result.wavenumbers))
        for row in one.rows()
    )
    spreadsheets.write_rows(rows, path, overwrite)
