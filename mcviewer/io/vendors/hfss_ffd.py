"""HFSS's far-field data (.ffd): the ranges of θ and φ, then rows of rEθ and rEφ with φ running fastest."""

import re
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import read_frequency
from mcviewer.io.vendors.bases import Basis, choose_reading, spherical
from mcviewer.io.vendors.half_space import without_empty_half
from mcviewer.io.vendors.number_rows import REMEDY, line_number, numbers_in, parse_rows, read_text
from mcviewer.io.vendors.pattern import Pattern, choose_part, given_frequencies
from mcviewer.io.vendors.signs import continuous
from mcviewer.solver.errors import InputError

_RANGES = re.compile(r"\s*(\S[^\r\n]*)[\r\n]\s*(\S[^\r\n]*)(?:[\r\n]\s*|\Z)")
_KEYWORD = re.compile(r"(frequencies|frequency|freq)\b[ \t,;:=]*(.*)\n?")
_USUAL = "φ runs fastest"
MAX_ANGLE = 720


def _range(line: str) -> list[float] | None:
    """Start, stop and count."""
    values = numbers_in(line, 3)
    if values is None or values[2] < 1 or values[2] % 1 or max(abs(values[0]), abs(values[1])) > MAX_ANGLE:
        return None
    return values


def recognises(head: str) -> bool:
    found = _RANGES.match(head)
    if found is None or not (_range(found[1]) and _range(found[2])):
        return False
    third = re.split("[\r\n]", head[found.end() :], maxsplit=1)[0].lower()
    return bool(_KEYWORD.match(third) or numbers_in(third, 4))


def read(path: Path, options: ImportOptions) -> Pattern:
    text = read_text(path).lower()
    found = _RANGES.match(text)
    thetas, phis = (_range(found[1]), _range(found[2])) if found else (None, None)
    if found is None or thetas is None or phis is None:
        raise InputError(f"the first two lines must give the start, stop and count of θ and of φ; {REMEDY}")
    choose_part(["the far field"], options.part)
    stated, spans = _blocks(text, found.end())
    rows = np.stack([parse_rows(text, *span, columns=4, count=thetas[2] * phis[2]) for span in spans])
    hertz = np.array(stated) if stated else given_frequencies(1, options.frequency)

    axes = [np.linspace(start, stop, int(count)) for start, stop, count in (thetas, phis)]
    theta, phi = (grid.ravel() for grid in np.meshgrid(*axes, indexing="ij"))
    basis = spherical(theta, phi)
    field, notices, assumptions = _field(basis, theta, rows.view(complex).reshape(len(rows), *map(len, axes), 2))
    directions, blocks = np.tile(basis.directions, (len(hertz), 1)), np.repeat(hertz, len(theta))
    field, doubts = continuous(np.tile(theta, len(hertz)), directions, field.reshape(-1, 3), blocks)
    return without_empty_half(
        Pattern(
            "HFSS far field (.ffd)",
            directions,
            blocks,
            field,
            (*notices, *doubts),
            ("peak rE in volts, for exp(+jωt)", "axes and origin are those of the far-field sphere", *assumptions),
        )
    )


def _blocks(text: str, start: int) -> tuple[list[float], list[tuple[int, int]]]:
    """The frequencies, if any are stated, and where the rows of each start and end."""
    keywords, position = [], start
    while (position := text.find("f", position)) >= 0:
        if keyword := _KEYWORD.match(text, position):
            keywords.append(keyword)
        position = keyword.end() if keyword else position + 1
    if not keywords:
        return [], [(start, len(text))]
    if keywords[0].start() != start:
        raise InputError(f"the rows from line {line_number(text, start)} have no frequency above them; {REMEDY}")
    ends = [keyword.start() for keyword in keywords[1:]] + [len(text)]
    # The count is told by having no rows under it, because one writer spells it "Freq".
    if keywords[0][1] == "frequencies" or (len(keywords) > 1 and not text[keywords[0].end() : ends[0]].strip()):
        counted = keywords.pop(0)
        if text[counted.end() : ends.pop(0)].strip():
            raise InputError(f"the rows after line {line_number(text, start)} have no frequency above them; {REMEDY}")
        if numbers_in(counted[2], 1) != [len(keywords)] or not keywords:
            raise InputError(
                f"the header counts {counted[2].strip()[:20]} frequencies and the file holds {len(keywords)}: it is "
                f"cut short or damaged; {REMEDY}"
            )
    hertz = [_hertz(text, keyword) for keyword in keywords]
    if len(set(hertz)) < len(hertz):
        raise InputError("a frequency comes twice; export each variation or port to its own file")
    return hertz, [(keyword.end(), end) for keyword, end in zip(keywords, ends, strict=True)]


def _hertz(text: str, keyword: re.Match[str]) -> float:
    if plain := numbers_in(keyword[2], 1):
        return plain[0]
    try:
        return read_frequency(keyword[2])
    except ValueError:
        line = line_number(text, keyword.start())
        raise InputError(f"line {line} has {keyword[2][:30]!r} where a frequency belongs; {REMEDY}") from None


def _field(basis: Basis, theta: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, tuple[str, ...], tuple[str, ...]]:
    """The field (F, M, 3) of `values` (F, θ, φ, 2), with notices and assumptions.

    The rows have no angles, and other programs write this format too, so the repeated directions check the reading.
    """
    count, thetas, phis, _ = values.shape
    listed = values.reshape(count, -1, 2)
    field = basis.field(listed[..., 0], listed[..., 1])
    choice = choose_reading(basis.directions, {_USUAL: field[0]})
    if choice.fits:
        return field, (), ()
    swapped = values.reshape(count, phis, thetas, 2).swapaxes(1, 2).reshape(count, -1, 2)
    readings = {_USUAL: field, "θ runs fastest": basis.field(swapped[..., 0], swapped[..., 1])}
    if (theta < 0).any():
        readings["a row at −θ holds the values of (θ, φ + 180°)"] = np.where(theta < 0, -1, 1)[:, None] * field
    best = choose_reading(basis.directions, {name: reading[0] for name, reading in readings.items()})
    if best.name != _USUAL and best.decided:
        return readings[best.name], (), (f"{best.name}, unlike HFSS's own files, as the repeated rows show",)
    notice = (
        f"Where directions repeat the field differs by {choice.disagreement:.0%}, and no other order or sign of the "
        "rows mends that. Unless it is noise, check that the far-field sphere is of the theta-phi kind."
    )
    return field, (notice,), ()
