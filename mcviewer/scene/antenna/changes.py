"""A unit beside a good one: both on one scale, the map of their difference, and the table of the changes."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Dataset, Result
from mcviewer.data.units import frequency_text, point_text, ruler_for
from mcviewer.scene.antenna.flat_maps import flat_map
from mcviewer.scene.diagrams import Board, Mark, text
from mcviewer.scene.scales import ERROR_COLORMAP, Scale
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.blas import one_blas_thread
from mcviewer.solver.errors import InputError

HEADINGS = "", "Where", "Part", "Change", "Deviations", "At"
POINTS, MOST_MARKED, MARK_COLOR = 81, 6, "#35D0FF"
# The scale of the difference reaches at least so many deviations, so that noise stays dark.
LEAST_TOP = 10.0


def compared_result(dataset: Dataset, view: View) -> Result | None:
    return subject_of(dataset.with_results(r for r in dataset.results.values() if r.comparison is not None), view)


def table(result: Result, unit: str) -> list[list[str]]:
    size = result.details.get("side", 1.0)
    return [
        [
            str(number),
            point_text(row["position"], unit, size),
            row["name"] or "",
            row["change"],
            f"{row['deviations']:.0f}",
            row["frequency"],
        ]
        for number, row in enumerate(result.changes or [], 1)
    ]


def verdict(result: Result) -> str:
    texts = [*result.details.get("notes", ()), *result.details.get("warnings", ())]
    return " ".join(one for one in texts if " against " in one or one.startswith("The two units"))


@one_blas_thread()
def changes_board(dataset: Dataset, view: View) -> Board:
    """Each map is the largest value along the axis in which the good unit is thinnest."""
    if (result := compared_result(dataset, view)) is None or (comparison := result.comparison) is None:
        raise InputError("no result was compared with a good unit; give one, and reconstruct")
    good, own = comparison.good, result.field
    assert isinstance(own, DipoleCurrent)
    wavenumber = float(good.dipoles.wavenumbers[good.dipoles.place_of(dataset.wavenumber_at(view.frequency_place))])
    grid = dataset.grid([good, own], POINTS, int(np.abs(dataset.wavenumbers - wavenumber).argmin()), view.blur)
    weights = np.sum(np.abs(good.dipoles.stacked()).astype(float) ** 2, axis=(0, 2)) + 1e-300
    axis = 2 - int(np.diag(np.cov(good.dipoles.points.T, aweights=weights, bias=True))[::-1].argmin())
    within, (factor, unit) = [one for one in range(3) if one != axis], ruler_for(grid.cube.side, dataset.unit)
    lines = np.array([grid.axis(one) for one in within])
    ends, names = factor * lines[:, [0, -1]], ["xyz"[one] for one in within]
    titles = f"{names[0]} ({unit})" if unit else names[0], names[1]

    marks = []
    for number, row in enumerate((result.changes or [])[:MOST_MARKED], 1):
        x, y = (np.take(row["position"], within) - lines[:, 0]) / grid.cube.side
        ring = (x, 1 - y) + 0.035 * np.exp(1j * np.linspace(0, 2 * np.pi, 25))[:, None].view(float)
        marks += [Mark("line", ring, MARK_COLOR), text(x + 0.025, 0.975 - y, str(number), (1, -1), MARK_COLOR)]
    pictures = [one.magnitude(replace(grid, kind=one.kinds[0]), np.float32).max(axis=2 - axis) for one in (good, own)]
    peak, scale = max(one.max() for one in pictures) or 1, Scale(0, 100, view.colormap, unit="%")
    units = [
        flat_map(title, 100 * picture / peak, scale, ends, titles, marks)
        for title, picture in zip(("The good unit", "This unit"), pictures, strict=True)
    ]
    gaps = cdist(np.dstack(np.meshgrid(*lines)).reshape(-1, 2), comparison.places[:, within], "sqeuclidean")
    deviations = (comparison.deviations * np.exp(-0.25 * gaps / grid.blur**2)).max(axis=1).reshape(POINTS, POINTS)
    scale = Scale(0, max(float(comparison.deviations.max()), LEAST_TOP), ERROR_COLORMAP, unit="σ")
    difference = flat_map("The difference", deviations, scale, ends, titles, marks)
    heading = f"{result.label}: the current at {frequency_text(wavenumber, dataset.unit)}, seen along {'xyz'[axis]}"
    return Board(heading, [[*units, difference]], None, {}, verdict(result))
