"""The ground that a printout states, and what of it is not modelled."""

import re

from mcviewer.io.vendors.nec_printout.runs import Run, Table
from mcviewer.io.vendors.nec_printout.tables import REMEDY, numbers
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.surroundings import Ground

# By the RP card's first number. With 0, NEC's pattern takes no account of a screen or of a second medium.
UNMODELLED = {
    2: "a linear cliff",
    3: "a circular cliff",
    4: "a radial wire screen",
    5: "a radial wire screen and a linear cliff",
    6: "a radial wire screen and a circular cliff",
}
_CONSTANTS = re.compile(r"RELATIVE DIELECTRIC CONST\.? *[:=] *(\S+)\s+CONDUCTIVITY *[:=] *(\S+)")


def _second_medium(table: Table) -> Ground | None:
    """A level, circular cliff of radius 0 leaves the pattern this medium alone. 4nec2 writes MININEC's ground so."""
    if table.card[:1] == (3,) and table.cliff[2:] == (0, 0) and table.cliff[0] >= 1 and table.cliff[1] >= 0:
        return Ground(table.cliff[0], table.cliff[1])
    return None


def stated_ground(run: Run) -> Ground | None:
    """That of the run's patterns, if it has any."""
    if not run.has_ground:
        return None
    if run.tables and (second := _second_medium(run.tables[0])) is not None:
        return second
    if "PERFECT GROUND" in run.environment:
        return Ground()
    found = _CONSTANTS.search(run.environment)
    constants = numbers(f"{found[1]} {found[2]}") if found else []
    if len(constants) != 2 or not all(0 <= value < 1e300 for value in constants):
        raise InputError(f"the ground's constants under ANTENNA ENVIRONMENT are damaged; {REMEDY}")
    return Ground(*constants)


def unmodelled_ground(runs: list[Run]) -> str:
    """Its name, or nothing if one flat and uniform ground gives every pattern, or with no pattern the near field."""
    if not runs[0].has_ground:
        return ""
    if any("RADIAL WIRE" in run.environment and not run.tables for run in runs):
        return UNMODELLED[4]
    tables = [table for run in runs for table in run.tables]
    is_second_alone = len(media := set(map(_second_medium, tables))) == 1 and None not in media
    for table in [] if is_second_alone else tables:
        if table.card and table.card[0] in UNMODELLED:
            return f"{UNMODELLED[int(table.card[0])]} (RP {table.card[0]:g})"
    return "a ground that changes with the frequency" if len(set(map(stated_ground, runs))) > 1 else ""
