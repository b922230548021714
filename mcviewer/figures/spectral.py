"""Slices of the lattice, and the shells and ranks."""

from typing import Any

import numpy as np

from mcviewer.figures import lines, panels
from mcviewer.figures.sheet import FigureKind, Sheet
from mcviewer.figures.style import DASHES, color_bar, legend
from mcviewer.scene.comparison import PLANES, plane_of
from mcviewer.scene.curves import FLOOR
from mcviewer.scene.lattice.spectra import MODES, Spectrum, SpectrumBuilder, lattice_rows, lattice_scale, lattice_title
from mcviewer.scene.scales import number_text
from mcviewer.solver.errors import InputError
from mcviewer.solver.model import lattice


def _spectra(sheet: Sheet) -> list[Spectrum]:
    found = sheet.shared("spectra", lambda: SpectrumBuilder().build(sheet.dataset, sheet.scene, sheet.view.quantity))
    if not found:
        raise InputError("only a static current that mcviewer made has a spectrum; choose another figure")
    return found


def _shape(sheet: Sheet) -> tuple[int, int, int, bool]:
    spectra, rows = lattice_rows(_spectra(sheet), sheet.scene)
    bands, across = sheet.wrap(len(spectra), panels.NARROWEST, panels.MARGINS)
    return bands * len(rows), across, 2, bands > 1


def spectrum(figure: Any, sheet: Sheet) -> None:
    scene, view = sheet.scene, sheet.view
    spectra, rows = lattice_rows(_spectra(sheet), scene)
    order, axis, scale = lattice.order_of(spectra[0].completed), view.lattice_axis, lattice_scale(spectra, view)
    index, (u, v, _) = min(order, max(-order, view.lattice_index)), PLANES[2 - axis]
    grid, bar = panels.place(figure, *_shape(sheet))
    reach, blank = max(1, int(0.8 * order)), np.full((2 * order + 1,) * 2, np.nan)
    for number, row in enumerate(grid):
        band, place = divmod(number, len(rows))
        name, cubes = list(rows.items())[place]
        for column, axes in enumerate(row, band * len(row)):
            if column >= len(spectra):
                axes.remove()
                continue
            cube = cubes[column]
            image = blank if cube is None else plane_of(cube, axis, index + order)
            panels.show(axes, image, scale, [-order - 0.5, order + 0.5, -order - 0.5, order + 0.5])
            axes.set(xticks=[-reach, 0, reach], yticks=[-reach, 0, reach])
            axes.set_xlabel(MODES[u], labelpad=1)
            if place == 0:
                axes.set_title(
                    f"{spectra[column].layer.title}\n{MODES[axis]} = {number_text(index)}", parse_math=False, pad=3
                )
        row[0].set_ylabel(f"{name}\n{MODES[v]}", labelpad=1)
    color_bar(bar, scale, lattice_title(scene, view))


def _plot_count(sheet: Sheet) -> int:
    return 3 if any(one.ladder is not None for one in _spectra(sheet)) else 2


def shells(figure: Any, sheet: Sheet) -> None:
    by_shell, singular, *ladder = lines.plots(figure, sheet, _plot_count(sheet))
    word, entries = "Error" if sheet.scene.baseline_is_reference else "Difference", {}
    by_shell.set(title=f"{word} by shell, root mean square", xlabel="|ℓ|", yscale="log")
    singular.set(title="Hankel singular values", xlabel="index", yscale="log")
    for one in _spectra(sheet):
        layer, floor = one.layer, FLOOR * (one.shells.max() or 1)
        style = {"color": layer.color, "linestyle": DASHES[layer.variant % len(DASHES)], "markersize": 4}
        marked = {} if one.rank is None else {"marker": "o", "markevery": [one.rank - 1]}
        (entries[layer.title],) = singular.plot(
            np.arange(1, len(one.singular_values) + 1), one.singular_values, **style, **marked
        )
        if one.shell_errors is None:
            (entries[f"the spectrum of {layer.label} itself"],) = by_shell.plot(np.fmax(one.shells, floor), "k:")
        else:
            by_shell.plot(np.fmax(one.shell_errors, floor), **style)
        if one.ladder is not None:
            ranks, errors = one.ladder
            ladder[0].plot(ranks, np.fmax(errors, FLOOR), marker="o", markevery=[int(errors.argmin())], **style)
            ladder[0].set(title="Held-out error of rank auto", xlabel="rank", yscale="log")
    legend(figure, entries)


SPECTRUM = FigureKind(
    spectrum,
    lambda sheet: panels.MARGINS + 1.4 * len(lattice_rows(_spectra(sheet), sheet.scene)[0]),
    lambda sheet: panels.height(sheet.width, *_shape(sheet)),
)
SHELLS = FigureKind(shells, lambda sheet: 7.2, lambda sheet: lines.plots_height(sheet, _plot_count(sheet)))
