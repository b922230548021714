"""A unit against a good one: the good unit's current, and what differs from it, in the user's terms."""

from dataclasses import replace
from typing import Any

import numpy as np

from mcviewer.data.comparison import Comparison
from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.elements import Elements
from mcviewer.data.import_options import ImportOptions
from mcviewer.data.settings import Settings
from mcviewer.data.units import frequency_text, point_text, to_hertz
from mcviewer.data.wire_currents import wire_names
from mcviewer.io import loading
from mcviewer.pipeline.corrections import pose_text
from mcviewer.solver.errors import InputError
from mcviewer.solver.inference import changes
from mcviewer.solver.inference.problem import Problem
from mcviewer.solver.model.wires import Wires

METHOD = "adaptive"
# Two units are of one design if the good one and the changes leave no more than this share of the field.
ALIKE = 0.35
# A part that keeps under this share of its current is dead. No level is given below the second figure.
DEAD, FLOOR = 0.3, 0.01
# How a file was read applies to the good unit's too, if that cannot be read without.
READING = "map", "part", "component", "length_unit", "frequency", "convention"


def read_good(against: Any, unit: Dataset) -> Dataset:
    if isinstance(against, Dataset):
        return against
    path, _, _ = loading.locate(against)
    shared = {name: getattr(unit.options, name) for name in READING}
    is_alike = path.suffix.lower() == loading.locate(unit.origin or against)[0].suffix.lower() != ".h5"
    attempts = [ImportOptions(**shared), ImportOptions()][:: 1 if is_alike else -1]
    try:
        return loading.read(against, attempts[0])
    except InputError as error:
        try:
            return loading.read(against, attempts[1])
        except InputError:
            raise InputError(*(f"the good unit: {problem}" for problem in error.problems)) from None


def result_of(good: Dataset) -> Result | None:
    """Its last finished one, adaptive's if possible."""
    results = [one for one in good.results.values() if one.field.dipoles is not None and "stopped" not in one.details]
    return max(reversed(results), key=lambda result: result.method == METHOD, default=None)


def settings_for_good(settings: Settings) -> Settings:
    """Thinning and added noise are for the unit alone."""
    return replace(settings, against=None, rate=1.0, add_noise=None, held_out=False, uncertainty=False, grid=21)


def check(good: Dataset, unit: Dataset) -> None:
    if not good.per_frequency or not good.has_samples:
        raise InputError(f"the good unit, {good.name}, must be an antenna's pattern or scan, or the result of one")
    if good.unit != unit.unit:
        raise InputError(f"the good unit, {good.name}, has another unit of length; give both in one")
    if not np.isclose(good.wavenumbers[:, None], unit.wavenumbers, rtol=1e-3, atol=0).any():
        raise InputError(f"the good unit, {good.name}, was measured at none of this unit's frequencies")


def compared(
    problem: Problem, good: Dataset, unit: Dataset, elements: Any
) -> tuple[Comparison, dict[str, Any], list[str]]:
    """With the details and the warnings for a result."""
    result = result_of(good)
    assert result is not None and isinstance(result.field, DipoleCurrent)
    current = result.field
    dipoles, samples, own = current.dipoles, problem.measurements, good.required_samples()
    samples = samples.select(
        np.array([dipoles.has(one) for one in samples.distinct_wavenumbers])[samples.frequency_numbers]
    )
    if not samples.values.any():
        raise InputError(f"the good unit, {good.name}, has no result at any of these frequencies; solve it again")
    rate = result.parameters.get("rate", 1.0)
    readings = rate * len(own) / len(own.distinct_wavenumbers) * (2 if good.scan is None else 1)
    noise = result.metrics.get("data_misfit", 0.0) ** 2 / readings
    start = result.setup.pose.inverse.then(problem.setup.pose)
    is_definite = result.has_elements or result.wiring is not None
    found = changes.compare(samples, dipoles, noise, start, current.detail, is_definite)

    rows = [_row(change, problem, unit, elements) for change in found.changes]
    details: dict[str, Any] = {"against": good.name, "changes": rows, "smallest_change": found.smallest}
    details["notes"] = [_sentence(rows, found.smallest, good.name, unit.unit, problem.domain.extent)]
    if np.abs(found.pose.of(dipoles.points) - dipoles.points).max() * dipoles.wavenumbers[-1] > 0.1:
        details["notes"].append(
            f"To match this unit, the good one was {pose_text(found.pose, unit.unit, current.cube.side)}."
        )
    warnings = []
    if found.misfit > ALIKE:
        warnings.append(
            f"The two units differ throughout: {found.misfit:.0%} of the field is neither the good unit's nor a local "
            "change. Check that they are of one design, and were read in one time convention."
        )
        details["notes"] = []
    comparison = Comparison(
        replace(DipoleCurrent.of(found.good), detail=current.detail), found.places, found.deviations
    )
    return comparison, details | {"differs_throughout": bool(warnings)}, warnings


def _row(change: changes.Change, problem: Problem, unit: Dataset, elements: Any) -> dict[str, Any]:
    """Its phase is in the data's convention."""
    level, late = 20 * np.log10(max(abs(change.ratio), FLOOR)), float(np.angle(change.ratio, deg=True))
    words = (
        f"{abs(level):.1f} dB {'strong' if level > 0 else 'weak'}, {abs(late):.0f}° {'late' if late > 0 else 'early'}"
    )
    return {
        "position": change.position.tolist(),
        "name": _name(change.position, problem, elements),
        "change": "dead" if abs(change.ratio) < DEAD else words,
        "amplitude_db": float(level),
        "phase_deg": -late if unit.convention == "engineering" else late,
        "deviations": change.deviations,
        "frequency_hz": to_hertz(change.wavenumber, unit.unit),
        "frequency": frequency_text(change.wavenumber, unit.unit),
    }


def _name(position: np.ndarray, problem: Problem, elements: Any) -> str | None:
    if isinstance(wires := problem.domain.support, Wires):
        nearest, runs = np.linalg.norm(wires.centers - position, axis=1).argmin(), wires.runs()
        names = wire_names([int(wires.tags[run.start]) for run in runs])
        return next(f"wire {name}" for name, run in zip(names, runs, strict=True) if nearest < run.stop)
    if isinstance(elements, Elements):
        centers = problem.setup.pose.of(elements.boxes.centers)
        return elements.rows[int(np.linalg.norm(centers - position, axis=1).argmin())].name
    return None


def _sentence(rows: list[dict[str, Any]], smallest: float, name: str, unit: str, size: float) -> str:
    if not rows:
        shown = f"{20 * np.log10(1 + smallest):.2g} dB or {np.degrees(min(smallest, np.pi)):.2g}°"
        return f"No change above the noise, against {name}. A change of {shown} in a strong part would have shown."
    first = rows[0]
    where = f"{first['name']}, " * bool(first["name"]) + f"at {point_text(first['position'], unit, size)}"
    count = "1 change" if len(rows) == 1 else f"{len(rows)} changes"
    return (
        f"{count} against {name}. The strongest is {where}: {first['change']}, by {first['deviations']:.0f} deviations "
        "of the noise."
    )
