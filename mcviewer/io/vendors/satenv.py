"""The text that MVG's SatEnv exports: a row for each direction, or a row for each φ and a column for each θ.

Angles are in radians, and θ is signed. No sign convention is stated, so the data decide.
"""

import re
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import read_frequency
from mcviewer.io import ignored
from mcviewer.io.rows.samples import NO_PHASE
from mcviewer.io.vendors import bases, signs
from mcviewer.io.vendors.number_rows import REMEDY, numbers_in, parse_rows, read_text
from mcviewer.io.vendors.pattern import Pattern, choose_part, given_frequencies
from mcviewer.solver.errors import InputError

_LAYER = r"E ?\(\w+\) ?\. ?[a-z]+(?: (?:part|dB|lin))?"
_HEADING = re.compile(
    r"^(?=.*(?<![\w(])(?:Phi|Theta)(?![\w)])).*E ?\(\w+\) ?\. (?:Real part|Amp dB|Amp lin).*", re.I | re.M
)
_NAME = re.compile(rf"({_LAYER}|\b[a-z]\w+)(?: ?=([^a-z]*(?:e[-+]?\d[^a-z]*)*))?", re.I)
_UNIT = re.compile(r"[(\[](?:rad|deg|hz)[)\]]", re.I)
_FREQUENCY = re.compile(r"Frequency *= *([\d.,]+(?:e[-+]?\d+)?) *\(?([kMG]?Hz)", re.I)
_PARTS = [f"e({axis}).{part}part" for axis in ("theta", "phi") for part in ("real", "imaginary")]
_AS_LISTED, _NEGATED = "Eφ as listed", "Eφ negated"
MAX_RADIANS = 2.001 * np.pi
_HEAD = 20_000


def recognises(head: str) -> bool:
    return bool(_HEADING.search(head[:_HEAD].replace("\r", "\n")))


def _columns(text: str, heading: re.Match[str]) -> dict[str, np.ndarray]:
    """The values under each name, with one for each direction in either layout."""
    # Headings may state their units, as in Phi (rad). The angles' own sizes tell the same.
    found = [(name.lower().replace(" ", ""), listed) for name, listed in _NAME.findall(_UNIT.sub("", heading[0]))]
    sweeps = {tuple(_angles(listed)) for _, listed in found if listed}
    if len(sweeps) > 1 or () in sweeps:
        raise InputError(f"the heading's angles are damaged, or differ between its layers; {REMEDY}")
    sweep = np.array(min(sweeps, default=(0.0,)))
    widths = [len(sweep) if listed else 1 for _, listed in found]
    rows = parse_rows(text, heading.end(), columns=sum(widths))
    shape, parts = (len(rows), len(sweep)), np.split(rows, np.cumsum(widths)[:-1], axis=1)
    columns = {name: np.broadcast_to(part, shape).ravel() for (name, _), part in zip(found, parts, strict=True)}
    if sweeps:
        columns.setdefault("phi" if "theta" in columns else "theta", np.tile(sweep, len(rows)))
    if not any(name.endswith(("part", "phase")) for name in columns):
        raise InputError(NO_PHASE)
    if missing := [name for name in ("theta", "phi", *_PARTS) if name not in columns]:
        raise InputError(
            f"the column {missing[0]} is missing; export the real and imaginary parts of E(Theta) and E(Phi), over "
            "Theta and Phi"
        )
    return columns


def _angles(listed: str) -> list[float]:
    """They may have decimal commas, if commas do not part them."""
    words = re.sub('[;"]', " ", listed).split()
    return numbers_in(" ".join(words), len(words)) or numbers_in(listed) or []


def _hertz(header: str, columns: dict[str, np.ndarray], options: ImportOptions) -> np.ndarray:
    if "frequency" in columns:
        if columns["frequency"].min() < 1e5:
            raise InputError("the column Frequency is not in hertz; export one frequency to a file")
        return columns["frequency"]
    if not (found := _FREQUENCY.search(header)):
        return np.repeat(given_frequencies(1, options.frequency), len(columns["phi"]))
    try:
        return np.full(len(columns["phi"]), read_frequency(found[1].replace(",", ".") + found[2]))
    except ValueError:
        raise InputError(f"{found[0][:40]!r} is no frequency; {REMEDY}") from None


def read(path: Path, options: ImportOptions) -> Pattern:
    choose_part(["the far field"], options.part)
    text = read_text(path)
    heading = _HEADING.search(text)
    if heading is None or _HEADING.search(text, heading.end()):
        raise InputError("the file holds several of SatEnv's tables; put each in a file of its own")
    header, columns = text[: heading.start()], _columns(text, heading)
    hertz, angles = _hertz(header, columns, options), np.array([columns["theta"], columns["phi"]])
    in_radians = np.abs(angles).max() <= MAX_RADIANS
    theta, phi = np.degrees(angles) if in_radians else angles
    basis = bases.spherical(theta, phi)
    polar, azimuthal = np.column_stack([columns[name] for name in _PARTS]).view(complex).T
    # Which way Eφ points is the software's choice, and the poles show it.
    readings = {_AS_LISTED: basis.field(polar, azimuthal), _NEGATED: basis.field(polar, -azimuthal)}
    at_pole = signs.at_poles(basis.directions)
    # The rows at θ = 180° and −180° may differ in sign, so each is compared only with its own.
    cuts = np.unique(np.column_stack([hertz, theta]), axis=0, return_inverse=True)[1].ravel()
    choice = bases.choose_reading(basis.directions, readings, cuts)
    field, notices = signs.continuous(theta, basis.directions, readings[choice.name], hertz)
    if choice.name == _NEGATED:
        notices.append(
            "The rows at the poles agree only with Eφ negated, and it was read so. If it is φ that runs the other "
            "way, the source is mirrored in y."
        )
    kept = ~np.isnan(field[:, 0])
    if not bases.choose_reading(basis.directions[kept], {"": field[kept]}, hertz[kept]).fits:
        kept &= ~at_pole
    if not kept.any():
        raise InputError("no point has a direction and a basis; export more than a pole")
    if not kept.all():
        notices.append(f"{np.sum(~kept)} rows at the poles fit neither sign, and were left out.")
    notices += ignored.notices(
        "Columns", (name for name in columns if name not in ("theta", "phi", "frequency", *_PARTS))
    )
    notices += ignored.header(line for line in header.splitlines() if "=" in line and not _FREQUENCY.search(line))
    assumptions = (
        f"angles in {'radians' if in_radians else 'degrees'}",
        "exp(+jωt), with phases about the range's origin",
        f"{choice.name} ({'as the poles show' if choice.decided else 'not checked'})",
    )
    return Pattern("SatEnv text", basis.directions[kept], hertz[kept], field[kept], tuple(notices), assumptions, False)
