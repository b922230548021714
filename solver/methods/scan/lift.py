"""The wrap-around Hankel lift of a scan, and the ADMM's low-rank step on it."""

import numpy as np
from scipy import sparse
from scipy.linalg import hadamard

Center = tuple[float, float]


class Lift:
    """From fields (C, n, m) to blocks (B, rows, patch² C). Each row holds one patch of every channel.

    With a `mirror` centre, in whole or half nodes, the fields' images in the two lines through it are channels too.
    That lift equals four blocks up to unitary factors: the parts of the plain lift that are even or odd about each
    line. They take a sixteenth of its work.
    """

    def __init__(self, shape: tuple[int, ...], patch: int, mirror: Center | None, dtype: np.dtype) -> None:
        self._shape, real = shape, np.finfo(dtype).dtype
        down, across = (
            _patches(size, patch, None if mirror is None else mirror[axis]) for axis, size in enumerate(shape)
        )
        nodes = down[:, None, :, None, :, None] * shape[1] + across[None, :, None, :, None, :]
        self.blocks = len(down) * len(across)
        self._nodes = nodes.reshape(self.blocks, -1, patch**2)
        self._fold = (hadamard(self.blocks) / self.blocks**0.5).astype(real)
        flat = nodes.ravel()
        shares = (1 / np.bincount(flat))[flat].astype(real)
        self._mean = sparse.csr_array((shares, (flat, np.arange(len(flat)))))

    def most_rank(self, channels: int) -> int:
        return self.blocks * min(self._nodes.shape[1], channels * self._nodes.shape[2])

    def __call__(self, fields: np.ndarray) -> np.ndarray:
        by_node = np.ascontiguousarray(fields.reshape(len(fields), -1).T)
        return self._folded(by_node.take(self._nodes, axis=0).reshape(*self._nodes.shape[:2], -1))

    def inverse(self, blocks: np.ndarray) -> np.ndarray:
        """The mean of the entries that stand for each value."""
        parts = self._folded(blocks).view(self._fold.dtype).reshape(self._nodes.size, -1)
        return (self._mean @ parts).view(blocks.dtype).T.reshape(-1, *self._shape)

    def _folded(self, blocks: np.ndarray) -> np.ndarray:
        """It is its own inverse."""
        if self.blocks == 1:
            return blocks
        parts = blocks.view(self._fold.dtype).reshape(self.blocks, -1)
        return (self._fold @ parts).view(blocks.dtype).reshape(blocks.shape)


def _patches(size: int, patch: int, center: float | None) -> np.ndarray:
    """The nodes of each patch along one axis, for each side of the `center`: (sides, patches, patch)."""
    if center is None:
        starts = np.arange(size)[None]
    else:
        middle = center - (patch - 1) / 2
        starts = np.rint(middle + np.outer([1, -1], np.arange(middle % 1, size / 2 + 0.25))).astype(int)
    return (starts[:, :, None] + np.arange(patch)) % size


def _adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(1, 2)


class Factorization:
    """Khan and Wahab's ADMM on lift(X) = U Vᴴ, with the dual L. Its blocks share the `rank` by singular value."""

    def __init__(self, lift: Lift, start: np.ndarray, rank: int, mu: float) -> None:
        self._lift, lifted = lift, lift(start)
        powers, vectors = np.linalg.eigh((_adjoint(lifted) @ lifted).astype(complex))
        is_kept = np.zeros(powers.shape, bool)
        is_kept.flat[np.argsort(-powers, axis=None)[:rank]] = True
        # A block with fewer than the most has columns of zeros, and they stay so.
        width = int(is_kept.sum(axis=1).max())
        basis = (vectors * is_kept[:, None])[:, :, -width:].astype(start.dtype)
        self._v = (basis * powers[:, None, -width:].clip(0) ** 0.25).astype(start.dtype)
        self._product, self._dual = lifted @ basis @ _adjoint(basis), np.zeros_like(lifted)
        self._ridge = np.eye(width) / mu

    def low_rank(self) -> np.ndarray:
        return self._lift.inverse(self._product)

    def estimate(self) -> np.ndarray:
        return self._lift.inverse(self._product - self._dual)

    def step(self, fields: np.ndarray) -> None:
        t = self._dual
        t += self._lift(fields)
        w = (self._v @ np.linalg.inv(self._ridge + _adjoint(self._v) @ self._v)).astype(t.dtype)
        u = t @ w
        u_t = _adjoint(u) @ t
        # U = T W, so UᴴU = (UᴴT) W needs no pass over the rows.
        v_adjoint = (np.linalg.inv(self._ridge + u_t @ w) @ u_t).astype(t.dtype)
        self._v = _adjoint(v_adjoint)
        t -= np.matmul(u, v_adjoint, out=self._product)
