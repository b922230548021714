"""The ground in the window."""

import pytest
from matplotlib.image import imread
from PySide6.QtTest import QTest

import mcviewer
from tests.grounds import SOIL, opened, printout, with_true_result
from tests.gui.driving import click, message, open_dataset, page, pixels, settle

pytestmark = pytest.mark.shared_window


def test_a_ground_is_chosen_for_one_dataset_and_only_where_it_can_apply(window, solved):
    form = window.setup.ground
    open_dataset(window, mcviewer.load("sloper"))
    assert form.kind.isVisible() and not form.constants.isVisible()
    form.kind.setCurrentText("lossy")
    assert form.constants.isVisible() and window.setup.settings.ground == "13, 0.005"
    form.constants.selectAll()
    QTest.keyClicks(form.constants, "5 wet")
    click(window.run_panel.run)
    assert "not '5 wet'" in message(window)
    form.kind.setCurrentText("perfect")
    assert window.setup.settings.ground == "perfect" and not form.constants.isVisible()
    for dataset in mcviewer.load("yagi"), solved:
        open_dataset(window, dataset)
        assert window.setup.settings.ground is None and not form.kind.isVisible()
    assert "wet" not in form.constants.text()


def test_the_ground_is_drawn_until_it_is_switched_off(window, tmp_path):
    open_dataset(window, with_true_result(opened(tmp_path, printout(SOIL))))
    surfaces = page(window, "3D")

    def green():
        window.document.look(body="none")
        settle(window)
        picture = pixels(surfaces.picture())
        return (picture[..., 1] > picture[..., ::2].max(axis=-1) + 5).mean()

    assert green() > 0.02
    mcviewer.export(window.document.dataset, tmp_path / "a.png", what="isosurfaces", size=(600, 400))
    printed = imread(tmp_path / "a.png")
    assert (printed[..., 1] > printed[..., :3:2].max(axis=-1) + 0.02).mean() > 0.04
    surfaces.controls.switches["ground"].trigger()
    assert green() < 0.002
