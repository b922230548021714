"""The low-rank half of the Hankel iteration, in real space.

The wrap-around lift of a spectrum equals [diag(x_c) Φ] up to unitary factors, with x_c the components in
space and Φ the patch's q³ real trigonometric functions. Matrices are held transposed and cut into tiles of
points. For complex data that solves the conjugate problem, which has the same answer. Complex matrices are held
as their real part above their imaginary part, since BLAS's kernels for small matrices are real.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from mcviewer.solver.thread_pool import ThreadPool

# OpenBLAS multiplies matrices of up to a million products without repacking them, at nearly its peak rate.
TILE_PRODUCTS = 1_000_000
NARROWEST_TILE, WIDEST_TILE = 96, 512
# One NumPy call takes as many tiles as stay in the level-2 cache.
BATCH_BYTES = 550_000
CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


def tile_width(products_per_point: int) -> int:
    fitting = TILE_PRODUCTS // products_per_point // 16 * 16
    return min(fitting, WIDEST_TILE) if fitting >= NARROWEST_TILE else WIDEST_TILE


def patch_functions(patch: int, size: int) -> np.ndarray:
    """√2 sin, 1 and √2 cos of the centred offsets along one axis: (patch, size)."""
    offsets = np.arange(patch) - (patch - 1) / 2
    angles = 2 * np.pi / size * np.outer(offsets, np.arange(size))
    waves = np.where(offsets[:, None] < 0, np.sin(angles), np.cos(angles))
    return waves * np.where(offsets[:, None] == 0, 1, np.sqrt(2))


class Lift:
    """Φ on the n³ grid, in tiles sized for `rank`. Fields are (channels, tiles × width), padded with zeros."""

    def __init__(self, channels: int, size: int, patch: int, dtype: Any, rank: int) -> None:
        self.channels, self.size, self.patch, self.dtype = channels, size, patch, dtype
        self.terms = patch**3
        self.columns = channels * self.terms
        self.parts, self.real_dtype = (2 if np.issubdtype(dtype, np.complexfloating) else 1), np.finfo(dtype).dtype
        widest = tile_width(self.parts**2 * self.columns * rank)
        self.tiles = math.ceil(size**3 / widest)
        self.width = 16 * math.ceil(size**3 / (16 * self.tiles))

        along = patch_functions(patch, size).astype(self.real_dtype)
        self.basis = aligned_zeros((self.tiles, self.terms, self.width), self.real_dtype)
        row = np.zeros(self.tiles * self.width, along.dtype)
        for term, (i, j, k) in enumerate(np.ndindex(patch, patch, patch)):
            np.dot(np.outer(along[i], along[j]).reshape(-1, 1), along[k : k + 1], out=row[: size**3].reshape(-1, size))
            self.basis[:, term] = row.reshape(self.tiles, self.width)

    def new_field(self) -> np.ndarray:
        return aligned_zeros((self.channels, self.tiles * self.width), self.dtype)

    def cubes(self, field: np.ndarray) -> np.ndarray:
        """A view of a field without its padding."""
        return field[:, : self.size**3].reshape(self.channels, self.size, self.size, self.size)

    def tiled(self, field: np.ndarray) -> np.ndarray:
        """A view of a field as (tiles, channels, width)."""
        return field.reshape(-1, self.tiles, self.width).swapaxes(0, 1)

    def odd_columns(self) -> np.ndarray:
        """Which columns change sign with x → −x."""
        sine = np.arange(self.patch) < self.patch // 2
        return np.tile((sine[:, None, None] ^ sine[:, None] ^ sine).ravel(), self.channels)


def gram(cubes: np.ndarray, patch: int) -> np.ndarray:
    """The Gram matrix of the lift of fields (channels, n, n, n), in double precision.

    Its entries are sums of x_c conj(x_d) φ_i φ_j, and φ is a product over the axes, so each axis is summed
    in turn.
    """
    channels, size = len(cubes), cubes.shape[-1]
    along = patch_functions(patch, size)
    pairs = (along[:, None] * along).reshape(-1, size)
    cubes = cubes.astype(np.result_type(cubes, float))
    blocks = np.empty((channels, patch**3, channels, patch**3), cubes.dtype)
    for c in range(channels):
        for d in range(c + 1):
            sums = pairs @ (pairs @ (cubes[c] * cubes[d].conj()).reshape(size, -1)).reshape(-1, size, size) @ pairs.T
            block = sums.reshape((patch,) * 6).transpose(0, 2, 4, 1, 3, 5).reshape(patch**3, -1)
            blocks[c, :, d], blocks[d, :, c] = block, block.conj()
    return blocks.reshape(channels * patch**3, -1)


class _Batch:
    """A few tiles of X, L, U, TᴴU and the unlifted output, with each thread's scratch space cut to fit."""

    def __init__(self, basis: np.ndarray, arrays: list[np.ndarray], scratch: np.ndarray) -> None:
        values, self._t, self._u, self._sums, self._out = arrays
        self._values, self._basis, self._wide_basis = values[:, :, None], basis, basis[:, None]
        self._spread = list(scratch[:, : len(basis)])
        self._flat = [spread.reshape(self._t.shape) for spread in self._spread]

    def project(self, thread: int, matrix: np.ndarray) -> None:
        """q³ unlift of the lift's projection on the columns of `matrix`."""
        spread, flat = self._spread[thread], self._flat[thread]
        np.multiply(self._values, self._wide_basis, out=spread)
        np.matmul(matrix, np.matmul(matrix.T, flat, out=self._u), out=flat)
        np.einsum("tcow,tow->tcw", spread, self._basis, out=self._out)

    def gather(self, thread: int, matrix: np.ndarray) -> None:
        """T = lift(X) + L in L's place, U = T W for `matrix` Wᴴ, and each tile's part of TᴴU."""
        t, u, flat = self._t, self._u, self._flat[thread]
        np.multiply(self._values, self._wide_basis, out=self._spread[thread])
        np.add(t, flat, out=t)
        np.matmul(matrix, t, out=u)
        np.matmul(t, u.swapaxes(1, 2), out=self._sums)

    def scatter(self, thread: int, matrix: np.ndarray) -> None:
        """L = T − U Vᴴ for `matrix` V, and q³ unlift(U Vᴴ)."""
        np.subtract(self._t, np.matmul(matrix, self._u, out=self._flat[thread]), out=self._t)
        np.einsum("tcow,tow->tcw", self._spread[thread], self._basis, out=self._out)


