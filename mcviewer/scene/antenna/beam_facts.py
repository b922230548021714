"""An antenna's figures in the words and the columns that the window, the terminal and the files share."""

import math
from collections.abc import Sequence
from typing import Any

from mcviewer.data.dataset import Dataset
from mcviewer.data.units import METRES, frequency_text, to_hertz
from mcviewer.solver.scoring.beam import LIMIT_DB, Beam

KEYS = (
    "directivity_dbi",
    "beam_theta_deg",
    "beam_phi_deg",
    "beamwidth_e_deg",
    "beamwidth_h_deg",
    "side_lobe_db",
    "front_to_back_db",
    "axial_ratio_db",
    "cross_polar_db",
    "phase_center",
)
MARK, UNDEFINED = "†", "–"
FOOTNOTE = f"{MARK} rests on unmeasured directions"
HEADINGS = (
    "Directivity",
    "Beam θ, φ",
    "Beamwidths",
    "Side lobes",
    "Front/back",
    "Axial ratio",
    "Cross-polar",
    "Phase centre",
)
HANDS = {"right-hand": " RH", "left-hand": " LH"}


def _number(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0:.{max(decimals, 0)}f}".replace("-", "−")


def _level(value: float | None) -> str:
    if value is None:
        return UNDEFINED
    if abs(value) >= LIMIT_DB:
        return f"{'>' if value > 0 else '<'} {_number(value, 0)} dB"
    return f"{_number(value, 1)} dB"


def _angle(value: float | None, decimals: int) -> str:
    return UNDEFINED if value is None else f"{_number(value, decimals)}°"


def _point(beam: Beam, unit: str) -> str:
    """To a hundredth of a wavelength or better. Metres give way to millimetres at short wavelengths."""
    if beam.phase_center is None:
        return UNDEFINED
    wavelength, factor = 2 * math.pi / beam.wavenumber, 1.0
    if unit == "m" and wavelength < 0.5:
        unit, factor = "mm", 1 / METRES["mm"]
    decimals = 1 - math.floor(math.log10(wavelength * factor / 2))
    return f"{', '.join(_number(at * factor, decimals) for at in beam.phase_center)} {unit}".strip()


def _marked(beam: Beam, words: str, *keys: str) -> str:
    return words + MARK * bool(set(keys) & set(beam.unmeasured))


def _decimals(beam: Beam) -> int:
    return 2 if min(beam.beamwidth_e_deg or 360, beam.beamwidth_h_deg or 360) < 5 else 1


def width_texts(beam: Beam) -> list[str]:
    keys = "beamwidth_e_deg", "beamwidth_h_deg"
    return [_marked(beam, _angle(getattr(beam, key), _decimals(beam)), key) for key in keys]


def texts(beam: Beam, unit: str) -> dict[str, str]:
    """By their headings."""
    decimals, gain = _decimals(beam), beam.directivity_dbi
    phi = None if beam.beam_phi_deg is None else round(beam.beam_phi_deg, decimals) % 360
    direction = f"{_angle(beam.beam_theta_deg, decimals)}, {_angle(phi, decimals)}"
    cells = (
        _marked(beam, UNDEFINED if gain is None else f"{_number(gain, 2)} dBi", "directivity_dbi"),
        _marked(beam, direction, "beam_theta_deg", "beam_phi_deg"),
        ", ".join(width_texts(beam)),
        _marked(beam, _level(beam.side_lobe_db), "side_lobe_db"),
        _marked(beam, _level(beam.front_to_back_db), "front_to_back_db"),
        _marked(beam, _level(beam.axial_ratio_db) + HANDS.get(beam.polarization or "", ""), "axial_ratio_db"),
        _marked(beam, _level(beam.cross_polar_db), "cross_polar_db"),
        _marked(beam, _point(beam, unit), "phase_center"),
    )
    return dict(zip(HEADINGS, cells, strict=True))


def table(beams: Sequence[Beam], unit: str) -> list[list[str]]:
    """A row for each frequency, which is its first cell."""
    return [[frequency_text(beam.wavenumber, unit), *texts(beam, unit).values()] for beam in beams]


def notes(beams: Sequence[Beam]) -> str:
    """What a table's reader needs to know."""
    planes = dict.fromkeys(", ".join(cut.name for cut in beam.cuts) for beam in beams if beam.cuts)
    found = [f"Beamwidths: {' or '.join(planes)}."] if planes else []
    if any(getattr(beam, key) is None for beam in beams for key in KEYS):
        found.append(f"{UNDEFINED} is not defined, or was not seen.")
    return " ".join(found + [f"{FOOTNOTE}."] * any(beam.unmeasured for beam in beams))


def record(dataset: Dataset, beam: Beam) -> dict[str, Any]:
    return {
        "frequency_hz": to_hertz(beam.wavenumber, dataset.unit),
        "wavenumber": beam.wavenumber,
        **{key: getattr(beam, key) for key in KEYS},
        "phase_center": beam.phase_center and list(beam.phase_center),
        "beamwidth_planes": [cut.name for cut in beam.cuts],
        "beam_polarization": beam.polarization,
        "unmeasured": list(beam.unmeasured),
    }


def as_json(dataset: Dataset, beams: Sequence[Beam]) -> dict[str, list[Any]]:
    """Each figure as a list, with an entry for each frequency."""
    records = [record(dataset, beam) for beam in beams]
    return {key: [one[key] for one in records] for key in records[0]}
