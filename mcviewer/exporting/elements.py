"""Each element's moment, feed and flag at every frequency, as CSV."""

from pathlib import Path

from mcviewer.data.dataset import Dataset
from mcviewer.data.units import to_hertz
from mcviewer.io.writers import spreadsheets
from mcviewer.scene.antenna.elements import diagnosis_of, element_result
from mcviewer.scene.view import View


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    result = element_result(dataset, view) or diagnosis_of(dataset, view)[0]
    assert result.wavenumbers is not None
    rows = (
        {"frequency_hz": to_hertz(one.wavenumber, dataset.unit), "wavenumber": one.wavenumber, **row}
        | {"convention": one.convention}
        for one in filter(None, map(result.elements, result.wavenumbers))
        for row in one.rows()
    )
    spreadsheets.write_rows(rows, path, overwrite)
