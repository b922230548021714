"""From a study's rows to means, curves and paired comparisons. Failed rows take no part."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

import numpy as np

from mcviewer.scene.summary import COLUMNS
from mcviewer.solver.methods import METHODS
from mcviewer.solver.scoring import statistics
from mcviewer.study.spec import Case, Row, Study, Variant

METRICS = {column.key: column for column in COLUMNS}
# The first that a study has decides who is ahead.
COMPARED = (
    "current_error",
    "psnr",
    "ssim",
    "rel_l2",
    "dice25",
    "dice55",
    "vector_error",
    "pattern_error",
    "estimated_error",
    "held_out_error",
)
AXIS_TITLES = {
    "rate": "rate (%)",
    "p_error": "error in p (degrees)",
    "f_term": "f term (% of the far field)",
    "phase": "phase error (degrees)",
    "delay": "delay (% of the side)",
    "drift": "gain drift (%)",
    "pointing": "pointing error (degrees)",
}
LOGARITHMIC = "current_error", "model_residual", "held_out_error"
SIGNIFICANT = 0.05
_PROPOSED = "mc-hankel", "adaptive"


class Outcomes:
    """The values of each case, method and metric, by trial."""

    def __init__(self, study: Study, rows: Iterable[Row]) -> None:
        self.study = study
        self._values: dict[tuple[Case, str, str], dict[int, float]] = defaultdict(dict)
        for row in rows:
            case = Case.of(row)
            for metric in METRICS.keys() & row.keys() - {"snr_db"}:
                self._values[case, row["method"], metric][row["trial"]] = row[metric]
        self.metrics = [metric for metric in METRICS if any(key[2] == metric for key in self._values)]

    def by_trial(self, case: Case, method: str, metric: str) -> dict[int, float]:
        return self._values.get((case, method, metric), {})

    def values(self, case: Case, method: str, metric: str) -> list[float]:
        return list(self.by_trial(case, method, metric).values())

    def means(self) -> list[Row]:
        found = []
        for case in self.study.cases():
            for variant in self.study.variants:
                row = asdict(case) | {
                    "method": variant.label,
                    "trials": len(self.values(case, variant.label, "seconds")),
                }
                for metric in self.metrics:
                    values = self.values(case, variant.label, metric)
                    row[metric] = float(np.mean(values)) if values else None
                    row[f"{metric}_sd"] = float(np.std(values, ddof=1)) if len(values) > 1 else None
                found.append(row)
        return found


@dataclass(frozen=True, eq=False)
class Series:
    """Means against one factor, with the half-widths of their 95% intervals (NaN for a single trial)."""

    variant: Variant
    cases: list[Case]
    x: np.ndarray
    mean: np.ndarray
    half_width: np.ndarray


def axes_of(study: Study) -> list[str]:
    """The factors that have several numerical values, or else the rate."""
    counts = {"rate": study.rates, "p_error": study.p_errors, "f_term": study.f_terms, **study.faults}
    return [axis for axis, values in counts.items() if len(values) > 1] or ["rate"]


def groups_along(study: Study, axis: str) -> list[Case]:
    """One case for each curve along an axis."""
    return list({replace(case, **{axis: 0.0}): case for case in study.cases()}.values())  # type: ignore[arg-type]


def in_group(case: Case, group: Case, axis: str) -> bool:
    return replace(case, **{axis: getattr(group, axis)}) == group


def series(outcomes: Outcomes, group: Case, axis: str, metric: str) -> list[Series]:
    study, found = outcomes.study, []
    along = [case for case in study.cases() if in_group(case, group, axis)]
    for variant in study.variants:
        cases = sorted((c for c in along if outcomes.values(c, variant.label, metric)), key=lambda c: getattr(c, axis))
        if values := [outcomes.values(case, variant.label, metric) for case in cases]:
            x = np.array([getattr(case, axis) * (100 if "%" in AXIS_TITLES[axis] else 1) for case in cases])
            widths = np.array([statistics.t_interval(one) for one in values], float)
            found.append(Series(variant, cases, x, np.array([np.mean(one) for one in values]), widths))
    return found


def lone_value(found: Iterable[Series]) -> float | None:
    """The factor's value, if it has only one."""
    values = {float(x) for one in found for x in one.x}
    return values.pop() if len(values) == 1 else None


def trials_to_decide(cases: int) -> int:
    """The fewest with which a clean sweep, whose exact p is 2^(1 − trials), survives Holm's correction."""
    return int(np.log2(cases / SIGNIFICANT)) + 2


def look_of(study: Study, variant: Variant) -> tuple[str, int]:
    """The method's colour, and how many variants of the method come before this one."""
    same = [other.label for other in study.variants if other.method == variant.method]
    return METHODS[variant.method].color, same.index(variant.label)


def pairs_of(study: Study) -> list[tuple[str, str]]:
    """Each variant of mc-hankel and adaptive against all that come before it; without those, each against all."""
    ours = [v for v in study.variants if v.method in _PROPOSED] or study.variants
    return [(one.label, other.label) for one in ours for other in study.variants[: study.variants.index(one)]]


def comparisons(outcomes: Outcomes) -> list[Row]:
    """Holm's correction runs over the cases, within each method, comparator and metric."""
    found = []
    for method, comparator in pairs_of(outcomes.study):
        for metric in (name for name in COMPARED if name in outcomes.metrics):
            family: list[Row] = []
            for case in outcomes.study.cases():
                ours, theirs = (outcomes.by_trial(case, label, metric) for label in (method, comparator))
                if differences := [ours[trial] - theirs[trial] for trial in sorted(ours.keys() & theirs.keys())]:
                    outcome = statistics.paired(differences, bool(METRICS[metric].higher_is_better))
                    family.append(
                        asdict(case) | {"method": method, "comparator": comparator, "metric": metric} | asdict(outcome)
                    )
            adjusted = statistics.holm([row["p"] for row in family]) if family else []
            found += [row | {"p_holm": p} for row, p in zip(family, adjusted, strict=True)]
    return found
