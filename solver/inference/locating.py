"""Where the source of a scan lies, and its kind, from rough solves at one frequency."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.sheet import filled, find_sheet
from mcviewer.solver.estimation.extent.side import stated_height
from mcviewer.solver.inference.fit import Fit
from mcviewer.solver.inference.learning import rough_fit
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.model.domain import Cube, Domain, Doubt, Plane, Surface
from mcviewer.solver.model.measurements import Measurements, SampleRows
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import BOTH, ELECTRIC, MAGNETIC
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.pulse import pulse
from mcviewer.solver.sources.directions import at_most
from mcviewer.solver.spaces.box import LARGEST_CUBE, Box
from mcviewer.solver.spaces.mesh import SPACING, Mesh
from mcviewer.solver.spaces.sheet import Sheet
from mcviewer.solver.spaces.space import Space

# The rough solve in a box takes at most this many readings. Any takes this many rounds.
READINGS, ROUNDS = 700, 5
# It looks within this many wavelengths of the middle, and clear of the probes by this share of the middle's distance.
FARTHEST, CLEARANCE = 3.2, 0.25
# The box holds the points over this share of the largest moment, and this many wavelengths more.
FAINTEST, MARGIN = 0.02, 0.3
# The less usual kind must cut the held-out error times the degrees of freedom to the first share, and the other time
# convention the error to the second.
KIND_LEAD, MIRROR_LEAD = 0.8, 0.5
# A room grows by this factor, while that cuts the held-out error to this share, or while that error is over the third
# figure. It is tried on this many readings for each pattern that it can radiate.
GROWTH, ROOM_LEAD, UNEXPLAINED, OVERSAMPLING = 1.5, 0.9, 0.7, 3
# On a mesh, one kind of current will do if its held-out error is at most this many times that of both.
ONE_KIND = 1.1
# A current across a small mesh, as on a pin that stands on it, must cut the noise that is found to this share.
ACROSS_LEAD = 0.3
# A small mesh is moved only if that cuts the power of the residual to this share.
MOVED_LEAD = 0.25
# H that needs points closer than this many radians is a board's. Its loops would pass for magnetic current.
BOARD = 0.5
# Under this held-out error the convention is not doubted.
GOOD_FIT = 0.05

Samples = TypeVar("Samples", bound=SampleRows)


def middle_frequency(samples: Samples) -> Samples:
    places = np.unique(samples.frequency_numbers[samples.values.any(axis=1)])
    return samples.select(samples.frequency_numbers == places[len(places) // 2])


def _best_kind(scan: Scan, space_of: Callable[[str], Space], kinds: list[str], snr_db: float | None, seed: int) -> Fit:
    """The first kind, unless the data clearly prefer the other. Loops of one can imitate the other, at a cost."""
    fits = [rough_fit(Problem.of(scan, space_of(kind), snr_db, seed), ROUNDS) for kind in kinds]
    costs = [(fit.held_out_error or 1) * fit.freedom for fit in fits]
    return fits[-1] if costs[-1] < KIND_LEAD * costs[0] else fits[0]


def on_sheet(scan: Scan, stated: Domain, side: int, snr_db: float | None, seed: int) -> Domain:
    """The sheet on that `side` of a scan's one plane, with its kind of current."""
    normal = int(np.ptp(scan.positions, axis=0).argmin())
    sheet, middle = find_sheet(scan, stated, normal, side), middle_frequency(scan)
    kinds = (
        [stated.sources] if stated.sources else [ELECTRIC, MAGNETIC] if scan.is_magnetic.any() else [MAGNETIC, ELECTRIC]
    )
    if not stated.sources and scan.is_magnetic.all() and (sheet.domain.spacing or 0) * scan.wavenumbers.max() < BOARD:
        kinds = [ELECTRIC]
    refocuses = sheet.is_on_probes and stated_height(stated, normal) is None
    if len(kinds) == 1 and not refocuses:
        return sheet.domain
    fit = _best_kind(middle, lambda kind: Sheet(replace(sheet.domain, sources=kind)), kinds, snr_db, seed)
    if refocuses:
        # This rough sheet fills the gaps, so that the source's own focus shows.
        grid = filled(middle, normal)
        again = find_sheet(grid.with_values(radiate(fit.snapshot(), grid)), stated, normal, side)
        if not again.is_on_probes:
            deeper = find_sheet(scan, replace(stated, support=again.domain.support), normal, side).domain
            return replace(deeper, sources=fit.problem.domain.sources, doubts=again.domain.doubts)
    return fit.problem.domain


