"""The facts of a dataset and the metrics table, in the words that the window and the terminal share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.import_options import CONVENTIONS
from mcviewer.solver.errors import is_number

RESIDUAL_CAVEAT = (
    "Every far field fits the mixed model for every p, so a tiny model residual does not show that p is right."
)
NO_REFERENCE = (
    "There is no reference, so nothing here measures accuracy. The held-out error, on request, ranks methods."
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
            return None if result.coefficients is None else result.seconds
        return result.metrics.get(self.key, result.details.get(self.key))

    def text(self, result: Result) -> str:
        value = self.value(result)
        return format(value, self.format) if isinstance(value, int | float) else "–"


COLUMNS = (
    Column("psnr", "PSNR dB", ".2f", "Peak signal-to-noise ratio of |J|, with the reference's range", True),
    Column("ssim", "SSIM", ".3f", "Structural similarity, averaged over the slices of all three axes", True),
    Column("rel_l2", "Rel. L2", "#.3g", "Relative L2 error of |J|", False),
    Column("nmse", "NMSE", ".2e", "The square of the relative L2 error", False),
    Column("dice25", "Dice 25%", ".3f", "Overlap of the regions above 25% of the reference's peak", True),
    Column("dice55", "Dice 55%", ".3f", "Overlap of the regions above 55% of the reference's peak", True),
    Column("vector_error", "Vector error", "#.3g", "Relative error of J, direction included", False),
    Column(
        "held_out_error", "Held-out error", "#.3g", "Relative error in predicting samples left out of a solve", False
    ),
    Column("model_residual", "Model residual", ".1e", f"Share of J outside the model. {RESIDUAL_CAVEAT}"),
    Column("data_misfit", "Data misfit", ".1e", "Relative difference from the far field that the method saw"),
    Column("unexplained", "Unexplained", "#.3g", "Share of the far field that no curl source with this p radiates"),
    Column("snr_db", "SNR dB", ".1f", "The noise in the samples, as stated or estimated; a dash is clean"),
    Column("rank", "Rank", ".0f", "The Hankel rank that was used"),
    Column("seconds", "Time s", ".2f", "Seconds of the solve alone"),
)


def columns_for(results: Iterable[Result]) -> list[Column]:
    results = list(results)
    return [column for column in COLUMNS if any(column.value(result) is not None for result in results)]


def title_of(result: Result) -> str:
    return f"{result.label} (stopped)" if "stopped" in result.details else result.label


def vector_text(vector: Iterable[float]) -> str:
    return "(" + ", ".join(f"{value + 0:.3f}".replace("-", "−") for value in vector) + ")"


def notices(dataset: Dataset) -> list[str]:
    """What the user should hear about the data, and about the results that were made from them."""
    found = list(dataset.notices)
    for result in dataset.results.values():
        warnings, p = result.details.get("warnings"), result.details.get("estimated_polarization")
        found += map(str, warnings) if isinstance(warnings, list) else []
        if isinstance(p, list) and all(map(is_number, p)):
            found.append(f"p was estimated as {vector_text(p)}; its sign is arbitrary.")
    return list(dict.fromkeys(found))


def facts(dataset: Dataset) -> list[tuple[str, str]]:
    side, reference = f"{dataset.side:.6g} {dataset.unit}".strip(), "none" if dataset.reference is None else "yes"
    if (far_field := dataset.far_field) is None:
        return [("Samples", "none: volumes only"), ("Side", side), ("Reference", reference)]
    model = far_field.model
    return [
        ("Samples", f"{len(far_field):,} ({far_field.rate:.0%} of the lattice)"),
        ("Lattice", f"order {model.order}, side {side}"),
        ("Model", model.kind),
        ("p", vector_text(model.polarization)),
        ("Convention", f"{dataset.convention}, {CONVENTIONS[dataset.convention]}"),
        ("Noise", "not stated" if dataset.snr_db is None else f"{dataset.snr_db:.3g} dB SNR"),
        ("Reference", reference),
    ]


def _far_field_json(dataset: Dataset) -> dict[str, Any]:
    if (far_field := dataset.far_field) is None:
        return {"samples": 0}
    return {
        "order": far_field.model.order,
        "polarization": list(far_field.model.polarization),
        "model": far_field.model.kind,
        "convention": dataset.convention,
        "samples": len(far_field),
        "rate": far_field.rate,
        "origin_sample": bool(far_field.is_origin.any()),
    }


def as_json(dataset: Dataset) -> dict[str, Any]:
    return {
        "name": dataset.name,
        "side": dataset.side,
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
            for label, result in dataset.results.items()
        },
    }
