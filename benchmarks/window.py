"""The window beside bare scripts that do the least that the same picture takes. It needs a display."""

import gc
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtTest import QTest

import mcviewer
from benchmarks.common import print_table, timings
from mcviewer import resources
from mcviewer.gui.app import application
from mcviewer.gui.window import MainWindow
from tests.gui.driving import open_dataset, page, settle, spot

SIZE = 1366, 738

OUR_START = """
import os, sys
from mcviewer.cli.main import main
from mcviewer.gui.views.welcome import Welcome
Welcome.paintEvent = lambda *_: os._exit(0)
main([])
"""
BARE_START = """
import os
from PySide6.QtWidgets import QApplication
import pyqtgraph, superqt
from pyvistaqt import QtInteractor
app = QApplication([])
view = QtInteractor()
view.show()
app.processEvents()
os._exit(0)
"""


def bare_slices(volumes: list[np.ndarray], size: Any) -> Any:
    import pyqtgraph as pg

    view = pg.GraphicsLayoutWidget()
    view.resize(size)
    table, images = pg.colormap.get("viridis").getLookupTable(nPts=256), []
    for axis in range(3):
        for column, volume in enumerate(volumes):
            images.append((pg.ImageItem(axisOrder="row-major", lut=table), volume, axis))
            view.addViewBox(axis, column, lockAspect=True).addItem(images[-1][0])
    view.show()
    indices = cycle(range(30, 70))

    def step() -> None:
        index = next(indices)
        for image, volume, axis in images:
            image.setImage(volume[(slice(None),) * axis + (index,)], levels=(0, 3))
        application().processEvents()

    return view, step


def crosshair(window: Any, title: str = "Slices") -> tuple[float, float]:
    page(window, title)
    grid = window.workspace.pages["Slices"].grid
    view, bare = bare_slices([layer.values for layer in window.document.scene.layers], grid.size())
    view.move(0, SIZE[1])
    places = cycle(np.linspace(-0.3, 0.3, 31))

    def drag() -> None:
        at = next(places)
        QTest.mouseMove(grid.viewport(), spot(grid, 0, at, -at))
        assert abs(window.document.view.cursor[0] - at) < 0.02
        application().processEvents()

    # pyqtgraph drops mouse moves that come faster than its rate limit.
    import pyqtgraph as pg

    pg.setConfigOption("mouseRateLimit", 0)
    QTest.mousePress(grid.viewport(), Qt.MouseButton.LeftButton, pos=spot(grid, 0, 0, 0))
    seconds = timings({"ours": drag, "bare": bare}, 120)
    QTest.mouseRelease(grid.viewport(), Qt.MouseButton.LeftButton)
    view.close()
    return seconds["ours"], seconds["bare"]


def iso_level(window: Any) -> tuple[float, float]:
    from pyvistaqt import QtInteractor

    from mcviewer.gui.render3d.geometry import image_of
    from mcviewer.scene.volume.vectors import OPACITIES

    surfaces, scene = page(window, "3D"), window.document.scene
    plotter = QtInteractor(shape=(2, 3), auto_update=False, multi_samples=0)
    plotter.theme.allow_empty_mesh = True
    plotter.resize(surfaces.viewports.plotter.size())
    images, actors = [image_of(layer.values) for layer in scene.layers], []
    contour = {"method": "flying_edges", "compute_normals": True, "compute_scalars": False}
    for place, image in enumerate(images):
        plotter.subplot(*divmod(place, 3))
        for level, opacity in zip((0.55, 0.2), OPACITIES[::-1], strict=True):
            actor = plotter.add_mesh(image.contour([level * scene.peak], **contour), opacity=opacity)
        actors.append(actor)
        plotter.camera_position = np.reshape(surfaces.viewports.numbers, (3, 3)).tolist()
    plotter.show()
    ours_levels, bare_levels = cycle(range(12, 30)), cycle(range(12, 30))

    def ours() -> None:
        surfaces.slider.setValue((next(ours_levels), 55))
        while window.busy:
            application().processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        application().processEvents()

    def bare() -> None:
        level = next(bare_levels) / 100 * scene.peak
        for image, actor in zip(images, actors, strict=True):
            actor.mapper.dataset = image.contour([level], **contour)
        plotter.render()
        application().processEvents()

    seconds = timings({"ours": ours, "bare": bare}, 25)
    plotter.close()
    return seconds["ours"], seconds["bare"]


def slice_repaint(window: Any) -> float:
    page(window, "Slices")
    depths = cycle(np.linspace(-0.2, 0.2, 21))

    def repaint() -> None:
        window.document.look(cursor=(float(next(depths)),) * 3)
        application().processEvents()

    return timings({"repaint": repaint}, 40)["repaint"]


def waits_while_solving(window: Any) -> Iterator[list[str]]:
    """How long an event that comes at a random moment waits."""
    for name in "J2", "yagi", "horn":
        window.document.mark_saved(window.document.dataset)
        open_dataset(window, mcviewer.load(name))
        window.setup.change(rate=0.3 if name == "J2" else 1.0)
        ticks: list[float] = []
        timer, loop = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer), QEventLoop()
        timer.timeout.connect(lambda ticks=ticks: ticks.append(time.perf_counter()))
        timer.start()
        window.solver.ended.connect(loop.quit)
        window.run()
        loop.exec()
        timer.stop()
        settle(window)
        yield [name, f"{1e3 * _delay(ticks):.0f} ms", f"{1e3 * np.diff(ticks).max():.0f} ms"]


