"""VTK's XML image format, for ParaView. Writing it needs no VTK."""

import re
import struct
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from mcviewer.data.currents import Grid
from mcviewer.data.dataset import Dataset
from mcviewer.io.atomic import atomic_file


def write(dataset: Dataset, grid: Grid, path: Path, overwrite: bool) -> None:
    """Each volume gives the point arrays "LABEL magnitude" and, unless it is a scalar, "LABEL current".

    That is the real part of a complex current, and "LABEL imaginary" the rest.
    """
    kinds = {"magnitude": 1, "current": 3, "imaginary": 3} if dataset.per_frequency else {"magnitude": 1, "current": 3}
    arrays = [
        # XML cannot hold control characters.
        (quoteattr(re.sub(r"[\x00-\x1f]", " ", f"{label} {kind}")), field, kind)
        for label, field in dataset.fields().items()
        for kind, components in kinds.items()
        if components == 1 or field.is_vector
    ]
    sizes = [4 * kinds[kind] * grid.points**3 for _, _, kind in arrays]
    tags = "".join(
        f'<DataArray type="Float32" Name={name} NumberOfComponents="{kinds[kind]}" format="appended" '
        f'offset="{sum(sizes[:place]) + 8 * place}"/>\n'
        for place, (name, _, kind) in enumerate(arrays)
    )
    roles = {"magnitude": "Scalars", "current": "Vectors"}
    active = {roles[kind]: name for name, _, kind in arrays if kind in roles}
    extent, spacing = (
        " ".join([text] * 3) for text in (f"0 {grid.points - 1}", str(grid.cube.side / (grid.points - 1)))
    )
    origin = " ".join(map(str, grid.cube.corners()[0].tolist()))
    head = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
        f'<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">\n<Piece Extent="{extent}">\n'
        f"<PointData {' '.join(f'{role}={name}' for role, name in active.items())}>\n{tags}</PointData>\n"
        '</Piece>\n</ImageData>\n<AppendedData encoding="raw">\n_'
    )
    with atomic_file(path, overwrite) as stream:
        stream.write(head.encode("utf-8"))
        for (_, field, kind), size in zip(arrays, sizes, strict=True):
            values = field.magnitude(grid) if kind == "magnitude" else np.moveaxis(field.current(grid), 0, -1)
            values = values.imag if kind == "imaginary" else values.real
            stream.write(struct.pack("<Q", size))
            stream.write(np.ascontiguousarray(values, "<f4").data)
        stream.write(b"\n</AppendedData>\n</VTKFile>\n")
