"""The low-rank half of the Hankel iteration, in real space.

The wrap-around lift of a spectrum equals [diag(x_c) Φ] up to unitary factors, with x_c the components in
space and Φ the patch's q³ real trigonometric functions. Matrices are held transposed and cut into tiles of
points that stay in cache. For complex data that solves the conjugate problem, which has the same answer.
"""

import numpy as np
from scipy.linalg import get_blas_funcs

TILE_BYTES = 200_000


def patch_functions(patch: int, size: int) -> np.ndarray:
    """1, √2 cos and √2 sin of the centred offsets along one axis: (patch, size)."""
    offsets = np.arange(patch) - (patch - 1) / 2
    angles = 2 * np.pi / size * np.outer(offsets, np.arange(size))
    waves = np.where(offsets[:, None] < 0, np.sin(angles), np.cos(angles))
    return waves * np.where(offsets[:, None] == 0, 1, np.sqrt(2))


class Lift:
    """Φ on the n³ grid, in tiles. Fields are (channels, tiles × width), padded with zeros."""

    def __init__(self, channels: int, size: int, patch: int, dtype: type[np.inexact]) -> None:
        self.channels, self.size, self.dtype = channels, size, dtype
        self.terms = patch**3
        self.columns = channels * self.terms
        widest = max(256, TILE_BYTES // (self.columns * np.dtype(dtype).itemsize))
        self.tiles = -(-(size**3) // widest)
        self.width = -(-(size**3) // (16 * self.tiles)) * 16

        along = patch_functions(patch, size).astype(dtype(0).real.dtype)
        self.basis = np.empty((self.tiles, self.terms, self.width), dtype)
        row = np.zeros(self.tiles * self.width, along.dtype)
        for term, (i, j, k) in enumerate(np.ndindex(patch, patch, patch)):
            np.multiply(np.outer(along[i], along[j]).reshape(-1, 1), along[k], out=row[: size**3].reshape(-1, size))
            self.basis[:, term] = row.reshape(self.tiles, self.width)

    def new_field(self) -> np.ndarray:
        return np.zeros((self.channels, self.tiles * self.width), self.dtype)

    def cubes(self, field: np.ndarray) -> np.ndarray:
        """A view of a field without its padding."""
        return field[:, : self.size**3].reshape(self.channels, self.size, self.size, self.size)

    def tiled(self, field: np.ndarray) -> np.ndarray:
        """A view of a field as (tiles, channels, width)."""
        return field.reshape(self.channels, self.tiles, self.width).swapaxes(0, 1)

    def gram(self, field: np.ndarray) -> np.ndarray:
        """The Gram matrix of the lift's columns, summed over tiles in double precision."""
        gram = np.zeros((self.columns, self.columns), np.result_type(self.dtype, float))
        for values, basis in zip(self.tiled(field), self.basis, strict=True):
            lifted = (values[:, None] * basis).reshape(self.columns, -1).astype(gram.dtype, copy=False)
            gram += lifted @ lifted.conj().T
        return gram


class Factorization:
    """ADMM on lift(X) = U Vᴴ. `estimate` is unlift(U Vᴴ − L), and `step` takes the next X."""

    def __init__(self, lift: Lift, field: np.ndarray, vectors: np.ndarray, sigma: np.ndarray, mu: float) -> None:
        """Start from the leading singular `vectors` and values `sigma` of the lift of `field`."""
        self._lift, self._mu = lift, mu
        dtype, rank = lift.dtype, len(sigma)
        self._v = vectors * np.sqrt(sigma)
        self._identity = np.eye(rank) / mu
        self._u = np.empty((lift.tiles, rank, lift.width), dtype)
        self._dual = np.zeros((lift.tiles, lift.columns, lift.width), dtype)
        self._sums = np.empty((lift.tiles, lift.columns, rank), dtype)
        self._scratch = np.empty((lift.channels, lift.terms, lift.width), dtype)
        self._conjugate = np.empty((rank, lift.width), dtype) if np.iscomplexobj(field) else None
        self._gemm = get_blas_funcs("gemm", dtype=dtype)
        self._unlifted_dual = lift.new_field()
        self.estimate = lift.new_field()

        leading = vectors.astype(dtype)
        adjoint = leading.conj().T
        flat = self._scratch.reshape(lift.columns, -1)
        for values, basis, u, out in zip(
            lift.tiled(field), lift.basis, self._u, lift.tiled(self.estimate), strict=True
        ):
            np.multiply(values[:, None], basis, out=self._scratch)
            np.matmul(leading, np.matmul(adjoint, flat, out=u), out=flat)
            np.einsum("cow,ow->cw", self._scratch, basis, out=out)
        self.estimate /= lift.terms

    def step(self, field: np.ndarray) -> None:
        lift, scratch = self._lift, self._scratch
        flat = scratch.reshape(lift.columns, -1)
        # U = T W, so UᴴU = Wᴴ (TᴴU) needs no pass over the points.
        w_adjoint = np.linalg.solve(self._identity + self._v.conj().T @ self._v, self._v.conj().T)
        narrow = w_adjoint.astype(lift.dtype)
        for values, basis, t, u, sums in zip(
            lift.tiled(field), lift.basis, self._dual, self._u, self._sums, strict=True
        ):
            np.multiply(values[:, None], basis, out=scratch)
            t += flat
            np.matmul(narrow, t, out=u)
            np.matmul(t, (u if self._conjugate is None else np.conjugate(u, out=self._conjugate)).T, out=sums)
        t_u = self._sums.sum(axis=0, dtype=self._v.dtype)
        self._v = np.linalg.solve((self._identity + w_adjoint @ t_u).T, t_u.T).T

        # unlift(T) = X + unlift(L), and U Vᴴ − L' = T − 2 L' for the new dual L'.
        np.add(field, self._unlifted_dual, out=self.estimate)
        v = np.asfortranarray(self._v.T, lift.dtype)
        for basis, t, u, out in zip(lift.basis, self._dual, self._u, lift.tiled(self._unlifted_dual), strict=True):
            self._gemm(-1, u.T, v, 1, t.T, overwrite_c=True)
            np.einsum("cow,ow->cw", t.reshape(scratch.shape), basis, out=out)
        self._unlifted_dual /= lift.terms
        self.estimate -= self._unlifted_dual
        self.estimate -= self._unlifted_dual