def _is_mirrored(fit: Fit, rounds: int, seed: int) -> bool:
    """Whether the other time convention fits far better."""
    problem = fit.problem
    # A large source is seldom sampled finely enough for a good prediction, and its fits are dear.
    if fit.held_out_error < (GOOD_FIT if fit.uses_matrices else UNEXPLAINED):
        return False
    mirrored = problem.measurements.with_values(problem.measurements.values.conj())
    other = rough_fit(Problem.of(mirrored, problem.space, problem.snr_db, seed), rounds)
    return other.held_out_error < MIRROR_LEAD * fit.held_out_error


def on_mesh(measurements: Measurements | Scan, stated: Domain, snr_db: float | None, seed: int) -> Domain:
    """It carries both kinds of current if a scan prefers that to the electric one alone."""
    surface = stated.support
    assert isinstance(surface, Surface)
    wavelength = 2 * np.pi / float(measurements.distinct_wavenumbers[-1])
    stated = replace(stated, sources=BOTH) if stated.zero_field else stated
    if not isinstance(measurements, Scan):
        return _along_or_across(middle_frequency(measurements), stated, wavelength, seed)
    middle, centers = middle_frequency(measurements), surface.triangles.mean(axis=1)
    # Probes that are close see fine detail, and would see the points.
    gap = float(KDTree(measurements.probes).query(centers, distance_upper_bound=wavelength)[0].min())
    stated = replace(stated, spacing=stated.spacing or (gap if gap < SPACING * wavelength else None))
    fits = [
        rough_fit(Problem.of(middle, Mesh(replace(stated, sources=kind), wavelength), snr_db, seed), 1)
        for kind in ([stated.sources] if stated.sources else [ELECTRIC, BOTH])
    ]
    fit = fits[0] if fits[0].held_out_error <= ONE_KIND * fits[-1].held_out_error else fits[-1]
    stated = _along_or_across(middle, replace(stated, sources=fit.problem.domain.sources), wavelength, seed)
    return stated.doubting(Doubt.CONVENTION, _is_mirrored(fit, 1, seed))


def _along_or_across(samples: Measurements | Scan, stated: Domain, wavelength: float, seed: int) -> Domain:
    """A small mesh's current leaves its surface only where a tangential one cannot explain the data."""
    if Mesh(stated, wavelength).detail is not None:
        return stated
    some, options = at_most(samples, READINGS), (stated, replace(stated, is_tangential=False))
    along, across = (
        rough_fit(Problem.of(some, Mesh(one, wavelength), None, seed), ROUNDS).next_parts[0].variance for one in options
    )
    return options[across < ACROSS_LEAD * along]


def is_better_placed(samples: Measurements | Scan, moved: Space, drawn: Space, seed: int) -> bool:
    """The search for a pose takes a smooth current, which a small mesh's sharp one can beat where it is drawn."""
    some = at_most(middle_frequency(samples), READINGS)
    there, here = (rough_fit(Problem.of(some, one, None, seed), ROUNDS) for one in (moved, drawn))
    return bool(there.solutions[0].residual < MOVED_LEAD * here.solutions[0].residual)


def _larger_room(scan: Scan, stated: Domain, snr_db: float | None, seed: int) -> Domain | None:
    """For a source that the usual room cannot hold: its box.

    A current that fills a room predicts the held-out readings best where the room just holds the source.
    """
    wavelength, fits = 2 * np.pi / float(scan.wavenumbers[0]), list[Fit]()
    radius, stated = FARTHEST * wavelength, replace(stated, sources=stated.sources or ELECTRIC)
    if stated.side is not None or stated.support is not None:
        return None
    while 2 * radius <= LARGEST_CUBE * wavelength:
        pulse("finding the source's size")
        room = _room(scan.probes, stated, radius, wavelength)
        if np.ptp(room.box, axis=0).min() < 1.9 * radius:
            break
        some = at_most(scan, round(OVERSAMPLING * 2 * (2 * np.pi * radius / wavelength + 3) ** 2))
        problem = Problem.of(some, Box(replace(room, spacing=None), wavelength), snr_db, seed)
        prior = problem.space.prior(True)
        if not problem.frequencies[0].forward.is_quick_at(prior.points):
            break
        fit = Fit.first(problem, prior, uses_matrices=False)
        if fits and fits[-1].held_out_error < UNEXPLAINED and fit.held_out_error > ROOM_LEAD * fits[-1].held_out_error:
            break
        fits.append(fit)
        radius *= GROWTH
    if len(fits) < 2 or fits[-1].held_out_error > ROOM_LEAD * fits[0].held_out_error:
        return None
    return replace(fits[-1].problem.domain, spacing=stated.spacing).doubting(
        Doubt.SIZE, 2 * radius > LARGEST_CUBE * wavelength
    )


