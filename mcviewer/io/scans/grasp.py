"""GRASP's planar grids of the near field. They store neither their unit of length nor where the plane lies."""

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io.scans import readings
from mcviewer.io.scans.readings import Readings
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE

# The value of IGRID for x and y, and that of ICOMP for Cartesian components.
XY, LINEAR = 3, 3
_ASSUMPTIONS = (
    "the field is E, which the file does not say",
    "the grid's plane is z = 0, with its own axes, and the source lies below it",
    "values in √W, which GRASP normalises to a feed of 4π W",
)


def check_grid(grid: int, kind: int, columns: int) -> None:
    if (grid, kind, columns) != (XY, LINEAR, 3):
        raise InputError(
            f"this GRASP file holds a near field with IGRID {grid}, ICOMP {kind} and NCOMP {columns}, which is not "
            "read; export a planar grid of the type xy, with the polarisation linear"
        )


def readings_of(points: np.ndarray, hertz: np.ndarray, rows: np.ndarray, options: ImportOptions) -> Readings:
    """`points` (2, M) are x and y. The `rows` (M, 6) are E divided by k √(2Z)."""
    readings.refuse_component(options)
    positions = np.column_stack([*points * readings.metres("", options), np.zeros(len(rows))])
    scale = 2 * np.pi * hertz / LIGHT_SPEED * np.sqrt(2 * FREE_SPACE_IMPEDANCE)
    channels = readings.cartesian("E", positions, hertz, np.ascontiguousarray(rows).view(complex) * scale[:, None])
    return Readings("GRASP planar grid", channels, (), _ASSUMPTIONS, False, {"convention": "engineering"})
