"""FEKO's far fields (.ffe): a block of rows for each configuration, request, incidence and frequency."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mcviewer.data.import_options import ImportOptions
from mcviewer.data.units import LENGTH_UNITS, LIGHT_SPEED
from mcviewer.io import ignored
from mcviewer.io.rows.samples import NO_PHASE
from mcviewer.io.scans.headings import length_unit_in
from mcviewer.io.tables.headers import FIELD_UNITS, unit_in
from mcviewer.io.vendors.bases import spherical
from mcviewer.io.vendors.half_space import without_empty_half
from mcviewer.io.vendors.number_rows import REMEDY, line_number, numbers_in, parse_rows, read_text
from mcviewer.io.vendors.pattern import Pattern, choose_part
from mcviewer.io.vendors.signs import continuous
from mcviewer.solver.errors import InputError

_FILE_TYPE = re.compile(r"(?:^|\r)[ \t]*## *File Type *:\s*Far[ -]?field", re.IGNORECASE | re.MULTILINE)
_HEADER = re.compile(r'(?:\s*(?:#|"[A-Za-z]).*)+\s*?(?:\n|\Z)')
_ENTRY = re.compile(r'^[ \t]*#(?!#)([^:"\n]+):(.*)', re.MULTILINE)
_FILE_ENTRY = re.compile(r'^[ \t]*##([^:"\n]+):(.*)', re.MULTILINE)
SPATIAL_UNITS, RESULT_UNITS = "spatial units", "result units"
# The keys that are used, or that cannot change what the numbers mean.
_KNOWN_KEY = re.compile(
    r"file (type|format)|source|date|frequency|coordinate system|origin|[uv]-vector|no\. of (\w+ samples|header lines)|"
    r"result type|(spatial|result) units|excluded faces key|efficiency"
)
_FIELD_COLUMNS = ["re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"]
INCIDENCE = "incident wave direction"
# The keys that tell one source or request from another.
_NAMING_KEY = re.compile(r"name|incident|index|polari[sz]ation|\bport\b")
FRAME = {"origin": (0, 0, 0), "u-vector": (1, 0, 0), "v-vector": (0, 1, 0)}
# The cosine between the U and V vectors may be this far from 0.
SKEW = 1e-3
# u² + v² may pass 1 by this much on the horizon.
UV_ROUNDING = 1e-7
MAX_LENGTH = 1e12


@dataclass(frozen=True)
class Block:
    """The `entries` and `headings` are in lower case but for the values. The rows lie from `start` to `end`."""

    text: str
    entries: dict[str, str]
    headings: list[str]
    start: int
    end: int

    def error(self, complaint: str) -> InputError:
        return InputError(f"the header above line {line_number(self.text, self.start)} {complaint}; {REMEDY}")

    def numbers(self, key: str, count: int) -> list[float]:
        if key not in self.entries:
            raise self.error(f"lacks its {key!r}")
        values = numbers_in(self.entries[key].strip("()"), count)
        if values is None:
            raise self.error(f"has {self.entries[key][:40]!r} as its {key!r}")
        return values

    @property
    def hertz(self) -> float:
        return self.numbers("frequency", 1)[0]

    @property
    def spatial_units(self) -> tuple[str, float]:
        """The unit of length, and that of angles in degrees."""
        units = {length_unit_in(word) for word in re.findall(r"[^\s,;()\[\]\"]+", self.entries.get(SPATIAL_UNITS, ""))}
        lengths = units - {"deg", "°", "rad"}
        if len(lengths) > 1 or not lengths <= LENGTH_UNITS.keys():
            stated = self.entries[SPATIAL_UNITS][:40]
            raise InputError(f"the Spatial Units are {stated!r}; convert them to one of {', '.join(LENGTH_UNITS)}")
        return min(lengths, default="m"), 180 / np.pi if "rad" in units else 1.0

    def result_factor(self, *usual: str) -> float:
        """From the values to one of the `usual` units."""
        stated = self.entries.get(RESULT_UNITS) or usual[0]
        unit = unit_in(stated.strip('"'))
        if unit not in FIELD_UNITS or not unit.endswith(tuple(map(str.lower, usual))):
            raise InputError(f"the Result Units are {stated[:40]!r}; export the field in {usual[0]}")
        return FIELD_UNITS[unit]

    @property
    def is_cartesian(self) -> bool:
        system = self.entries.get("coordinate system", "spherical").lower()
        if system not in ("spherical", "cartesian"):
            raise self.error(f"has the coordinate system {system[:40]!r}, and not a spherical or Cartesian one")
        return system == "cartesian"

    @property
    def count(self) -> float:
        first, second = ("u", "v") if self.is_cartesian else ("theta", "phi")
        return self.numbers(f"no. of {first} samples", 1)[0] * self.numbers(f"no. of {second} samples", 1)[0]

    @property
    def name(self) -> str:
        words = [
            value if key.endswith("name") else f"{key} {_short(value)}"
            for key, value in self.entries.items()
            if _NAMING_KEY.search(key)
        ]
        return " / ".join(words) or "request"


def _short(value: str) -> str:
    numbers = numbers_in(value.strip("()"))
    return " ".join(f"{number:.9g}" for number in numbers) if numbers else value


def recognises(head: str) -> bool:
    return bool(_FILE_TYPE.search(head))


def read(path: Path, options: ImportOptions) -> Pattern:
    blocks = blocks_of(re.sub(r"\*\*.*", "", read_text(path)))
    if len(blocks) > 1 and all(INCIDENCE in block.entries and block.count == 1 for block in blocks):
        raise InputError(
            "the file has one direction for each incident wave, as a monostatic RCS has, and each wave induces "
            "another current; request a bistatic far field for one incidence"
        )
    parts = parts_of(blocks)
    chosen = list(parts.values())[choose_part(list(parts), options.part)]
    # A cut at the file's end may have taken frequencies from any request.
    if blocks[-1] is not chosen[-1]:
        _rows(blocks[-1])
    notices = unused_entries(chosen)
    samples = [_samples(block, notices) for block in chosen]
    directions, field = (np.concatenate(part) for part in zip(*samples, strict=True))
    hertz = np.repeat([block.hertz for block in chosen], [len(sample[0]) for sample in samples])

    notices, assumptions = list(dict.fromkeys(notices)), ["peak rE in volts, for exp(+jωt)"]
    if INCIDENCE in chosen[0].entries:
        notices.append("This is the field scattered from an incident wave, so the current is the induced one.")
    if any(key in chosen[0].entries for key in FRAME):
        assumptions.append(
            "angles and phases refer to the request's origin and axes, and were moved to the global ones"
        )
    if chosen[0].is_cartesian:
        assumptions.append("u and v are direction cosines, on the side of the request's +z")
    return without_empty_half(
        Pattern("FEKO far field (.ffe)", directions, hertz, field, tuple(notices), tuple(assumptions))
    )


def _entries(pattern: re.Pattern[str], header: str) -> dict[str, str]:
    return {" ".join(key.lower().split()): value.strip() for key, value in pattern.findall(header)}


def unused_entries(blocks: list[Block]) -> list[str]:
    """A notice of the keys that are not known."""
    entries = _entries(_FILE_ENTRY, blocks[0].text[: blocks[0].start])
    for block in blocks:
        entries |= block.entries
    unknown = [key for key in entries if not _KNOWN_KEY.fullmatch(key) and not _NAMING_KEY.search(key)]
    return ignored.header(f"{key.title()}: {entries[key]}" for key in unknown)


def blocks_of(text: str) -> list[Block]:
    blocks, shared = [], dict[str, str]()
    position = text.index("#") if "#" in text else len(text)
    while header := _HEADER.match(text, position):
        found = text.find("#", header.end())
        position = len(text) if found < 0 else found
        stated = _entries(_FILE_ENTRY, header[0])
        shared |= {key: stated[key] for key in (SPATIAL_UNITS, RESULT_UNITS, *FRAME) if key in stated}
        entries = shared | _entries(_ENTRY, header[0])
        titles = next((line for line in header[0].lower().split("\n") if re.match(r'[#\s]*"', line)), "")
        headings = [heading.replace(" ", "") for heading in re.findall(r'"([^"]*)"', titles)]
        blocks.append(Block(text, entries, headings, header.end(), position))
        # Two headers with no rows between them run together.
        if len(re.findall(r"#\s*frequency\s*:", header[0].lower())) > 1:
            raise blocks[-1].error("follows a block with no rows")
    if not blocks or not text[blocks[-1].start :].strip():
        raise InputError(f"the file ends in a header: it is cut short; {REMEDY}")
    return blocks


def parts_of(blocks: list[Block]) -> dict[str, list[Block]]:
    """The blocks of each source and request. Where a name comes again at one frequency, it is another request."""
    parts: dict[str, list[Block]] = {}
    seen: Counter[tuple[str, float]] = Counter()
    for block in blocks:
        name, hertz = block.name, block.hertz
        seen[name, hertz] += 1
        if seen[name, hertz] > 1:
            name = f"{name} #{seen[name, hertz]}"
        parts.setdefault(name, []).append(block)
    return parts


def _rows(block: Block) -> np.ndarray:
    """θ and φ, or u and v, and the real and imaginary parts of rEθ and rEφ."""
    wanted = [*(["u", "v"] if block.is_cartesian else ["theta", "phi"]), *_FIELD_COLUMNS]
    headings = block.headings or wanted
    if not any(heading.startswith(("re(", "im(")) or "phase" in heading for heading in headings):
        raise InputError(NO_PHASE)
    if missing := [name for name in wanted if name not in headings]:
        raise block.error(f"has no column {missing[0]!r}")
    places = [headings.index(name) for name in wanted]
    # Points of a u-v grid that are no direction need hold no number.
    needed = max(places[:2] if block.is_cartesian else places) + 1
    rows = parse_rows(
        block.text, block.start, block.end, columns=len(block.headings) or None, count=block.count, needed=needed
    )
    if rows.shape[1] < len(wanted):
        raise block.error(f"names no columns, and the rows have only {rows.shape[1]}")
    return rows[:, places]


def _samples(block: Block, notices: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The directions and the field in the global frame."""
    rows = _rows(block)
    if block.is_cartesian:
        rows = rows[np.hypot(rows[:, 0], rows[:, 1]) <= 1 + UV_ROUNDING]
        if not len(rows):
            raise InputError("no point of the u-v grid is a direction; request one with u² + v² ≤ 1")
        u, v = rows[:, :2].T + 0.0
        basis = spherical(np.degrees(np.arcsin(np.hypot(u, v).clip(max=1))), np.degrees(np.arctan2(v, u)))
    else:
        rows[:, :2] *= block.spatial_units[1]
        basis = spherical(rows[:, 0], rows[:, 1])
    field = basis.field(*np.ascontiguousarray(rows[:, 2:]).view(complex).T) * block.result_factor("V", "V/m")
    if not block.is_cartesian:
        field, doubts = continuous(rows[:, 0], basis.directions, field)
        notices += doubts
    if not any(key in block.entries for key in FRAME):
        return basis.directions, field
    origin, axes = frame(block)
    directions = basis.directions @ axes
    shift = np.exp(2j * np.pi * block.hertz / LIGHT_SPEED * (directions @ origin))
    return directions, field @ axes * shift[:, None]


def frame(block: Block) -> tuple[np.ndarray, np.ndarray]:
    """The request's origin in metres, and its three axes as rows."""
    vectors = np.array(
        [block.numbers(key, 3) if key in block.entries else usual for key, usual in FRAME.items()], float
    )
    if np.abs(vectors).max() > MAX_LENGTH:
        raise block.error("has a huge origin or axis")
    origin, u, v = vectors
    lengths = np.linalg.norm(u) * np.linalg.norm(v)
    if not abs(u @ v) < SKEW * lengths:
        raise block.error("has U and V vectors that are not at right angles")
    normal = np.cross(u, v)
    axes = np.array([u, np.cross(normal, u), normal])
    return origin * LENGTH_UNITS[block.spatial_units[0]], axes / np.linalg.norm(axes, axis=1, keepdims=True)
