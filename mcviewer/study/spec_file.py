"""Reading a study from TOML, and naming every mistake before work starts. docs/how-to/study.md has the format."""

from collections.abc import Callable
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path
from typing import Any

from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.data.examples import find_example, resource
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.settings import MAX_GRID, MIN_GRID, SNR_RANGE, Settings
from mcviewer.io import toml_tables
from mcviewer.io.guards import naming_errors
from mcviewer.pipeline import joining, simulation
from mcviewer.pipeline.solve import check_fit
from mcviewer.pipeline.trial import resolve
from mcviewer.solver.errors import MAX_ORDER, Checks, InputError
from mcviewer.solver.methods import LATTICE, METHODS, OFF_LATTICE, methods_for
from mcviewer.solver.methods.parameters import MASKS
from mcviewer.solver.model.source_model import KINDS
from mcviewer.solver.sources.families import FAMILIES
from mcviewer.study.spec import FAULTS, MAX_TRIALS, Case, Study, Variant
from mcviewer.study.tasks import Task

_KEYS = *FAULTS, "name", "sources", "methods", "rates", "noise", "masks", "p_error", "f_term", "trials", "seed", "grid"
_FOR_ANY_METHOD = (
    "snr",
    "model",
    "polarization",
    "held_out",
    "calibrate",
    "uncertainty",
    "side",
    "spacing",
    "support",
    "ground",
    "sources",
)
_FAULT_RANGES = {"phase": (-360, 360), "delay": (-100, 100), "drift": (-1, 1), "pointing": (0, 20)}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _factor(checks: Checks, document: dict[str, Any], key: str, default: Any, test: Callable[[Any], object]) -> Any:
    values = _listed(document.get(key, default))
    checks.require(values, f"{key} is empty; give at least one value")
    valid = [value if isinstance(value, str) else float(value) for value in values if test(value)]
    checks.require(len(set(valid)) == len(valid), f"{key} has a value twice; keep one")
    return tuple(valid)


def _fault(checks: Checks, document: dict[str, Any], name: str) -> list[float]:
    low, high = _FAULT_RANGES[name]
    return list(_factor(checks, document, name, 0, lambda value: checks.number(name, value, low, high)))


def _source(entry: Any, folder: Path, swept_families: dict[str, Any]) -> tuple[str, Dataset | None]:
    """A source's label and its data. A family that is sampled by a sweep goes into `swept_families`."""
    table = dict(entry) if isinstance(entry, dict) else {"file": entry}
    name, label = table.pop("file", None), table.pop("name", None)
    if not isinstance(name, str):
        raise InputError(f'a source is a name, or a table such as {{file = "data.csv", side = 1}}, not {entry!r}')
    sweep = simulation.take_sweep(table)
    if sweep is not None and label is None:
        label = f"{name} {sweep.directions}×{sweep.sweep}"
    if name in FAMILIES and not table and sweep is not None:
        swept_families[str(label)] = {"family": name, **asdict(sweep)}
        return str(label), None
    if name in FAMILIES and not table and label is None:
        return name, None
    if isinstance(table.get("reference"), str):
        table["reference"] = str(folder / table["reference"])
    options, is_file = ImportOptions.from_keywords(table), (folder / name).is_file()
    where = str(folder / name) if is_file or Path(name).suffix else name
    if (
        sweep
        or name.lower().endswith(".toml")
        or not (is_file or Path(name).suffix or (find_example(name) and options.order is None))
    ):
        dataset = simulation.simulate(where, options, Settings(), sweep)
    else:
        dataset = joining.load(where, options)
    dataset.required_samples()
    return str(label or name), replace(dataset.with_results([]), session={})


def _variants(checks: Checks, entry: Any) -> list[Variant]:
    table = dict(entry) if isinstance(entry, dict) else {"name": entry}
    if not checks.choice("a method's name", method := table.pop("name", None), METHODS):
        return []
    known = (*METHODS[method].parameters, *_FOR_ANY_METHOD)
    toml_tables.check_keys(checks, f"the method {method}", table, known)
    sweeps = {key: _listed(value) for key, value in table.items() if key in known}
    if "polarization" in table:
        checks.require(
            table["polarization"] == "auto", 'a method\'s polarization can only be "auto"; use p_error to tilt p'
        )
        sweeps["polarization"] = ["auto"]
    if "ground" in table:
        checks.require(
            all(isinstance(ground, str) for ground in sweeps["ground"]), 'a ground must be text, such as "13,0.005"'
        )
    checks.require(all(sweeps.values()), f"the method {method} has an empty sweep; give at least one value")
    settings = (dict(zip(sweeps, values, strict=True)) for values in product(*sweeps.values()))
    return [Variant(" ".join([method, *(f"{k}={v}" for k, v in one.items())]), method, one) for one in settings]


