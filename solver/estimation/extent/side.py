"""On which side of a scan's planes the source lies."""

import numpy as np

from mcviewer.solver.model.domain import Domain, Plane, Surface
from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import step_of
from mcviewer.solver.model.wires import Wires
from mcviewer.solver.sources.directions import at_most

# One plane's field is carried to another's from so many readings, and must then be this much like what was read there.
READINGS, ALIKE = 4000, 0.6
# It is carried one way rather than the other if that leaves this share of the difference, or less.
CLEARLY = 0.5


def stated_height(stated: Domain, axis: int) -> float | None:
    """The source's coordinate along an axis, if the user or the file gives it."""
    support = stated.support
    if isinstance(support, Plane) and support.axis == axis:
        return support.offset
    if isinstance(support, Wires | Boxes | Surface):
        corners = getattr(support, {Wires: "segments", Boxes: "corners", Surface: "triangles"}[type(support)])
        return float(corners[..., axis].mean())
    if stated.center is not None:
        return stated.center[axis]
    return stated.face.offset if stated.face is not None and stated.face.axis == axis else None


def source_side(scan: Scan, stated: Domain) -> int:
    """−1 or 1 along the normal if it lies beyond all the planes, and 0 if between them.

    Unless it is stated, the source of one plane lies on the origin's side, or under a plane through the origin.
    """
    assert scan.surfaces is not None
    axis, levels = scan.surfaces.axis, scan.surfaces.levels
    if (height := stated_height(stated, axis)) is not None:
        return 1 if height > levels[-1] else -1 if height <= levels[0] else 0
    if len(levels) == 1:
        return 1 if -levels[0] > np.ptp(scan.positions[:, axis]) + 1e-3 * step_of(scan.probes) else -1
    strongest = np.bincount(scan.frequency_numbers, np.abs(scan.values[:, 0])) > 0
    middle = scan.select(scan.frequency_numbers == np.flatnonzero(strongest)[strongest.sum() // 2])
    numbers = scan.surfaces.numbers(middle.positions)
    lowest, highest = (middle.select(numbers == number) for number in (numbers.min(), numbers.max()))
    if scan.has_phase and numbers.min() < numbers.max():
        upward, downward = (1 - _likeness(*pair, axis) ** 2 for pair in ((lowest, highest), (highest, lowest)))
        if min(upward, downward) > 1 - ALIKE**2:
            return 0
        if min(upward, downward) < CLEARLY * max(upward, downward):
            return -1 if upward < downward else 1
    return -1 if _width(lowest, axis) <= _width(highest, axis) else 1


def _likeness(near: Scan, far: Scan, axis: int) -> float:
    """Of the field on the `far` plane and the `near` one's, carried out to it by Rayleigh and Sommerfeld's integral."""
    strong = np.argsort(-np.abs(near.values[:, 0]))[:READINGS]
    near, far = near.select(strong), at_most(far, READINGS // 10)
    offsets = near.wavenumbers[0] * (far.positions[:, None] - near.positions)
    distances = np.linalg.norm(offsets, axis=2)
    kernel = np.abs(offsets[..., axis]) * (1 / distances - 1j) * np.exp(1j * distances) / distances**2
    carried = (kernel * (far.axes @ near.axes.T) * (far.is_magnetic[:, None] == near.is_magnetic)) @ near.values
    return float(abs(np.vdot(carried, far.values)) / (np.linalg.norm(carried) * np.linalg.norm(far.values) or 1))


def _width(plane: Scan, axis: int) -> float:
    """The beam's mean square radius."""
    powers = np.abs(plane.values[:, 0] / np.abs(plane.values).max().clip(1e-300)) ** 2 + 1e-12
    return float(np.trace(np.cov(np.delete(plane.positions, axis, axis=1).T, aweights=powers, bias=True)))
