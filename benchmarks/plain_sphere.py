"""The baseline for a spherical scan: 30 steps of LSQR on the tangential currents of each triangle, with no matrix."""

import finufft
import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr
from scipy.special import spherical_jn, spherical_yn

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import transverse_bases
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import BOTH
from mcviewer.solver.model.support import areas_and_normals
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE
from mcviewer.solver.operators.harmonics import Harmonics

STEPS, TOLERANCE = 30, 2e-3


def solve(scan: Scan, triangles: np.ndarray) -> Dipoles:
    """For probes of E on one sphere about the origin, at one frequency."""
    wavenumber, points = float(scan.wavenumbers[0]), triangles.mean(axis=1)
    areas, normals = areas_and_normals(triangles)
    frames = (np.sqrt(areas)[:, None, None] * transverse_bases(normals)).astype(np.float32)
    grid = Harmonics(int(wavenumber * np.linalg.norm(points, axis=1).max()) + 10)
    degrees, radius = np.arange(grid.degree + 1), wavenumber * float(np.linalg.norm(scan.positions[0]))
    radial = 1j ** (degrees + 1) * (spherical_jn(degrees, radius) + 1j * spherical_yn(degrees, radius))
    radial = (radial * 1j * wavenumber**2 * FREE_SPACE_IMPEDANCE / (4 * np.pi)).astype(np.complex64)[:, None, None]
    to_probes, from_probes = grid.sums_at(scan.positions, 3, TOLERANCE)
    here, there = (np.ascontiguousarray(part.T, np.float32) for part in (points, wavenumber * grid.directions))
    outward, back = (finufft.Plan(3, 3, 6, TOLERANCE, sign, "complex64", nthreads=1) for sign in (-1, 1))
    outward.setpts(*here, *there)
    back.setpts(*there, *here)
    units, axes = grid.directions.T.astype(np.float32), scan.axes.T.astype(np.float32)

    def moments(weights: np.ndarray) -> np.ndarray:
        return np.einsum("kvt,vtc->kcv", weights.reshape(2, -1, 2).astype(np.complex64), frames).reshape(6, -1)

    def forward(weights: np.ndarray) -> np.ndarray:
        sums = outward.execute(np.ascontiguousarray(moments(weights)))
        far = -np.cross(units, np.cross(units, sums[:3], axis=0) + sums[3:], axis=0)
        return np.sum(axes * to_probes(radial * grid.analyse(far.reshape(3, *grid.shape))), axis=0)

    def adjoint(values: np.ndarray) -> np.ndarray:
        turned = np.cross(
            units, grid.analyse_adjoint(radial.conj() * from_probes(axes * values)).reshape(3, -1), axis=0
        )
        sums = back.execute(np.ascontiguousarray(np.vstack([-np.cross(units, turned, axis=0), turned])))
        return np.einsum("kcv,vtc->kvt", sums.reshape(2, 3, -1), frames).ravel()

    operator = LinearOperator((len(scan), 4 * len(points)), forward, adjoint, dtype=complex)
    weights = lsqr(operator, scan.values[:, 0], iter_lim=STEPS, atol=0, btol=0)[0]
    return Dipoles.of_stacked(scan.distinct_wavenumbers, points, moments(weights).T[None].astype(complex), None, BOTH)
