"""An antenna that nec2c solves, as a dataset whose reference is NEC's own current."""

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset
from mcviewer.solver.model.source_model import PER_FREQUENCY, SourceModel
from tests import nec


def antenna_dataset(antenna, theta=180.0):
    solution = nec.solve(antenna, theta=(0.0, theta))
    reference = DipoleCurrent.of(solution.truth)
    return Dataset("antenna", solution.measurements, reference, unit="m", source=SourceModel(PER_FREQUENCY))