class Factorization:
    """ADMM on lift(X) = U Vᴴ. The caller writes X into `field`, and `step` updates the other two fields.

    `low_rank` is unlift(U Vᴴ) and `estimate` is unlift(U Vᴴ − L).
    """

    def __init__(
        self,
        lift: Lift,
        pool: ThreadPool,
        start: np.ndarray,
        vectors: np.ndarray,
        sigma: np.ndarray,
        mu: float,
        allowed: np.ndarray | None,
    ) -> None:
        """Start from the leading singular `vectors` and values `sigma` of the lift of `start`.

        `allowed`, if given, marks the entries of V that may differ from zero.
        """
        self._pool, self._lift, self._allowed = pool, lift, allowed
        rank = len(sigma)
        self._v = vectors * np.sqrt(sigma)
        self._identity = np.eye(rank) / mu
        self.field, self.low_rank, self.estimate, self._unlifted_dual = (lift.new_field() for _ in range(4))
        parts, dtype = lift.parts, lift.real_dtype
        self._in, self._out = self.field, self.low_rank
        if parts == 2:
            self._in, self._out = aligned_zeros((2, parts * lift.channels, lift.tiles * lift.width), dtype)
        self._sums = aligned_zeros((lift.tiles, parts * lift.columns, parts * rank), dtype)
        dual = aligned_zeros((lift.tiles, parts * lift.columns, lift.width), dtype)
        u = aligned_zeros((lift.tiles, parts * rank, lift.width), dtype)
        arrays = [lift.tiled(self._in), dual, u, self._sums, lift.tiled(self._out)]
        step = max(1, BATCH_BYTES // dual[0].nbytes)
        scratch = aligned_zeros((len(pool), step, parts * lift.channels, lift.terms, lift.width), dtype)
        self._batches = [
            _Batch(lift.basis[first : first + step], [array[first : first + step] for array in arrays], scratch)
            for first in range(0, lift.tiles, step)
        ]

        self.field[...] = start
        self._take_field()
        self._on_all(_Batch.project, vectors)
        self._give_low_rank()
        self.estimate[...] = self.low_rank

    def _take_field(self) -> None:
        if self._lift.parts == 2:
            np.concatenate([self.field.real, self.field.imag], out=self._in)

    def _give_low_rank(self) -> None:
        self._out *= 1 / self._lift.terms
        if self._lift.parts == 2:
            self.low_rank.real, self.low_rank.imag = np.split(self._out, 2)

    def _on_all(self, work: Callable[..., None], matrix: np.ndarray) -> None:
        if self._lift.parts == 2:
            matrix = np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
        self._pool.run(partial(work, matrix=np.ascontiguousarray(matrix, self._lift.real_dtype)), self._batches)

    def _t_u(self) -> np.ndarray:
        total = self._sums.sum(axis=0).astype(float, copy=False)
        if self._lift.parts == 2:
            (rr, ri), (ir, ii) = (np.hsplit(rows, 2) for rows in np.vsplit(total, 2))
            return (rr + ii) + 1j * (ir - ri)
        return total if self._allowed is None else total * self._allowed

    def step(self) -> None:
        v_adjoint = self._v.conj().T
        w_adjoint = np.linalg.inv(self._identity + v_adjoint @ self._v) @ v_adjoint
        self._take_field()
        self._on_all(_Batch.gather, w_adjoint)
        t_u = self._t_u()
        # U = T W, so UᴴU = Wᴴ (TᴴU) needs no pass over the points.
        self._v = t_u @ np.linalg.inv(self._identity + w_adjoint @ t_u)
        self._on_all(_Batch.scatter, self._v)
        self._give_low_rank()

        # unlift(T) = X + unlift(L), so the dual itself is never unlifted.
        self._unlifted_dual += self.field
        self._unlifted_dual -= self.low_rank
        np.subtract(self.low_rank, self._unlifted_dual, out=self.estimate)
