"""The one forward operator: from dipoles' moments, through the surroundings, to what the sensors read."""

from functools import reduce
from operator import iadd

import numpy as np

from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.measurements import Measurements, SampleRows, transverse_bases
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.setup import Setup
from mcviewer.solver.model.source_model import ELECTRIC, MAGNETIC
from mcviewer.solver.model.surroundings import HORIZON, MIRROR, Ground
from mcviewer.solver.operators.conjugate_gradients import LinearMap
from mcviewer.solver.operators.fourier_sum import fourier_sum, planned_sum, waves
from mcviewer.solver.operators.linear import ONCE, Forward
from mcviewer.solver.operators.probes import ProbeForward


class FarFieldForward(Forward):
    """The readings are Ĵ along θ̂ in every direction, and then along φ̂, where H∞ = (iκ/4π) x̂ × Ĵ.

    Each is a sum over `rays`, the direct one and any that a ground reflects. A ray has wavevectors k (M, 3) and
    polarizations e (2, M, C), and gives e · Σ moments exp(−ik·points). For magnetic moments e is k̂ × the electric one.
    """

    def __init__(
        self, directions: np.ndarray, wavenumber: float, ground: Ground | None = None, sources: str = ELECTRIC
    ) -> None:
        self.directions, self.wavenumber, self.ground = directions, wavenumber, ground
        self.size, self.count, self.sources = len(directions), 2 * len(directions), sources
        self._bases = bases = transverse_bases(directions).swapaxes(0, 1)
        self._factor = 1j * wavenumber / (4 * np.pi)
        self.rays = [(wavenumber * directions, bases)]
        if ground is not None:
            in_sky = bases * (directions[:, 2:] >= HORIZON)
            vertical, horizontal = ground.reflection(directions[:, 2], wavenumber)
            reflected = np.array([-vertical, horizontal])[:, :, None] * in_sky * MIRROR
            self.rays = [(wavenumber * directions, in_sky), (wavenumber * directions * MIRROR, reflected)]
        if sources != ELECTRIC:
            duals = [np.cross(k / wavenumber, e) for k, e in self.rays]
            pairs = zip(self.rays, duals, strict=True)
            self.rays = [(k, dual if sources == MAGNETIC else np.dstack([e, dual])) for (k, e), dual in pairs]

    def select(self, rows: np.ndarray) -> "FarFieldForward":
        return FarFieldForward(self.directions[rows], self.wavenumber, self.ground, self.sources)

    def readings(self, values: np.ndarray) -> np.ndarray:
        return np.einsum("pmi,mi->pm", self._bases, np.cross(values, self.directions)).ravel() / self._factor

    def values(self, readings: np.ndarray) -> np.ndarray:
        return self._factor * np.cross(self.directions, np.einsum("pmi,pm->mi", self._bases, readings.reshape(2, -1)))

    def columns(self, points: np.ndarray) -> np.ndarray:
        parts = (waves(-points @ k.T)[:, None, None] * e.transpose(2, 0, 1).copy() for k, e in self.rays)
        return reduce(iadd, parts).reshape(len(points), self.components, self.count)

    def apply(self, points: np.ndarray, moments: np.ndarray) -> np.ndarray:
        parts = [np.einsum("pmi,mi->pm", e, fourier_sum(points, moments, -k)) for k, e in self.rays]
        return np.sum(parts, axis=0).ravel()

    def adjoint(self, points: np.ndarray, readings: np.ndarray) -> np.ndarray:
        pairs = readings.reshape(2, -1)
        return np.sum([fourier_sum(k, np.einsum("pmi,pm->mi", e.conj(), pairs), points) for k, e in self.rays], axis=0)

    def fixed_at(self, points: np.ndarray, tolerance: float = ONCE) -> tuple[LinearMap, LinearMap]:
        wavevectors = np.concatenate([k for k, _ in self.rays])
        polarizations = np.array([e.transpose(0, 2, 1) for _, e in self.rays], np.complex64).transpose(1, 2, 0, 3)
        outward, back, conjugates = (
            planned_sum(points, -wavevectors, self.components, tolerance),
            planned_sum(wavevectors, points, self.components, tolerance),
            polarizations.conj(),
        )

        def apply(moments: np.ndarray) -> np.ndarray:
            return np.sum(polarizations * outward(moments.T).reshape(polarizations.shape[1:]), axis=(1, 2)).ravel()

        def adjoint(readings: np.ndarray) -> np.ndarray:
            return back(
                np.sum(conjugates * readings.astype(np.complex64).reshape(2, 1, 1, -1), axis=0).reshape(
                    self.components, -1
                )
            ).T

        return apply, adjoint


def forward_of(sensors: SampleRows, ground: Ground | None, sources: str | None = None) -> Forward:
    """For measurements of one frequency. By default the sources are electric."""
    if isinstance(sensors, Scan):
        return ProbeForward(sensors, ground, sources or ELECTRIC)
    assert isinstance(sensors, Measurements)
    return FarFieldForward(sensors.directions, float(sensors.wavenumbers[0]), ground, sources or ELECTRIC)


def as_read(dipoles: Dipoles, at: SampleRows, setup: Setup) -> np.ndarray:
    """What an instrument with this `setup` reads in the rows of `at`. If those have no phase, nor has this."""
    placed, gains = setup.placed(at)
    values = radiate(dipoles, placed) * np.reshape(gains, (-1, 1))
    return values if at.has_phase else np.abs(values) + 0j


def radiate(dipoles: Dipoles, at: SampleRows) -> np.ndarray:
    """The values in the rows of `at`, each from the moments of the nearest frequency."""
    values, sources = np.zeros(at.values.shape, complex), dipoles.sources
    for wavenumber, rows in zip(at.distinct_wavenumbers, at.rows_by_frequency(), strict=False):
        forward = forward_of(at.select(rows), dipoles.ground, sources)
        moments = dipoles.at([dipoles.place_of(wavenumber)]).stacked(sources)[0]
        values[rows] = forward.values(forward.apply(dipoles.points, moments))
    return values
