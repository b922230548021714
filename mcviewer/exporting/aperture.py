"""The aperture's field as a table that opens again as a scan."""

from pathlib import Path

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.units import to_hertz
from mcviewer.io.atomic import atomic_file
from mcviewer.pipeline.derived.aperture import aperture_of
from mcviewer.pipeline.derived.beam import antenna_of
from mcviewer.scene.antenna.aperture import plane_in
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.errors import InputError


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    """At all the result's frequencies, in the convention in which the data came."""
    result, unit = subject_of(dataset, view), dataset.unit
    wavenumbers = antenna_of(result).wavenumbers.tolist()
    if to_hertz(wavenumbers[0], unit) is None:
        raise InputError("a scan needs a unit of length, and these data have none; give their frequencies in hertz")
    with atomic_file(path, overwrite) as stream:
        for wavenumber in wavenumbers:
            found = aperture_of(dataset, result, wavenumber, plane_in(view))
            if wavenumber == wavenumbers[0]:
                volts = " [V/m]" if dataset.scale_known and unit == "m" else " [arb]"
                names = [f"{part}(E{'xyz'[axis]}){volts}" for axis in found.fields for part in ("Re", "Im")]
                heading = ",".join(["frequency [Hz]", *(f"{axis} [{unit}]" for axis in "xyz"), *names])
                remark = f"The tangential field of a reconstructed antenna, resolved to {found.resolution:.3g} {unit}"
                stream.write(f"# {remark}\n# convention: {dataset.convention}\n{heading}\n".encode())
            fields = np.dstack(list(found.fields.values())).astype(complex).reshape(-1, len(found.fields))
            fields = fields.conj() if dataset.convention == "engineering" else fields
            hertz = np.full(len(fields), to_hertz(wavenumber, unit))
            np.savetxt(stream, np.column_stack([hertz, found.points.reshape(-1, 3), fields.view(float)]), "%.10g", ",")
