"""How results were made: how their settings differ, and the command that makes one again."""

import os
import shlex
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.ground_text import read_ground, typed_ground
from mcviewer.data.settings import Settings, completed
from mcviewer.data.units import hertz_text
from mcviewer.pipeline.trial import resolve
from mcviewer.solver.errors import InputError, is_number
from mcviewer.solver.methods import METHODS
from mcviewer.version import __version__

_NAMES = {"add_noise": "noise", "gamma": "γ", "alpha": "α", "mu": "μ", "polarization": "p", "snr": "data SNR"}
_UNSET = {
    "add_noise": "none",
    "support": "none",
    "elements": "none",
    "frequencies": "all",
    "probe": "none",
    "against": "none",
}
# These change what is reported of a result, and not the result.
_REPORTING = "held_out", "uncertainty"


def _text(name: str, value: Any) -> str:
    if name == "elements" and isinstance(value, Mapping):
        value = Path(str(value.get("file", ""))).name or len(value.get("rows", ()))
    elif name in ("support", "elements", "probe", "against") and isinstance(value, str):
        value = Path(value).name
    elif name == "support" and isinstance(value, list):
        value = " + ".join(Path(str(part)).name for part in value)
    elif name == "rate" and isinstance(value, int | float):
        value = f"{100 * value:g}%"
    elif name == "frequencies" and isinstance(value, list) and all(map(is_number, value)):
        value = " to ".join(map(hertz_text, value))
    elif isinstance(value, list):
        value = "(" + ", ".join(f"{part:.3g}" if isinstance(part, float) else str(part) for part in value) + ")"
    elif isinstance(value, float):
        value = f"{value:g} dB" if name in ("add_noise", "snr") else f"{value:g}"
    elif isinstance(value, bool):
        value = "on" if value else "off"
    elif value is None:
        value = _UNSET.get(name, "auto")
    return f"{_NAMES.get(name, name)} {value}"


def _same(ours: Any, theirs: Any) -> bool:
    """Elements that were read are a record, and those that are still to be read a file's name."""
    if isinstance(ours, Mapping) and isinstance(theirs, Mapping):
        return ours.get("rows") == theirs.get("rows")
    if isinstance(ours, str) and isinstance(theirs, Mapping):
        return str(Path(ours)) == theirs.get("file")
    return bool(ours == theirs)


def _differing(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> set[str]:
    return {name for name in ours if name in theirs and not _same(ours[name], theirs[name])} - {*_REPORTING}


def _record(dataset: Dataset, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """With the ground in one spelling, whether the user or the file chose it."""
    record = completed(parameters)
    if "ground" in record:
        with suppress(InputError):
            text = record["ground"]
            record["ground"] = typed_ground(dataset.domain.ground if text is None else read_ground(text))
    return record


def departures(dataset: Dataset, result: Result, settings: Settings) -> set[str]:
    """The settings in which a result differs from what Run would now give."""
    if result.method not in METHODS or not dataset.has_samples:
        return set()
    now = resolve(dataset, settings).record(result.method, dataset.problem())
    then = Settings().record(result.method, dataset.problem()) | completed(result.parameters)
    return _differing(_record(dataset, now), _record(dataset, then))


def twins(dataset: Dataset, method: str, settings: Settings) -> list[Result]:
    """The finished results that a run of this method would only repeat, with all that it would report."""
    return [
        result
        for result in dataset.results.values()
        if (result.method, result.version) == (method, __version__)
        and "stopped" not in result.details
        and not (settings.held_out and "held_out_error" not in result.metrics)
        and not (settings.uncertainty and result.uncertainty is None)
        and not departures(dataset, result, settings)
    ]


def distinctions(dataset: Dataset, result: Result, settings: Settings) -> str:
    """A result's settings, as far as they differ from another result's or from the current ones."""
    names = departures(dataset, result, settings)
    own = _record(dataset, result.parameters)
    names.update(*(_differing(own, _record(dataset, other.parameters)) for other in dataset.results.values()))
    return ", ".join(_text(name, value) for name, value in own.items() if name in names)


def label_for(dataset: Dataset, result: Result) -> str:
    """The method, with the settings that set a new result apart from the first of its kind, or else from the first."""
    earlier = [other for other in dataset.results.values() if other.method in METHODS]
    first = next((other for other in earlier if other.method == result.method), earlier[0] if earlier else result)
    own = _record(dataset, result.parameters)
    names = _differing(own, _record(dataset, first.parameters))
    return ", ".join([result.method, *(_text(name, value) for name, value in own.items() if name in names)])


def _flag(name: str, value: Any) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    if isinstance(value, bool):
        return [flag]
    if isinstance(value, Mapping):
        # Elements that were made in the window are in no file until they are exported.
        return [flag, str(value.get("file") or "elements.csv")]
    if name == "support" and isinstance(value, list):
        return [word for part in value for word in (flag, str(part))]
    separator = ":" if name == "frequencies" else ","
    return [flag, separator.join(map(str, value)) if isinstance(value, list | tuple) else str(value)]


def command(dataset: Dataset, result: Result) -> str:
    usual = resolve(dataset, Settings()).record(result.method, dataset.problem())
    options = {
        name: value for name, value in asdict(dataset.options).items() if value and name not in ("map", "compare")
    }
    changed = {name: value for name, value in result.parameters.items() if name in usual and value != usual[name]}
    words = [
        "mcviewer",
        "reconstruct",
        dataset.origin,
        *dataset.more_origins,
        "-o",
        "result.h5",
        "--method",
        result.method,
    ]
    for name, value in (options | changed).items():
        words += _flag(name, value)
    for role, name in dataset.options.map.items():
        words += "--map", f"{role}={name}"
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
