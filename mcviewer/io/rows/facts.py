"""The facts of a foreign file, from the user or the file itself."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from mcviewer.data.import_options import CONVENTIONS, ImportOptions, is_point
from mcviewer.data.settings import SNR_RANGE, read_vector
from mcviewer.io.containers import arrays
from mcviewer.io.rows import conventions
from mcviewer.io.rows.conventions import Unreadable
from mcviewer.io.tables import cells, headers
from mcviewer.solver.errors import MAX_ORDER, Checks, InputError
from mcviewer.solver.model.lattice_model import unit_polarization
from mcviewer.solver.model.source_model import CURRENTS, FREE, KINDS, PER_FREQUENCY, STATIC

_NUMBERS = "side", "order", "snr_db", "rank", "epsilon0", "impedance"
_WORDS = "model", "convention", "current"
_VECTORS = "polarization", "center"
NAMES = (*_NUMBERS, *_WORDS, *_VECTORS)
# Any of these speaks of a static current.
_STATIC_FACTS = "polarization", "model", "order"
_ALIASES = {"p": "polarization", "polarisation": "polarization", "centre": "center"}

NO_SIDE = "the side is not stated, and lattice indices do not show it; give it with --side"
SCAN_IS_NOT_STATIC = "a scan's current is per-frequency; leave out --current, --polarization, --model and --order"

Facts = dict[str, Any]


def whole(value: Any) -> Any:
    """MATLAB writes whole numbers as floats."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def from_comments(texts: Mapping[str, str]) -> Facts:
    found: Facts = {}
    for label, text in texts.items():
        if (name := "center" if label == "centre" else label) not in NAMES or name in ("rank", "epsilon0"):
            continue
        if name == "convention":
            found[name] = text
        elif name in _VECTORS:
            # "Polarization: RHCP" is about the antenna, not about p.
            vector = read_vector(text.replace(";", " "))
            if isinstance(vector, tuple) or (name == "polarization" and re.search(r"\d|^auto$", vector or "")):
                found[name] = vector
        elif name in _WORDS:
            # A title such as "Model: horn 3" is about something else.
            found |= {name: text.lower()} if text.lower() in (*KINDS, *CURRENTS) else {}
        else:
            found[name] = value if isinstance(value := cells.number(text), float) else text
    return found


def _is_field(path: str) -> bool:
    name = arrays.leaf(path)
    return name.lower().replace("_", "") in ("h", "e", "hinf", "einf") or headers.role_of(name) is not None


def convention_in(entries: arrays.Entries, mapped: Collection[str] = (), with_prose: bool = True) -> str | None:
    """From variables, from attributes of groups and of the field's arrays, and from any text that mentions one."""
    fields = {path for path in entries if path in mapped or _is_field(path)}
    statements: list[object] = []
    prose: list[str] = []
    for path, entry in entries.items():
        name = arrays.leaf(path)
        owner, _, suffix = name.partition("_")
        if conventions.is_name(name) or (conventions.is_name(suffix) and _is_field(owner)):
            statements.append(_statement(entry))
        elif any(map(conventions.is_name, path.split("/")[:-1])) or entry.is_text:
            with suppress(InputError):
                text = entry.read() if entry.is_text else ""
                prose.append(f"convention: {text}" if "convention" in path.lower() else text)
        for key, value in entry.attributes.items():
            attribute = arrays.constant(value)
            if conventions.is_name(key) and path in fields:
                statements.append(_statement(attribute))
            elif isinstance(value, str) and (path in fields or not fields):
                prose.append(f"{key}: {value}")
    return conventions.stated(statements, prose if with_prose else ())


def _statement(entry: arrays.Entry) -> object:
    try:
        return entry.read() if entry.is_text else None
    except InputError:
        return None


def value_of(name: str, entry: arrays.Entry) -> Any:
    """The fact in an entry of this name, or None if the entry is about something else."""
    if not entry.is_text:
        fits = name not in _WORDS and entry.dimensions == ((3,) if name in _VECTORS else ())
        return np.squeeze(entry.read()).tolist() if fits else None
    try:
        text = entry.read().strip().lower()
    except InputError as error:
        return None if name == "current" else Unreadable(error)
    if name in _WORDS:
        return text if text in CURRENTS or (name == "model" and text) else None
    if name == "polarization" and text == "auto":
        return text
    if not re.search(r"\d", text):
        return None
    value = read_vector(text.replace(";", " ")) if name in _VECTORS else cells.number(text)
    return list(value) if isinstance(value, tuple) else value if isinstance(value, float) else text


