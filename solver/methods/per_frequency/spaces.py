"""From the measurements and what is stated of the source, to the problem of the source space that applies."""

from mcviewer.solver.methods.per_frequency import in_box, in_elements, on_wires
from mcviewer.solver.methods.per_frequency.problem import Problem
from mcviewer.solver.model.domain import Domain
from mcviewer.solver.model.elements import Boxes
from mcviewer.solver.model.measurements import Measurements
from mcviewer.solver.model.wires import Wires


def prepare(measurements: Measurements, stated: Domain, snr_db: float | None, seed: int) -> Problem:
    """With `snr_db` None, the noise is found from the data."""
    if isinstance(stated.support, Boxes):
        return in_elements.prepare(measurements, stated, snr_db)
    if isinstance(stated.support, Wires):
        return on_wires.prepare(measurements, stated, snr_db)
    return in_box.prepare(measurements, stated, snr_db, seed)
