"""The tables of near fields in a NEC printout: x, y, z in metres, and the magnitude and phase of three components."""

import numpy as np

from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io.scans import readings
from mcviewer.io.scans.readings import Channel
from mcviewer.io.vendors.nec_printout.currents import NoReference
from mcviewer.io.vendors.nec_printout.runs import NearTable, Run
from mcviewer.io.vendors.nec_printout.tables import REMEDY, leading_columns
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE
from mcviewer.solver.operators.forward import radiate

# Looser than for a pattern: close to a wire, one dipole for each segment is a rougher picture.
MAX_MISFIT = 0.15
CHECKED_POINTS = 50
# Positions are printed to 0.1 mm.
ROUNDING = 5e-5


def _on_card(positions: np.ndarray, card: tuple[float, ...]) -> np.ndarray:
    """Check that no row is lost, and give the positions the digits that the table rounds off."""
    counts = [int(count) for count in card[1:4]]
    if len(positions) != np.prod(counts):
        raise InputError(f"a near field has {len(positions)} rows where its card asks for {np.prod(counts)}; {REMEDY}")
    exact = np.array(card[4:7]) + np.indices(counts[::-1]).reshape(3, -1)[::-1].T * card[7:10]
    if card[0] == 1:
        r, phi, theta = exact[:, 0], np.radians(exact[:, 1]), np.radians(exact[:, 2])
        exact = r[:, None] * np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])
    return exact if np.abs(exact - positions).max() <= 1.01 * ROUNDING else positions


def _channels(table: NearTable, hertz: float) -> list[Channel]:
    rows = leading_columns(table.section, 9)
    if rows is None or (rows[:, 3::2] < 0).any() or (np.abs(rows[:, 4::2]) > 1000).any():
        raise InputError(f"a table of near fields is damaged, or holds NaN; {REMEDY}")
    positions = _on_card(rows[:, :3], table.card) if len(table.card) >= 10 else rows[:, :3]
    return readings.cartesian(table.letter, positions, hertz, rows[:, 3::2] * np.exp(1j * np.radians(rows[:, 4::2])))


def channels_of(runs: list[Run]) -> list[Channel]:
    return [channel for run in runs for table in run.near_tables for channel in _channels(table, run.hertz)]


def check_radiates(reference: Dipoles, channels: list[Channel]) -> None:
    """At the points farthest from the wires. The `channels` are those of one frequency."""
    wanted, found = [], []
    for channel in channels:
        rows = np.argsort(-np.linalg.norm(channel.positions - reference.points.mean(axis=0), axis=1))[:CHECKED_POINTS]
        is_magnetic = channel.name[0] == "H"
        scan = Scan(
            channel.positions[rows],
            np.tile(channel.axes, (len(rows), 1)),
            np.full(len(rows), is_magnetic),
            np.full(len(rows), 2 * np.pi * channel.hertz / LIGHT_SPEED),
            channel.values[rows, None].conj() * (FREE_SPACE_IMPEDANCE if is_magnetic else 1),
        )
        wanted.append(scan.values)
        found.append(radiate(reference, scan))
    if not np.linalg.norm(np.vstack(found) - np.vstack(wanted)) <= MAX_MISFIT * np.linalg.norm(np.vstack(wanted)):
        raise NoReference(
            "its currents do not give its near field, as happens with a current source, "
            "and with points closer to a wire than a segment is long"
        )
