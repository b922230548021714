"""A structure's wire segments, each from its first end to its second, in metres."""

import re

import numpy as np

from mcviewer.io.decks.structure import Builder
from mcviewer.io.vendors.nec_printout.runs import Structure
from mcviewer.io.vendors.nec_printout.tables import leading_columns, numbers
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.wires import Wires

_CARD = re.compile(r"^ *(G[A-Z]|CW) +([-+.\d].*)", re.MULTILINE)


def wires_of(structure: Structure) -> Wires | None:
    """From NEC's table of segments. NEC-5 prints none, so there they are built from the cards that it echoes."""
    if not structure.segments:
        return _from_cards(structure.specification)
    table = leading_columns(structure.segments, 7)
    if table is None:
        return None
    centers, lengths, (rise, bearing) = table[:, 1:4], table[:, 4:5], np.radians(table[:, 5:].T)
    halves = (
        lengths / 2 * np.column_stack([np.cos(rise) * np.cos(bearing), np.cos(rise) * np.sin(bearing), np.sin(rise)])
    )
    # Large numbers in the columns before the tag may run together.
    whole = leading_columns(structure.segments, 12)
    tags = np.zeros(len(table), int) if whole is None else whole[:, 11].astype(int)
    return Wires(np.stack([centers - halves, centers + halves], axis=1), tags)


def _from_cards(specification: str) -> Wires | None:
    """None if a card is not understood."""
    builder = Builder()
    builder.actions["GH"] = builder.helix_by_turns
    for name, line in _CARD.findall(specification):
        if name == "GE":
            break
        if name not in builder.actions:
            return None
        try:
            builder.take(name, numbers(line))
        except InputError:
            return None
    return builder.wires() or None
