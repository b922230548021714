"""The ground that a printout states, and what of it is not modelled."""

import re

from mcviewer.io.vendors.nec_printout.runs import Run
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


def stated_ground(run: Run) -> Ground | None:
    if not run.has_ground:
        return None
    if "PERFECT GROUND" in run.environment:
        return Ground()
    found = _CONSTANTS.search(run.environment)
    constants = numbers(f"{found[1]} {found[2]}") if found else []
    if len(constants) != 2 or not all(0 <= value < 1e300 for value in constants):
        raise InputError(f"the ground's constants under ANTENNA ENVIRONMENT are damaged; {REMEDY}")
    return Ground(*constants)


def unmodelled_ground(runs: list[Run]) -> str:
    """Its name, or nothing if one flat and uniform ground gives every pattern."""
    if not runs[0].has_ground:
        return ""
    for table in (table for run in runs for table in run.tables):
        if table.card and table.card[0] in UNMODELLED:
            return f"{UNMODELLED[int(table.card[0])]} (RP {table.card[0]:g})"
    return "a ground that changes with the frequency" if len(set(map(stated_ground, runs))) > 1 else ""
