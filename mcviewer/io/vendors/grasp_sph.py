"""TICRA's spherical wave expansions (.sph), which FEKO writes too: a partition of Q coefficients for each frequency.

The file holds Hansen's coefficients, which are for exp(−iωt), over √(8π).
"""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mcviewer.data import memory
from mcviewer.data.import_options import ImportOptions
from mcviewer.io.vendors import bases
from mcviewer.io.vendors.line_cursor import LineCursor
from mcviewer.io.vendors.number_rows import REMEDY, numbers_in, read_text
from mcviewer.io.vendors.pattern import Pattern, choose_part, frequency_in, given_frequencies
from mcviewer.solver.errors import InputError
from mcviewer.solver.model import sphere
from mcviewer.solver.model.surroundings import FREE_SPACE_IMPEDANCE
from mcviewer.solver.operators import spherical_waves

# From the file's coefficients to those of rE in volts.
TO_VOLTS = (8 * np.pi * FREE_SPACE_IMPEDANCE) ** 0.5
# The finest grid on the sphere resolves this degree.
MAX_DEGREE = round(180 / sphere.STEPS[-1])
# The grid need not resolve the last degrees that together hold this share of the power.
TAIL = 1e-6
# The lines of free text before a partition's counts, and after them.
TITLES, REMARKS = 4, 5
_NAME = re.compile(r"\bSWE|Q-coefficients|spherical wave", re.I)


@dataclass(frozen=True)
class Partition:
    text: str
    degree: int
    order: int

    @property
    def hertz(self) -> float | None:
        return frequency_in(self.text)


def places(degree: int, order: int, m: int) -> tuple[np.ndarray, np.ndarray]:
    """Where the rows under one |m| belong among the coefficients. Each n has a row for −m and then one for +m."""
    degrees, orders = np.meshgrid(np.arange(max(m, 1), degree + 1), sorted({-m, m}), indexing="ij")
    return degrees.ravel() - 1, orders.ravel() + order


def _counts(line: str) -> list[int] | None:
    """The highest n and m, which follow two counts of samples. FEKO adds a fifth number."""
    values = numbers_in(line) or []
    if len(values) not in (4, 5) or not all(value.is_integer() and value >= 0 for value in values):
        return None
    return [int(value) for value in values[2:4]]


def _starts_rows(line: str) -> bool:
    """The line of m = 0 and its power."""
    return (values := numbers_in(line, 2)) is not None and values[0] == 0


def recognises(head: str) -> bool:
    """The titles are free text, so a file that does not name its kind is told by its layout."""
    lines = [line for line in head[:4000].splitlines() if line.strip()]
    place = next((place for place, line in enumerate(lines[: TITLES + 1]) if _counts(line)), None)
    if place is None:
        return False
    following = lines[place + 1 : place + REMARKS + 2]
    if any(map(_starts_rows, following)):
        return sum(numbers_in(line, 5) is not None for line in following) == 2 or _is_named(lines[:place])
    return len(lines) <= place + REMARKS + 2 and _is_named(lines[:place])


def _is_named(titles: list[str]) -> bool:
    return any(map(_NAME.search, titles))


def _partition(lines: LineCursor, number: int) -> Partition:
    """Its header. Its rows are marked."""
    texts: list[str] = []
    while (counts := _counts(line := lines.line(f"the counts of partition {number}"))) is None:
        texts.append(line)
        if len(texts) > TITLES or (number > 1 and numbers_in(line, 4)):
            raise InputError(f"line {lines.number} is neither a partition's title nor its counts; {REMEDY}")
    degree, order = counts
    if degree < max(order, 1):
        raise InputError(f"line {lines.number} counts waves up to n = {degree} and m = {order}; {REMEDY}")
    for _ in range(REMARKS + 1):
        if _starts_rows(line := lines.line(f"the coefficients of partition {number}")):
            break
        texts.append(line)
    else:
        raise InputError(f"line {lines.number} should give m = 0 and its power; {REMEDY}")
    lines.mark_rows(degree)
    for m in range(1, order + 1):
        if lines.numbers(2, f"m = {m} and its power")[0] != m:
            raise InputError(f"line {lines.number} should give m = {m} and its power; {REMEDY}")
        lines.mark_rows(2 * (degree - m + 1))
    return Partition("\n".join(texts), degree, order)


