"""The few dipoles that stand for a probe: from its pattern, or from the size of a waveguide or a wire."""

from __future__ import annotations

import numpy as np

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.probe import Probe
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import PLANE
from mcviewer.solver.model.source_model import BOTH
from mcviewer.solver.operators.forward import FarFieldForward
from mcviewer.solver.pulse import pulse
from mcviewer.solver.sources.directions import at_most

# A pattern's dipoles are picked from a lattice of this many wavelengths, or of no more than so many points.
STEP, MOST_CANDIDATES = 0.12, 3000
# They are fitted to so many directions, until this misfit or this count, or until a few more gain under this share.
DIRECTIONS, GOOD_FIT, MOST_DIPOLES, LEAST_GAIN = 500, 3e-3, 60, 0.03
# The ridge keeps the moments from growing large and cancelling, which would spoil their near field.
RIDGE = 1e-5
# A component is tangential if its cosine with the surface's normal is under this.
SQUARE = 0.2


def mounted(dipoles: Dipoles, scan: Scan, side: int) -> Probe:
    """Looking at the source, which for planes lies to one `side` of them all, or else between them."""
    surfaces, towards = scan.surfaces, scan.probes.mean(axis=0)
    if scan.is_magnetic.any():
        raise InputError("a probe with a pattern reads E, and this scan has H; leave out --probe")
    if not (dipoles.points[:, 1:].any() or dipoles.stacked(BOTH)[..., 1:].any()):
        return Probe(dipoles, None, towards)
    if surfaces is None:
        raise InputError(
            "the probe's pattern needs a scan on planes of constant x, y or z, on cylinders or on spheres, so that "
            "it is known where the probe looked; leave out --probe"
        )
    if np.abs(np.sum(surfaces.normals(scan.positions) * scan.axes, axis=1)).max() > SQUARE:
        raise InputError(
            "a probe is polarized across its line of sight, and this scan has the component along that; keep only "
            "the tangential components, or leave out --probe"
        )
    if surfaces.shape != PLANE:
        return Probe(dipoles, surfaces, surfaces.center)
    return Probe(dipoles, surfaces, towards + side * 10 * np.ptp(scan.probes) * np.eye(3)[surfaces.axis])


def _nodes(length: float, wavenumber: float) -> tuple[np.ndarray, np.ndarray]:
    """Gauss's points and weights along a length about 0."""
    nodes, weights = np.polynomial.legendre.leggauss(int(wavenumber * length / 2.5) + 2)
    return nodes * length / 2, weights


def of_waveguide(broad: float, narrow: float, wavenumbers: np.ndarray) -> Dipoles:
    """The TE10 field of its open end, as an electric and a magnetic sheet. The broad wall lies along y."""
    (x, along), (y, across) = _nodes(narrow, wavenumbers[-1]), _nodes(1.5 * broad, wavenumbers[-1])
    y /= 1.5
    points = np.stack(np.meshgrid(x, y, [0.0], indexing="ij"), axis=-1).reshape(-1, 3)
    stacked, field = (
        np.zeros((len(wavenumbers), len(points), 6), complex),
        np.outer(along, across * np.cos(np.pi * y / broad)),
    )
    stacked[:, :, 0] = np.outer(np.sqrt(1 - (np.pi / (broad * wavenumbers)) ** 2), field)
    stacked[:, :, 4] = field.ravel()
    return Dipoles.of_stacked(wavenumbers, points, stacked, None, BOTH)


def of_wire(length: float, wavenumbers: np.ndarray) -> Dipoles:
    """A standing wave on a wire along x that is fed in its middle."""
    x, weights = _nodes(length / 2, wavenumbers[-1])
    x, weights = np.concatenate([x - length / 4, x + length / 4]), np.tile(weights, 2)
    currents = weights * np.sin(np.outer(wavenumbers, length / 2 - np.abs(x)))
    return Dipoles(wavenumbers, np.outer(x, [1, 0, 0]), currents[:, :, None] * np.array([1 + 0j, 0, 0]))


def of_pattern(pattern: Measurements) -> tuple[Dipoles, float]:
    """With their misfit, by orthogonal matching pursuit in the pattern's own box. All frequencies share the points."""
    low, high = find_cube(pattern, Domain()).box
    step = max(STEP * 2 * np.pi / pattern.distinct_wavenumbers[-1], (np.prod(high - low) / MOST_CANDIDATES) ** (1 / 3))
    counts = np.ceil((high - low) / step).astype(int)
    places = (low + high) / 2 + step * (np.indices(tuple(counts)).reshape(3, -1).T - (counts - 1) / 2)
    parts = list(at_most(pattern, DIRECTIONS).by_frequency())
    forwards = [FarFieldForward(part.directions, float(part.wavenumbers[0]), None, BOTH) for part in parts]
    wanted = [forward.readings(part.values) for forward, part in zip(forwards, parts, strict=True)]
    wanted = [readings / np.linalg.norm(readings) for readings in wanted]
    misses, misfits, picked = list(wanted), [1.0], list[int]()
    judged = np.unique(np.linspace(0, len(parts) - 1, 3).round().astype(int))
    moments = np.empty(0)
    while misfits[-1] > GOOD_FIT and len(picked) < MOST_DIPOLES:
        pulse()
        scores = sum(np.abs(forwards[n].adjoint(places, misses[n])) ** 2 for n in judged)
        scores = np.reshape(scores, (-1, 3)).sum(axis=1)
        scores[picked] = 0
        picked.append(int(scores.argmax()))
        points, kinds = np.divmod(picked, 2)
        moments = np.zeros((len(parts), len(picked), 2, 3), complex)
        for n, forward in enumerate(forwards):
            columns = forward.columns(places[points]).reshape(len(picked), 2, 3, -1)[range(len(picked)), kinds]
            columns = columns.reshape(-1, forward.count)
            gram = columns.conj() @ columns.T + RIDGE * forward.size * np.eye(len(columns))
            found = np.linalg.solve(gram, columns.conj() @ wanted[n])
            moments[n, range(len(picked)), kinds], misses[n] = found.reshape(-1, 3), wanted[n] - found @ columns
        misfits.append(max(float(np.linalg.norm(one)) for one in misses))
        if len(misfits) > 5 and misfits[-1] > (1 - LEAST_GAIN) * misfits[-4]:
            break
    stacked = moments.reshape(len(parts), -1, 6)
    return Dipoles.of_stacked(
        pattern.distinct_wavenumbers, places[np.array(picked) // 2], stacked, None, BOTH
    ), misfits[-1]
