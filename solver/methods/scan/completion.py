"""What aloha and mc-hankel share on a scan. docs/reference/antenna-methods.md has the method.

A compact aperture radiates a beam of few plane waves, so the lift of its field has low rank. Close to a large array
it has not. A hole wider than the patch is filled poorly, and a frequency with no points is not filled at all.
"""

from collections.abc import Iterator
from dataclasses import replace

from mcviewer.solver.methods.iterate import Iterate
from mcviewer.solver.methods.parameters import Parameters
from mcviewer.solver.methods.scan.band import Band, bands
from mcviewer.solver.methods.scan.gapped import GappedScan
from mcviewer.solver.methods.scan.search import search


def complete(scan: GappedScan, parameters: Parameters) -> Iterator[Iterate]:
    """One band is in memory at a time. That of the middle frequency comes first, and gives the curves."""
    values, is_seen = scan.arrays()
    choice, details = yield from search(scan, values, is_seen, parameters)
    runs, total, completed = bands(len(values)), parameters.iterations, values.copy()
    first = next(places for places in runs if scan.middle < places.stop)
    others = [places for places in runs if places != first]

    shown = Band(scan, first, values[first], is_seen[first], parameters)
    for number in shown.run(choice):
        completed[first] = shown.values()
        if number < total:
            yield scan.iterate(completed, number, total, details=details, curves=shown.curves)
    last_curves = shown.curves()
    del shown

    waiting = scan.iterate(completed, 0, len(others) * total, stage="filling the scan's gaps", details=details)
    for done, places in enumerate(others):
        band = Band(scan, places, values[places], is_seen[places], parameters)
        for number in band.run(choice):
            yield replace(waiting, number=done * total + number)
        completed[places] = band.values()
    yield from scan.explain(completed, scan.iterate(completed, total, total, details=details, curves=last_curves.copy))
