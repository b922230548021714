"""A result's dipoles as a density on its mesh."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from mcviewer.data.dataset import Result
from mcviewer.solver.model.support import areas_and_normals, small_pieces

# Each dipole is spread over this many spacings, as a standard deviation, on triangles no longer than the second figure.
WIDTH, LONGEST = 0.6, 1.0


@dataclass(frozen=True, eq=False)
class SurfaceCurrents:
    """The mesh's `triangles` (T, 3, 3), cut small, with their `parts` (T,). `densities` (T, 3) are by J and M.

    They are per unit of length, for exp(−iωt), and their sum over the area is that of the dipoles.
    """

    triangles: np.ndarray
    parts: np.ndarray
    densities: dict[str, np.ndarray]


def surface_currents(result: Result, place: int) -> SurfaceCurrents:
    """At the frequency in this `place`."""
    surface, dipoles, spacing = result.surface, result.field.dipoles, result.details.get("spacing")
    assert surface is not None and dipoles is not None
    spacing = spacing if isinstance(spacing, float) and spacing > 0 else (surface.area / len(dipoles.points)) ** 0.5
    # Points that have gathered on edges are far closer than the mesh need be cut.
    spacing = max(spacing, (surface.area / 50_000) ** 0.5)
    pieces, owners = map(np.concatenate, zip(*small_pieces(surface.triangles, LONGEST * spacing), strict=True))
    areas, normals = areas_and_normals(pieces)
    pairs = KDTree(pieces.mean(axis=1)).sparse_distance_matrix(
        KDTree(dipoles.points), 3 * WIDTH * spacing, output_type="ndarray"
    )
    rows, columns, weights = pairs["i"], pairs["j"], np.exp(-0.5 * (pairs["v"] / (WIDTH * spacing)) ** 2)
    weights /= np.bincount(columns, weights * areas[rows]).clip(1e-300)[columns]
    spreading, densities = csr_array((weights, (rows, columns)), (len(pieces), len(dipoles.points))), {}
    for symbol, moments in ("J", dipoles.moments), ("M", dipoles.magnetic):
        if moments is not None and moments.any():
            density = spreading @ moments[place]
            densities[symbol] = density - normals * np.sum(normals * density, axis=1, keepdims=True)
    return SurfaceCurrents(pieces, surface.part_numbers[owners], densities)
