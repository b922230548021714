"""The facts of a dataset and the metrics table, in the words that the window and the terminal share."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from mcviewer.data.currents import DipoleCurrent, Grid
from mcviewer.data.dataset import IMPORTED, Dataset, Result
from mcviewer.data.ground_text import ground_text, typed_ground
from mcviewer.data.import_options import CONVENTIONS
from mcviewer.data.units import METRES, frequency_text, length_text, ruler_for, to_hertz
from mcviewer.scene.kinds import DENSITY_UNITS
from mcviewer.scene.scan_facts import scan_facts, scan_json
from mcviewer.scene.trust import estimate_level, percent_text, verdict
from mcviewer.solver.errors import is_number
from mcviewer.solver.model.source_model import ELECTRIC, FREE

RESIDUAL_CAVEAT = (
    "Every far field fits the mixed model for every p, so a tiny model residual does not show that p is right."
)
SIMPLEST_CAVEAT = (
    "Some currents radiate nothing, so a result is the simplest current that explains the data, not the only one."
)
NO_REFERENCE = (
    "There is no reference, so nothing here measures accuracy. The held-out error, on request, ranks methods."
)
NO_IMAGE = (
    "A result in free space includes the ground's reflection, which over a lossy ground is no current's. "
    "So it has no score against the reference, which is the antenna alone."
)


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    format: str
    meaning: str
    higher_is_better: bool | None = None

    def value(self, result: Result) -> float | None:
        if self.key == "seconds":
            return None if result.method == IMPORTED else result.seconds
        return result.metrics.get(self.key, result.details.get(self.key))

    def is_best(self, result: Result, results: Iterable[Result]) -> bool:
        values = [value for other in results if (value := self.value(other)) is not None]
        if self.higher_is_better is None or len(values) < 2:
            return False
        return self.value(result) == (max if self.higher_is_better else min)(values)

    def text(self, result: Result) -> str:
        value = self.value(result)
        if self.key == "estimated_error" and value is not None and is_number(value):
            return f"{percent_text(value)}, {estimate_level(result)}"
        return format(value, self.format) if isinstance(value, int | float) else "–"


COLUMNS = (
    Column(
        "current_error",
        "Current error",
        "#.3g",
        "Relative error of J under a blur of λ/5, as a root mean square over the frequencies",
        False,
    ),
    Column(
        "pattern_error", "Pattern error", "#.3g", "Relative error of the far field over the whole sphere or sky", False
    ),
    Column(
        "scan_error",
        "Scan error",
        "#.3g",
        "Relative error on the points of the scan that were left out, as a root mean square over the frequencies",
        False,
    ),
    Column("psnr", "PSNR dB", ".2f", "Peak signal-to-noise ratio of |J|, with the reference's range", True),
    Column("ssim", "SSIM", ".3f", "Structural similarity, averaged over the slices of all three axes", True),
    Column("rel_l2", "Rel. L2", "#.3g", "Relative L2 error of |J|", False),
    Column("nmse", "NMSE", ".2e", "The square of the relative L2 error", False),
    Column("dice25", "Dice 25%", ".3f", "Overlap of the regions above 25% of the reference's peak", True),
    Column("dice55", "Dice 55%", ".3f", "Overlap of the regions above 55% of the reference's peak", True),
    Column("vector_error", "Vector error", "#.3g", "Relative error of J, direction included", False),
    Column(
        "estimated_error",
        "Estimated error",
        "#.2g",
        "The relative error of J, as the data alone suggest it. Good is up to 10% with no warning, and fair up to 30%.",
        False,
    ),
    Column(
        "held_out_error", "Held-out error", "#.3g", "Relative error in predicting samples left out of a solve", False
    ),
    Column("model_residual", "Model residual", ".1e", f"Share of J outside the model. {RESIDUAL_CAVEAT}"),
    Column("data_misfit", "Data misfit", ".1e", "Relative difference of the result's field from the data that it saw"),
    Column("unexplained", "Unexplained", "#.3g", "Share of the far field that no curl source with this p radiates"),
    Column("snr_db", "SNR dB", ".1f", "The noise in the samples, as stated or estimated; a dash is clean"),
    Column("rank", "Rank", ".0f", "The Hankel rank that was used"),
    Column("side", "Side", ".3g", "The edge of the cube in which the current was sought"),
    Column("spacing", "Spacing", ".3g", "The distance between the current's points"),
    Column("cone_degrees", "Cone °", ".0f", "The scan settles the pattern within this angle of its normal"),
    Column("seconds", "Time s", ".2f", "Seconds of the solve alone"),
)


def columns_for(results: Iterable[Result]) -> list[Column]:
    results = list(results)
    return [column for column in COLUMNS if any(column.value(result) is not None for result in results)]


def title_of(result: Result) -> str:
    return f"{result.label} (stopped)" if "stopped" in result.details else result.label


def trust_lines(dataset: Dataset, results: Iterable[Result]) -> list[str]:
    """The verdict on each result whose error was estimated."""
    estimated = (result for result in results if "estimated_error" in result.metrics)
    return [f"{result.label} – {verdict(dataset, result).sentence}" for result in estimated]


def vector_text(vector: Iterable[float]) -> str:
    return "(" + ", ".join(f"{value + 0:.3f}".replace("-", "−") for value in vector) + ")"


def caveat(dataset: Dataset) -> str:
    return SIMPLEST_CAVEAT if dataset.per_frequency or dataset.source.kind == FREE else RESIDUAL_CAVEAT


def no_reference_note(dataset: Dataset) -> str:
    if any("estimated_error" in result.metrics for result in dataset.results.values()):
        return "There is no reference. The estimated error comes from the data alone, and ranks the methods."
    if not dataset.per_frequency:
        return NO_REFERENCE
    if dataset.scan is not None:
        return "There is no reference for the current. Points that are left out of the scan test the field."
    return (
        "There is no reference, so nothing here measures accuracy. The held-out error, on request, tests the pattern: "
        "where the directions are dense, a blur predicts that as well as the true current does."
    )


def density_unit(dataset: Dataset, kind: str) -> str:
    if not dataset.per_frequency:
        return ""
    return "arb." if not dataset.scale_known else DENSITY_UNITS[kind] if dataset.unit == "m" else ""


def setting_text(dataset: Dataset, grid: Grid) -> str:
    """The frequency and the blur of a per-frequency current's volumes."""
    if grid.wavenumber is None:
        return ""
    factor, unit = ruler_for(grid.cube.side, dataset.unit)
    return f"{frequency_text(grid.wavenumber, dataset.unit)}, blurred by σ = {length_text(factor * grid.blur, unit)}"


