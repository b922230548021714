"""TICRA GRASP's cuts (.cut): polar or conical, in one set for each frequency, which only titles can state."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.io.vendors import grasp_fields
from mcviewer.io.vendors.line_cursor import LineCursor
from mcviewer.io.vendors.number_rows import REMEDY, numbers_in, read_text
from mcviewer.io.vendors.pattern import Pattern, choose_part, frequency_in, given_frequencies
from mcviewer.solver.errors import InputError

# The values of ICUT.
POLAR, CONICAL = 1, 2
_TITLE = "field data in cuts"


@dataclass(frozen=True)
class Cut:
    start: float
    step: float
    count: int
    fixed: float
    components: int
    shape: int
    columns: int
    hertz: float | None = field(default=None, compare=False)

    def angles(self) -> np.ndarray:
        """θ and φ (2, count)."""
        angles = np.array([self.start + self.step * np.arange(self.count), np.full(self.count, self.fixed)])
        return angles if self.shape == POLAR else angles[::-1]


def _cut_of(line: str) -> Cut | None:
    values = numbers_in(line, 7)
    if values is None or not all(value.is_integer() for value in (values[2], *values[4:])):
        return None
    start, step, count, fixed, components, shape, columns = values
    return Cut(start, step, int(count), fixed, int(components), int(shape), int(columns))


def recognises(head: str) -> bool:
    """The title is free text. No table has a row of seven numbers and then a shorter one."""
    lines = [line for line in head[:4000].splitlines() if line.strip()][:6]
    if lines and lines[0].strip().lower() == _TITLE:
        return True
    for line, following in pairwise(lines):
        if (cut := _cut_of(line)) is not None:
            return cut.columns in (2, 3) and cut.count > 0 and numbers_in(following, 2 * cut.columns) is not None
    return False


def read(path: Path, options: ImportOptions) -> Pattern:
    lines = LineCursor(read_text(path))
    sets = _sets(_cuts(lines))
    rows = lines.rows(4)
    by_cut = {cut: cut.angles() for cut in set().union(*sets)}
    angles = np.concatenate([by_cut[cut] for cuts in sets for cut in cuts], axis=1)
    grasp_fields.check_angles(angles)
    numbers = np.repeat(np.arange(len(sets)), [sum(cut.count for cut in cuts) for cuts in sets])
    if options.part is not None:
        chosen = choose_part([f"set {place + 1}" for place in range(len(sets))], options.part)
        kept = numbers == chosen
        sets, angles, rows, numbers = [sets[chosen]], angles[:, kept], rows[kept], numbers[kept] - chosen
    stated = [cuts[0].hertz for cuts in sets if cuts[0].hertz]
    hertz = given_frequencies(len(sets), options.frequency or (stated if len(stated) == len(sets) else ()))
    if len(set(hertz)) < len(sets):
        raise InputError("a frequency is given twice; if the sets of cuts are beams, choose one with --part")
    assumptions = ["a repeated fixed angle starts the next frequency"] if len(sets) > 1 else []
    rules = grasp_fields.AS_LISTED, grasp_fields.SIGNED, grasp_fields.FOLDED
    kind = sets[0][0].components
    pattern = grasp_fields.pattern_of("GRASP cuts", kind, angles, hertz[numbers], rows, assumptions, rules)
    for cuts, given in zip(sets, hertz, strict=True):
        if (titled := cuts[0].hertz) and not np.isclose(titled, given, rtol=1e-3):
            notice = f"A title states {titled / 1e9:g} GHz, which is ignored for the given {given / 1e9:g} GHz."
            return replace(pattern, notices=(*pattern.notices, notice))
    return pattern


def _cuts(lines: LineCursor) -> list[Cut]:
    """Every cut's header. Its rows are marked."""
    cuts: list[Cut] = []
    # Each set repeats the same titles and headers.
    known: dict[str, Cut | None] = {}
    while lines.left or not cuts:
        cut, hertz = None, None
        while cut is None:
            line = lines.line(f"the header of cut {len(cuts) + 1}")
            if line not in known:
                known[line] = _cut_of(line)
                if known[line] is None and len(numbers_in(line) or ()) > 3:
                    cause = "" if lines.left else ": the file is cut short"
                    raise InputError(f"line {lines.number} is neither a cut's title nor its header{cause}; {REMEDY}")
            if (cut := known[line]) is None:
                with suppress(InputError):
                    hertz = frequency_in(line[:500]) or hertz
        grasp_fields.check_components(cut.components, cut.columns)
        if cut.shape not in (POLAR, CONICAL) or cut.count < 1 or (cut.step == 0 and cut.count > 1):
            raise InputError(f"line {lines.number} describes no polar or conical cut; {REMEDY}")
        if cuts and cut.components != cuts[0].components:
            raise InputError(f"the kind of components changes at line {lines.number}; export each kind to its own file")
        lines.mark_rows(cut.count)
        cuts.append(replace(cut, hertz=hertz))
    return cuts


def _sets(cuts: list[Cut]) -> list[list[Cut]]:
    sets: list[list[Cut]] = [[]]
    seen: set[tuple[int, float]] = set()
    for cut in cuts:
        is_retuned = bool(sets[-1] and sets[-1][0].hertz) and cut.hertz not in (None, sets[-1][0].hertz)
        if (cut.shape, cut.fixed) in seen or is_retuned:
            sets.append([])
            seen.clear()
        seen.add((cut.shape, cut.fixed))
        sets[-1].append(cut)
    if len(sets[-1]) < len(sets[0]):
        raise InputError(
            f"the last set has {len(sets[-1])} of the first one's {len(sets[0])} cuts: the file is cut short; {REMEDY}"
        )
    return sets
