"""Imperfect measurements of known sources: through a probe, out of place, and close above a board."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from mcviewer.data.dataset import Dataset
from mcviewer.solver.model.pose import Pose
from mcviewer.solver.model.source_model import PER_FREQUENCY, SourceModel
from mcviewer.solver.sources.directions import add_noise
from tests.scans import dipole_fields, plane, scan_of

TRACE_AMPERES, BOARD_WAVENUMBER = 0.01, 2 * np.pi / 3
# In metres: a loop that is bent, and has no symmetry.
TRACE = 1e-3 * np.array([(-12, -8, 0), (5, -8, 0), (11, 2, 0), (11, 9, 0), (-12, 9, 0), (-12, -8, 0)])


def scan_dataset(scan):
    return Dataset("scan", None, scan=scan, source=SourceModel(PER_FREQUENCY), unit="m")


def up_to_a_factor(found, true):
    return float(np.sqrt(1 - abs(np.vdot(found, true)) ** 2 / (np.vdot(found, found) * np.vdot(true, true)).real))


def random_pose(seed, farthest, over_ground=False):
    random = np.random.default_rng(seed)
    shift = random.normal(size=3) * (1, 1, not over_ground)
    turn = Rotation.from_euler("z", random.uniform(0, 7)) if over_ground else Rotation.from_quat(random.normal(size=4))
    return Pose(turn.as_matrix(), random.uniform(0, farthest) * shift / np.linalg.norm(shift))


def out_of_place(dataset, pose, snr_db=35):
    """The same pattern, of an antenna in this pose. The directions turn with it, so no current is needed."""
    samples = dataset.measurements
    turned = replace(samples, directions=samples.directions @ pose.turn.T, values=samples.values @ pose.turn.T)
    return replace(dataset, far_field=add_noise(turned.about(-pose.shift), snr_db, 0), reference=None, wires=None)


def trace_fields(positions):
    along = (np.arange(60) + 0.5) / 60
    spans = np.diff(TRACE, axis=0)
    points = (TRACE[:-1, None] + along[:, None] * spans[:, None]).reshape(-1, 3)
    return dipole_fields(positions, BOARD_WAVENUMBER, points, TRACE_AMPERES * spans.repeat(60, axis=0) / 60)


def board(snr_db=50):
    positions = plane(21, 2e-3, 2e-3)
    scan = scan_of(positions, [BOARD_WAVENUMBER], np.array(trace_fields(positions))[:, None], ("Hx", "Hy"))
    return scan_dataset(add_noise(scan, snr_db, 0))