def band_text(dataset: Dataset) -> str:
    wavenumbers = dataset.required_samples().distinct_wavenumbers
    first, last = (frequency_text(float(end), dataset.unit) for end in wavenumbers[[0, -1]])
    return first if len(wavenumbers) == 1 else f"{len(wavenumbers)}, from {first} to {last}"


def point_text(point: Iterable[float], unit: str, side: float) -> str:
    """To a thousandth of the side."""
    decimals = 2 - math.floor(math.log10(side))
    parts = (f"{round(at, decimals) + 0:g}".replace("-", "−") for at in point)
    return f"({', '.join(parts)}) {unit}".strip()


def found_facts(dataset: Dataset) -> dict[str, str]:
    """The cube, the spacing and the noise of the latest per-frequency result, by the names of their settings."""
    for result in reversed(list(dataset.results.values())):
        if isinstance(result.field, DipoleCurrent):
            cube, spacing, snr_db = result.field.cube, result.details.get("spacing"), result.details.get("snr_db")
            found = {
                "center": point_text(cube.center, dataset.unit, cube.side or 1),
                "side": length_text(cube.side, dataset.unit),
            }
            if is_number(spacing):
                found["spacing"] = length_text(spacing, dataset.unit)  # type: ignore[arg-type]
            if is_number(snr_db):
                found["snr"] = f"{snr_db:.0f} dB SNR"
            return found
    return {}


def notices(dataset: Dataset) -> list[str]:
    """What the user should hear about the data, and about the results that were made from them."""
    found = list(dataset.notices)
    for result in dataset.results.values():
        for key in "warnings", "corrections", "notes":
            texts = result.details.get(key)
            found += map(str, texts) if isinstance(texts, list) else []
        p = result.details.get("estimated_polarization")
        if "notes" not in result.details and isinstance(p, list) and all(map(is_number, p)):
            found.append(f"p was estimated as {vector_text(p)}; its sign is arbitrary.")
        dipoles, reference = result.field.dipoles, dataset.reference
        if dipoles is not None and isinstance(reference, DipoleCurrent) and reference.counterpart(dipoles) is None:
            found.append(NO_IMAGE)
    return list(dict.fromkeys(found))


def _static_facts(dataset: Dataset) -> dict[str, str]:
    source, domain = dataset.source, dataset.domain
    cube = f"order {domain.order}, side {length_text(dataset.side, dataset.unit, 6)}"
    if any(domain.cube.center):
        cube += f", about {point_text(domain.cube.center, dataset.unit, dataset.side)}"
    if dataset.lattice is None:
        known = {
            "Samples": f"{len(dataset.measurements):,}, off the lattice",
            "Frequencies": band_text(dataset),
            "Cube": cube,
        }
    else:
        known = {"Samples": f"{len(dataset.lattice):,} ({dataset.lattice.rate:.0%} of the lattice)", "Lattice": cube}
    known["Model"] = str(source.kind)
    if source.kind != FREE:
        known["p"] = "to be estimated" if source.polarization is None else vector_text(source.polarization)
    reading = {
        "Format": dataset.format,
        "Scale": "" if dataset.scale_known else "not known",
        "Assumed": "; ".join(dataset.assumptions),
    }
    return known | {name: text for name, text in reading.items() if text}


