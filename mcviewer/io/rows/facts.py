"""The facts of a foreign file, from the user or the file itself, and the dataset that they make of its rows."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mcviewer.data.dataset import Dataset
from mcviewer.data.import_options import CONVENTIONS, ImportOptions
from mcviewer.data.settings import SNR_RANGE, read_polarization
from mcviewer.io.containers import arrays
from mcviewer.io.rows.samples import Rows, clean_samples
from mcviewer.io.tables import cells
from mcviewer.solver.diagnostics import polarization
from mcviewer.solver.errors import MAX_ORDER, Checks, InputError
from mcviewer.solver.physics import lattice
from mcviewer.solver.physics.far_field import FarField
from mcviewer.solver.physics.lattice_model import LatticeModel, unit_polarization
from mcviewer.solver.physics.source_model import KINDS

_NUMBERS = "side", "order", "snr_db", "rank", "epsilon0", "impedance"
_WORDS = "model", "convention"
NAMES = (*_NUMBERS, *_WORDS, "polarization")
_ALIASES = {"p": "polarization", "polarisation": "polarization"}
# Noise alone puts 0.58 of the field along its direction, and a field at 10 dB SNR has 0.17 there.
_SUSPICIOUS_RADIAL_SHARE = 0.3

NO_SIDE = "the side is not stated, and lattice indices do not show it; give it with --side"

Facts = dict[str, Any]


def whole(value: Any) -> Any:
    """MATLAB writes whole numbers as floats."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def from_comments(texts: Mapping[str, str]) -> Facts:
    found: Facts = {}
    for name, text in texts.items():
        if name == "polarization":
            found[name] = read_polarization(text.replace(";", " "))
        elif name in _WORDS:
            # A title such as "Model: horn 3" is about something else.
            found |= {name: text.lower()} if name == "convention" or text.lower() in KINDS else {}
        else:
            found[name] = value if isinstance(value := cells.number(text), float) else text
    return found


def from_arrays(entries: arrays.Entries, mapping: Mapping[str, str]) -> Facts:
    found: Facts = {}
    paths = [(_ALIASES.get(leaf := arrays.leaf(path).lower(), leaf), path) for path in entries]
    paths = [(name, path) for name, path in paths if name not in mapping]
    for name, path in paths + [(name, arrays.lookup(entries, mapping[name])) for name in NAMES if name in mapping]:
        entry = entries[path]
        if name in NAMES and entry.is_text == (name in _WORDS) and entry.dimensions == (3,) * (name == "polarization"):
            value = entry.read().strip().lower() if entry.is_text else np.squeeze(entry.read()).tolist()
            if found.setdefault(name, value) != value and value == value:
                raise InputError(f"the file states {name} twice, differently; choose one with --map {name}={path}")
    return found


def merged(stated: Facts, options: ImportOptions, checks: Checks, needs_p: bool = True) -> Facts:
    """The user's word over the file's. A fact that is wrong goes into `checks` and is left out."""
    given = {name: getattr(options, name, None) for name in NAMES}
    facts = {"model": "mixed", "convention": "physics"} | stated | {k: v for k, v in given.items() if v is not None}
    facts |= {name: whole(facts[name]) for name in ("order", "rank") if name in facts}
    if facts.get("snr_db") == np.inf or facts.get("snr_db") != facts.get("snr_db"):
        del facts["snr_db"]
    tests: dict[str, Any] = {
        "order": lambda name, value: checks.whole(name, value, 1, MAX_ORDER),
        "rank": lambda name, value: checks.whole(name, value, 1, 10_000),
        "snr_db": lambda name, value: checks.number(name, value, *SNR_RANGE),
        "model": lambda name, value: checks.choice(name, value, KINDS),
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
    else:
        checks.require(not needs_p, "the polarization p is not stated; give it with --polarization X,Y,Z")
    return facts


def assemble(name: str, rows: Rows, facts: Facts) -> Dataset:
    order = facts.get("order") or int(np.clip(np.abs(np.nan_to_num(rows.index)).max(initial=1).round(), 1, MAX_ORDER))
    values = rows.values.conj() if facts["convention"] == "engineering" else rows.values
    index, values, notices = clean_samples(rows.index, values, order, rows.where)
    estimated = facts["polarization"] == "auto"
    model = LatticeModel((0, 0, 1) if estimated else facts["polarization"], facts["model"], rows.side or 0, order)
    far_field = FarField(index, values, model, facts.get("epsilon0", rows.epsilon0))
    if estimated:
        far_field = replace(far_field, model=replace(model, polarization=polarization.estimate(far_field)))
    radial = np.einsum("mc,mc->m", index, values) / np.maximum(np.linalg.norm(index, axis=1), 1)
    if (share := lattice.relative(radial, values)) > _SUSPICIOUS_RADIAL_SHARE:
        notices.append(
            f"{share:.0%} of the field lies along its direction, where a far field has nothing. "
            "Unless that is noise, axes or components are mixed up."
        )
    return Dataset(
        name,
        far_field,
        snr_db=facts.get("snr_db"),
        rank=facts.get("rank"),
        notices=(*rows.notices, *notices),
        convention=facts["convention"],
        unit=rows.unit,
    )
