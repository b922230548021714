"""Where the source of a scan lies, and its kind, from rough solves at one frequency."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.estimation.extent.sheet import filled, find_sheet
from mcviewer.solver.inference.fit import Fit
from mcviewer.solver.inference.learning import rough_fit
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.model.domain import Cube, Domain, Plane, Surface
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import ELECTRIC, MAGNETIC
from mcviewer.solver.operators.forward import radiate
from mcviewer.solver.sources.directions import at_most
from mcviewer.solver.spaces.box import Box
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
# Under this held-out error the convention is not doubted.
GOOD_FIT = 0.05


def _middle_frequency(scan: Scan) -> Scan:
    places = np.unique(scan.frequency_numbers[scan.values[:, 0] != 0])
    return scan.select(scan.frequency_numbers == places[len(places) // 2])


def _best_kind(scan: Scan, space_of: Callable[[str], Space], kinds: list[str], snr_db: float | None, seed: int) -> Fit:
    """The first kind, unless the data clearly prefer the other. Loops of one can imitate the other, at a cost."""
    fits = [rough_fit(Problem.of(scan, space_of(kind), snr_db, seed), ROUNDS) for kind in kinds]
    costs = [(fit.held_out_error or 1) * fit.freedom for fit in fits]
    return fits[-1] if costs[-1] < KIND_LEAD * costs[0] else fits[0]


def on_sheet(scan: Scan, stated: Domain, normal: int, snr_db: float | None, seed: int) -> tuple[Domain, bool]:
    """The sheet of a planar scan, and whether the other time convention gives a sharper focus."""
    sheet, middle = find_sheet(scan, stated, normal), _middle_frequency(scan)
    kinds = (
        [stated.sources] if stated.sources else [ELECTRIC, MAGNETIC] if scan.is_magnetic.any() else [MAGNETIC, ELECTRIC]
    )
    refocuses = sheet.is_on_probes and not (stated.support or stated.center)
    if len(kinds) == 1 and not refocuses:
        return sheet.domain, sheet.is_mirrored
    fit = _best_kind(middle, lambda kind: Sheet(replace(sheet.domain, sources=kind)), kinds, snr_db, seed)
    if refocuses:
        # This rough sheet fills the gaps, so that the source's own focus shows.
        grid = filled(middle, normal)
        again = find_sheet(grid.with_values(radiate(fit.snapshot(), grid)), stated, normal)
        if not again.is_on_probes:
            deeper = find_sheet(scan, replace(stated, support=again.domain.support), normal).domain
            return replace(deeper, sources=fit.problem.domain.sources), again.is_mirrored
    return fit.problem.domain, sheet.is_mirrored


def in_box(scan: Scan, stated: Domain, snr_db: float | None, seed: int) -> tuple[Domain, bool]:
    """`stated` with its cube and its kind of source, and whether the other time convention fits far better."""
    rough = at_most(_middle_frequency(scan), READINGS)
    wavelength = 2 * np.pi / float(rough.wavenumbers[0])
    if is_given := isinstance(stated.support, Surface) or (stated.center is not None and stated.side is not None):
        room = find_cube(scan, stated)
    else:
        room = _room(scan.probes, stated, wavelength)

    def space_of(kind: str) -> Space:
        return Box(replace(room, sources=kind, spacing=None), wavelength)

    fit = _best_kind(rough, space_of, [stated.sources] if stated.sources else [ELECTRIC, MAGNETIC], snr_db, seed)
    sources, is_mirrored = fit.problem.domain.sources, False
    if fit.held_out_error > GOOD_FIT:
        mirrored = Problem.of(rough.with_values(rough.values.conj()), fit.problem.space, snr_db, seed)
        is_mirrored = rough_fit(mirrored, ROUNDS).held_out_error < MIRROR_LEAD * fit.held_out_error
    if is_given:
        return replace(room, sources=sources), is_mirrored
    sizes = np.linalg.norm(fit.posterior.moments[0], axis=1)
    strong = fit.prior.points[sizes >= FAINTEST * sizes.max()]
    corners = np.array([strong.min(axis=0), strong.max(axis=0)]) + np.array([[-1], [1]]) * MARGIN * wavelength
    return _boxed(replace(stated, sources=sources, allows=room.allows), np.clip(corners, *room.box)), is_mirrored


def _room(probes: np.ndarray, stated: Domain, wavelength: float) -> Domain:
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
        gaps, nearest = tree.query(points)
        is_inside = np.sum((points - probes[nearest]) * (middle - probes[nearest]), axis=1) > 0
        return is_inside & (gaps > CLEARANCE * distance)

    reach = np.array([[-1], [1]]) * (stated.side / 2 if stated.side else FARTHEST * wavelength)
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
