"""Sums of plane waves between any points and any wavevectors, directly or by a non-uniform FFT."""

from typing import Any

import finufft
import numpy as np

from mcviewer.solver.operators.conjugate_gradients import LinearMap
from mcviewer.solver.pulse import pulse
from mcviewer.solver.thread_pool import ThreadPool, pool_size

# The most phase factors that are held at once.
CHUNK = 2**20
# FINUFFT's relative error.
TOLERANCE = 1e-12
# What FINUFFT spends on one point or direction, and on one cell of its grid, in units of one phase factor.
COST_OF_POINT, COST_OF_CELL = 300, 60
LARGEST_GRID = 2**21
# With more points and directions than this, threads share the sums.
SHARED_FROM = 4000
# Phase factors at even steps round the circle.
CIRCLE = np.exp(2j * np.pi * np.arange(2**14) / 2**14)


def waves(phases: np.ndarray) -> np.ndarray:
    """exp(i phases), to rounding. A table and a short series take a third of the time of NumPy's own."""
    flat, found = phases.ravel(), np.empty(phases.size, complex)
    for start in range(0, len(flat), 2**13):
        part, steps = found[start : start + 2**13], flat[start : start + 2**13] * (len(CIRCLE) / (2 * np.pi))
        nearest = np.rint(steps)
        rest = (steps - nearest) * (2 * np.pi / len(CIRCLE))
        half_square = rest * rest / 2
        part.real, part.imag = 1 - half_square, rest - rest * half_square / 3
        part *= CIRCLE.take(nearest.astype(np.int64) & (len(CIRCLE) - 1))
    return found.reshape(phases.shape)


def fourier_sum(sources: np.ndarray, strengths: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Σ strengths exp(i targets·sources), for each target."""
    sums = np.zeros((len(targets), strengths.shape[1]), complex)
    if len(sources) == 0 or len(targets) == 0:
        return sums
    spans = np.ptp(sources, axis=0) * np.ptp(targets, axis=0)
    cells = np.prod(spans[spans > 0] / np.pi + 28)
    cost = COST_OF_POINT * (len(sources) + len(targets)) + COST_OF_CELL * cells
    if cells < LARGEST_GRID and cost < len(sources) * len(targets):
        return planned_sum(sources, targets, strengths.shape[1], TOLERANCE, complex)(strengths.T).T
    step = max(CHUNK // len(sources), 1)
    for start in range(0, len(targets), step):
        pulse()
        rows = slice(start, start + step)
        sums[rows] = waves(targets[rows] @ sources.T) @ strengths
    return sums


def planned_sum(
    sources: np.ndarray, targets: np.ndarray, count: int, tolerance: float, dtype: type = np.complex64
) -> LinearMap:
    """The same sum, for many strengths (`count`, S) in turn. Axes along which either set is flat cost nothing."""
    source_middle, target_middle = ((places.min(axis=0) + places.max(axis=0)) / 2 for places in (sources, targets))
    before = np.exp(1j * ((sources - source_middle) @ target_middle)).astype(dtype)
    after = np.exp(1j * (targets @ source_middle)).astype(dtype)
    spans = np.ptp(sources, axis=0) * np.ptp(targets, axis=0)
    axes = np.flatnonzero(spans >= min(1e-9, spans.max()))
    # A volume's grid takes a quarter of the memory if it is less oversampled, which limits the accuracy.
    oversampling = 1.25 if len(axes) == 3 and tolerance > 1e-6 else 2.0
    # The phases' own rounding grows with their span, and FINUFFT refuses a tolerance below it.
    tolerance = max(tolerance, float(np.finfo(dtype).eps * spans.max() / 4))
    here, there = (
        np.ascontiguousarray((places - middle)[:, axes].T, before.real.dtype)
        for places, middle in ((sources, source_middle), (targets, target_middle))
    )
    options: dict[str, Any] = {"isign": 1, "dtype": np.dtype(dtype).name, "nthreads": 1, "upsampfac": oversampling}
    threads = min(pool_size(), count) if len(sources) + len(targets) > SHARED_FROM else 1
    plans = [finufft.Plan(3, len(axes), 1, tolerance, **options) for _ in range(threads)]
    for plan in plans:
        plan.setpts(*here, **dict(zip("stu", there, strict=False)))

    def execute(strengths: np.ndarray) -> np.ndarray:
        sums: np.ndarray = np.zeros((count, len(targets)), dtype)

        def one(row: int, thread: int) -> None:
            sums[row] = after * plans[thread].execute(np.ascontiguousarray(strengths[row] * before, dtype))

        with ThreadPool(threads) as pool:
            pool.run(one, np.flatnonzero(strengths.any(axis=1)).tolist())
        return sums

    return execute
