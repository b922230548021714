"""The facts of a foreign file, from the user or the file itself."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcviewer.data.import_options import CONVENTIONS, ImportOptions, is_point
from mcviewer.data.settings import SNR_RANGE, read_vector
from mcviewer.io.containers import arrays
from mcviewer.io.tables import cells
from mcviewer.solver.diagnostics import polarization
from mcviewer.solver.errors import MAX_ORDER, Checks, InputError
from mcviewer.solver.physics.lattice_model import unit_polarization
from mcviewer.solver.physics.source_model import CURRENTS, KINDS, PER_FREQUENCY, STATIC

_NUMBERS = "side", "order", "snr_db", "rank", "epsilon0", "impedance"
_WORDS = "model", "convention", "current"
_VECTORS = "polarization", "center"
NAMES = (*_NUMBERS, *_WORDS, *_VECTORS)
# Any of these speaks of a static current.
_STATIC_FACTS = "polarization", "model", "order"
_ALIASES = {"p": "polarization", "polarisation": "polarization", "centre": "center"}

NO_SIDE = "the side is not stated, and lattice indices do not show it; give it with --side"

Facts = dict[str, Any]


def whole(value: Any) -> Any:
    """MATLAB writes whole numbers as floats."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def from_comments(texts: Mapping[str, str]) -> Facts:
    found: Facts = {}
    for name, text in texts.items():
        if name in _VECTORS:
            # "Polarization: RHCP" is about the antenna, not about p.
            vector = read_vector(text.replace(";", " "))
            if isinstance(vector, tuple) or (name == "polarization" and re.search(r"\d|^auto$", vector or "")):
                found[name] = vector
        elif name in _WORDS:
            # A title such as "Model: horn 3" is about something else.
            found |= {name: text.lower()} if name == "convention" or text.lower() in (*KINDS, *CURRENTS) else {}
        else:
            found[name] = value if isinstance(value := cells.number(text), float) else text
    return found


def from_arrays(entries: arrays.Entries, mapping: Mapping[str, str]) -> Facts:
    found: Facts = {}
    paths = [(_ALIASES.get(leaf := arrays.leaf(path).lower(), leaf), path) for path in entries]
    paths = [(name, path) for name, path in paths if name not in mapping]
    for name, path in paths + [(name, arrays.lookup(entries, mapping[name])) for name in NAMES if name in mapping]:
        entry = entries[path]
        dimensions = (3,) if name in _VECTORS else ()
        if name in NAMES and entry.is_text == (name in _WORDS) and entry.dimensions == dimensions:
            value = entry.read().strip().lower() if entry.is_text else np.squeeze(entry.read()).tolist()
            if name == "current" and value not in CURRENTS:
                continue
            if found.setdefault(name, value) != value and value == value:
                raise InputError(f"the file states {name} twice, differently; choose one with --map {name}={path}")
    return found


def merged(stated: Facts, options: ImportOptions, checks: Checks) -> Facts:
    """The user's word over the file's. A fact that is wrong goes into `checks` and is left out."""
    given = {name: getattr(options, name, None) for name in NAMES}
    given = {name: value for name, value in given.items() if value is not None}
    if "current" not in given and any(name in given for name in _STATIC_FACTS):
        given["current"] = STATIC
    implied = {"current": STATIC} if any(name in stated for name in _STATIC_FACTS) else {}
    facts = {"model": "mixed", "convention": "physics"} | implied | stated | given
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
        checks.require(facts.get("model") == "curl", polarization.MIXED_NEEDS_P)
        facts["polarization"] = p
    elif p is not None:
        with checks.collecting():
            facts["polarization"] = unit_polarization(p)
    if facts.get("current") == PER_FREQUENCY and (static := [name for name in _STATIC_FACTS if name in given]):
        checks.problems.append(f"the {static[0]} is for a static current; leave it out, or --current")
    return facts | {"frequency": options.frequency}


def require_p(facts: Facts, checks: Checks) -> None:
    """A static current needs p. One that was stated wrongly has its own problem already."""
    if facts.get("current") != PER_FREQUENCY and not any("polarization" in problem for problem in checks.problems):
        checks.require("polarization" in facts, "the polarization p is not stated; give it with --polarization X,Y,Z")