def _chosen(partitions: list[Partition], options: ImportOptions) -> dict[int, float]:
    """The hertz of each partition to read, by its place. Where a frequency comes again, it is another beam."""
    stated = {place: hertz for place, partition in enumerate(partitions) if (hertz := partition.hertz)}
    if len(stated) == len(partitions):
        beams: dict[str, dict[int, float]] = {}
        seen: Counter[float] = Counter()
        for place, hertz in stated.items():
            seen[hertz] += 1
            beams.setdefault(f"beam {seen[hertz]}", {})[place] = hertz
        return list(beams.values())[choose_part(list(beams), options.part)]
    wanted = list(range(len(partitions)))
    if options.part is not None:
        wanted = [choose_part([f"partition {place + 1}" for place in wanted], options.part)]
    given = given_frequencies(len(wanted), options.frequency).tolist()
    if len(set(given)) < len(given):
        raise InputError("a frequency is given twice; if the partitions are beams, choose one with --part")
    return dict(zip(wanted, given, strict=True))


def _step(coefficients: np.ndarray) -> float:
    """In degrees."""
    powers = np.sum(np.abs(coefficients / (np.abs(coefficients).max() or 1)) ** 2, axis=(1, 2))
    degree = np.count_nonzero(np.cumsum(powers[::-1]) > TAIL * powers.sum())
    if degree > MAX_DEGREE:
        raise InputError(f"the waves reach n = {degree}, and {MAX_DEGREE} is the most; export the beam as a .grd file")
    return next(step for step in sphere.STEPS if step * degree <= 180)


def read(path: Path, options: ImportOptions) -> Pattern:
    lines = LineCursor(read_text(path))
    partitions: list[Partition] = []
    while lines.left or not partitions:
        partitions.append(_partition(lines, len(partitions) + 1))
    rows, chosen = np.ascontiguousarray(lines.rows(4)).view(complex), _chosen(partitions, options)
    start, expansions = 0, []
    for place, partition in enumerate(partitions):
        degree, order = partition.degree, partition.order
        where = np.hstack([places(degree, order, m) for m in range(order + 1)])
        if place in chosen:
            expansions.append(np.zeros((degree, 2 * order + 1, 2), complex))
            expansions[-1][*where] = TO_VOLTS * rows[start : start + where.shape[1]]
        start += where.shape[1]
    step = min(map(_step, expansions))
    theta, phi = (angles[:, :-1] for angles in sphere.grid(step))
    memory.require(400 * theta.size * len(chosen), "sampling these spherical waves", "export fewer frequencies")
    basis = bases.spherical(np.degrees(theta).ravel(), np.degrees(phi).ravel())
    values = np.array([spherical_waves.field_of(each, theta[:, 0], phi[0]).reshape(-1, 2) for each in expansions])
    text = partitions[0].text.lower()
    in_watts = bool(re.search("feko|mcviewer", text)) and "arbitrary scale" not in text
    return Pattern(
        "TICRA spherical waves (.sph)",
        np.tile(basis.directions, (len(chosen), 1)),
        np.repeat(list(chosen.values()), theta.size),
        basis.field(values[..., 0].conj(), values[..., 1].conj()).reshape(-1, 3),
        assumptions=(
            "the origin and axes are those of the expansion",
            "Q coefficients in √W" + ("" if in_watts else ", which GRASP normalises to a feed of 4π W"),
            f"the waves were summed every {step:g}°, so neighbouring samples share their noise",
        ),
        scale_known=in_watts,
    )
