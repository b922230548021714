"""The 3D view: what it frames, paints, reads out and films."""

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageSequence
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QToolTip

import mcviewer
from mcviewer.gui.controllers import filming
from mcviewer.scene.view import View
from mcviewer.scene.volume.stage import LOBE_COLOR
from tests.conftest import YAGI_BAND
from tests.gui.driving import open_dataset, page, pixels, press, settle, wait_until

pytestmark = pytest.mark.shared_window


@pytest.fixture(scope="module")
def on_wires():
    return mcviewer.reconstruct(mcviewer.load("yagi", frequencies=YAGI_BAND), "adaptive", support="wires", grid=31)


@pytest.fixture
def yagi(window, on_wires):
    open_dataset(window, on_wires)
    window.document.look(hidden=("reference",))
    return page(window, "3D")


def on_screen(surfaces, point):
    scene, grid = surfaces.document.scene, surfaces.viewports
    renderer = grid.viewports[-1].renderer
    renderer.SetWorldPoint(*(np.subtract(point, scene.center) / scene.side), 1)
    renderer.WorldToDisplay()
    x, y, _ = np.array(renderer.GetDisplayPoint()) / grid.plotter.devicePixelRatioF()
    return QPoint(round(x), round(grid.plotter.height() - y))


def nec_currents(data):
    """The middles of the segments, and NEC's own current in them at the middle frequency."""
    lengths = np.linalg.norm(data.wires[:, 1] - data.wires[:, 0], axis=1)
    true = data.reference.dipoles
    return data.wires.mean(axis=1), np.linalg.norm(true.moments[true.place_of(data.wavenumbers[1])], axis=1) / lengths


def test_the_wires_fill_the_picture_and_are_brightest_at_the_feed(yagi, on_wires):
    picture, (middles, currents) = pixels(yagi.picture()), nec_currents(on_wires)
    places = [on_screen(yagi, point) for point in middles]
    rows = [place.y() for place in places]
    assert min(rows) > 0 and max(rows) < len(picture) and np.ptp(rows) > 0.45 * len(picture)
    strong, weak = (picture[at.y(), at.x()] for at in (places[currents.argmax()], places[currents.argmin()]))
    assert strong[1] > strong[2] + 80 and weak[2] > weak[1] + 25
    assert yagi.bar.isVisible() and yagi.stage.scale.titled(yagi.stage.quantity) == "|I| (A)"


def test_the_pointer_reads_the_current_that_nec_found(yagi, on_wires):
    middles, currents = nec_currents(on_wires)
    segment = currents.argmax() + 2
    QTest.mouseMove(yagi.viewports.plotter, on_screen(yagi, middles[segment]))
    wait_until(lambda: "|I|" in QToolTip.text(), 10)
    assert float(QToolTip.text().split()[2]) == pytest.approx(currents[segment], rel=0.02)
    QToolTip.hideText()


def test_a_turned_camera_is_kept_until_it_is_reset(window, yagi):
    grid, fitted = yagi.viewports, yagi.viewports.numbers
    QTest.mousePress(grid.plotter, Qt.LeftButton, pos=QPoint(200, 100))
    QTest.mouseMove(grid.plotter, QPoint(320, 100))
    QTest.mouseRelease(grid.plotter, Qt.LeftButton, pos=QPoint(320, 100))
    turned = grid.numbers
    window.document.look(lobe=True)
    settle(window)
    assert grid.numbers == pytest.approx(turned) and turned != pytest.approx(fitted)
    window.document.look(lobe=False)
    press(window, Qt.Key.Key_R)
    assert grid.numbers == pytest.approx(fitted)
    assert View.restored({"camera": list(View.camera)}).fit_camera
    assert not View.restored({"camera": list(turned)}).fit_camera


def test_a_view_along_an_axis_has_the_others_across_and_up(window, yagi, on_wires):
    yagi.controls.cameras["From +z"].trigger()
    settle(window)
    start = on_wires.wires[0, 0]
    at, along_x, along_y = (on_screen(yagi, start + step) for step in ((0, 0, 0), (0.1, 0, 0), (0, 0.1, 0)))
    assert along_x.y() == at.y() and along_x.x() > at.x() + 20
    assert along_y.x() == at.x() and along_y.y() < at.y() - 20


