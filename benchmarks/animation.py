"""A frame of the 3D view's phase animation, beside bare PyVista that gives the same meshes new scalars."""

import tempfile
from itertools import cycle
from typing import Any

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings

import mcviewer
from benchmarks.common import print_table, timings
from mcviewer.gui.app import application
from mcviewer.gui.window import MainWindow
from tests.gui.driving import open_dataset, page, settle

SIZE, FRAMES = (1366, 738), 60


def frame_times(window: Any) -> dict[str, float]:
    import pyvista as pv
    from pyvistaqt import QtInteractor

    from mcviewer.gui.render3d.actors import polydata_of

    surfaces = page(window, "3D")
    window.document.look(phase=0.0)
    settle(window)
    layers, painted = surfaces.stage.shapes, []
    plotter = QtInteractor(shape=(1, len(layers)), auto_update=False, multi_samples=0)
    plotter.resize(surfaces.viewports.plotter.size())
    for place, shapes in enumerate(layers):
        plotter.subplot(0, place)
        for shape in (shape for shape in shapes if len(shape.mesh.faces)):
            mesh = pv.wrap(polydata_of(shape.mesh))
            if shape.colors is None:
                plotter.add_mesh(mesh, color=shape.color, opacity=shape.opacity)
            else:
                mesh["values"] = shape.values
                plotter.add_mesh(mesh, scalars="values")
                painted.append((mesh, shape.values.copy()))
        plotter.camera_position = np.reshape(surfaces.viewports.numbers, (3, 3)).tolist()
    plotter.show()
    our_phases, bare_phases = cycle(range(7, 360, 7)), cycle(range(7, 360, 7))

    def ours() -> None:
        window.document.look(phase=float(next(our_phases)))
        while window.busy:
            application().processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        application().processEvents()

    def bare() -> None:
        factor = abs(np.cos(np.radians(next(bare_phases))))
        for mesh, values in painted:
            mesh["values"][:] = factor * values
        plotter.render()
        application().processEvents()

    seconds = timings({"ours": ours, "bare": bare}, FRAMES)
    plotter.close()
    return seconds


def main() -> None:
    cases = {
        "Yagi, on its wires": mcviewer.reconstruct("yagi", "adaptive", support="wires"),
        "Yagi, in a cube, with its veil": mcviewer.reconstruct("yagi", "adaptive"),
        "horn, on a sheet": mcviewer.reconstruct("horn", "adaptive"),
    }
    application()
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window, rows = MainWindow(), []
        window.resize(*SIZE)
        window.show()
        for name, dataset in cases.items():
            window.document.mark_saved(window.document.dataset)
            open_dataset(window, dataset)
            ours, bare = frame_times(window).values()
            rows.append((name, f"{1 / ours:.0f}", f"{1 / bare:.0f}", f"{bare / ours:.2f}"))
        window.abandon()
    print_table(("current", "frames a second", "bare PyVista", "ratio"), rows)
