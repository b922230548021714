"""The baseline for the per-frequency current: sparse Bayesian learning on one grid, as a textbook has it."""

import finufft
import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Cube
from mcviewer.solver.model.measurements import Measurements, transverse_bases

ROUNDS = 25


def solve(measurements: Measurements, cube: Cube, spacing: float, snr_db: float) -> Dipoles:
    line = np.linspace(-cube.side / 2, cube.side / 2, round(cube.side / spacing) + 1)
    points = np.stack(np.meshgrid(line, line, line, indexing="ij"), axis=-1).reshape(-1, 3) + cube.center
    operators, data, scales = zip(
        *(_project(part, points, snr_db) for part in measurements.by_frequency()), strict=True
    )
    variance = np.float32(10 ** (-snr_db / 10))
    covariances = np.tile(np.eye(3, dtype=np.float32) / len(points), (len(points), 1, 1))

    for _ in range(ROUNDS):
        moments, freedom = [], np.zeros(len(points), np.float32)
        for operator, values in zip(operators, data, strict=True):
            rows = operator.reshape(-1, len(values))
            weighted = (covariances @ operator.view(np.float32)).view(np.complex64).reshape(rows.shape).conj()
            inverse = np.linalg.inv(rows.T @ weighted + variance * np.eye(len(values), dtype=np.float32))
            gain = weighted @ inverse
            moments.append((gain @ values).reshape(-1, 3))
            freedom += np.einsum("ij,ij->i", gain, rows).real.reshape(-1, 3).sum(axis=1)
        found = np.array(moments)
        scatter = np.einsum("fvi,fvj->vij", found, found.conj()).real
        power = np.trace(scatter, axis1=1, axis2=2)
        sizes = power / freedom
        kept = sizes > 1e-5 * sizes.max()
        shapes = 0.9 * scatter[kept] / power[kept, None, None] + 0.1 * np.eye(3, dtype=np.float32) / 3
        covariances = sizes[kept, None, None] * shapes
        points, found = points[kept], found[:, kept]
        if not kept.all():
            operators = tuple(operator[kept] for operator in operators)
    return Dipoles(measurements.distinct_wavenumbers, points, found * np.array(scales)[:, None, None])


def solve_on_plane(samples: Measurements, side: float) -> np.ndarray:
    """The baseline for a large array, at a wavelength of 1: 60 steps of LSQR, on a grid λ/4 apart on z = 0."""
    count, directions = round(4 * side), samples.directions
    x, y = np.ascontiguousarray(samples.wavevectors[:, :2].T / 4)

    def across(vectors: np.ndarray) -> np.ndarray:
        return vectors - directions.T * np.sum(directions.T * vectors, axis=0)

    def forward(moments: np.ndarray) -> np.ndarray:
        return across(finufft.nufft2d2(x, y, moments.reshape(3, count, count) + 0j, isign=-1, nthreads=1)).ravel()

    def adjoint(values: np.ndarray) -> np.ndarray:
        return finufft.nufft2d1(x, y, across(values.reshape(3, -1)), (count, count), nthreads=1).ravel()

    operator = LinearOperator((3 * len(x), 3 * count**2), forward, adjoint, dtype=complex)
    return lsqr(operator, np.cross(samples.values, directions).T.ravel(), iter_lim=60, atol=0, btol=0)[0]


def _project(samples: Measurements, points: np.ndarray, snr_db: float) -> tuple[np.ndarray, np.ndarray, float]:
    """Aᵀ as (V, 3, N) and y, on the eigenvectors of AAᴴ within SNR + 15 dB of the largest; and the moments' unit."""
    wavenumber, bases = samples.wavenumbers[0], transverse_bases(samples.directions)
    spectrum = 4j * np.pi / wavenumber * np.cross(samples.directions, samples.values)
    values = np.einsum("mpi,mi->mp", bases, spectrum).ravel()
    scale = float(np.sqrt(np.mean(np.abs(values) ** 2)))
    phases = np.exp(-1j * points @ samples.wavevectors.T).astype(np.complex64)
    rows = (phases[:, None, :, None] * bases.transpose(2, 0, 1).astype(np.float32)).reshape(3 * len(points), -1)
    powers, vectors = np.linalg.eigh(rows.T @ rows.conj())
    vectors = vectors[:, powers > powers[-1] * 10 ** (-(snr_db + 15) / 10)].conj()
    return (rows @ vectors).reshape(len(points), 3, -1), (values / scale).astype(np.complex64) @ vectors, scale
