"""The wires that `--support` names: a NEC deck's, a printout's, or those of the data themselves."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.examples import example_file, find_example
from mcviewer.data.units import LIGHT_SPEED, METRES
from mcviewer.data.wiring import Design
from mcviewer.io import text, unusable
from mcviewer.io.decks import cards
from mcviewer.io.guards import naming_errors
from mcviewer.io.vendors import nec
from mcviewer.io.vendors.nec_printout.geometry import wires_of
from mcviewer.io.vendors.nec_printout.runs import Run, solved_runs
from mcviewer.io.vendors.nec_printout.tables import leading_columns
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.wires import Wires

OWN_WIRES = "wires"
SUFFIXES = ".nec", ".out"
# A printout's table rounds places to 0.1 mm, which parts ends that touch by up to so many such steps.
ROUNDING, PARTING = 1e-4, 2.5
# EZNEC and 4nec2 hang sources and lines on stubs, further away and shorter in all than so many wavelengths.
STUBS_BEYOND, STUBS_LENGTH = 20.0, 0.2


def read_design(support: str, dataset: Dataset) -> Design | None:
    """In the data's unit of length. None if the support is not wires."""
    path = Path(support) if (example := find_example(support)) is None else example_file(example)
    if support.strip().lower() == OWN_WIRES:
        design = _own(dataset)
    elif path.suffix.lower() in SUFFIXES or _holds_wires(path):
        with naming_errors(path):
            unusable.refuse_known_file(path)
            design = _in_unit(_from_text(text.decode(path.read_bytes())), dataset.unit)
    else:
        return None
    return _without_stubs(design, 2 * np.pi / float(dataset.wavenumbers[0]))


def _holds_wires(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            head = text.decode(stream.read(text.SAMPLE_BYTES))
    except (OSError, ValueError):
        return False
    return nec.recognises(head) or cards.recognises(head)


def _from_text(content: str) -> Design:
    if not nec.recognises(content[: text.SAMPLE_BYTES]):
        wires, notices = cards.read_deck(content)
        return Design(wires, notices=tuple(notices))
    runs = solved_runs("\n".join(content.upper().splitlines()))
    if not runs or (table := wires_of(runs[0].structure)) is None:
        raise InputError("the printout has no solved wires that can be read; give its deck")
    design = _with_currents(_mended(table, ROUNDING), [run for run in runs if run.structure is runs[0].structure])
    if runs[0].structure.has_patches:
        design = replace(design, notices=(*design.notices, cards.PATCHES_NOTICE.format("SP, SM")))
    return design


def _mended(wires: Wires, rounding: float) -> Wires:
    if not (wires.lengths > 0).all():
        raise InputError("some segments are too short for the digits of the printout's table; give its deck")
    return replace(wires.welded(PARTING * rounding), scatter=rounding / np.sqrt(12))


def _with_currents(wires: Wires, runs: list[Run]) -> Design:
    currents: dict[float, np.ndarray] = {}
    sources: dict[float, tuple[object, ...]] = {}
    for run in runs:
        table = leading_columns(run.currents, 8)
        if table is not None and np.array_equal(table[:, 0], np.arange(len(wires)) + 1):
            if sources.setdefault(run.hertz, run.source) != run.source:
                return Design(wires, notices=("The design's printout has several excitations, so none is compared.",))
            currents[run.hertz] = table[:, 6] - 1j * table[:, 7]
    if not currents:
        return Design(wires, notices=("The design's printout lacks some currents; remove its PT card to compare.",))
    return Design(wires, 2 * np.pi / LIGHT_SPEED * np.array(list(currents)), np.array(list(currents.values())))


def _in_unit(design: Design, unit: str) -> Design:
    if unit not in METRES:
        return replace(design, notices=(*design.notices, "The data state no unit of length, so the metre is assumed."))
    wavenumbers = None if design.wavenumbers is None else design.wavenumbers * METRES[unit]
    wires = Wires(design.wires.segments / METRES[unit], design.wires.tags, design.wires.scatter / METRES[unit])
    return replace(design, wires=wires, wavenumbers=wavenumbers)


def _own(dataset: Dataset) -> Design:
    """Its reference, where that lies on the wires, serves as the design."""
    if dataset.wires is None or not len(dataset.wires):
        raise InputError(f"{dataset.name} holds no wires of its own; give a NEC deck or printout as the support")
    tags = np.zeros(len(dataset.wires), int) if dataset.wire_tags is None else dataset.wire_tags
    wires = _mended(Wires(dataset.wires, tags), ROUNDING / METRES.get(dataset.unit, 1.0))
    true = None if dataset.reference is None else dataset.reference.dipoles
    has_patches = nec.HAS_PATCHES in dataset.assumptions
    notices = (cards.PATCHES_NOTICE.format("SP, SM"),) if has_patches else ()
    if true is None or len(true.points) < len(wires) or (len(true.points) > len(wires) and not has_patches):
        return Design(wires, notices=notices)
    currents = np.sum(true.moments[:, : len(wires)] * wires.spans, axis=2) / wires.lengths**2
    return Design(wires, true.wavenumbers, currents, notices, is_reference=True)


def _without_stubs(design: Design, wavelength: float) -> Design:
    wires = design.wires
    middle = wires.centers[wires.lengths.argmax()]
    is_near = np.linalg.norm(wires.centers - middle, axis=1) < STUBS_BEYOND * wavelength
    if is_near.all() or wires.lengths[~is_near].sum() > STUBS_LENGTH * wavelength:
        return design
    currents = None if design.currents is None else design.currents[:, is_near]
    return replace(design, wires=Wires(wires.segments[is_near], wires.tags[is_near], wires.scatter), currents=currents)
