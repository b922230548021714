"""Printouts of NEC: nec2c, NEC-2D as in 4nec2, and NEC-5. They hold patterns or near fields, and the true current."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mcviewer.data.doubts import OTHER_GROUND
from mcviewer.data.import_options import ImportOptions
from mcviewer.io.scans import nec as near_fields
from mcviewer.io.scans.readings import NEAR, Readings, refuse_component
from mcviewer.io.vendors.nec_printout.currents import NoReference, WrongGeometry, check_radiates, reference_of
from mcviewer.io.vendors.nec_printout.geometry import wires_of
from mcviewer.io.vendors.nec_printout.ground import stated_ground, unmodelled_ground
from mcviewer.io.vendors.nec_printout.runs import Run, Table, read_runs
from mcviewer.io.vendors.nec_printout.tables import REMEDY, leading_columns, numbers, pattern_columns
from mcviewer.io.vendors.number_rows import read_text
from mcviewer.io.vendors.pattern import Pattern, choose_part
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles

_BANNER = re.compile(r"NUMERICAL ELECTROMAGNETICS CODE *(?:\((.{1,20}?)\))?", re.IGNORECASE)
_FIRST_TITLE = re.compile(r"- +STRUCTURE SPECIFICATION +-")
_RANGE = re.compile(r"^[ \t]*EXP\(-JKR\)/R *[:=] *([-+.\dE]+) +AT PHASE[ :=]*([-+.\d]+) +DEG", re.MULTILINE)
# The angles have two decimals, so a step that differs by less from the card's is that step.
ANGLE_ROUNDING = 0.00501
# NEC leaves out the rows past this θ over a ground.
HORIZON = 90.01
# Currents that agree to this part are one solution, printed twice.
SAME_CURRENT = 1e-3
HAS_PATCHES = "the model has surface patches beside its wires"


def recognises(head: str) -> bool:
    """A deck may quote NEC's name in a comment, but it has no title, nor the banner's frame."""
    return bool(
        _FIRST_TITLE.search(head) or re.search(r"^\s*[|*] +NUMERICAL ELECTROMAGNETICS CODE", head, re.MULTILINE)
    )


def read(path: Path, options: ImportOptions) -> Pattern | Readings:
    text = read_text(path)
    banner = _BANNER.search(text, 0, 5000)
    name = f"NEC printout ({banner[1]})" if banner and banner[1] else "NEC printout"
    runs = read_runs(text.upper().replace("\f", "\n"))
    far, near = [run for run in runs if run.tables], [run for run in runs if run.near_tables]
    kind, _, source = (options.part or "").partition(":")
    if kind == NEAR and not near:
        raise InputError("the printout has no near field; add an NE or NH card before EN, and run NEC again")
    if kind == NEAR or (near and not far):
        refuse_component(options)
        return _scan(name, _chosen_runs(near, source or None if kind == NEAR else options.part, is_near=True))
    notices = [f"The printout has near fields too, which were not used. To open those, give --part {NEAR}."]
    return _pattern(name, _chosen_runs(far, options.part), notices if near else [])


def _by_frequency(runs: list[Run]) -> dict[float, list[Run]]:
    groups: dict[float, list[Run]] = {}
    for run in sorted(runs, key=lambda run: run.hertz):
        groups.setdefault(run.hertz, []).append(run)
    for hertz, group in groups.items():
        if len(group) > 1 and _currents_differ(group):
            raise InputError(
                f"two runs at {hertz / 1e6:g} MHz have different currents, as when frequencies differ by less than "
                "the five digits printed; widen the FR card's step, or give each run its own file"
            )
    return groups


def _antenna(runs: list[Run], check: Callable[[Dipoles, int], None], notices: list[str]) -> dict[str, Any]:
    """The wires, the ground, and the true current if it passes the `check` at the place of each frequency."""
    groups, model = _by_frequency(runs).values(), wires_of(runs[0].structure)
    wires = None if model is None else model.segments
    try:
        reference = reference_of([max(group, key=lambda run: len(run.currents)) for group in groups], wires)
        for place in range(len(groups)):
            check(reference, place)
    except NoReference as reason:
        reference = None
        if isinstance(reason, WrongGeometry):
            wires = None
        notices.append(f"The printout gives no true current to compare with, because {reason}.")
    tags = None if model is None or wires is None else model.tags
    antenna = {"reference": reference, "wires": wires, "wire_tags": tags, "ground": stated_ground(runs[0])}
    return antenna | {"assumptions": (HAS_PATCHES,) if runs[0].structure.has_patches else ()}


def _pattern(name: str, runs: list[Run], more_notices: list[str]) -> Pattern:
    by_frequency = _by_frequency(runs)
    samples = [_frequency_samples(group) for group in by_frequency.values()]
    directions, field = (np.concatenate(part) for part in zip(*samples, strict=True))
    if not len(field):
        raise InputError("the pattern lies wholly under the ground; give the RP card a θ from 0° to 90°")
    unmodelled = unmodelled_ground(runs)
    notices = _notices(runs, unmodelled) + more_notices
    antenna = _antenna(runs, lambda reference, place: check_radiates(reference, place, *samples[place]), notices)
    hertz = np.repeat(list(by_frequency), [len(sample[0]) for sample in samples])
    return Pattern(name, directions, hertz, field, tuple(notices), unmodelled_ground=unmodelled, **antenna)


def _scan(name: str, runs: list[Run]) -> Readings:
    groups = [near_fields.channels_of(group) for group in _by_frequency(runs).values()]
    # The RP card's ground has no part in the near field.
    runs = [replace(run, tables=[]) for run in runs]
    unmodelled = unmodelled_ground(runs)
    notices = _notices(runs, unmodelled)
    antenna = _antenna(runs, lambda reference, place: near_fields.check_radiates(reference, groups[place]), notices)
    channels, stated = [channel for group in groups for channel in group], {"convention": "engineering"}
    return Readings(name, channels, notices, stated=stated, unmodelled_ground=unmodelled, **antenna)


def _chosen_runs(runs: list[Run], wanted: str | None, is_near: bool = False) -> list[Run]:
    """The runs of one source: one structure, excitation, loading and ground."""
    if not runs:
        raise InputError(
            "the printout has no radiation pattern; add the card 'RP 0 37 73 1000 0 0 5 5' before EN, for the whole "
            "sphere in steps of 5°, and run NEC again"
        )
    sources: dict[object, list[Run]] = {}
    for run in runs:
        sources.setdefault(run.source, []).append(run)
    groups = list(sources.values())
    if _is_one_sweep(groups):
        groups = [runs]
    names = [group[0].excitation for group in groups]
    if runs[0].structure is not runs[-1].structure:
        names = [f"structure {group[0].structure.number} with {group[0].excitation}" for group in groups]
    repeats = Counter(names)
    names = [f"{name} in case {place}" if repeats[name] > 1 else name for place, name in enumerate(names, 1)]
    what = f"near fields, which --part {NEAR}:NUMBER picks" if is_near else "far fields"
    return groups[choose_part(names, wanted, what)]


def _is_one_sweep(groups: list[list[Run]]) -> bool:
    """Programs that drive NEC restate the loads and voltages at each frequency. That is still one antenna."""
    frequencies = [hertz for group in groups for hertz in {run.hertz for run in group}]
    antennas = {(group[0].structure, group[0].excitation, group[0].has_ground) for group in groups}
    return len(antennas) == 1 and len(set(frequencies)) == len(frequencies)


def _frequency_samples(runs: list[Run]) -> tuple[np.ndarray, np.ndarray]:
    """The directions and Cartesian rE of all the tables at one frequency."""
    rows = np.concatenate([_rows(table, run.has_ground) for run in runs for table in run.tables])
    theta, phi = np.radians(rows[:, :2].T)
    sin_theta, cos_theta, sin_phi, cos_phi = np.sin(theta), np.cos(theta), np.sin(phi), np.cos(phi)
    e_theta, e_phi = (rows[:, 2::2] * np.exp(1j * np.radians(rows[:, 3::2]))).T
    level = e_theta * cos_theta
    directions = np.column_stack([sin_theta * cos_phi, sin_theta * sin_phi, cos_theta])
    field = np.column_stack(
        [level * cos_phi - e_phi * sin_phi, level * sin_phi + e_phi * cos_phi, -e_theta * sin_theta]
    )
    return directions, field


def _currents_differ(runs: list[Run]) -> bool:
    tables = [table for run in runs if (table := leading_columns(run.currents, 8)) is not None]
    currents = [table[:, 6:] for table in tables if np.array_equal(table[:, 0], tables[0][:, 0])]
    return any(np.linalg.norm(other - currents[0]) > SAME_CURRENT * np.linalg.norm(other) for other in currents[1:])


def _rows(table: Table, has_ground: bool) -> np.ndarray:
    """θ, φ, and the magnitude and phase of rEθ and of rEφ."""
    rows = pattern_columns(table.rows)
    if len(table.card) >= 8:
        _match_card(rows, table.card, has_ground)
    found = _RANGE.search(table.headings)
    if found or "RANGE" in table.headings or max(table.card[8:9], default=0) > 0:
        factor = numbers(f"{found[1]} {found[2]}") if found else []
        if len(factor) != 2 or not factor[0] > 0:
            raise InputError(f"the pattern's range is damaged; {REMEDY}")
        rows[:, 2::2] /= factor[0]
        rows[:, 3::2] -= factor[1]
    if has_ground:
        return rows[np.cos(np.radians(rows[:, 0])) >= np.cos(np.radians(HORIZON))]
    return rows


def _match_card(rows: np.ndarray, card: tuple[float, ...], has_ground: bool) -> None:
    """Check that no row is lost, and give the angles the digits that the table rounds off."""
    counts = max(card[1], 1), max(card[2], 1)
    if len(rows) > counts[0] * counts[1] or (len(rows) < counts[0] * counts[1] and not has_ground):
        raise InputError(
            f"a pattern has {len(rows)} rows where its RP card asks for {counts[0]:g} × {counts[1]:g}; {REMEDY}"
        )
    for angles, start, step in zip(rows[:, :2].T, card[4:6], card[6:8], strict=True):
        if abs(step) > 4 * ANGLE_ROUNDING:
            exact = start + step * np.rint((angles - start) / step)
            if np.abs(exact - angles).max() <= ANGLE_ROUNDING:
                angles[:] = exact


def _notices(runs: list[Run], unmodelled: str) -> list[str]:
    notices = []
    if unmodelled:
        notices.append(
            f"{OTHER_GROUND}: the field was computed with {unmodelled}. To go on all the same, choose a ground "
            "(--ground)."
        )
    if runs[0].excitation.startswith("plane wave"):
        notices.append(f"This is the field scattered from a {runs[0].excitation}, so the current is the induced one.")
    return notices
