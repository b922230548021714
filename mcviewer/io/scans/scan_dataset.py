"""The dataset that a scan's readings make."""

from collections.abc import Sequence

import numpy as np

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import CONVENTIONS, ImportOptions
from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io.rows import facts
from mcviewer.io.rows.samples import count_of
from mcviewer.io.scans import plausibility, repeats
from mcviewer.io.scans.readings import Channel, Readings
from mcviewer.solver.errors import LARGEST_CURRENT, Checks, InputError
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.scan import Scan
from mcviewer.solver.model.source_model import PER_FREQUENCY, STATIC, SourceModel
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE

POINT_PROBE = "the probe is taken for a point, unless its pattern is given"
UNMEASURED = "only some tangential components were measured, and the others are unknown, not zero"
# Points whose spread along a normal is below this part of their largest spread lie on a plane.
FLAT = 0.02


def _rows(channels: Sequence[Channel]) -> Scan:
    def column(parts: Sequence[np.ndarray | float], *shape: int) -> np.ndarray:
        counts = [len(channel.values) for channel in channels]
        return np.concatenate([np.broadcast_to(part, (n, *shape)) for part, n in zip(parts, counts, strict=True)])

    is_magnetic = column([channel.name[0] == "H" for channel in channels])
    values = column([channel.values for channel in channels]) * np.where(is_magnetic, FREE_SPACE_IMPEDANCE, 1 + 0j)
    return Scan(
        column([channel.positions for channel in channels], 3),
        column([channel.axes for channel in channels], 3),
        is_magnetic,
        2 * np.pi / LIGHT_SPEED * column([channel.hertz for channel in channels]),
        values[:, None],
    )


def _usable(scan: Scan, notices: list[str]) -> Scan:
    checks, present = Checks(), np.isfinite(scan.values[:, 0])
    checks.require((np.abs(scan.positions) < LARGEST_CURRENT).all(), "a position is not a number; mend it")
    checks.require(((scan.wavenumbers > 0) & (scan.wavenumbers < 1e22)).all(), "a frequency is not above 0; mend it")
    checks.require(scan.values[present].any(), "the field is zero or blank at every point; export it again")
    checks.require((np.abs(scan.values[present]) < LARGEST_CURRENT).all(), "the field holds huge values; mend them")
    checks.finish()
    if not present.all():
        points = count_of(len(np.unique(scan.positions[~present], axis=0)), "point")
        notices.append(f"{count_of(int((~present).sum()), 'blank or NaN value')} left out, at {points}.")
        scan = scan.select(present)
    if np.abs(scan.values.imag).max() > 1e-12 * np.abs(scan.values).max():
        return scan
    if scan.values.real.min() < 0:
        raise InputError(
            "every value is real, and some are negative, so the scan has no phase and is no amplitude either; export "
            "its imaginary part too, or add [dB] to its heading if it is in dB"
        )
    return scan.with_values(scan.values.real + 0j)


def coverage(scan: Scan) -> list[str]:
    """The assumption that is needed where two tangential components were not both measured."""
    first = scan.select(scan.frequency_numbers == 0)
    is_single = len(np.unique(first.place_numbers)) == len(first)
    centred = first.probes - first.probes.mean(axis=0)
    spreads, directions = np.linalg.eigh(centred.T @ centred)
    if spreads[0] <= FLAT**2 * spreads[2] < spreads[1]:
        tangential = first.axes @ directions[:, 1:]
        is_single |= np.linalg.eigvalsh(tangential.T @ tangential)[0] < FLAT * len(first)
    return [UNMEASURED] if is_single else []


def _convention(readings: Readings, options: ImportOptions, used: str, notices: list[str]) -> str:
    if options.convention is not None:
        return f"time as {CONVENTIONS[used]}, as given"
    if "convention" in readings.stated:
        return f"time as {CONVENTIONS[used]}, as the file or its format says"
    notices.append(
        f"No time convention is stated, and {CONVENTIONS[used]} was assumed, which network analysers use. The wrong "
        f"one mirrors the source. For {CONVENTIONS['physics']}, give --convention physics."
    )
    return f"time as {CONVENTIONS[used]}, since nothing says"


def dataset_of(name: str, readings: Readings, options: ImportOptions) -> Dataset:
    checks, notices = Checks(), list(readings.notices)
    stated = {key: value for key, value in readings.stated.items() if key in ("convention", "side", "center", "snr_db")}
    known = facts.merged({"convention": "engineering"} | stated, options, checks)
    checks.require(known.get("current") != STATIC, facts.SCAN_IS_NOT_STATIC)
    checks.require(options.impedance is None, "a scan is taken in free space, in SI units; leave out --impedance")
    checks.finish()
    scan = _usable(_rows(readings.channels), notices)
    hertz = scan.distinct_wavenumbers * LIGHT_SPEED / (2 * np.pi)
    if options.frequency and not np.isclose(hertz[:, None], options.frequency).any(axis=1).all():
        raise InputError("the file states its own frequencies; leave out --frequency, or pick with --frequencies")
    is_engineering = known["convention"] == "engineering"
    scan, warnings, merged = repeats.merge(
        scan.with_values(scan.values.conj()) if is_engineering else scan, known.get("snr_db")
    )
    convention = _convention(readings, options, known["convention"], notices if scan.has_phase else [])
    center = known.get("center")
    dataset = Dataset(
        name,
        None,
        reference=DipoleCurrent.of(readings.reference) if readings.reference is not None and is_engineering else None,
        snr_db=known.get("snr_db"),
        notices=(*notices, *warnings),
        convention=known["convention"],
        unit="m",
        source=SourceModel(PER_FREQUENCY),
        domain=Domain(
            None if center is None else tuple(center), known.get("side"), ground=readings.ground, face=readings.face
        ),
        format=readings.format,
        assumptions=(convention, *readings.assumptions, POINT_PROBE, *coverage(scan), *merged),
        scale_known=readings.scale_known,
        wires=readings.wires,
        wire_tags=readings.wire_tags,
        unmodelled_ground=readings.unmodelled_ground,
        scan=scan,
    )
    return plausibility.checked(dataset)
