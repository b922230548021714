"""The currents on a result's mesh, as VTK's polygonal data."""

import struct
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.names import printable
from mcviewer.io.atomic import atomic_file
from mcviewer.pipeline.derived.surface import surface_currents
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.errors import InputError

TYPES = {"f": ("Float32", "<f4"), "i": ("Int32", "<i4")}


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    """Each triangle has J and M, as "J real", "J imaginary", "J magnitude" and "J dB", and the number of its "part"."""
    result = subject_of(dataset, view)
    if result is None or result.surface is None or result.field.dipoles is None:
        raise InputError("a .vtp file holds the currents on a mesh; reconstruct with --support FILE.stl first")
    dipoles = result.field.dipoles
    found = surface_currents(result, dipoles.own_place(dataset.wavenumber_at(view.frequency_place)))
    cells = {"part": found.parts}
    for symbol, density in found.densities.items():
        density = density.conj() if dataset.convention == "engineering" else density
        sizes = np.linalg.norm(density, axis=1)
        levels = 20 * np.log10(np.maximum(sizes / (sizes.max() or 1), 1e-6))
        parts = {"real": density.real, "imaginary": density.imag, "magnitude": sizes, "dB": levels}
        cells |= {f"{symbol} {name}": values for name, values in parts.items()}
    points, corners = np.unique(found.triangles.reshape(-1, 3), axis=0, return_inverse=True)
    sections = {
        "Points": {"points": points},
        "Polys": {"connectivity": corners.ravel(), "offsets": 3 * np.arange(1, len(found.parts) + 1)},
        "CellData": cells,
    }
    tags, blocks = [], list[bytes]()
    for section, arrays in sections.items():
        tags.append(f"<{section}>")
        for name, values in arrays.items():
            kind, dtype = TYPES[values.dtype.kind]
            tags.append(
                f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{values.size // len(values)}" '
                f'format="appended" offset="{sum(map(len, blocks))}"/>'
            )
            blocks.append(struct.pack("<Q", 4 * values.size) + np.ascontiguousarray(values, dtype).tobytes())
        tags.append(f"</{section}>")
    names = quoteattr(printable(", ".join(result.surface.names)))
    head = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64" parts={names}>\n'
        f'<PolyData>\n<Piece NumberOfPoints="{len(points)}" NumberOfPolys="{len(found.parts)}">\n'
        + "\n".join(tags)
        + '\n</Piece>\n</PolyData>\n<AppendedData encoding="raw">\n_'
    )
    with atomic_file(path, overwrite) as stream:
        stream.write(head.encode() + b"".join(blocks) + b"\n</AppendedData>\n</VTKFile>\n")