def test_only_the_switches_that_apply_are_offered(window, yagi):
    def orange():
        red, green, blue = np.moveaxis(pixels(yagi.picture())[:, :-100], -1, 0)
        return ((red > green + 8) & (green > blue + 8)).sum()

    switches, before = yagi.controls.switches, orange()
    assert {name for name, action in switches.items() if action.isVisible()} == {"geometry", "lobe", "planes"}
    switches["lobe"].trigger()
    settle(window)
    assert orange() > before + 20_000 and yagi.stage.shapes[0][-1].color == LOBE_COLOR


def test_a_frame_changes_colours_alone(window, yagi):
    window.document.look(phase=0.0, quantity="z")
    settle(window)
    mesh, first = yagi.stage.shapes[0][0].mesh, pixels(yagi.picture())
    window.document.look(phase=180.0)
    settle(window)
    assert yagi.stage.shapes[0][0].mesh is mesh and "values" not in vars(window.document.scene.layers[0].samples)
    redness = [picture[..., 0] - picture[..., 2] for picture in (first, pixels(yagi.picture()))]
    assert ((redness[0] * redness[1]) < -(50**2)).sum() > 300


def test_the_crosshair_draws_nothing_again_until_it_cuts_the_surfaces_open(shown):
    surfaces, renders = page(shown, "3D"), []
    whole = pixels(surfaces.picture())
    settle(shown)
    surfaces.viewports.plotter.render_window.AddObserver("StartEvent", lambda *_: renders.append(1))
    shown.document.look(cursor=shown.document.scene.cursor_at([16, 15, 15]))
    settle(shown)
    assert not renders and not surfaces.bar.isVisible()
    values = shown.document.scene.base.values
    shown.document.look(cursor=shown.document.scene.cursor_at(np.unravel_index(values.argmax(), values.shape)[::-1]))
    surfaces.controls.switches["cut_open"].trigger()
    settle(shown)

    def greens(picture):
        return (picture[:, :300, 1] > picture[:, :300, ::2].max(axis=-1) + 40)[:300].sum()

    assert greens(whole) < 20 and greens(pixels(surfaces.picture())) > 300 and surfaces.bar.isVisible()


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("command", "name"), [("A turntable of the 3D view", "a.mp4"), ("The phase animation", "a.gif")]
)
def test_a_movie_is_saved_and_the_view_put_back(window, yagi, tmp_path, monkeypatch, command, name):
    path, view, camera = tmp_path / name, window.document.view, yagi.viewports.numbers
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(path), ""))
    monkeypatch.setattr(filming, "TURNTABLE_FRAMES", 5)
    monkeypatch.setattr(filming, "CYCLE_FRAMES", 5)
    window.commands[command].trigger()
    assert not path.exists()
    wait_until(path.exists, 60)
    settle(window)
    if name.endswith("gif"):
        with Image.open(path) as movie:
            frames = [np.asarray(frame.convert("RGB"), int).ravel() for frame in ImageSequence.Iterator(movie)]
    else:
        frames = [np.frombuffer(frame, np.uint8).astype(int) for frame in list(imageio_ffmpeg.read_frames(path))[1:]]
    assert len(frames) == 5 and (np.abs(np.diff(frames, axis=0)) > 40).sum(axis=1).min() > 300
    assert window.document.view == view and yagi.viewports.numbers == pytest.approx(camera)


def test_a_cancelled_movie_leaves_no_file(window, yagi, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(tmp_path / "a.gif"), ""))
    view = window.document.view
    window.commands["The phase animation"].trigger()
    wait_until(lambda: window.document.view.phase > 0)
    QTest.keyClick(window.findChild(filming.Filming), Qt.Key.Key_Escape)
    settle(window)
    assert window.document.view == view and not list(tmp_path.glob("*.gif*"))
