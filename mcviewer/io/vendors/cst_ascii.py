"""The ASCII export of CST's farfield plot: one frequency, which it does not state, in the plot's mode and basis."""

import re
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import LIGHT_SPEED
from mcviewer.io import ignored
from mcviewer.io.vendors import bases, signs
from mcviewer.io.vendors.cst_headings import EXPORT, Headings, headings_of
from mcviewer.io.vendors.half_space import without_empty_half
from mcviewer.io.vendors.number_rows import REMEDY, parse_rows, read_text
from mcviewer.io.vendors.pattern import Pattern, given_frequencies
from mcviewer.solver.errors import InputError

_HEADING = re.compile(
    r'^[ \t"]*(?:Theta|Elev\.?|Alpha) *\[ *deg\.? *\][ \t",;]*(?:Phi|Azim\.?|Epsi\.?) *\[ *deg\.? *\][ \t",;]*Abs\(.*',
    re.MULTILINE | re.IGNORECASE,
)
_RULE = re.compile(r'\s*"?-{10,}.*')
# A table that states its frequency, in a column or in a comment, is the user's own.
_OWN_COLUMN = re.compile(r"freq|hz|wave|kappa|(?:^|[\s,;])[fk](?:$|[\s,;\[])", re.IGNORECASE)
_OWN_FACT = re.compile(r"^\W*(?:freq|wave|kappa|convention)\w*.*[=:]", re.MULTILINE | re.IGNORECASE)
_HEAD = 4000
# The total and its two components, each of four digits, agree within this part of the peak.
TOTAL_TOLERANCE = 0.05


def recognises(head: str) -> bool:
    head = head[:_HEAD].replace("\r", "\n")
    found = _HEADING.search(head)
    return found is not None and not _OWN_COLUMN.search(found[0]) and not _OWN_FACT.search(head[: found.start()])


def read(path: Path, options: ImportOptions) -> Pattern:
    text = read_text(path)
    found = _HEADING.search(text)
    if found is None:
        raise InputError(f"the heading line is damaged; {REMEDY}")
    headings = headings_of(found[0])
    if text.find("]", found.end()) >= 0 and _HEADING.search(text, found.end()):
        raise InputError("the file holds several CST exports, one after another; put each in a file of its own")
    rule = _RULE.match(text, found.end())
    needed = max(*headings.magnitudes, *headings.phases) + 1
    rows = parse_rows(text, (rule or found).end(), columns=headings.count, needed=needed)
    notices = _grid_notices(rows[:, 0], rows[:, 1])
    (hertz,) = given_frequencies(1, options.frequency)

    magnitudes = headings.mode.volts(rows[:, [2, *headings.magnitudes]])
    total, parts = magnitudes[:, 0], magnitudes[:, 1:]
    if np.abs(np.hypot(*parts.T) - total).max() > TOTAL_TOLERANCE * total.max():
        notices.append("The two components do not add up to the third column, so their unit may not be the heading's.")
    phases = np.radians(rows[:, headings.phases]) + 2 * np.pi * hertz / LIGHT_SPEED * headings.mode.distance
    directions, readings = _readings(headings, rows[:, 0], rows[:, 1], *(parts * np.exp(1j * phases)).T)
    choice = bases.choose_reading(directions, readings)
    assumptions = ["the origin and axes are those of CST's farfield plot", headings.mode.assumption]
    if len(readings) > 1:
        assumptions.append(f"{choice.name}, {'as repeated directions show' if choice.decided else 'unconfirmed'}")
        if not choice.decided and not all(np.allclose(field, choice.field) for field in readings.values()):
            notices.append(
                f"No repeated direction tells which basis the components have. They are taken as {choice.name}; "
                f"to be sure, {EXPORT}."
            )
    if headings.pair == ("cross", "copol"):
        notices.append(
            "The file does not store the slant angle of Copol and Cross. It is taken as 0, with Copol along y at "
            f"θ = 0; if it was not, {EXPORT}."
        )
    field = choice.field
    if headings.grid not in ("elev", "alpha"):
        field, doubts = signs.continuous(rows[:, 0], directions, field)
        notices += doubts
    notices += ignored.remarks(text[: found.start()].splitlines())
    pattern = Pattern(
        "CST ASCII export",
        directions,
        np.full(len(rows), hertz),
        field,
        (*notices, *choice.notices),
        tuple(assumptions),
        headings.mode.scale_known,
    )
    return without_empty_half(pattern)


def _readings(
    headings: Headings, first_angle: np.ndarray, second_angle: np.ndarray, first: np.ndarray, second: np.ndarray
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The directions, and the field under each basis that these headings can mean."""
    if headings.grid == "elev":
        candidates = {"Ludwig 2, azimuth over elevation": bases.azimuth_over_elevation(second_angle, first_angle)}
    elif headings.grid == "alpha":
        candidates = {"Ludwig 2, elevation over azimuth": bases.elevation_over_azimuth(first_angle, second_angle)}
    else:
        spherical = bases.spherical(first_angle, second_angle)
        candidates = {}
        if headings.pair in (("theta", "phi"), ("right", "left")):
            candidates["θ and φ"] = spherical
        if headings.pair != ("theta", "phi"):
            candidates["Ludwig 3"] = spherical.turned(-second_angle)
        if headings.pair == ("cross", "copol"):
            candidates["θ and φ"] = spherical
    directions = next(iter(candidates.values())).directions
    if headings.pair == ("right", "left"):
        return directions, {
            f"circular on {name}": basis.circular_field(first, second) for name, basis in candidates.items()
        }
    return directions, {f"linear on {name}": basis.field(first, second) for name, basis in candidates.items()}


def _grid_notices(first: np.ndarray, second: np.ndarray) -> list[str]:
    """The file counts nothing, but the first angle takes the same values for each value of the second."""
    changes = np.flatnonzero(np.diff(second))
    length = changes[0] + 1 if len(changes) else len(first)
    if not np.array_equal(first, np.resize(first[:length], len(first))) or length == 1:
        return []
    if len(first) % length:
        raise InputError(
            f"the last sweep has {len(first) % length} rows where the others have {length}: the file is cut short; "
            f"{REMEDY}"
        )
    steps = len(first) // length
    if steps > 1:
        # A whole sphere is 180° of one angle by 360° of the other, and the last step of 360° is left out.
        spans = sorted([np.ptp(first) * length / (length - 1), np.ptp(second) * steps / (steps - 1)])
        if spans[0] > 179.9 and spans[1] > 359.9:
            return []
    return [
        f"The rows cover part of the sphere, and end at the angles {first[-1]:g}° and {second[-1]:g}°. "
        "If the whole sphere was exported, the file is cut short."
    ]
