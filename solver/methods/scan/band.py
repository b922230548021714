"""The completion of a few neighbouring frequencies, by the ADMM of Khan and Wahab, who fix its number of iterations."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.scan.gapped import GappedScan
from mcviewer.solver.methods.scan.lift import Center, Factorization, Lift
from mcviewer.solver.methods.scan.radiating import RadiatingFields
from mcviewer.solver.model.scan_grid import ScanGrid

FREQUENCIES = 3
# The gaps start as the mean of the seen values around them, under a Gaussian of this many nodes. From zeros, the
# pattern of the gaps would take up part of the rank.
START_WIDTH = 0.7
# The noise, as a share of the power, until the held-out points have shown it. The model residual is always taken at it.
USUAL_NOISE = 3e-3


@dataclass(frozen=True)
class Choice:
    """What the held-out points decide. With a `mirror` centre, the scan's mirror images are channels too."""

    rank: int
    mirror: Center | None
    noise: float = USUAL_NOISE


def bands(count: int) -> list[slice]:
    """Runs of neighbouring frequencies. The last reaches back, so that all are as long."""
    starts = np.minimum(np.arange(0, count, FREQUENCIES), max(count - FREQUENCIES, 0))
    return [slice(start, min(start + FREQUENCIES, count)) for start in starts.tolist()]


def band_bytes(grid: ScanGrid, parameters: Parameters) -> int:
    """About the most that a band holds: six lifts, and their indices."""
    entries = int(np.prod(np.add(grid.shape, parameters.patch + 2))) * parameters.patch**2
    return entries * (6 * FREQUENCIES * len(grid.axes) * 2 * np.dtype(parameters.precision).itemsize + 64)


class Band:
    """The `values` (F, C, n, m) at the frequencies `places`, each at the same power, and with a largest magnitude of 1.

    A margin of unseen nodes keeps the opposite edges apart.
    """

    def __init__(
        self, scan: GappedScan, places: slice, values: np.ndarray, is_seen: np.ndarray, parameters: Parameters
    ) -> None:
        self._parameters, self._shape = parameters, values.shape
        values = values * is_seen
        sizes = np.sqrt(np.sum(np.abs(values) ** 2, axis=(1, 2, 3)) / is_seen.sum(axis=(1, 2, 3)).clip(1))
        divisors = np.where(sizes > 0, sizes, 1)[:, None, None, None]
        peak = np.abs(values / divisors).max() or 1
        self._scales = sizes[:, None, None, None] * peak
        margin = (0, 0), (0, parameters.patch + 1), (0, parameters.patch + 1)
        self._data, self._is_seen = (
            np.pad(array.reshape(-1, *values.shape[2:]), margin) for array in (values / divisors / peak, is_seen)
        )
        self._data = self._data.astype(np.result_type(parameters.precision, np.complex64))
        wavenumbers = np.repeat(scan.scan.distinct_wavenumbers[places], values.shape[1])
        self._model = RadiatingFields(self._data.shape[1:], scan.grid.steps, wavenumbers, scan.depth)
        self.fields = self._data
        self._factors: Factorization | None = None

    def start(self) -> np.ndarray:
        sums, weights = (
            gaussian_filter(array, (0, START_WIDTH, START_WIDTH), mode="constant")
            for array in (self._data, self._is_seen.astype(self._data.real.dtype))
        )
        return np.where(self._is_seen, self._data, sums / weights.clip(1e-3))

    def lift(self, mirror: Center | None) -> Lift:
        return Lift(self._data.shape[1:], self._parameters.patch, mirror, self._data.dtype)

    def most_rank(self, mirror: Center | None) -> int:
        return self.lift(mirror).most_rank(len(self._data))

    def run(self, choice: Choice) -> Iterator[int]:
        """The number of each iteration, after which `fields` are its result."""
        parameters = self._parameters
        self._factors = factors = Factorization(self.lift(choice.mirror), self.start(), choice.rank, parameters.mu)
        for number in range(1, parameters.iterations + 1):
            if number > 1:
                factors.step(self.fields)
            self.fields = self._fix(factors.estimate(), choice.noise)
            yield number

    def _fix(self, estimate: np.ndarray, noise: float) -> np.ndarray:
        """The data go back before the model step too, or it would spread the dual that the seen nodes hold."""
        gamma, alpha = self._parameters.gamma, self._parameters.alpha or 1.0
        fields = np.where(self._is_seen, self._data, estimate)
        if gamma:
            estimate = (1 - gamma) * fields + gamma * self._model.project(fields, noise)
        return np.where(self._is_seen, alpha * self._data + (1 - alpha) * estimate, estimate)

    def values(self) -> np.ndarray:
        return self._scales * self.fields[:, : self._shape[2], : self._shape[3]].reshape(self._shape)

    def curves(self) -> dict[str, float]:
        """The data misfit is that of the low-rank estimate, as on the lattice. Before a run there is none."""
        found = {"model_residual": self._model.residual(self.fields, USUAL_NOISE)}
        if self._factors is not None:
            misses = (self._factors.low_rank() - self._data)[self._is_seen]
            found["data_misfit"] = float(np.linalg.norm(misses) / (np.linalg.norm(self._data) or 1))
        return found
