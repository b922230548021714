"""The dataset that a file's rows and its facts make."""

from dataclasses import replace

import numpy as np

from mcviewer.data.dataset import BEYOND_ORDER, Dataset
from mcviewer.io.rows import agreement, conventions, repeats
from mcviewer.io.rows.facts import Facts, require_p
from mcviewer.io.rows.samples import (
    STATE_THE_NOISE,
    TOLERANCE,
    FreeRows,
    Rows,
    clean_samples,
    count_of,
    rows_with_a_field,
)
from mcviewer.solver.errors import MAX_ORDER, Checks, InputError
from mcviewer.solver.estimation.instrument import polarization
from mcviewer.solver.model import lattice
from mcviewer.solver.model.domain import ORIGIN, Domain
from mcviewer.solver.model.lattice_model import LatticeModel
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.source_model import PER_FREQUENCY, STATIC, SourceModel
from mcviewer.solver.operators.lattice_operator import LatticeOperator
from mcviewer.solver.problems.on_lattice import FarField, lattice_measurements

# Noise alone puts 0.58 of the field along its direction, and a field at 10 dB SNR has 0.17 there.
SUSPICIOUS_RADIAL_SHARE = 0.3
NO_STATIC_SIDE = "the side is not given, and the wavenumbers do not single one out; give it with --side"


def _radial_notices(directions: np.ndarray, values: np.ndarray) -> list[str]:
    share = lattice.relative(np.einsum("mc,mc->m", directions, values), values)
    if share <= SUSPICIOUS_RADIAL_SHARE:
        return []
    return [
        f"{share:.0%} of the field lies along its direction, where a far field has nothing. "
        "Unless that is noise, axes or components are mixed up."
    ]


def _repeat_notices(verdict: agreement.Verdict, directions: np.ndarray, suspicion: str) -> list[str]:
    x, y, z = directions[verdict.worst].round(9) + 0.0
    theta, phi = np.degrees([np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)])
    differ = f"a direction repeats, the field differs by {verdict.share:.0%}, most at θ = {theta:.4g}°, φ = {phi:.4g}°"
    if not verdict.is_noise:
        cause = suspicion or "Check the components, their signs and the angles, and that the rows are of one source"
        raise InputError(f"where {differ}. That is more than noise, so no mean is taken. {cause}; {STATE_THE_NOISE}")
    return [f"Where {differ}. The mean was taken; check for drift."] if verdict.share > agreement.DRIFT else []


def _order(rows: Rows, facts: Facts) -> int:
    largest = np.abs(np.nan_to_num(rows.index)).max(initial=1)
    return facts.get("order") or int(np.clip(largest.round(), 1, MAX_ORDER))


def _stated_p(facts: Facts) -> tuple[float, float, float] | None:
    return None if facts.get("polarization") == "auto" else facts.get("polarization")


def _static(measurements: Measurements, facts: Facts, notices: list[str]) -> tuple[SourceModel, Domain]:
    """Unless it is stated, the order is the least whose modes reach all the samples."""
    checks = Checks()
    require_p(facts, checks)
    checks.require("side" in facts, " ".join([*(n for n in notices if "lattice of side" in n), NO_STATIC_SIDE]))
    checks.finish()
    reach = np.abs(measurements.wavevectors).max(axis=1) * facts["side"] / (2 * np.pi)
    order = facts.get("order") or max(1, int(np.ceil(reach.max() - TOLERANCE)))
    if order > MAX_ORDER:
        raise InputError(
            f"a side of {facts['side']:g} calls for order {order}, and the limit is {MAX_ORDER}; "
            "check the side and its unit, or give --order or --frequencies"
        )
    if (beyond := reach > order + BEYOND_ORDER).all():
        raise InputError(f"every sample lies beyond order {order}; check the side and the order")
    if beyond.any():
        notices.append(f"{count_of(int(beyond.sum()), 'sample')} beyond order {order} will not be used.")
    model = LatticeModel(_stated_p(facts), facts["model"], facts["side"], order)
    return model.source, replace(model.domain, center=tuple(facts.get("center", ORIGIN)))


