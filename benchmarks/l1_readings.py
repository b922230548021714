"""Readings of the paper's l1 baseline beside its published PSNR. Each has the paper's ρ, iterations and tolerance."""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.fft import dct

import mcviewer
from benchmarks.common import on_all_cores, print_table, solve
from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.settings import Settings
from mcviewer.pipeline.static_trial import StaticTrial
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.methods.l1 import MAX_ITERATIONS, RHO, TOLERANCE
from mcviewer.study.published import beside

SEEDS = range(5)
CASES = list(product(["J1", "J2"], [None, 10], [0.3, 0.5]))
TODAYS = "DCT of the coefficients (`l1`)"


def _dct(size: int) -> np.ndarray:
    return dct(np.eye(size), norm="ortho", axis=0)


def _to_space(size: int) -> np.ndarray:
    """From the modes to points that run across the cube."""
    centred = np.arange(size) - size // 2
    return np.exp(2j * np.pi * np.outer(centred, centred) / size) / np.sqrt(size)


def _from_corner(size: int) -> np.ndarray:
    """Puts the middle first, as an FFT has it."""
    return np.fft.ifftshift(np.eye(size), axes=0)


# The unitary matrix that each reading applies along every axis of the coefficients.
READINGS: dict[str, Callable[[int], np.ndarray]] = {
    "DCT of the coefficients in FFT order": lambda size: _dct(size) @ _from_corner(size),
    "DCT of f and g in space": lambda size: _dct(size) @ _to_space(size),
    "DCT of f and g in space, in FFT order": lambda size: _dct(size) @ _from_corner(size) @ _to_space(size),
    "f and g in space, with no DCT": _to_space,
}


def _along_axes(matrix: np.ndarray, cube: np.ndarray) -> np.ndarray:
    return matrix @ (matrix @ cube.reshape(len(cube), -1)).reshape(cube.shape) @ matrix.T


def pursue(cube: np.ndarray, observed: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """The ADMM of `l1`, under another transform."""
    if not (scale := np.abs(cube).max()):
        return cube
    matrix, data = matrix.astype(np.complex64), (cube / scale).astype(np.complex64)
    sparse, dual = _along_axes(matrix, data), np.zeros_like(data)
    for _ in range(MAX_ITERATIONS):
        estimate = np.where(observed, data, _along_axes(matrix.conj().T, sparse - dual))
        transformed = _along_axes(matrix, estimate)
        shifted = transformed + dual
        dual = shifted * (1 / np.maximum(RHO * np.abs(shifted), 1))
        previous, sparse = sparse, shifted - dual
        if max(map(np.linalg.norm, (transformed - sparse, sparse - previous))) <= TOLERANCE * np.linalg.norm(sparse):
            break
    return scale * estimate.astype(complex)


@one_blas_thread()
def psnrs(source: str, noise: float | None, rate: float, seed: int) -> list[float]:
    trial = StaticTrial(mcviewer.load(source), Settings(rate=rate, add_noise=noise, seed=seed, grid=51), [])
    seen, spectra = trial.observation, [solve(trial, "l1")]
    for make in READINGS.values():
        matrix = make(len(seen.observed))
        f = pursue(seen.f * (seen.model.kind == "mixed"), seen.observed, matrix)
        spectra.append(seen.model.compose(f, pursue(seen.g, seen.observed & (seen.model.curl_gain > 0), matrix)))
    return [trial.assess("l1", SpectralCurrent(spectrum))[0]["psnr"] for spectrum in spectra]


def main() -> None:
    found = on_all_cores(psnrs, [(*case, seed) for case in CASES for seed in SEEDS])
    means = np.reshape(found, (len(CASES), len(SEEDS), -1)).mean(axis=1).T
    keys = [{"source": source, "snr_db": noise, "rate": rate, "method": "l1"} for source, noise, rate in CASES]
    paper = np.array([beside(key, "results", "psnr")["paper_psnr"] for key in keys])
    rows = {"the paper": paper} | dict(zip([TODAYS, *READINGS], means, strict=True))
    print_table(
        ["reading", *(f"{name} {f'{db} dB' if db else 'clean'} {rate:.0%}" for name, db, rate in CASES), "rms gap"],
        (
            [name, *(f"{value:.1f}" for value in (*row, np.sqrt(np.mean((row - paper) ** 2))))]
            for name, row in rows.items()
        ),
    )
