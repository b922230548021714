"""The cube that holds a source, from its far field alone.

A weak part far from the rest is taken for an echo, and falls outside. A compact end-fire antenna has the pattern of a
longer one, so its cube can be several times its extent.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.centers import IMAGE_SIDE, center_by_phase_slope, centers_by_focus
from mcviewer.solver.estimation.extent.evidence import Extent, best_start, fit_box
from mcviewer.solver.estimation.extent.patches import Patch, choose_patches, shuffled, thinned
from mcviewer.solver.model.domain import Domain, Doubt, Plane, Surface
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.surroundings import Ground

MAX_FREQUENCIES = 5
# Patches and steps of the optimiser: while the angular spacing is still being chosen, and at the end. The sky over
# a ground is half a sphere, and takes half the final patches.
ROUGH_PATCHES, ROUGH_ROUNDS = 8, 15
FINAL_PATCHES, FINAL_ROUNDS = 16, 34
# A start that gains less than this over mere noise, in log probability for each value, may have missed the source.
LEAST_GAIN = 0.7
# Fewer directions than this come to a focus somewhere by chance.
FEWEST_FOR_FAR_SEARCH = 40
# Directions are thinned to this fraction of the widest spacing that resolves the box, by at most this factor at once.
OVERSAMPLING, MAX_THINNING = 0.5, 4.0
# The fringe counts out to this many times the core's size, plus this many wavelengths, and at most the third figure
# beyond the core. Past that it is a room's echoes.
FRINGE_GROWTH, FRINGE_MARGIN, WIDEST_FRINGE = 1.3, 0.25, 1.25
# A fringe that makes the box this many times larger may only have failed to shrink, so the search tries without it.
SUSPECT_FRINGE = 20.0
# Room around the box, for the weak ends of wires: a factor, and wavelengths, of which noise adds more as it hides more.
GROWTH, MARGIN, NOISE_MARGIN = 1.06, 0.17, 0.35
# A surface's own box has this share of its side to spare, so that rounding cuts nothing off.
SURFACE_MARGIN = 0.01


def find_cube(measurements: Measurements | Scan, stated: Domain) -> Domain:
    """`stated`, with its centre and side filled in where they are None. With no side stated, it gets bounds too."""
    if stated.center is not None and stated.side is not None:
        return stated
    if isinstance(stated.support, Surface):
        low, high = stated.support.triangles.min(axis=(0, 1)), stated.support.triangles.max(axis=(0, 1))
        if (low == high).all():
            raise InputError("The surface is a single point. Give --support a mesh with some area.")
        corners = np.array([low, high]) + SURFACE_MARGIN * (high - low).max() * np.array([[-1], [1]])
    else:
        assert isinstance(measurements, Measurements), "a scan has its own search"
        corners, is_on_bound = _search(measurements, stated)
        stated = stated.doubting(Doubt.SIZE, is_on_bound and stated.side is None)
    if isinstance(stated.support, Plane):
        corners[:, stated.support.axis] = stated.support.offset
    x, y, z = map(float, corners.mean(axis=0) if stated.center is None else stated.center)
    side = stated.side or 2 * float(np.abs(corners - (x, y, z)).max())
    bounds = None if stated.side else (tuple(corners[0].tolist()), tuple(corners[1].tolist()))
    return replace(stated, center=(x, y, z), side=side, bounds=bounds)


def ground_gains(measurements: Measurements, domain: Domain, grounds: list[Ground]) -> list[float]:
    """How much more probable the data are over each ground than in the free space of `domain`, in nats a value."""
    spheres, wavenumber = _spheres(measurements, np.append(domain.cube.center[:2], 0))
    largest = max(2.0, 1.5 * np.pi / _spacing(spheres[0]))
    spacing = OVERSAMPLING * np.pi / (wavenumber * domain.cube.side / 2 + 2)
    sparse, costs = [thinned(one, spacing / one.wavenumbers[0]) for one in spheres], []
    for ground in None, *grounds:
        patches = choose_patches(sparse, ROUGH_PATCHES, ground and replace(ground, metres=ground.metres / wavenumber))
        costs.append(fit_box(patches, _start(spheres, patches, largest, None), largest, None, FINAL_ROUNDS).cost)
    return [costs[0] - cost for cost in costs[1:]]


def _search(measurements: Measurements, stated: Domain) -> tuple[np.ndarray, bool]:
    """The corners of the source's box, with the margin, and whether that is the largest that the samples can show."""
    origin, ground = np.array(stated.center or (0, 0, 0), float), stated.ground
    fixed_axis = None
    if isinstance(stated.support, Plane) and not (ground and stated.support.axis == 2):
        fixed_axis = stated.support.axis
        origin[fixed_axis] = stated.support.offset
    if ground is not None:
        origin[2] = 0
    spheres, wavenumber = _spheres(measurements, origin)
    ground = ground and replace(ground, metres=ground.metres / wavenumber)
    spacing = _spacing(spheres[0])
    # Beyond this half-width, neighbouring directions have nothing in common.
    largest = max(2.0, 1.5 * np.pi / spacing)

    def patches(spacing: float, count: int) -> list[Patch]:
        return choose_patches([thinned(one, spacing / one.wavenumbers[0]) for one in spheres], count, ground)

    def spacing_for(box: Extent) -> float:
        reach = box.half_widths[0] + (0, 0, abs(box.center[2]) if ground else 0)
        return OVERSAMPLING * np.pi / (reach.max() + 2)

    box = _start(spheres, patches(spacing, ROUGH_PATCHES), largest, fixed_axis)
    while True:
        wanted = spacing_for(box)
        spacing = min(wanted, MAX_THINNING * spacing)
        box = fit_box(patches(spacing, ROUGH_PATCHES), box, largest, fixed_axis, ROUGH_ROUNDS)
        if spacing == wanted or spacing_for(box) <= 2 * spacing:
            break
    # A fringe that has shrunk into the core feels nothing outside it, so it starts afresh.
    fresh = replace(box, half_widths=np.array([box.half_widths[0], np.full(3, _fringe_limit(box))]))
    final = patches(max(spacing / 1.5, spacing_for(box)), FINAL_PATCHES // 2 if ground else FINAL_PATCHES)
    box = fit_box(final, fresh, largest, fixed_axis, FINAL_ROUNDS)
    tight = replace(box, half_widths=box.half_widths[[0, 0]])
    if _with_room(box).prod() > SUSPECT_FRINGE * _with_room(tight).prod():
        box = min(box, fit_box(final, tight, largest, fixed_axis, FINAL_ROUNDS), key=lambda one: one.cost)
    corners = origin + (box.center + np.outer((-1, 1), _with_room(box))) / wavenumber
    if ground is not None:
        # The search may have settled on the image.
        corners[:, 2] = np.sort(corners[:, 2] * np.copysign(1, box.center[2])).clip(0)
    return corners, bool(box.half_widths[0].max() > 0.99 * largest)


def _fringe_limit(box: Extent) -> float:
    core = float(box.half_widths[0].max())
    return min(FRINGE_GROWTH * core + FRINGE_MARGIN * 2 * np.pi, core + WIDEST_FRINGE * 2 * np.pi)


def _with_room(box: Extent) -> np.ndarray:
    core, fringe = box.half_widths
    half_widths = fringe.clip(core, _fringe_limit(box))
    return GROWTH * half_widths + (MARGIN + NOISE_MARGIN * np.sqrt(box.noise)) * 2 * np.pi


def _spheres(measurements: Measurements, origin: np.ndarray) -> tuple[list[Measurements], float]:
    """A few frequencies from the top down, about `origin`, with unit power and a top κ of 1; and the true top κ."""
    groups = [rows for rows in reversed(measurements.rows_by_frequency()) if measurements.values[rows].any()]
    if not groups:
        raise InputError("The far field is zero everywhere, so it shows no source. Check the file's field columns.")
    top = float(measurements.wavenumbers[groups[0][0]])
    fullest = max(map(len, groups))
    groups = [rows for rows in groups if len(rows) >= fullest / 10]
    spheres = []
    for place in np.linspace(0, len(groups) - 1, min(len(groups), MAX_FREQUENCIES)).round().astype(int):
        sphere = measurements.select(groups[place]).about(origin)
        values = sphere.values / np.abs(sphere.values).max()
        values /= np.sqrt(np.sum(np.abs(values) ** 2) / (2 * len(values)))
        spheres.append(shuffled(Measurements(sphere.directions, sphere.wavenumbers / top, values)))
    return spheres, top


def _spacing(sphere: Measurements) -> float:
    """The usual angle between neighbouring directions."""
    if len(sphere) < 3:
        return np.pi
    return max(1e-4, float(np.median(KDTree(sphere.directions).query(sphere.directions[:500], [3])[0])))


def _start(spheres: list[Measurements], patches: list[Patch], largest: float, fixed_axis: int | None) -> Extent:
    """Look near the origin, and if nothing is there, all around that."""
    free = np.arange(3) != fixed_axis
    # Along the axis of a single cut, a move changes every phase alike. Such a move is not made.
    directions = spheres[0].directions
    spreads, axes = np.linalg.eigh(np.cov(directions.T, bias=True) * np.outer(free, free))
    seen = axes[:, spreads > 1e-8]
    projection = seen @ seen.T * free
    origin = np.zeros(3)
    centers = [origin, center_by_phase_slope(spheres[0]), *centers_by_focus(spheres[:2], origin)]
    box, gain = best_start(patches, [center @ projection for center in centers], largest)
    if gain >= LEAST_GAIN or len(spheres[0]) < FEWEST_FOR_FAR_SEARCH:
        return box
    for shift in product(*((-1, 0, 1) if is_free else (0,) for is_free in free)):
        if any(shift):
            centers += centers_by_focus(spheres[:1], IMAGE_SIDE * np.array(shift))
    far_box, far_gain = best_start(patches, [center @ projection for center in centers], largest)
    return far_box if far_gain >= gain + LEAST_GAIN / 4 else box
