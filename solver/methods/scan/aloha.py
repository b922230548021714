"""aloha on a scan: Hankel completion that only puts the data back."""

from collections.abc import Iterator
from dataclasses import replace

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.scan.completion import complete
from mcviewer.solver.methods.scan.gapped import GappedScan


def solve(scan: GappedScan, parameters: Parameters) -> Iterator[Iterate]:
    return complete(scan, replace(parameters, gamma=0.0, alpha=None))
