"""mc-hankel on a scan: Hankel completion, drawn at each step to the fields that the source can radiate."""

from collections.abc import Iterator
from dataclasses import replace

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.mc_hankel import data_weight
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.scan.completion import complete
from mcviewer.solver.methods.scan.gapped import GappedScan


def solve(scan: GappedScan, parameters: Parameters) -> Iterator[Iterate]:
    alpha = data_weight(scan.snr_db) if parameters.alpha is None else parameters.alpha
    return complete(scan, replace(parameters, alpha=alpha))
