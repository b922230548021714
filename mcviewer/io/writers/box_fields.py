"""E or H on the faces of a box, as FEKO's .efe or .hfe with a Cartesian boundary."""

from collections.abc import Iterable, Sequence
from typing import BinaryIO

import numpy as np

from mcviewer.io.writers.patterns import say


def points_on(axes: Sequence[np.ndarray]) -> np.ndarray:
    """(P, 3) on the low and high face of x, then of y and of z. Each has its edges, and its first axis runs fastest."""
    faces = []
    for normal in range(3):
        for end in 0, -1:
            lines = [line[[end]] if axis == normal else line for axis, line in enumerate(axes)]
            faces.append(np.array(np.meshgrid(*lines, indexing="ij")).T.reshape(-1, 3))
    return np.concatenate(faces)


def write(
    letter: str,
    axes: Sequence[np.ndarray],
    fields: Iterable[tuple[float, np.ndarray]],
    remarks: Sequence[str],
    stream: BinaryIO,
) -> None:
    """`axes` are in metres. `fields` are hertz, and peak values (P, 3) for exp(−iωt) at the `points_on` the box."""
    kind, points = "Electric" if letter == "E" else "Magnetic", points_on(axes)
    headings = [*"XYZ", *(f"{part}({letter}{axis})" for axis in "xyz" for part in ("Re", "Im"))]
    say(stream, f"##File Type: {kind} near field", "##File Format: 4", "##Source: mcviewer")
    say(stream, *(f"** {remark}" for remark in remarks))
    for hertz, field in fields:
        say(
            stream,
            "",
            "#Request Name: NearField1",
            f"#Frequency: {hertz:.11E}",
            "#Coordinate System: Cartesian Boundary",
            *(f"#No. of {name} Samples: {len(line)}" for name, line in zip("XYZ", axes, strict=True)),
            f"#Result Type: {kind} Field Values",
            "#Excluded Faces Key: 0",
            "#No. of Header Lines: 1",
            "#" + " ".join(f'"{heading}"'.rjust(18) for heading in headings),
        )
        np.savetxt(stream, np.hstack([points, field.conj().view(float)]), "%18.8E")
