"""A result's figures at each frequency. They are worked out from its current when first asked for, and kept."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from mcviewer.data.currents import Current
from mcviewer.data.dataset import Dataset, Result
from mcviewer.pipeline.derived.pattern import sight_at
from mcviewer.pipeline.derived.scan import measured_axes
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError
from mcviewer.solver.model.dipoles import Dipoles
from mcviewer.solver.scoring.beam import Beam, beam_of

_BEAMS: WeakKeyDictionary[Current, dict[int, Beam]] = WeakKeyDictionary()


def antenna_of(result: Result | None) -> Dipoles:
    if result is None:
        raise InputError("an antenna's figures are those of a result; reconstruct first")
    if result.field.dipoles is None:
        raise InputError(f"only a per-frequency current has an antenna's figures, and {result.label} is none")
    return result.field.dipoles


def beam_at(dataset: Dataset, result: Result, place: int) -> Beam:
    """At one place among the result's own frequencies."""
    dipoles, kept = antenna_of(result).at([place]), _BEAMS.setdefault(result.field, {})
    if place not in kept:
        with one_blas_thread():
            kept[place] = beam_of(dipoles, sight_at(dataset, result, float(dipoles.wavenumbers[0])))
        if len(measured_axes(dataset)) == 1:
            # The component that was not measured could make the polarization anything.
            kept[place] = replace(kept[place], axial_ratio_db=None, cross_polar_db=None, polarization=None)
    return kept[place]


def beams_of(dataset: Dataset, result: Result | None) -> list[Beam]:
    count = len(antenna_of(result).wavenumbers)
    assert result is not None
    return [beam_at(dataset, result, place) for place in range(count)]