def _on_lattice(name: str, rows: Rows, facts: Facts) -> Dataset:
    checks, order = Checks(), _order(rows, facts)
    require_p(facts, checks)
    checks.finish()
    index, values, notices = clean_samples(rows.index, rows.values, order, rows.where, facts.get("snr_db"))
    model = LatticeModel(_stated_p(facts), facts["model"], rows.side or 0, order)
    far_field = FarField(index, values, model, facts.get("epsilon0", rows.epsilon0))
    held = tuple(facts.get("held_center", ORIGIN))
    center = tuple(facts.get("lattice_center") or held)
    if center != held:
        far_field = replace(far_field, values=far_field.measurements.about(np.subtract(center, held)).values)
    if model.kind == "curl" and model.polarization is None:
        far_field = replace(far_field, model=replace(model, polarization=polarization.estimate(far_field)))
    notices += _radial_notices(index / np.maximum(np.linalg.norm(index, axis=1, keepdims=True), 1), values)
    return Dataset(name, far_field, rank=facts.get("rank"), notices=(*rows.notices, *notices), domain=Domain(center))


def _off_lattice(name: str, rows: FreeRows, facts: Facts) -> Dataset:
    present, notices = rows_with_a_field(rows.values)
    kept = slice(None) if present.all() else present
    merged = repeats.merge(rows.directions[kept], rows.wavenumbers[kept], rows.values[kept], facts.get("snr_db"))
    notices += _repeat_notices(merged.verdict, rows.directions[kept], rows.suspicion)
    notices += _radial_notices(merged.measurements.directions, merged.measurements.values)
    notices = rows.notices + notices
    if facts.get("current") == STATIC:
        source, domain = _static(merged.measurements, facts, notices)
    else:
        center = facts.get("center")
        source, domain = (
            SourceModel(PER_FREQUENCY),
            Domain(None if center is None else tuple(center), facts.get("side")),
        )
    return Dataset(
        name,
        merged.measurements,
        rank=facts.get("rank"),
        notices=tuple(notices),
        source=source,
        domain=domain,
        assumptions=(f"{count_of(merged.repeats, 'repeated direction')} merged",) if merged.repeats else (),
    )


def _freed(rows: Rows, facts: Facts) -> FreeRows:
    if rows.side is None:
        raise InputError("lattice indices need the side; give it with --side")
    order = _order(rows, facts)
    index, values, notices = clean_samples(rows.index, rows.values, order, rows.where, facts.get("snr_db"))
    free = lattice_measurements(LatticeOperator(index, rows.side, order, facts.get("epsilon0", rows.epsilon0)), values)
    return FreeRows(free.directions, free.wavenumbers, values, rows.unit, rows.notices + notices)


def assemble(name: str, rows: Rows | FreeRows, facts: Facts) -> Dataset:
    scale_known = rows.scale_known
    if facts["convention"] == "engineering":
        rows = replace(rows, values=rows.values.conj())
    if isinstance(rows, Rows) and facts.get("current") == PER_FREQUENCY:
        rows = _freed(rows, facts)
    dataset = _on_lattice(name, rows, facts) if isinstance(rows, Rows) else _off_lattice(name, rows, facts)
    return replace(
        dataset, snr_db=facts.get("snr_db"), convention=facts["convention"], unit=rows.unit, scale_known=scale_known
    )


def noting_convention(dataset: Dataset, is_stated: bool, program: str = "") -> Dataset:
    """Adds a notice where the default convention is likely to be wrong: for an antenna, or a `program`'s table."""
    if is_stated or not (program or dataset.per_frequency):
        return dataset
    return replace(dataset, notices=(*dataset.notices, conventions.assumed_notice(program)))
