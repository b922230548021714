"""A printout as a list of runs. A run is one solution for the currents, with the patterns printed from it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from mcviewer.io.vendors.nec_printout.tables import REMEDY, is_numeric, numbers, split_table
from mcviewer.solver.errors import InputError

# A title has a rule on each side. A comment that reads like one is passed over: see `_sections`.
_TITLE = re.compile(
    r"\n[ \t]*+(?:-[- ]++([A-Z][A-Z ]*[A-Z]) *-[- ]*$|(?:\*+ *)?(DATA CARD NO|INPUT LINE))", re.MULTILINE
)
_CARD = re.compile(r"[.:]? *\d+ +([A-Z]{2})\b(.*)")
_LAST_WORDS = re.compile(r"RUN TIME|(?:CARD NO[.:]|INPUT LINE) *\d+ +EN\b")
_FREQUENCY = re.compile(r"FREQUENCY *[:=] *(\S+) *MHZ")
_PATTERN_HEADING = "- POLARIZATION -"
_NEAR_TITLES = {"NEAR ELECTRIC FIELDS": "E", "NEAR MAGNETIC FIELDS": "H"}
CARD = "CARD"
# The cards that change what radiates, apart from the frequency.
_SOURCE_CARDS = {"EX": "EX", "LD": "LD", "NT": "NT", "TL": "NT", "GN": "GN"}


@dataclass(eq=False)
class Structure:
    """The sections that hold its geometry cards, and its tables of segments and of patches."""

    number: int
    specification: str = ""
    segments: str = ""
    patches: str = ""

    @property
    def has_patches(self) -> bool:
        return bool(self.patches or re.search(r"PATCHES USED|^ *S[PM] +[-+.\d]", self.specification, re.MULTILINE))


@dataclass(frozen=True)
class Table:
    """A pattern's text, and the numbers of the RP card that asked for it, if one did.

    `cliff` is the second medium's permittivity and conductivity, its distance and its depth.
    """

    headings: str
    rows: str
    card: tuple[float, ...]
    cliff: tuple[float, ...] = ()


@dataclass(frozen=True)
class NearTable:
    """The section that holds a near field, E or H, and the numbers of the card that asked for it."""

    letter: str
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
    patch_currents: str = ""
    tables: list[Table] = field(default_factory=list)
    near_tables: list[NearTable] = field(default_factory=list)

    @property
    def has_ground(self) -> bool:
        return "GROUND" in self.environment


def _read(text: str) -> "_Reader":
    if not _LAST_WORDS.search(text, max(0, len(text) - 5000)):
        raise InputError("the printout is cut short, or NEC stopped at an error; see its last lines, and run NEC again")
    reader = _Reader()
    for title, section in _sections(text):
        reader.take(title, section)
    return reader


def solved_runs(text: str) -> list[Run]:
    """With or without a pattern."""
    return _read(text).runs


def read_runs(text: str) -> list[Run]:
    """The runs that have a pattern or a near field."""
    reader = _read(text)
    runs = [run for run in reader.runs if run.tables or run.near_tables]
    if reader.has_surface_wave and not runs:
        raise InputError(
            "the printout holds the surface wave along the ground (RP 1), which is not modelled, and no far field; "
            "add the card 'RP 0 19 73 1000 0 0 5 5' before EN, for the sky in steps of 5°, and run NEC again"
        )
    return runs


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
        self.has_surface_wave = False
        self._start_structure(Structure(0))

    def _start_structure(self, structure: Structure) -> None:
        self.structure = structure
        self.cards: dict[str, tuple[tuple[float, ...], ...]] = {}
        self.last_group = ""
        self.pattern_card: tuple[float, ...] = ()
        self.cliff: tuple[float, ...] = ()
        self.near_cards: dict[str, tuple[float, ...]] = {}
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
        elif title == "SURFACE PATCH DATA":
            self.structure.patches = section
        elif title == "SURFACE PATCH CURRENTS":
            self._current_run().patch_currents = section
        elif title == "FREQUENCY":
            self.hertz, self.run = _hertz(section), None
        elif title == "ANTENNA ENVIRONMENT":
            self.environment, self.run = section, None
        elif title == "EXCITATION":
            self.incidence, self.run = " ".join(section.strip().partition("\n")[0].split()), None
        elif title in ("CURRENTS AND LOCATION", "WIRE CURRENTS"):
            self.run = None
            self._current_run().currents = section
        elif title == "RADIATION PATTERNS":
            self._take_pattern(section)
        elif letter := _NEAR_TITLES.get(title):
            self._current_run().near_tables.append(NearTable(letter, section, self.near_cards.get(f"N{letter}", ())))
        elif title == "RADIATED FIELDS NEAR GROUND":
            self.has_surface_wave = True
        if title != "RADIATION PATTERNS" and _PATTERN_HEADING in section:
            raise InputError(f"a pattern has lost its title; {REMEDY}")

    def _take_pattern(self, section: str) -> None:
        headings, rows = split_table(section)
        # The last digit of the RP card's fourth number is 2 where only the average gain is wanted.
        average_only = len(self.pattern_card) > 3 and self.pattern_card[3] % 10 == 2
        if section.count(_PATTERN_HEADING) > 1 or not (rows or average_only or "GROUND" in self.environment):
            raise InputError(f"a pattern's headings are damaged, or it has no rows; {REMEDY}")
        if rows:
            self._current_run().tables.append(Table(headings, rows, self.pattern_card, self.cliff))

    def _take_card(self, section: str) -> None:
        if not (match := _CARD.match(section)):
            raise InputError(f"the echo of a card is damaged; {REMEDY}")
        name, values = match[1], tuple(numbers(match[2]))
        group = _SOURCE_CARDS.get(name, "")
        if group:
            # Cards of one group add up while they follow one another. After any other card they start afresh.
            earlier = self.cards.get(group, ()) if group == self.last_group else ()
            self.cards[group], self.run = (*earlier, values), None
        self.last_group = group
        if name == "EX":
            self.incidence = ""
        elif name == "GD":
            self.cliff = values[4:8]
        elif name == "GN" and values[1:2] == (0,):
            self.cliff = values[6:10]
        elif name in ("NE", "NH"):
            self.near_cards[name] = values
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
    values = numbers(match[1]) if match and is_numeric(match[1]) else []
    if len(values) != 1 or not 0 < values[0] < 1e12:
        raise InputError(f"a frequency is damaged; {REMEDY}")
    return values[0] * 1e6
