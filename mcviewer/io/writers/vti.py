"""VTK's XML image format, for ParaView. Writing it needs no VTK."""

import struct
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from mcviewer.data.currents import Current, Grid
from mcviewer.data.dataset import Dataset
from mcviewer.data.names import printable
from mcviewer.io.atomic import atomic_file
from mcviewer.solver.model.source_model import MAGNETIC

COMPONENTS = {"magnitude": 1, "current": 3, "imaginary": 3, "uncertainty": 1}


def _arrays(dataset: Dataset, grid: Grid) -> Iterator[tuple[str, str, Callable[[], np.ndarray]]]:
    """Each array's label and kind, and how to make it. One at a time is in memory."""

    def vectors(field: Current, grid: Grid, part: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        return np.moveaxis(part(field.current(grid)), 0, -1)

    for label, field in dataset.fields().items():
        for kind in field.kinds:
            name, own = f"{label} {kind}" if kind == MAGNETIC else label, replace(grid, kind=kind)
            yield name, "magnitude", partial(field.magnitude, own)
            if field.is_vector:
                yield name, "current", partial(vectors, field, own, np.real)
            if dataset.per_frequency:
                yield name, "imaginary", partial(vectors, field, own, np.imag)
            if label in dataset.results and (uncertainty := dataset.results[label].uncertainty):
                yield name, "uncertainty", partial(uncertainty.deviation, own)


def write(dataset: Dataset, grid: Grid, path: Path, overwrite: bool) -> None:
    """Each volume gives the point arrays "LABEL magnitude" and, unless it is a scalar, "LABEL current".

    That is the real part of a complex current, and "LABEL imaginary" the rest. "LABEL uncertainty" is σ(J).
    The arrays of a magnetic current are "LABEL magnetic magnitude" and so on.
    """
    # XML cannot hold control characters.
    arrays = [
        (quoteattr(printable(f"{label} {kind}").replace("\n", " ")), make, kind)
        for label, kind, make in _arrays(dataset, grid)
    ]
    sizes = [4 * COMPONENTS[kind] * grid.points**3 for _, _, kind in arrays]
    tags = "".join(
        f'<DataArray type="Float32" Name={name} NumberOfComponents="{COMPONENTS[kind]}" format="appended" '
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
        for (_, make, _), size in zip(arrays, sizes, strict=True):
            stream.write(struct.pack("<Q", size))
            stream.write(np.ascontiguousarray(make(), "<f4").data)
        stream.write(b"\n</AppendedData>\n</VTKFile>\n")