def paths_of(entries: arrays.Entries, mapping: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each fact's name, with an entry that may state it."""
    paths = [(_ALIASES.get(leaf := arrays.leaf(path).lower(), leaf), path) for path in entries]
    paths = [(name, path) for name, path in paths if name in NAMES and name not in mapping]
    # An entry such as units.side is about the fact, and does not state it.
    paths = [(name, path) for name, path in paths if not re.search(r"(^|/)units?/[^/]*$", path, re.I)]
    return paths + [(name, arrays.lookup(entries, mapping[name])) for name in NAMES if name in mapping]


def from_arrays(entries: arrays.Entries, mapping: Mapping[str, str]) -> Facts:
    ignored = mapping.get("ignore", "").split(",")
    entries = {path: entry for path, entry in entries.items() if path not in ignored}
    mapped = []
    for name in mapping.values():
        with suppress(InputError):
            mapped.append(arrays.lookup(entries, name))
    stated = [(name, path, entries[path]) for name, path in paths_of(entries, mapping) if name != "convention"]
    for path, entry in entries.items():
        if path in mapped or _is_field(path):
            names = [name for name in entry.attributes if name in NAMES and name not in (*mapping, "convention")]
            stated += [(name, path, arrays.constant(entry.attributes[name])) for name in names]
    found: Facts = {}
    for name, path, entry in stated:
        value = value_of(name, entry)
        if value is not None and found.setdefault(name, value) != value and value == value:
            found[name] = Unreadable(f"the file states {name} twice, differently; choose one with --map {name}={path}")
    if "convention" in mapping:
        convention = conventions.stated([_statement(entries[arrays.lookup(entries, mapping["convention"])])])
    else:
        convention = convention_in(entries, mapped)
    return found if convention is None else found | {"convention": convention}


def merged(stated: Facts, options: ImportOptions, checks: Checks) -> Facts:
    """The user's word over the file's. A fact that is wrong goes into `checks` and is left out."""
    given = {name: getattr(options, name, None) for name in NAMES}
    given = {name: value for name, value in given.items() if value is not None}
    if "current" not in given and any(name in given for name in _STATIC_FACTS):
        given["current"] = STATIC
    implied = {"current": STATIC} if any(name in stated for name in _STATIC_FACTS) else {}
    facts = {"model": "mixed", "convention": "physics"} | implied | stated | given
    for name in [name for name, value in facts.items() if isinstance(value, Unreadable)]:
        checks.problems.append(str(facts.pop(name)))
    facts |= {name: whole(facts[name]) for name in ("order", "rank") if name in facts}
    if facts.get("snr_db") == np.inf or facts.get("snr_db") != facts.get("snr_db"):
        del facts["snr_db"]
    tests: dict[str, Any] = {
        "order": lambda name, value: checks.whole(name, value, 1, MAX_ORDER),
        "rank": lambda name, value: checks.whole(name, value, 1, 10_000),
        "snr_db": lambda name, value: checks.number(name, value, *SNR_RANGE),
        "model": lambda name, value: checks.choice(name, value, KINDS),
        "current": lambda name, value: checks.choice(name, value, CURRENTS),
        "center": lambda name, value: checks.require(
            is_point(value), f"{name} must be three numbers X,Y,Z, not {value!r}"
        ),
        "convention": lambda name, value: checks.choice(name, value, CONVENTIONS),
    }
    p = facts.pop("polarization", None)
    facts = {name: value for name, value in facts.items() if tests.get(name, checks.positive)(f"the {name}", value)}
    if isinstance(p, str) and p == "auto":
        facts["polarization"] = p
    elif p is not None:
        with checks.collecting():
            facts["polarization"] = unit_polarization(p)
    if facts.get("current") == PER_FREQUENCY and (static := [name for name in _STATIC_FACTS if name in given]):
        checks.problems.append(f"the {static[0]} is for a static current; leave it out, or --current")
    # A lattice's phases are about its cube's centre, unless the user or a file that names its current says otherwise.
    lattice_center = facts.get("center") if "center" in given or "current" in stated else None
    return facts | {"frequency": options.frequency, "lattice_center": lattice_center}


def require_p(facts: Facts, checks: Checks) -> None:
    """A static current needs p, unless it is free. One that was stated wrongly has its own problem already."""
    needed = facts.get("current") != PER_FREQUENCY and facts.get("model") != FREE
    if needed and not any("polarization" in problem for problem in checks.problems):
        remedy = "give it with --polarization X,Y,Z or auto, or use --model free"
        checks.require("polarization" in facts, f"the polarization p is not stated; {remedy}")