def _ground_fact(dataset: Dataset) -> str:
    """The file's, and the last run's if that differs. Free space goes without saying."""
    stated = dataset.domain.ground
    used = [result.field.dipoles.ground for result in dataset.results.values() if result.field.dipoles is not None]
    parts = [] if stated is None else [ground_text(stated)]
    if dataset.unmodelled_ground:
        parts.append(f"not modelled: {dataset.unmodelled_ground}")
    if used and typed_ground(used[-1]) != typed_ground(stated):
        parts.append(f"{ground_text(used[-1])} in the last run")
    return "; ".join(parts)


def _current_fact(dataset: Dataset) -> str:
    """With the last run's kinds, unless it was electric."""
    kinds = [result.field.kinds for result in dataset.results.values() if result.field.dipoles is not None]
    if not kinds or kinds[-1] == (ELECTRIC,):
        return dataset.source.current
    return f"{dataset.source.current}; {' and '.join(kinds[-1])} in the last run"


def _per_frequency_facts(dataset: Dataset) -> dict[str, str]:
    known = {
        "Format": dataset.format,
        **(scan_facts(dataset) or {"Samples": f"{len(dataset.required_samples()):,}"}),
        "Frequencies" if len(dataset.wavenumbers) > 1 else "Frequency": band_text(dataset),
        "Current": _current_fact(dataset),
        "Ground": _ground_fact(dataset),
        "Scale": "absolute" if dataset.scale_known else "not known",
        "Assumed": "; ".join(dataset.assumptions),
    }
    if found := found_facts(dataset):
        known["Cube"] = f"side {found['side']}, about {found['center']}"
    elif dataset.domain.side is not None:
        known["Cube"] = f"side {length_text(dataset.domain.side, dataset.unit)}"
    return {name: text for name, text in known.items() if text}


def facts(dataset: Dataset) -> list[tuple[str, str]]:
    reference = "none" if dataset.reference is None else "yes"
    if not dataset.has_samples:
        return [
            ("Samples", "none: volumes only"),
            ("Side", length_text(dataset.side, dataset.unit, 6)),
            ("Reference", reference),
        ]
    known = _per_frequency_facts(dataset) if dataset.per_frequency else _static_facts(dataset)
    noise = "not stated" if dataset.snr_db is None else f"{dataset.snr_db:.3g} dB SNR"
    if used := found_facts(dataset).get("snr"):
        noise = f"{used} in the last run"
    known |= {"Convention": f"{dataset.convention}, {CONVENTIONS[dataset.convention]}", "Noise": noise}
    return [*known.items(), ("Reference", reference)]


def _far_field_json(dataset: Dataset) -> dict[str, Any]:
    if not dataset.has_samples:
        return {"samples": 0}
    source, count = dataset.source, len(dataset.required_far_field() if dataset.scan is None else dataset.scan)
    known = {"current": source.current, "convention": dataset.convention, "samples": count, **scan_json(dataset)}
    if not dataset.per_frequency:
        known |= {
            "order": dataset.domain.order,
            "polarization": source.polarization and list(source.polarization),
            "model": source.kind,
        }
    if (far_field := dataset.lattice) is not None:
        return known | {"rate": far_field.rate, "origin_sample": bool(far_field.is_origin.any())}
    wavenumbers = dataset.required_samples().distinct_wavenumbers.tolist()
    return known | {
        "format": dataset.format,
        "wavenumbers": wavenumbers,
        "frequencies": [to_hertz(one, dataset.unit) for one in wavenumbers] if dataset.unit in METRES else None,
        "center": dataset.domain.center,
        "ground": typed_ground(dataset.domain.ground),
        "assumptions": list(dataset.assumptions),
        "scale_known": dataset.scale_known,
    }


def as_json(dataset: Dataset) -> dict[str, Any]:
    return {
        "name": dataset.name,
        "side": None if math.isnan(dataset.side) else dataset.side,
        "unit": dataset.unit,
        **_far_field_json(dataset),
        "snr_db": dataset.snr_db,
        "rank": dataset.rank,
        "reference": dataset.reference is not None,
        "notices": notices(dataset),
        "results": {
            label: {
                "method": result.method,
                "parameters": dict(result.parameters),
                "metrics": dict(result.metrics),
                "details": dict(result.details),
                "seconds": result.seconds,
            }
            | ({} if result.changes is None else {"changes": result.changes})
            | ({} if result.field.dipoles is None else {"ground": typed_ground(result.field.dipoles.ground)})
            for label, result in dataset.results.items()
        },
    }
