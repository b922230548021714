"""The group `setup` of a result whose measurement was corrected."""

import h5py
import numpy as np

from mcviewer.io.containers import hdf5
from mcviewer.io.native import nodes
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.pose import Pose
from mcviewer.solver.model.probe import Probe
from mcviewer.solver.model.scan_surfaces import CYLINDER, PLANE, SPHERE, ScanSurfaces
from mcviewer.solver.model.setup import Planes, Setup
from mcviewer.solver.model.source_model import BOTH

FIRST_VERSION = 4


def write(result: h5py.Group, setup: Setup) -> None:
    group, planes, probe = result.create_group("setup"), setup.planes, setup.probe
    group["turn"], group["shift"] = setup.pose.turn, setup.pose.shift
    if planes is not None:
        group["plane_offsets"], group["plane_gains"] = planes.offsets, planes.gains
        group["plane_wavenumber"] = planes.wavenumbers
    if probe is not None:
        group["probe_points"], group["probe_moments"] = probe.dipoles.points, probe.dipoles.stacked(BOTH)
        group["probe_wavenumber"], group["probe_towards"] = probe.dipoles.wavenumbers, probe.towards
    if (surfaces := planes.surfaces if planes else probe.surfaces if probe else None) is not None:
        group.attrs.update(shape=surfaces.shape, axis=surfaces.axis)
        group["center"], group["levels"] = surfaces.center, surfaces.levels


def read(result: h5py.Group) -> Setup:
    """In an older file, a group of this name is the user's."""
    group, version = hdf5.find_within(result, "setup"), hdf5.attribute(result.file, "format_version")
    if not isinstance(group, h5py.Group) or int(version) < FIRST_VERSION:
        return Setup()
    pose, surfaces = Pose(nodes.real_array(group, "turn", (3, 3)), nodes.real_array(group, "shift", (3,))), None
    if not np.allclose(pose.turn @ pose.turn.T, np.eye(3), atol=1e-6) or np.linalg.det(pose.turn) < 0:
        raise InputError(f"{group.name}/turn is no rotation; remove the group")
    if "levels" in group:
        shape, axis = hdf5.attribute(group, "shape"), hdf5.attribute(group, "axis")
        if shape not in (PLANE, CYLINDER, SPHERE) or axis not in (0, 1, 2):
            raise InputError(f"{group.name} needs the shape and the axis of its surfaces; remove the group")
        center, levels = nodes.real_array(group, "center", (3,)), nodes.real_array(group, "levels", (None,))
        surfaces = ScanSurfaces(shape, int(axis), center, levels)
    return Setup(pose, _planes(group, surfaces), _probe(group, surfaces))


def _planes(group: h5py.Group, surfaces: ScanSurfaces | None) -> Planes | None:
    if surfaces is None or "plane_offsets" not in group:
        return None
    wavenumbers, count = nodes.real_array(group, "plane_wavenumber", (None,)), len(surfaces.levels)
    gains = nodes.array(group, "plane_gains", (len(wavenumbers), count))
    return Planes(surfaces, nodes.real_array(group, "plane_offsets", (count,)), wavenumbers, gains)


def _probe(group: h5py.Group, surfaces: ScanSurfaces | None) -> Probe | None:
    if "probe_points" not in group:
        return None
    wavenumbers = nodes.real_array(group, "probe_wavenumber", (None,))
    points = nodes.real_array(group, "probe_points", (None, 3))
    moments = nodes.array(group, "probe_moments", (len(wavenumbers), len(points), 6))
    dipoles = Dipoles.of_stacked(wavenumbers, points, moments, None, BOTH)
    return Probe(dipoles, surfaces, nodes.real_array(group, "probe_towards", (3,)))
