"""The box that holds the source of a scan that is no plane, and its kind, from a first rough solve."""

from collections import deque
from dataclasses import replace
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.methods.per_frequency.layout import lay_out
from mcviewer.solver.methods.per_frequency.learning import Learner
from mcviewer.solver.methods.per_frequency.priors import WIRES
from mcviewer.solver.model.domain import Cube, Domain, Plane, Surface
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import ELECTRIC, MAGNETIC
from mcviewer.solver.sources.directions import at_most

# The rough solve takes one frequency, at most this many readings, and this many rounds.
READINGS, ROUNDS = 700, 5
# It looks within this many wavelengths of the middle, and clear of the probes by this share of the middle's distance.
FARTHEST, CLEARANCE = 3.2, 0.25
# The box holds the points over this share of the largest moment, and this many wavelengths more.
FAINTEST, MARGIN = 0.02, 0.3
# Magnetic current must cut the held-out error times the freedom to this share, and the other time convention the error.
MAGNETIC_LEAD, MIRROR_LEAD = 0.8, 0.5
# Under this held-out error the convention is not doubted.
GOOD_FIT = 0.05


def find_source(scan: Scan, stated: Domain, snr_db: float | None, seed: int) -> tuple[Domain, bool]:
    """`stated` with its cube and its kind of source, and whether the other time convention fits far better."""
    places = np.unique(scan.frequency_numbers[scan.values[:, 0] != 0])
    rough = at_most(scan.select(scan.frequency_numbers == places[len(places) // 2]), READINGS)
    wavelength = 2 * np.pi / float(rough.wavenumbers[0])
    if is_given := isinstance(stated.support, Surface) or (stated.center is not None and stated.side is not None):
        room = find_cube(scan, stated)
    else:
        room = _room(scan.probes, stated, wavelength)

    def solved(rows: Scan, sources: str) -> tuple[float, Learner]:
        learner = Learner(layout := lay_out(rows, replace(room, sources=sources, spacing=None), snr_db, seed), WIRES)
        deque(chain(learner.start(), *(learner.advance() for _ in range(ROUNDS))), maxlen=0)
        return learner.held_out_error() if layout.frequencies[0].held_energy else 0.0, learner

    error, learner = solved(rough, sources := stated.sources or ELECTRIC)
    if stated.sources is None:
        # Loops of one kind can imitate the other, but they need more freedom for it.
        other_error, other = solved(rough, MAGNETIC)
        if (other_error or 1) * other.freedom() < MAGNETIC_LEAD * (error or 1) * learner.freedom():
            error, learner, sources = other_error, other, MAGNETIC
    is_mirrored = (
        error > GOOD_FIT and solved(replace(rough, values=rough.values.conj()), sources)[0] < MIRROR_LEAD * error
    )
    if is_given:
        return replace(room, sources=sources), is_mirrored
    sizes = np.linalg.norm(learner.moments[0], axis=1)
    strong = learner.points[sizes >= FAINTEST * sizes.max()]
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
