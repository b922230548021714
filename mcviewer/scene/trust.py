"""How far to trust a result, in one plain sentence. It reads only what the result already holds."""

import math
import re
from dataclasses import dataclass

from mcviewer.data.dataset import IMPORTED, Dataset, Result
from mcviewer.data.doubts import MISREADINGS
from mcviewer.data.units import short_length
from mcviewer.scene.scan_facts import cone_text, probe_remark
from mcviewer.solver.errors import is_number
from mcviewer.solver.scoring.current_error import BLUR

GOOD, FAIR, DOUBTFUL, UNKNOWN = "good", "fair", "doubtful", "unknown"
MOST_GOOD, MOST_FAIR = 0.1, 0.3
GRAVE = (
    "The misfit is",
    "The model does not explain the data:",
    *MISREADINGS,
    "The data do not fit",
    "The data contradict",
    "The curl model cannot",
)
# The errors against a reference, the most telling first.
TRUE_ERRORS = "current_error", "vector_error", "rel_l2"


@dataclass(frozen=True)
class Verdict:
    sentence: str
    level: str


def percent_text(share: float) -> str:
    """As many digits as an estimate deserves: 60%, 3%, 0.4%."""
    percent = 100 * share
    return "0.01%" if percent < 0.01 else f"{percent:.1g}%" if percent < 1 else f"{percent:,.0f}%"


def level_of(error: float) -> str:
    """Of a relative error, taken alone."""
    return GOOD if error <= MOST_GOOD else FAIR if error <= MOST_FAIR else DOUBTFUL


def verdict(dataset: Dataset, result: Result) -> Verdict:
    """The error against a reference settles it. Without one, the estimate and the warnings do."""
    found = _of_current(dataset, result)
    if result.details.get("converged") is False and result.metrics and "stopped" not in result.details:
        found = Verdict(f"{found.sentence} The solve stopped at its limit of rounds.", found.level)
    if dataset.scan is None or result.field.dipoles is None or not result.metrics:
        return found
    return Verdict(
        f"{found.sentence} The pattern is valid {_cone(result)}. {probe_remark(dataset, result)}".strip(), found.level
    )


def estimate_level(result: Result) -> str:
    """What the data alone say of a result, warnings included."""
    if (error := _metric(result, "estimated_error")) is None:
        return UNKNOWN
    level, warnings = level_of(error), _warnings(result)
    if any(map(_is_grave, warnings)):
        return DOUBTFUL
    return FAIR if level == GOOD and warnings else level


def _of_current(dataset: Dataset, result: Result) -> Verdict:
    true = next((error for key in TRUE_ERRORS if (error := _metric(result, key)) is not None), None)
    blur = f" at a blur of λ/{1 / BLUR:g}" if result.field.dipoles is not None else ""
    if is_number(resolution := result.details.get("resolution", "")):
        blur = f" at a blur of {short_length(resolution, dataset.unit, 2)}"
    if "stopped" in result.details:
        if true is None:
            return Verdict("Stopped early, so it may be far off. Run it to the end.", UNKNOWN)
        return Verdict(f"Stopped early, {percent_text(true)} off the reference{blur}.", level_of(true))
    if true is not None:
        level = level_of(true)
        remedy = f" {_remedy(dataset, result)}" if level == DOUBTFUL and result.method != IMPORTED else ""
        return Verdict(f"{level.capitalize()}: {percent_text(true)} off the reference{blur}.{remedy}", level)
    if result.method == IMPORTED:
        return Verdict("Another program made this, and there is no reference to judge it by.", UNKNOWN)
    if not result.metrics:
        return Verdict("Still solving: the picture may yet change.", UNKNOWN)
    return _from_the_data(dataset, result, " in its pattern" if result.details.get("error_of") == "pattern" else blur)


def _from_the_data(dataset: Dataset, result: Result, blur: str) -> Verdict:
    error, warnings = _metric(result, "estimated_error"), _warnings(result)
    grave = next(filter(_is_grave, warnings), None)
    if misread := next((warning for warning in warnings if warning.startswith(MISREADINGS)), None):
        return Verdict(f"Doubtful: {_gist(misread)}.", DOUBTFUL)
    if error is not None and level_of(error) == DOUBTFUL:
        return Verdict(f"Doubtful: it may be {percent_text(error)} off. {_remedy(dataset, result)}", DOUBTFUL)
    if grave is not None:
        return Verdict(f"Doubtful: {_gist(grave)}.", DOUBTFUL)
    if error is None:
        doubt = f", and {_gist(warnings[0])}" if warnings else ""
        return Verdict(f"Its error has not been estimated{doubt}.", UNKNOWN)
    size, level = f"{percent_text(error)}{blur}", estimate_level(result)
    if warnings:
        return Verdict(f"Fair: about {size.replace('%', '% off')}, but {_gist(warnings[0])}.", level)
    if result.details.get("error_is_bound"):
        return Verdict(f"Good: under {size.replace('%', '% off')}.", level)
    return Verdict(f"Good to about {size}." if level == GOOD else f"Fair: about {size.replace('%', '% off')}.", level)


def _metric(result: Result, key: str) -> float | None:
    value = result.metrics.get(key)
    return float(value) if value is not None and is_number(value) and math.isfinite(value) else None


def _warnings(result: Result) -> list[str]:
    texts = result.details.get("warnings")
    texts = texts if isinstance(texts, list) else []
    return [text for one in texts if (text := str(one).removeprefix(f"{result.method}: ").strip())]


def _is_grave(warning: str) -> bool:
    """The estimate holds within the model, and these say that the model does not fit the data."""
    return warning.startswith(GRAVE)


def _gist(warning: str) -> str:
    """A warning's first statement, to go on a sentence."""
    first = re.split(r"\. |: |, since ", warning)[0].removesuffix(".")
    return first[:1].lower() + first[1:]


def _remedy(dataset: Dataset, result: Result) -> str:
    if result.method != "adaptive" and _is_outdone(dataset, result):
        return "Adaptive does better here."
    if result.field.dipoles is None:
        return "Measure more samples, or with less noise."
    more = "measure more of the sphere" if dataset.scan is None else "scan more points or a wider area"
    if result.wiring is not None:
        return f"Check the deck's wires, or {more}."
    if result.surface is not None:
        return f"Check the mesh, or {more}."
    if result.has_elements:
        return f"Give tighter boxes, or {more}."
    return f"Give the wires, or {more}." if dataset.scan is None else f"{more.capitalize()}."


def _is_outdone(dataset: Dataset, result: Result) -> bool:
    """Whether adaptive has a result that is not in doubt, by the same measure."""
    key = next(key for key in (*TRUE_ERRORS, "estimated_error") if _metric(result, key) is not None)
    errors = (_metric(other, key) for other in dataset.results.values() if other.method == "adaptive")
    return any(error is not None and level_of(error) != DOUBTFUL for error in errors)


def _cone(result: Result) -> str:
    return "only " + cone_text(result).replace(" degrees", "°").replace("-", "−")