def in_box(scan: Scan, stated: Domain, snr_db: float | None, seed: int) -> Domain:
    """`stated` with its cube and its kind of source."""
    rough = at_most(middle_frequency(scan), READINGS)
    wavelength = 2 * np.pi / float(rough.wavenumbers[0])
    if is_given := stated.center is not None and stated.side is not None:
        room = stated
    else:
        room = _room(scan.probes, stated, FARTHEST * wavelength, wavelength)
        if larger := _larger_room(middle_frequency(scan), stated, snr_db, seed):
            return larger

    def space_of(kind: str) -> Space:
        return Box(replace(room, sources=kind, spacing=None), wavelength)

    fit = _best_kind(rough, space_of, [stated.sources] if stated.sources else [ELECTRIC, MAGNETIC], snr_db, seed)
    stated = replace(stated, sources=fit.problem.domain.sources).doubting(
        Doubt.CONVENTION, _is_mirrored(fit, ROUNDS, seed)
    )
    if is_given:
        return stated
    sizes = np.linalg.norm(fit.posterior.moments[0], axis=1)
    strong = fit.prior.points[sizes >= FAINTEST * sizes.max()]
    corners = np.array([strong.min(axis=0), strong.max(axis=0)]) + np.array([[-1], [1]]) * MARGIN * wavelength
    return _boxed(replace(stated, allows=room.allows), np.clip(corners, *room.box))


def _room(probes: np.ndarray, stated: Domain, radius: float, wavelength: float) -> Domain:
    """Where the source may be: about the origin or the probes' middle, whichever is farther from them."""
    tree, low, high = KDTree(probes), probes.min(axis=0), probes.max(axis=0)
    middles = np.array([stated.center] if stated.center else [(0, 0, 0), (low + high) / 2], float)
    if stated.ground is not None and not stated.center:
        middles[:, 2] = 0
    distances = tree.query(middles)[0]
    middle, distance = middles[np.argmax(distances)], float(distances.max())
    if distance < 0.01 * wavelength or (not stated.center and distance < 1.01 * _step(tree)):
        raise InputError(
            "the probes leave no room for a source among them, so they lie inside it or on one line; "
            "keep only the points round the antenna, or state where it is with --center and --side"
        )

    def allows(points: np.ndarray) -> np.ndarray:
        """Clear of the probes, and on the middle's side of the nearest."""
        radii = np.linalg.norm(points - middle, axis=1)
        # The tree is slow near a sphere's centre, where every probe is as near as the next.
        allowed = radii < (1 - CLEARANCE) * distance
        gaps, nearest = tree.query(rest := points[~allowed])
        is_inside = np.sum((rest - probes[nearest]) * (middle - probes[nearest]), axis=1) > 0
        allowed[~allowed] = is_inside & (gaps > CLEARANCE * distance)
        return np.asarray(allowed & ((radii <= radius) | (radius <= FARTHEST * wavelength)))

    reach = np.array([[-1], [1]]) * (stated.side / 2 if stated.side else radius)
    hull = np.minimum(low, middle - distance), np.maximum(high, middle + distance)
    return _boxed(replace(stated, allows=allows), np.clip(middle + reach, *hull))


def _step(tree: KDTree) -> float:
    return float(np.median(tree.query(tree.data[:2000], [2])[0]))


def _boxed(domain: Domain, corners: np.ndarray) -> Domain:
    if isinstance(domain.support, Plane):
        corners[:, domain.support.axis] = domain.support.offset
    cube = Cube.around(corners)
    bounds = tuple(corners[0].tolist()), tuple(corners[1].tolist())
    return replace(domain, center=cube.center, side=cube.side, bounds=bounds)
