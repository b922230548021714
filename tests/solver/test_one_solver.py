"""Every kind of sensor with every source space, and a source space that the product has never heard of."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.inference.posing import prepare
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.methods.iterate import last
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.per_frequency import adaptive, min_norm
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Cube, Domain, Plane, Surface
from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.model.wires import Wires
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.scoring.current_error import current_errors
from mcviewer.solver.scoring.misfit import misfit
from mcviewer.solver.sources.directions import add_noise, spread_evenly
from mcviewer.solver.spaces.space import Prior, Space
from tests.scans import dipole_fields, plane, scan_of

WAVENUMBER, HEIGHT = 2 * np.pi, 0.3
# Two unlike wires, along x and along y, on the plane z = HEIGHT.
ENDS = np.array([[(-0.4, -0.25, HEIGHT), (0.05, -0.25, HEIGHT)], [(0.3, -0.1, HEIGHT), (0.3, 0.3, HEIGHT)]])
ALONG = (np.arange(15) + 0.5) / 15
POINTS = np.concatenate([start + np.outer(ALONG, end - start) for start, end in ENDS])
MOMENTS = np.concatenate(
    [np.outer(feed * np.sin(np.pi * ALONG), end - start) for feed, (start, end) in zip((1, 0.6j), ENDS, strict=True)]
)
SQUARE = np.array([(-0.5, -0.4, HEIGHT), (0.45, -0.4, HEIGHT), (0.45, 0.4, HEIGHT), (-0.5, 0.4, HEIGHT)])
SPACES = {
    "box": Domain((0, 0, HEIGHT), 1.1),
    "sheet": Domain(support=Plane(2, HEIGHT)),
    "mesh": Domain(support=Surface(SQUARE[[[0, 1, 2], [0, 2, 3]]])),
    "wires": Domain(support=Wires(ENDS, np.array([1, 2]))),
    "elements": Domain(support=Boxes(ENDS.mean(axis=1), np.abs(ENDS[:, 1] - ENDS[:, 0]))),
}
PROBES = {
    "a plane": plane(13, 0.4, 1.2),
    "two planes": np.vstack([plane(9, 0.45, 1.2), plane(9, 0.6, 2.9)]),
    "a sphere": 2.2 * spread_evenly(260),
}


def fields(positions, ground, points=POINTS, moments=MOMENTS):
    if ground:
        points, moments = np.vstack([points, points * (1, 1, -1)]), np.vstack([moments, moments * (-1, -1, 1)])
    return np.array(dipole_fields(positions, WAVENUMBER, points, moments))


def sensed(sensors, ground, **source):
    positions = spread_evenly(500) if sensors == "far field" else PROBES[sensors]
    positions = positions[positions[:, 2] > 0.05] if ground else positions
    if sensors != "far field":
        return scan_of(positions, [WAVENUMBER], fields(positions, ground, **source)[:, None], ("Ex", "Ey"))
    return Measurements(
        positions, np.full(len(positions), WAVENUMBER), 1e6 * fields(1e6 * positions, ground, **source)[1]
    )


@one_blas_thread()
def solved(method, problem):
    step = last(method.solve(problem, Parameters()))
    return step.snapshot(), step.error_bar()


@pytest.mark.sweep(quick=8)
@pytest.mark.parametrize(
    ("sensors", "space", "ground"),
    sorted(
        (
            (sensors, space, ground)
            for sensors in ("far field", *PROBES)
            for space in SPACES
            for ground in (None, Ground())
        ),
        key=lambda case: case[1] not in ("wires", "elements") or case[2] is not None,
    ),
)
def test_any_sensors_go_with_any_source_space(sensors, space, ground):
    exact = sensed(sensors, ground)
    problem = prepare(add_noise(exact, 40, 0), replace(SPACES[space], ground=ground, sources="electric"), None, 0)
    truth = Dipoles(np.array([WAVENUMBER]), POINTS, MOMENTS[None], ground)
    found, bar = solved(adaptive, problem)
    assert misfit(exact, radiate(found, exact)) < 0.015
    assert (error := current_errors(found, truth)[0]) < (0.03 if space in ("wires", "elements") else 0.2)
    assert error < 5 * bar.error < 2
    assert misfit(exact, radiate(solved(min_norm, problem)[0], exact)) < 0.015


@dataclass(frozen=True, eq=False)
class RingPrior(Prior):
    """The current is a Fourier series round the ring, with a power for each term."""

    points: np.ndarray
    terms: np.ndarray
    powers: np.ndarray
    learns: bool

    def root(self, wavenumber):
        return self.terms * np.sqrt(self.powers)

    def updated(self, posterior):
        if not self.learns:
            return self
        energies = self.powers * np.sum(np.abs(posterior.weights) ** 2, axis=0)
        return replace(self, powers=energies / posterior.freedom().sum(axis=0).clip(1e-9) + 1e-12)


class Ring(Space):
    def __init__(self, center, radius):
        self.angles = np.arange(60) * np.pi / 30
        outward = np.column_stack([np.cos(self.angles), np.sin(self.angles), 0 * self.angles])
        self.points, self.tangents = center + radius * outward, np.cross((0, 0, 1), outward)
        self.domain = Domain().holding(self.points, Cube.around(self.points))

    def prior(self, learns):
        waves = np.exp(1j * np.outer(self.angles, np.arange(-12, 13)))
        return RingPrior(
            self.points, (self.tangents[:, :, None] * waves[:, None]).reshape(180, -1), np.ones(25), learns
        )


@pytest.mark.parametrize("sensors", ["far field", "a sphere"])
def test_a_new_source_space_gets_both_methods_and_an_error_bar(sensors):
    ring = Ring(np.array([0.2, -0.1, 0.3]), 0.6)
    moments = (np.exp(2j * ring.angles) + 0.4 * np.exp(-3j * ring.angles + 1j))[:, None] * ring.tangents
    truth = Dipoles(np.array([WAVENUMBER]), ring.points, moments[None])
    problem = Problem.of(add_noise(sensed(sensors, None, points=ring.points, moments=moments), 15, 0), ring)
    (learnt, bar), (plain, plain_bar) = (solved(method, problem) for method in (adaptive, min_norm))
    error, plain_error = (current_errors(found, truth)[0] for found in (learnt, plain))
    assert error < 0.1 and plain_error < 0.25 and error != plain_error
    assert error / 3 < bar.error < 3 * error and plain_error / 3 < plain_bar.error < 3 * plain_error
