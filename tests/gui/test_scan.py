from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from mcviewer.data.import_options import ImportOptions
from mcviewer.gui.dialogs.questions import QuestionDialog
from tests.apertures import planar, with_zero_fill
from tests.gui.driving import click, only, open_dataset, page, pixels, settle, shade, wait_until
from tests.pipeline.test_meshes import sphere_table

pytestmark = pytest.mark.shared_window


def test_a_scan_opens_after_a_far_field(shown):
    assert "Scan" not in shown.workspace.offered
    open_dataset(shown, with_zero_fill(planar()))
    assert shown.commands["Run"].isEnabled() and shown.quantity.kind.isHidden()
    assert "|M|" in page(shown, "Slices").grid.bar_title.full_text

    scan = page(shown, "Scan")
    picture = pixels(scan.board)
    colors = {
        diagram.title.rstrip("*"): picture[tuple((corner + size * (11.5 / 21, 8.5 / 21)).astype(int)[::-1])]
        for diagram, corner, size in scan.board.places
    }
    for title, level in ("Measured", 1), ("adaptive", 1), ("zero-fill", 0), ("Residual 100.0%", 1):
        assert np.abs(colors[title] - shade("viridis", level)).max() < 4
    scan.component.setCurrentIndex(1)
    settle(shown)
    assert scan.scene.component == "Ey"
    assert "within 45 degrees" in page(shown, "Pattern").scene.board.note
    plane = page(shown, "Near field").plane
    assert plane.axis == 2 and plane.place > 0 and plane.fields.trusted.all()


def test_the_user_switches_between_the_kinds(window):
    open_dataset(window, planar(electric=1e-7))
    slices = page(window, "Slices")
    before = pixels(slices.grid)
    assert "A/m²" in slices.grid.bar_title.full_text
    window.quantity.kind.setCurrentIndex(1)
    settle(window)
    assert slices.grid.bar_title.full_text == "|M| (V/m²)" and (pixels(slices.grid) != before).mean() > 0.02
    window.setup.controls["sources"].setCurrentIndex(3)
    assert window.setup.settings.sources == "both"


def test_thinning_a_scan_offers_the_papers_methods_and_draws_their_error(window):
    dataset = with_zero_fill(planar())
    history = {"iteration": np.array([1, 2]), "scan_error": np.array([0.5, 0.1])}
    open_dataset(window, dataset.with_results([replace(dataset.results["zero-fill"], history=history)]))
    assert window.setup.methods() == ["min-norm", "adaptive"] and window.setup.controls["patch"].value() == 5
    window.setup.controls["rate"].setValue(50)
    assert window.setup.methods() == ["zero-fill", "min-norm", "aloha", "mc-hankel", "adaptive"]
    plots = page(window, "Curves").plots
    assert [name for name, plot in plots.items() if plot.isVisible()] == ["scan_error"]


def test_a_dish_is_painted_on_its_meshes_and_a_part_switches_off(window):
    window.opener.open("dish")
    settle(window)
    assert window.setup.cube.lines["support"].text() == "dish-reflector.stl; dish-feed.stl"
    only(window, "adaptive")
    window.setup.change(grid=41)
    click(window.run_panel.run)
    wait_until(lambda: window.document.dataset.results and not window.solver.running)
    space = page(window, "3D")
    assert space.stage.scale.unit == "dB" and len(space.stage.shapes[0][0].mesh.faces) > 800
    picture = pixels(space.picture())
    assert (picture[..., 1] > picture[..., 2] + 40).mean() > 0.03
    pattern = page(window, "Pattern")
    click(pattern.switch, QPoint(8, pattern.switch.height() // 2))
    pattern.off_part.setCurrentIndex(pattern.off_part.findText("dish-feed"))
    settle(window)
    assert [diagram.title for diagram in pattern.scene.board.groups[0]] == ["Whole", "Without dish-feed"]


def test_a_table_inside_the_far_field_distance_is_asked_about(window, tmp_path):
    window.opener.open(str(sphere_table(tmp_path / "a.csv", 4)), options=ImportOptions(convention="engineering"))
    wait_until(lambda: window.findChildren(QuestionDialog))
    click(window.findChildren(QuestionDialog)[0].ok)
    wait_until(lambda: window.document.dataset is not None)
    assert window.document.dataset.scan is not None
