"""A per-frequency current's dipoles at every frequency, as CSV, in the convention in which the data came."""

from pathlib import Path

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.ground_text import typed_ground
from mcviewer.data.units import to_hertz
from mcviewer.io.writers import spreadsheets
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.errors import InputError

COLUMNS = "x", "y", "z", *(f"m{axis}_{part}" for axis in "xyz" for part in ("re", "im"))
MAGNETIC_COLUMNS = tuple(f"magnetic_{name}" for name in COLUMNS[3:])


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    result = subject_of(dataset, view)
    if result is None or (dipoles := result.field.dipoles) is None:
        raise InputError("only a per-frequency current has dipoles; export a static one as .vti, .mat or .npz")
    moments, columns = dipoles.moments, COLUMNS
    if dipoles.magnetic is not None:
        moments, columns = np.dstack([moments, dipoles.magnetic]), COLUMNS + MAGNETIC_COLUMNS
    moments = moments.conj() if dataset.convention == "engineering" else moments
    ground = {} if dipoles.ground is None else {"ground": typed_ground(dipoles.ground)}
    rows = (
        {"frequency_hz": to_hertz(wavenumber, dataset.unit), "wavenumber": wavenumber}
        | dict(zip(columns, point + parts, strict=True))
        | {"convention": dataset.convention}
        | ground
        for wavenumber, values in zip(dipoles.wavenumbers.tolist(), moments, strict=True)
        for point, parts in zip(dipoles.points.tolist(), values.astype(complex, "C").view(float).tolist(), strict=True)
    )
    spreadsheets.write_rows(rows, path, overwrite)
