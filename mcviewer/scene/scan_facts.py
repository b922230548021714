"""The facts of a near-field scan, and of the directions that it vouches for."""

from typing import Any

import numpy as np

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.units import length_text
from mcviewer.pipeline.derived.scan import components_of
from mcviewer.solver.errors import is_number
from mcviewer.solver.estimation.extent.sheet import normal_of


def cone_text(result: Result) -> str:
    """The directions that the scan vouches for, in ASCII."""
    axis, degrees = result.details.get("cone_axis"), result.details.get("cone_degrees")
    if not (is_number(degrees) and isinstance(axis, list) and len(axis) == 3 and all(map(is_number, axis))):
        return "towards the probes"
    along = int(np.abs(axis).argmax())
    return f"within {degrees:.0f} degrees of {'+' if axis[along] > 0 else '-'}{'xyz'[along]}"


def scan_notice(result: Result) -> str:
    return f"The scan vouches for this pattern only {cone_text(result)}."


def scan_json(dataset: Dataset) -> dict[str, Any]:
    if (scan := dataset.scan) is None:
        return {}
    normal, plane = normal_of(scan), None
    if normal is not None:
        plane = {"axis": "xyz"[normal], "place": float(np.median(scan.positions[:, normal]))}
    names = [component.name for component in components_of(scan)]
    return {"scan": {"points": int(scan.place_numbers.max()) + 1, "components": names, "plane": plane}}


def scan_facts(dataset: Dataset) -> dict[str, str]:
    if not (known := scan_json(dataset).get("scan")):
        return {}
    facts = {"Scan": f"{', '.join(known['components'])} at {known['points']:,} points"}
    if plane := known["plane"]:
        facts["Scan"] += f" on {plane['axis']} = {length_text(plane['place'], dataset.unit, 4)}"
    if solved := [result for result in dataset.results.values() if result.field.dipoles is not None]:
        facts["Pattern"] = f"valid {cone_text(solved[-1])}"
    return facts
