"""The facts of a near-field scan, and of the directions that it vouches for."""

from typing import Any

import numpy as np

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.units import length_text
from mcviewer.io.scans.plausibility import in_wavelengths
from mcviewer.pipeline.derived.scan import components_of
from mcviewer.solver.errors import is_number
from mcviewer.solver.model import sphere

# An open waveguide's pattern falls by about 0.3 dB at this angle.
FLAT_DEGREES = 15


def cone_text(result: Result) -> str:
    """The directions that the scan vouches for, in ASCII."""
    axis, degrees = result.details.get("cone_axis"), result.details.get("cone_degrees")
    if not (is_number(degrees) and isinstance(axis, list) and len(axis) == 3 and all(map(is_number, axis))):
        return "towards the probes"
    along = int(np.abs(axis).argmax())
    return f"within {degrees:.0f} degrees of {'+' if axis[along] > 0 else '-'}{'xyz'[along]}"


def scan_notice(result: Result) -> str:
    return f"This pattern is valid only {cone_text(result)}."


def probe_remark(dataset: Dataset, result: Result) -> str:
    """That no probe was corrected for, and where that matters."""
    scan, dipoles = dataset.scan, result.field.dipoles
    if scan is None or dipoles is None or result.setup.probe is not None or dataset.wires is not None:
        return ""
    if "resolution" in result.details:
        return "No probe was corrected for, which matters for detail finer than the probe."
    if scan.normal is not None:
        return f"No probe was corrected for, which matters beyond about {FLAT_DEGREES}° from the normal."
    size = sphere.radius_of(dipoles.points) / np.linalg.norm(scan.positions - dipoles.points.mean(axis=0), axis=1).min()
    degrees = np.degrees(np.arcsin(min(size, 1)))
    effect = "matters" if degrees > FLAT_DEGREES else "hardly matters"
    return f"No probe was corrected for. It sees the source up to {degrees:.0f}° off its axis, so that {effect}."


def scan_json(dataset: Dataset) -> dict[str, Any]:
    if (scan := dataset.scan) is None:
        return {}
    plane = None
    if scan.surfaces is not None and (normal := scan.normal) is not None:
        levels = scan.surfaces.levels.tolist()
        plane = {"axis": "xyz"[normal], "place": levels[0]} | ({"places": levels} if len(levels) > 1 else {})
    names, (step, size) = [component.name for component in components_of(scan)], in_wavelengths(scan)
    facts = {"points": int(scan.place_numbers.max()) + 1, "components": names, "plane": plane}
    return {"scan": facts | {"has_phase": scan.has_phase, "step_in_wavelengths": step, "size_in_wavelengths": size}}


def scan_facts(dataset: Dataset) -> dict[str, str]:
    if not (known := scan_json(dataset).get("scan")):
        return {}
    facts = {"Scan": f"{', '.join(known['components'])} at {known['points']:,} points"}
    if plane := known["plane"]:
        places = (length_text(place, dataset.unit, 4) for place in plane.get("places", [plane["place"]]))
        facts["Scan"] += f" on {plane['axis']} = {', '.join(places)}"
    facts["Scan"] += ", with no phase" * (not known["has_phase"])
    facts["Step"] = f"{known['step_in_wavelengths']:.2g} λ, over {known['size_in_wavelengths']:.3g} λ"
    if solved := [result for result in dataset.results.values() if result.field.dipoles is not None]:
        facts["Pattern"] = f"valid {cone_text(solved[-1])}"
    return facts