def _problem(dataset: Dataset | None, swept: bool) -> str:
    if dataset is None:
        return OFF_LATTICE if swept else LATTICE
    return dataset.problem()


def _check_source(checks: Checks, study: Study, label: str) -> None:
    """Of a family, the first trial's source stands for all."""
    clean = Case(label, None, "uniform", 0, 0, 1)
    dataset = Task.of(study, clean, 1).dataset()
    on_lattice = dataset.lattice is not None
    checks.require(
        on_lattice or "low-frequency" not in study.masks,
        f"the low-frequency mask needs a lattice, and {label} has none",
    )
    if dataset.per_frequency:
        static = any(study.p_errors + study.f_terms) or study.faults
        checks.require(
            not static, f"p_error, f_term and an instrument's faults need a static source, and {label} is none"
        )
    else:
        checks.require(
            dataset.source.kind == "curl" or not any(study.f_terms),
            f"f_term needs a curl source, and {label} is {dataset.source.kind}",
        )
        checks.require(
            dataset.source.polarization or not any(study.p_errors), f"p_error needs a p, and {label} has none"
        )
        is_spectral = isinstance(dataset.reference, SpectralCurrent)
        if dataset.reference is not None and not is_spectral:
            checks.require(not any(study.f_terms), f"f_term cannot be added to the sampled reference of {label}")
        pointing = any(study.faults.get("pointing", ()))
        checks.require(is_spectral or not pointing, f"a pointing error needs the true spectrum, and {label} has none")
    for variant in study.variants:
        settings = Settings.from_keywords(dict(variant.settings))
        try:
            resolve(dataset, settings).check(order=dataset.domain.order or MAX_ORDER)
            check_fit(dataset, settings, [variant.method])
        except InputError as error:
            checks.problems += [f"{variant.label}: {problem}" for problem in error.problems]
        if settings.model is not None:
            checks.choice(f"{variant.label}: the model", settings.model, KINDS)


def read(name: str) -> Study:
    """A study file, or "paper"."""
    is_paper = name == "paper"
    path = resource("paper-study.toml") if is_paper else Path(name)
    if not path.exists():
        raise InputError(f"{name}: no such file; give a TOML file, or paper")
    with naming_errors(path):
        document, checks = toml_tables.parse(path), Checks()
        toml_tables.check_keys(checks, "the study", document, _KEYS)
        sources: dict[str, Dataset | None] = {}
        swept_families: dict[str, Any] = {}
        checks.require(document.get("sources"), 'sources is missing; add a line such as sources = ["J1"]')
        for entry in _listed(document.get("sources", [])):
            with checks.collecting():
                label, dataset = _source(entry, path.parent, swept_families)
                checks.require(label not in sources, f"the source {label} is there twice; give one a name")
                sources[label] = dataset
        problems = {_problem(dataset, label in swept_families) for label, dataset in sources.items()}
        usual = [name for name in METHODS if all(name in methods_for(problem) for problem in problems)]
        entries = _listed(document.get("methods", usual))
        checks.require(entries, "methods is empty; name at least one")
        variants = sorted(
            (v for e in entries for v in _variants(checks, e)), key=lambda v: list(METHODS).index(v.method)
        )
        checks.require(
            len({v.label for v in variants}) == len(variants), "a method is there twice with the same settings"
        )
        noise = _factor(
            checks,
            document,
            "noise",
            "clean",
            lambda v: v == "clean" or checks.number('noise, if not "clean",', v, *SNR_RANGE),
        )
        study = Study(
            name=str(document.get("name", path.stem)),
            sources=sources,
            noise=tuple(None if value == "clean" else value for value in noise),
            masks=_factor(checks, document, "masks", "uniform", lambda v: checks.choice("a mask", v, MASKS)),
            p_errors=_factor(checks, document, "p_error", 0, lambda v: checks.number("p_error, in degrees,", v, 0, 90)),
            f_terms=_factor(checks, document, "f_term", 0, lambda v: checks.number("f_term", v, 0, 100)),
            rates=_factor(checks, document, "rates", 0.3, lambda v: checks.positive("a rate (0.3 is 30%)", v, 1)),
            variants=tuple(variants),
            seed=document.get("seed", 0),
            grid=document.get("grid", Settings.grid),
            trials=document.get("trials", 5),
            is_paper=is_paper,
            faults={name: _fault(checks, document, name) for name in FAULTS if name in document},
            swept_families=swept_families,
        )
        checks.whole("the seed", study.seed, 0, 2**31)
        checks.whole("the grid", study.grid, MIN_GRID, MAX_GRID)
        checks.whole("trials", study.trials, 1, MAX_TRIALS)
        for label in sources:
            _check_source(checks, replace(study, seed=0), label)
        checks.problems = list(dict.fromkeys(checks.problems))
        checks.finish()
        return study
