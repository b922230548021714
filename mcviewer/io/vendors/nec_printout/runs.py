"""A printout as a list of runs. A run is one solution for the currents, with the patterns printed from it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from mcviewer.io.vendors.nec_printout.tables import numbers, split_table
from mcviewer.solver.errors import InputError

# A title has a rule on each side. A comment that reads like one is passed over: see `_sections`.
_TITLE = re.compile(
    r"\n[ \t]*+(?:-[- ]++([A-Z][A-Z ]*[A-Z]) *-[- ]*$|(?:\*+ *)?(DATA CARD NO|INPUT LINE))", re.MULTILINE
)
_CARD = re.compile(r"[.:]? *\d+ +([A-Z]{2})\b(.*)")
_FREQUENCY = re.compile(r"FREQUENCY *[:=] *(\S+) *MHZ")
CARD = "CARD"
# The cards that change what radiates, apart from the frequency.
_SOURCE_CARDS = {"EX": "EX", "LD": "LD", "NT": "NT", "TL": "NT", "GN": "GN"}
CUT_SHORT = "the printout is cut short; let NEC finish, or copy the whole file again"


@dataclass(eq=False)
class Structure:
    """The sections that hold its geometry cards and its table of segments."""

    number: int
    specification: str = ""
    segments: str = ""


@dataclass(frozen=True)
class Table:
    """A pattern's section, and the numbers of the RP card that asked for it, if one did."""

    section: str
    card: tuple[float, ...]


@dataclass(eq=False)
class Run:
    """Runs with the same `source` differ in frequency alone. `excitation` names it for the user."""

    structure: Structure
    source: tuple[object, ...]
    excitation: str
    hertz: float
    environment: str
    currents: str = ""
    tables: list[Table] = field(default_factory=list)

    @property
    def has_ground(self) -> bool:
        return "GROUND" in self.environment


def read_runs(text: str) -> list[Run]:
    """The runs that have a pattern."""
    reader = _Reader()
    for title, section in _sections(text):
        reader.take(title, section)
    if not reader.finished and "RUN TIME" not in text[-2000:]:
        raise InputError(CUT_SHORT)
    return [run for run in reader.runs if run.tables]


def _sections(text: str) -> Iterator[tuple[str, str]]:
    matches = list(_TITLE.finditer(text))
    titles = [match[1] or CARD for match in matches]
    ends = [match.start() for match in matches[1:]] + [len(text)]
    in_comments = "STRUCTURE SPECIFICATION" in titles
    for title, match, end in zip(titles, matches, ends, strict=False):
        in_comments = title == "COMMENTS" or (in_comments and title != "STRUCTURE SPECIFICATION")
        if not in_comments:
            yield title, text[match.end() : end]


class _Reader:
    """What NEC holds at each point of its printout."""

    def __init__(self) -> None:
        self.runs: list[Run] = []
        self.finished = False
        self._start_structure(Structure(0))

    def _start_structure(self, structure: Structure) -> None:
        self.structure = structure
        self.cards: dict[str, tuple[tuple[float, ...], ...]] = {}
        self.last_group = ""
        self.pattern_card: tuple[float, ...] = ()
        self.hertz: float | None = None
        self.environment = self.incidence = ""
        self.run: Run | None = None

    def take(self, title: str, section: str) -> None:
        if title == CARD:
            self._take_card(section)
        elif title == "STRUCTURE SPECIFICATION":
            self._start_structure(Structure(self.structure.number + 1, section))
        elif title == "SEGMENTATION DATA":
            self.structure.segments = section
        elif title == "FREQUENCY":
            self.hertz, self.run = _hertz(section), None
        elif title == "ANTENNA ENVIRONMENT":
            self.environment, self.run = section, None
        elif title == "EXCITATION":
            self.incidence, self.run = " ".join(section.strip().partition("\n")[0].split()), None
        elif title in ("CURRENTS AND LOCATION", "WIRE CURRENTS"):
            self._current_run().currents = section
        elif title == "RADIATION PATTERNS" and split_table(section)[1]:
            self._current_run().tables.append(Table(section, self.pattern_card))

    def _take_card(self, section: str) -> None:
        if not (match := _CARD.match(section)):
            raise InputError("the echo of a card is damaged; copy the file or run NEC again")
        name, values = match[1], tuple(numbers(match[2]))
        self.finished = name == "EN"
        group = _SOURCE_CARDS.get(name, "")
        if group:
            # Cards of one group add up while they follow one another. After any other card they start afresh.
            earlier = self.cards.get(group, ()) if group == self.last_group else ()
            self.cards[group], self.run = (*earlier, values), None
        self.last_group = group
        if name == "EX":
            self.incidence = ""
        elif name in ("RP", "XQ"):
            self.pattern_card = values if name == "RP" else ()

    def _current_run(self) -> Run:
        if self.hertz is None:
            raise InputError("a table comes before any frequency; give the whole printout, as NEC wrote it")
        if self.run is None:
            source = self.structure.number, self.incidence, tuple(sorted(self.cards.items()))
            self.run = Run(self.structure, source, self._excitation(), self.hertz, self.environment)
            self.runs.append(self.run)
        return self.run

    def _excitation(self) -> str:
        if self.incidence.startswith("PLANE WAVE") and len(angles := numbers(self.incidence)) >= 2:
            return f"plane wave from theta {angles[0]:g} phi {angles[1]:g}"
        feeds = [card for card in self.cards.get("EX", ()) if len(card) >= 3]
        if self.incidence or not feeds:
            return "source"
        return f"feed at tag {feeds[0][1]:g} segment {feeds[0][2]:g}" if len(feeds) == 1 else f"{len(feeds)} feeds"


def _hertz(section: str) -> float:
    match = _FREQUENCY.search(section)
    values = numbers(match[1]) if match else []
    if len(values) != 1 or not 0 < values[0] < 1e12:
        raise InputError("a frequency is damaged; copy the file or run NEC again")
    return values[0] * 1e6
