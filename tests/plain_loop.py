"""The Hankel iteration as the paper states it, with explicit matrices. It shares no code with the solver."""

import itertools

import numpy as np


def projector(polarization, kind, order):
    """A (AᴴA)⁺ Aᴴ at each mode: (n³, 3, 3)."""
    modes = np.array(list(itertools.product(range(-order, order + 1), repeat=3)))
    columns = [1j * np.cross(polarization, modes)]
    if kind == "mixed":
        columns.append(np.broadcast_to(polarization, modes.shape))
    a = np.stack(columns, axis=-1)
    a[np.abs(a) < 1e-12] = 0
    return a @ np.linalg.pinv(a)


def lift_positions(size, patch):
    cube = np.arange(size**3).reshape(size, size, size)
    shifts = itertools.product(range(patch), repeat=3)
    one = np.stack([np.roll(cube, [-s for s in shift], (0, 1, 2)).ravel() for shift in shifts], axis=1)
    return np.concatenate([one + c * size**3 for c in range(3)], axis=1)


def plain_loop(data, mask, rank, project=None, gamma=1.0, alpha=1.0, patch=3, mu=10.0, iterations=30):
    """aloha, or mc-hankel where `project` is given."""
    positions = lift_positions(data.shape[-1], patch)

    def lift(x):
        return x.ravel()[positions]

    def unlift(matrix):
        flat = positions.ravel()
        total = np.bincount(flat, matrix.real.ravel()) + 1j * np.bincount(flat, matrix.imag.ravel())
        return total.reshape(data.shape) / patch**3

    def relax(x):
        if project is None:
            return x
        x = (1 - gamma) * x + gamma * np.einsum("mij,jm->im", project, x.reshape(3, -1)).reshape(x.shape)
        return (x + x[:, ::-1, ::-1, ::-1].conj()) / 2

    y = relax(data)
    scale = np.abs(y).max()
    y = y / scale

    def fix(x):
        x = relax(x)
        return np.where(mask, alpha * y + (1 - alpha) * x, x)

    left, sigma, right = np.linalg.svd(lift(y), full_matrices=False)
    u = left[:, :rank] * np.sqrt(sigma[:rank])
    v = right[:rank].conj().T * np.sqrt(sigma[:rank])
    dual = np.zeros(positions.shape, complex)
    eye = np.eye(rank)
    for _ in range(iterations):
        x = fix(unlift(u @ v.conj().T - dual))
        t = lift(x) + dual
        u = mu * t @ v @ np.linalg.inv(eye + mu * v.conj().T @ v)
        v = mu * t.conj().T @ u @ np.linalg.inv(eye + mu * u.conj().T @ u)
        dual = t - u @ v.conj().T
    return fix(x) * scale