def delay_while_changing(window: Any, title: str, changes: list[dict[str, Any]]) -> tuple[float, float]:
    """How long an event waits while a view follows some changes, and how long it takes to follow one."""
    page(window, title)
    ticks, steps = [], cycle(changes)

    def change() -> None:
        window.document.look(**next(steps))
        while window.busy:
            application().processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        application().processEvents()

    timer = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    seconds = timings({"change": change}, 30)["change"]
    timer.stop()
    return _delay(ticks), seconds


def _delay(ticks: list[float]) -> float:
    """The 99th percentile of the wait for the next tick."""
    arrivals = np.arange(ticks[0], ticks[-1], 0.001)
    return float(np.percentile(np.take(ticks, np.searchsorted(ticks, arrivals)) - arrivals, 99))


def antenna_rows(window: Any) -> Iterator[list[str]]:
    """On the example array. Each delay is set against one repaint of its slices."""
    solved = mcviewer.reconstruct("array", "adaptive", rate=0.3)
    solved = mcviewer.reconstruct(
        solved, rate=0.3, elements=str(Path(resources.__file__).parent / "array-elements.csv")
    )
    window.document.mark_saved(window.document.dataset)
    open_dataset(window, solved)
    assert window.document.dataset is solved
    repaint = slice_repaint(window)
    shares = np.linspace(0.1, 0.9, 7).tolist()
    parts = [{"pattern_part": part} for part in ("co", "cross", "total")]
    for name, title, changes in (
        ("animating the phase", "Slices", [{"phase": 360 * share} for share in shares]),
        ("changing the pattern's map", "Pattern", parts),
        ("changing its cuts", "Pattern", [part | {"pattern_form": "cuts"} for part in parts]),
        ("changing its lobe", "Pattern", [part | {"pattern_form": "lobe"} for part in parts]),
        (
            "dragging a region",
            "Pattern",
            [{"pattern_form": "map", "switching_off": True, "off_box": (-2, x, -2, 2, -2, 2)} for x in shares],
        ),
        ("moving the near field's plane", "Near field", [{"near_place": z, "near_auto": False} for z in shares]),
        ("changing the elements' result", "Elements", [{"subject": label} for label in list(solved.results)[1:]]),
    ):
        delay, seconds = delay_while_changing(window, title, changes)
        yield [name, f"{1e3 * seconds:.0f} ms", f"{1e3 * delay:.0f} ms", f"{delay / repaint:.2f}"]


def rounds(window: Any) -> str:
    process, marks = psutil.Process(), {}
    window.workspace.show_page("Slices")
    for number in range(1, 101):
        window.document.mark_saved(window.document.dataset)
        window.opener.open("meep-a")
        settle(window)
        window.document.look(beside="3D")
        window.setup.change(rate=0.5, rank=24)
        for name, box in window.setup.method_boxes.items():
            box.setChecked(name in ("zero-fill", "mc-hankel"))
        window.run()
        settle(window)
        window.document.remove(list(window.document.dataset.results))
        settle(window)
        if number in (10, 50, 100):
            gc.collect()
            marks[number] = f"{process.memory_info().rss / 1e6:.0f} MB and {process.num_threads()} threads"
    return "; ".join(f"after {number}, {text}" for number, text in marks.items())


def rows(window: Any) -> Iterator[list[str]]:
    def row(name: str, ours: float, bare: float, against: str) -> list[str]:
        return [name, f"{1e3 * ours:.0f} ms", f"{1e3 * bare:.0f} ms, {against}", f"{ours / bare:.2f}"]

    yield row("dragging the crosshair", *crosshair(window), "bare pyqtgraph")
    yield row("the same in the Overview", *crosshair(window, "Overview"), "bare pyqtgraph")
    yield row("changing an iso-level", *iso_level(window), "bare PyVista")
    yield row("dragging the crosshair, 3D tab open but hidden", *crosshair(window), "bare pyqtgraph")
    starts = {
        name: partial(subprocess.run, [sys.executable, "-c", code], check=True)
        for name, code in (("ours", OUR_START), ("bare", BARE_START))
    }
    yield row("start to first window", *timings(starts, 5).values(), "bare QtInteractor")


def main() -> None:
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        command = [
            "xvfb-run",
            "-a",
            "-s",
            "-screen 0 1920x1600x24",
            sys.executable,
            "-c",
            f"import {__name__} as w; w.main()",
        ]
        print(subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout)
        return
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        application()
        window = MainWindow()
        window.setGeometry(0, 0, *SIZE)
        window.show()
        open_dataset(window, mcviewer.reconstruct("J2", rate=0.3))
        print_table(["", "mcviewer", "against", "ratio"], rows(window))
        print_table(["solving, in the Overview", "99th-percentile wait", "longest wait"], waits_while_solving(window))
        print_table(["", "one change", "99th-percentile delay", "over one slice repaint"], antenna_rows(window))
        print(f"Rounds of open, run and remove: {rounds(window)}.")
        window.abandon()
