"""From the measurements and what is stated of the source, to the problem of the source space that applies."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from mcviewer.solver.errors import InputError
from mcviewer.solver.estimation.extent.cube import find_cube
from mcviewer.solver.estimation.extent.side import source_side
from mcviewer.solver.estimation.instrument.probe_dipoles import mounted
from mcviewer.solver.inference import locating
from mcviewer.solver.inference.aligning import find_pose
from mcviewer.solver.inference.phases import find_phases
from mcviewer.solver.inference.planes import match_planes
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.domain import Domain, Doubt, Plane, Surface
from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.scan_surfaces import step_of
from mcviewer.solver.model.setup import Setup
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
ONE_SURFACE = (
    "the scan has no phase, so it needs two or more planes on one side of the antenna, or spheres or cylinders round "
    "it; open their files together"
)


@dataclass(frozen=True, eq=False)
class Instrument:
    """What is known of the measurement: the dipoles of its `probe`, and whether a model `may_move` to fit it.

    `design` is the current that the model should carry. It only serves to find its pose.
    """

    probe: Dipoles | None = None
    may_move: bool = False
    design: Dipoles | None = None


def prepare(
    measurements: Measurements | Scan,
    stated: Domain,
    snr_db: float | None,
    seed: int,
    instrument: Instrument = Instrument(),
) -> Problem:
    """With `snr_db` None, the noise is found from the data."""
    if not measurements.values.any():
        raise InputError("the field is zero everywhere, so there is no current to find; check the file")
    stated, setup, phase_errors, side = _centered_on_plane(stated), Setup(), None, 0
    if stated.zero_field and not (isinstance(stated.support, Surface) and stated.sources in (None, BOTH)):
        raise InputError("the zero-field condition needs both kinds of current on a closed mesh; give one as --support")
    pulse("finding the source's place and size")
    if isinstance(measurements, Scan):
        _check_probes(measurements.probes, stated)
        side = 0 if measurements.normal is None else source_side(measurements, stated)
        if instrument.probe is not None:
            setup = Setup(probe=mounted(instrument.probe, measurements, side))
            measurements = setup.corrected(measurements)
        if not measurements.has_phase:
            measurements, phase_errors = _with_phases(measurements, stated, side)
        elif side and measurements.surfaces is not None and len(measurements.surfaces.levels) > 1:
            planes, sheet = match_planes(measurements, stated, side, snr_db, seed)
            setup = replace(setup, planes=planes)
            if planes is None and stated.support is not None:
                # A sheet is laid out for the nearest plane alone. Planes that agree show more of a stated support.
                side = 0
            if _is_on_sheet(measurements, stated, side):
                return Problem.of(setup.corrected(measurements), sheet, snr_db, seed, setup)
            measurements = setup.corrected(measurements)
    space = _space(measurements, stated, side, snr_db, seed)
    if instrument.may_move and (found := find_pose(measurements, space, instrument.design)) is not None:
        assert isinstance(stated.support, Wires | Boxes | Surface)
        moved = replace(stated, support=stated.support.moved(found.pose), center=None, side=None)
        moved = moved.doubting(Doubt.POSE, found.has_twins).doubting(Doubt.CONVENTION, found.may_be_mirrored)
        there = _space(measurements, moved, side, snr_db, seed)
        is_small_mesh = isinstance(space, Mesh) and space.detail is None
        if not is_small_mesh or locating.is_better_placed(measurements, there, space, seed):
            space, setup = there, replace(setup, pose=found.pose)
    return replace(Problem.of(measurements, space, snr_db, seed, setup), phase_errors=phase_errors)


def _with_phases(scan: Scan, stated: Domain, side: int) -> tuple[Scan, np.ndarray]:
    if scan.surfaces is None or len(scan.surfaces.levels) < 2 or (scan.normal is not None and not side):
        raise InputError(ONE_SURFACE)
    wavelength, space = 2 * np.pi / float(scan.distinct_wavenumbers[-1]), None
    if isinstance(stated.support, Boxes | Wires):
        space = _space(scan, stated, side, None, 0)
    elif isinstance(stated.support, Surface):
        space = Mesh(find_cube(scan, stated), wavelength)
    elif stated.center is not None and stated.side is not None:
        space = Box(stated, wavelength)
    found = find_phases(scan, replace(stated, support=stated.support or stated.face), side, space)
    return found.scan, found.errors


def _is_on_sheet(scan: Scan, stated: Domain, side: int) -> bool:
    if stated.support is None:
        return bool(side) and (stated.center is None or stated.side is None)
    return bool(side) and isinstance(stated.support, Plane) and stated.support.axis == scan.normal


def _space(measurements: Measurements | Scan, stated: Domain, side: int, snr_db: float | None, seed: int) -> Space:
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
    if _is_on_sheet(measurements, stated, side):
        return Sheet(locating.on_sheet(measurements.nearest_plane(side), stated, side, snr_db, seed))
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
