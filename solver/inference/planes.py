"""The offset and the gain of each plane of a scan, against the one that is nearest to the source."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mcviewer.solver.estimation.extent.side import stated_height
from mcviewer.solver.inference import locating
from mcviewer.solver.inference.evidence import Evidence, Model, Move, explain
from mcviewer.solver.inference.learning import rough_fit
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.model.domain import Domain, Plane
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.setup import Planes, Setup
from mcviewer.solver.pulse import pulse
from mcviewer.solver.spaces.sheet import Sheet
from mcviewer.solver.spaces.space import Prior, Space

# So many frequencies settle the offsets, under a prior that has learnt for so many rounds. The fits take this noise, as
# a share of the power.
FREQUENCIES, ROUNDS, NOISE = 3, 2, 1e-3
# Of two set-ups the simpler is taken, unless it raises the cost by this much for each reading, and by this much in all.
LEAST_LEAD, LEAST_GAIN = 0.1, 15.0


def match_planes(scan: Scan, stated: Domain, side: int, snr_db: float | None, seed: int) -> tuple[Planes | None, Sheet]:
    """And the sheet that serves to match them. Whatever the source is, that stands for it on the planes' side."""
    assert scan.surfaces is not None
    nearest, axis = scan.nearest_plane(side), scan.surfaces.axis
    if not (stated.support is None or (isinstance(stated.support, Plane) and stated.support.axis == axis)):
        height = stated_height(stated, axis)
        stated = Domain(ground=stated.ground, face=None if height is None else Plane(axis, height))
    sheet = Sheet(locating.on_sheet(nearest, stated, side, snr_db, seed))
    prior = rough_fit(Problem.of(nearest, sheet, snr_db, seed).at_most(FREQUENCIES), ROUNDS).learnt
    return _planes(scan, sheet, prior, 0 if side < 0 else len(scan.surfaces.levels) - 1), sheet


def _planes(scan: Scan, space: Space, prior: Prior, nearest: int) -> Planes | None:
    """None if the planes agree as they are listed. The `prior` suits the plane in the place `nearest`."""
    pulse("matching the planes")
    surfaces = scan.surfaces
    assert surfaces is not None
    parts = [part for part in scan.by_frequency() if part.values[surfaces.numbers(part.positions) == nearest].any()]
    others, top = np.delete(np.arange(len(surfaces.levels)), nearest), float(scan.distinct_wavenumbers[-1])

    def model_of(part: Scan) -> Model:
        return Model(part, space.domain, prior.points, prior.root(float(part.wavenumbers[0])))

    def first_gains(model: Model, planes: Planes) -> np.ndarray:
        """From what the nearest plane predicts of the others."""
        part = model.samples
        assert isinstance(part, Scan)
        numbers, unit = surfaces.numbers(part.positions), replace(planes, gains=np.ones_like(planes.gains))
        alone = explain(replace(model, samples=part.select(numbers == nearest)), Setup(), NOISE)
        predicted, gains = model.predicted(Setup(planes=unit), alone.moments), np.ones(len(surfaces.levels), complex)
        for number in np.unique(numbers):
            own, read = predicted[numbers == number], model.readings[numbers == number]
            gains[number] = np.exp(1j * np.angle(np.vdot(own, read))) * (
                np.linalg.norm(read) / np.linalg.norm(own) or 1
            )
        gains /= gains[nearest]
        gains[nearest] = 1
        return gains

    def improved(models: list[Model], planes: Planes, moves_planes: bool = True) -> Evidence:
        size = len(others) * (1 + 2 * len(planes.gains))
        return Evidence(models, Setup(planes=planes), NOISE).improved(_move(others, moves_planes / top), size, 4, 3.0)

    places = np.unique(np.linspace(0, len(parts) - 1, FREQUENCIES).round().astype(int))
    models = [model_of(parts[n]) for n in places]
    listed = Planes.as_listed(surfaces, np.array([parts[n].wavenumbers[0] for n in places]))
    best = improved(models, replace(listed, gains=np.array([first_gains(model, listed) for model in models])))
    lead, free = max(LEAST_GAIN, LEAST_LEAD * best.count), best.setup.planes
    assert free is not None
    if Evidence(models, Setup(), NOISE).cost < best.cost + lead:
        return None
    if len(models) == 1:
        return free
    # For a narrow beam an offset looks like a phase, and only the phase's slope over the band tells them apart.
    side = np.sign(surfaces.levels[others[0]] - surfaces.levels[nearest])
    slopes, phases = np.polyfit(free.wavenumbers, np.unwrap(np.angle(free.gains), axis=0), 1)
    gains = np.abs(free.gains).mean(axis=0) * np.exp(1j * phases)
    slopes[nearest], gains[nearest] = 0, 1
    shared = improved(models, Planes(surfaces, free.offsets + side * slopes, free.wavenumbers[:1], gains[None]))
    if shared.cost < best.cost + lead:
        return shared.setup.planes
    each = []
    for model in map(model_of, parts):
        alone = replace(free, wavenumbers=free.wavenumbers[:1], gains=free.gains[:1])
        found = improved([model], replace(alone, gains=first_gains(model, alone)[None]), False).setup.planes
        assert found is not None
        each.append(found.gains[0])
    return replace(free, wavenumbers=np.array([part.wavenumbers[0] for part in parts]), gains=np.array(each))


def _move(others: np.ndarray, length: float) -> Move:
    """A step has each other plane's offset, in units of `length`, and then the logarithms of its gains."""

    def move(setup: Setup, step: np.ndarray) -> Setup:
        planes = setup.planes
        assert planes is not None
        offsets, gains = planes.offsets.copy(), planes.gains.copy()
        offsets[others] += length * step[: len(others)]
        gains[:, others] *= np.exp(step[len(others) :].copy().view(complex).reshape(len(gains), -1))
        return replace(setup, planes=replace(planes, offsets=offsets, gains=gains))

    return move
