"""From a current to the values of one quantity on a grid, and their projections."""

from typing import Any

import numpy as np

from mcviewer.data import memory
from mcviewer.data.currents import Current, Grid
from mcviewer.scene.comparison import Difference, GridValues, Projections
from mcviewer.scene.view import PHASES
from mcviewer.solver.model import lattice
from mcviewer.solver.operators import synthesis

# A component below this share of the current's peak has no phase worth showing.
WEAKEST_PHASE = 0.1


def with_peak(values: np.ndarray) -> GridValues:
    sizes = synthesis.magnitude(values) if values.ndim == 4 else values
    return GridValues(
        values, float(np.nanmax([0, np.fmax.reduce(sizes, axis=None), -np.fmin.reduce(sizes, axis=None)]))
    )


def part_of(current: np.ndarray, quantity: str, p: Any) -> np.ndarray:
    """A current or a spectrum (3, ...), or its TE part (along p) or its TM part (the rest)."""
    if quantity not in ("te", "tm"):
        return current
    direction = np.array(p, current.dtype)
    along = np.multiply.outer(direction, np.tensordot(direction, current, 1))
    return along if quantity == "te" else current - along


def values_of(field: Current, grid: Grid, quantity: str, p: Any) -> GridValues:
    memory.require(memory.volume_bytes(grid.points) // 2, f"showing a grid of {grid.points}", "hide some results")
    if quantity == "magnitude":
        return with_peak(field.magnitude(grid, np.float32))
    current = part_of(field.current(grid, np.float32), quantity, p)
    if quantity in ("te", "tm"):
        return with_peak(synthesis.magnitude(current))
    component = current["xyz".index(quantity[-1])]
    if quantity in PHASES:
        strong = np.abs(component) > WEAKEST_PHASE * synthesis.magnitude(current).max()
        return with_peak(np.where(strong, np.angle(component, deg=True), np.float32(np.nan)))
    return with_peak(np.abs(component) if np.iscomplexobj(component) else component.copy())


def strongest_instant(current: np.ndarray) -> complex:
    """The factor that turns a complex current to the instant at which its real part is largest."""
    scaled = current / (np.abs(current).max() or 1)
    return complex(np.exp(-0.5j * np.angle(np.sum(scaled * scaled))))


def less(values: np.ndarray, baseline: np.ndarray, is_phase: bool = False) -> np.ndarray:
    return (values - baseline + 180) % 360 - 180 if is_phase else values - baseline


def project(values: np.ndarray, strength: np.ndarray) -> Projections:
    depths = tuple(strength.argmax(axis=2 - axis) for axis in range(3))
    images = (
        np.take_along_axis(values, np.expand_dims(depth, 2 - axis), 2 - axis).squeeze(2 - axis)
        for axis, depth in enumerate(depths)
    )
    return Projections(tuple(images), depths)


def compare(values: np.ndarray, baseline: np.ndarray, is_phase: bool = False) -> Difference:
    gap = np.nan_to_num(np.abs(less(values, baseline, is_phase)), copy=False)
    return largest(gap, lattice.relative(gap.astype(float), np.nan_to_num(baseline).astype(float)))


def largest(gap: np.ndarray, rel_l2: float) -> Difference:
    maxima = project(gap, gap)
    return Difference(maxima.projections, maxima.depths, rel_l2, float(maxima.projections[0].max()))
