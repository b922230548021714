"""zero-fill on a scan: the field in the gaps is 0."""

from collections.abc import Iterator

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.scan.band import Band, bands
from mcviewer.solver.methods.scan.gapped import GappedScan


def solve(scan: GappedScan, parameters: Parameters) -> Iterator[Iterate]:
    values, is_seen = scan.arrays()
    places = next(places for places in bands(len(values)) if scan.middle < places.stop)
    band = Band(scan, places, values[places], is_seen[places], parameters)
    # A prior that was learnt would take the gaps for noise, and so do the completing.
    return scan.explain(values, scan.iterate(values, 1, 1, curves=band.curves), learns=False)
