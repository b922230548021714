"""VTK's XML image format, for ParaView. Writing it needs no VTK."""

import re
import struct
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.io.atomic import atomic_file


def write(dataset: Dataset, grid: int, path: Path, overwrite: bool) -> None:
    """Each volume gives the point arrays "LABEL magnitude" and, unless it is a scalar, "LABEL current"."""
    arrays = [
        # XML cannot hold control characters.
        (quoteattr(re.sub(r"[\x00-\x1f]", " ", f"{label} {kind}")), field, components)
        for label, field in dataset.fields().items()
        for kind, components in (("magnitude", 1), ("current", 3))
        if components == 1 or field.is_vector
    ]
    sizes = [4 * components * grid**3 for _, _, components in arrays]
    tags = "".join(
        f'<DataArray type="Float32" Name={name} NumberOfComponents="{components}" format="appended" '
        f'offset="{sum(sizes[:place]) + 8 * place}"/>\n'
        for place, (name, _, components) in enumerate(arrays)
    )
    active = {"Scalars" if components == 1 else "Vectors": name for name, _, components in arrays}
    extent, origin, spacing = (
        " ".join([text] * 3) for text in (f"0 {grid - 1}", str(-dataset.side / 2), str(dataset.side / (grid - 1)))
    )
    head = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
        f'<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">\n<Piece Extent="{extent}">\n'
        f"<PointData {' '.join(f'{role}={name}' for role, name in active.items())}>\n{tags}</PointData>\n"
        '</Piece>\n</ImageData>\n<AppendedData encoding="raw">\n_'
    )
    with atomic_file(path, overwrite) as stream:
        stream.write(head.encode("utf-8"))
        for (_, field, components), size in zip(arrays, sizes, strict=True):
            values = field.magnitude(grid) if components == 1 else np.moveaxis(field.current(grid), 0, -1)
            stream.write(struct.pack("<Q", size))
            stream.write(np.ascontiguousarray(values, "<f4").data)
        stream.write(b"\n</AppendedData>\n</VTKFile>\n")
