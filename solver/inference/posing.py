"""From the measurements and what is stated of the source, to the problem of the source space that applies."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.estimation.extent.sheet import normal_of, step_of
from mcviewer.solver.inference import locating
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.model.domain import Domain, Plane, Surface
from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import BOTH, ELECTRIC
from mcviewer.solver.model.wires import Wires
from mcviewer.solver.pulse import pulse
from mcviewer.solver.spaces.box import Box
from mcviewer.solver.spaces.elements import Elements
from mcviewer.solver.spaces.mesh import Mesh
from mcviewer.solver.spaces.sheet import Sheet
from mcviewer.solver.spaces.space import Space
from mcviewer.solver.spaces.wires import OnWires

FEWEST_PROBES = 8
# A probe within this share of the scan's step of the source is in it.
TOUCHING = 0.1


def prepare(measurements: Measurements | Scan, stated: Domain, snr_db: float | None, seed: int) -> Problem:
    """With `snr_db` None, the noise is found from the data."""
    if not measurements.values.any():
        raise InputError("the field is zero everywhere, so there is no current to find; check the file")
    stated = _centered_on_plane(stated)
    if stated.zero_field and not (isinstance(stated.support, Surface) and stated.sources in (None, BOTH)):
        raise InputError("the zero-field condition needs both kinds of current on a closed mesh; give one as --support")
    if isinstance(measurements, Scan):
        _check_probes(measurements.probes, stated)
    pulse("finding the source's place and size")
    return Problem.of(measurements, _space(measurements, stated, snr_db, seed), snr_db, seed)


def _space(measurements: Measurements | Scan, stated: Domain, snr_db: float | None, seed: int) -> Space:
    wavelength = 2 * np.pi / float(measurements.distinct_wavenumbers[-1])
    if isinstance(stated.support, Boxes | Wires):
        if stated.sources not in (None, ELECTRIC):
            raise InputError("wires and elements carry electric current; leave out --sources, or the support")
        kind = Elements if isinstance(stated.support, Boxes) else OnWires
        return kind(replace(stated, sources=ELECTRIC), wavelength)
    if isinstance(stated.support, Surface):
        return Mesh(locating.on_mesh(measurements, find_cube(measurements, stated), snr_db, seed), wavelength)
    if not isinstance(measurements, Scan):
        return Box(find_cube(measurements, stated), wavelength)
    if (normal := normal_of(measurements)) is not None:
        is_volume = stated.support is None and stated.center is not None and stated.side is not None
        is_parallel = stated.support is None or (isinstance(stated.support, Plane) and stated.support.axis == normal)
        if is_parallel and not is_volume:
            return Sheet(locating.on_sheet(measurements, stated, normal, snr_db, seed))
    return Box(locating.in_box(measurements, stated, snr_db, seed), wavelength)


def _centered_on_plane(stated: Domain) -> Domain:
    """A plane settles one coordinate of the centre. Otherwise the cube would have to grow to reach it."""
    if not isinstance(plane := stated.support, Plane) or stated.center is None or stated.side is not None:
        return stated
    x, y, z = (plane.offset if axis == plane.axis else at for axis, at in enumerate(stated.center))
    return replace(stated, center=(x, y, z))


def _check_probes(probes: np.ndarray, stated: Domain) -> None:
    if len(probes) < FEWEST_PROBES:
        raise InputError(f"a scan of {len(probes)} points cannot show a source; it needs at least {FEWEST_PROBES}")
    if stated.ground is not None and probes[:, 2].min() < 0:
        raise InputError("some probes lie under the ground at z = 0; leave them out, or give --ground none")
    reach, support, inside = TOUCHING * step_of(probes), stated.support, np.zeros(len(probes), bool)
    if isinstance(support, Wires | Surface):
        corners = support.segments if isinstance(support, Wires) else support.triangles
        inside = (
            KDTree(np.vstack([*corners.swapaxes(0, 1), corners.mean(axis=1)])).query(
                probes, distance_upper_bound=reach
            )[0]
            < reach
        )
    elif isinstance(support, Boxes):
        for center, size in zip(support.centers, support.sizes, strict=True):
            inside |= np.all(np.abs(probes - center) < size / 2 + reach, axis=1)
    elif stated.center is not None and stated.side is not None:
        inside = np.all((probes > stated.box[0] - reach) & (probes < stated.box[1] + reach), axis=1)
    elif isinstance(support, Plane) and np.all(np.abs(probes[:, support.axis] - support.offset) < reach):
        inside[:] = True
    if inside.any():
        raise InputError(
            f"{inside.sum()} of the {len(probes)} probes lie inside the source, where its field is not finite; "
            "leave them out, or move the source with --support, --center or --side"
        )
