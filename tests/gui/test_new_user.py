"""What a newcomer meets: one dataset after another, Run pressed twice, a small screen."""

import os
import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QComboBox,
    QLabel,
    QLineEdit,
    QScrollArea,
    QTabBar,
    QWidget,
)

from mcviewer.data.currents import SpectralCurrent
from mcviewer.data.examples import resource
from mcviewer.data.settings import Settings
from mcviewer.data.uncertainty import Uncertainty
from mcviewer.gui.window import MainWindow
from mcviewer.solver.methods import zero_fill
from tests.gui.driving import click, message, only, open_dataset, page, pixels, select, settle, wait_until
from tests.support import LATTICE_METHODS, lopsided


def reading(widget):
    if isinstance(widget, QAbstractButton):
        return widget.text(), widget.isChecked()
    if isinstance(widget, QLineEdit):
        return widget.text(), widget.placeholderText()
    if isinstance(widget, QComboBox):
        return widget.currentText(), widget.count()
    if isinstance(widget, QAbstractSlider):
        return widget.value(), widget.maximum()
    if isinstance(widget, QTabBar):
        return widget.tabText(widget.currentIndex())
    return widget.text() if isinstance(widget, QLabel) else None


def everything_on_show(window):
    """On every page, and on every tab of the side column."""

    def now():
        widgets = (one for one in window.findChildren(QWidget) if one.isVisible() and reading(one) is not None)
        return Counter(f"{type(one).__name__} {reading(one)} {one.isEnabled()}" for one in widgets)

    found = {"at first": now(), "state": Counter([window.statusBar().currentMessage(), window.document.view])}
    window.setup.more.click()
    window.setup.facts.fold.click()
    window.setup.noisy.click()
    for place in reversed(range(window.side.count())):
        window.side.setCurrentIndex(place)
        settle(window)
        found[window.side.tabText(place)] = now()
    for title in window.workspace.offered:
        page(window, title)
        found[title] = now()
    return found


@pytest.mark.sweep
@pytest.mark.parametrize("antenna_first", [False, True])
def test_nothing_of_one_dataset_is_left_in_the_next(window, solved, solved_yagi, antenna_first):
    first, second = (solved_yagi, solved) if antenna_first else (solved, solved_yagi)
    second = replace(second, results={}, reference=None)
    window.setup.preset(Settings(seed=5), ["aloha", "adaptive"])
    open_dataset(window, replace(first, notices=("Of the first.",)))
    for title in window.workspace.offered:
        page(window, title)
    only(window, "aloha", "mc-hankel")
    window.setup.change(add_noise=33.0, snr=21.0, rate=0.4, held_out=True)
    window.setup.more.click()
    window.document.look(cursor=(0.2, -0.1, 0.3), difference=True, log=True, frequency=0, blur=0.3, page="Slices")
    select(window, "adaptive")
    window.results.replay.slider.setValue(0)
    settle(window)
    open_dataset(window, second)
    assert window.setup.methods() == (LATTICE_METHODS if antenna_first else ["min-norm", "adaptive"])
    used = everything_on_show(window)

    fresh = MainWindow()
    try:
        fresh.resize(window.size())
        fresh.show()
        open_dataset(fresh, second)
        expected = everything_on_show(fresh)
    finally:
        fresh.abandon()
        fresh.deleteLater()
    assert used.keys() == expected.keys()
    assert not [(name, stale) for name in used for stale in used[name] - expected[name]]
    assert used == expected


def test_run_repeats_nothing_and_a_change_asks_for_it(shown):
    document, panel = shown.document, shown.run_panel
    before = document.dataset
    document.look(hidden=("aloha",))
    click(panel.run)
    assert not shown.solver.running and document.dataset is before and not document.view.hidden
    assert "Not run again" in shown.statusBar().currentMessage() and "Nothing new" in panel.text.text()

    only(shown, "zero-fill", "aloha")
    shown.setup.controls["iterations"].setValue(2)
    settle(shown)
    assert panel.text.text() == "The settings have changed. Press Run." and panel.text.lines() == [panel.text.text()]
    red, _, blue = np.median(pixels(panel.run), axis=(0, 1))
    assert blue > red + 100
    click(panel.run)
    settle(shown)
    assert list(document.dataset.results) == [*LATTICE_METHODS, "aloha, iterations 2"]
    assert "Press Run" not in panel.text.text()


def test_a_stopped_result_or_one_without_a_figure_that_is_asked_for_is_no_twin(window, solved):
    result = solved.results["zero-fill"]
    open_dataset(window, solved.with_results([replace(result, details={"stopped": "iteration 1 of 2"})]))
    assert not window.solver.twins(window.setup.settings, ["zero-fill"])
    open_dataset(window, solved)
    assert window.solver.twins(window.setup.settings, ["zero-fill"]) == {"zero-fill": result}
    assert not window.solver.twins(replace(window.setup.settings, held_out=True), ["zero-fill"])


def test_a_deck_that_was_edited_is_run_again(window, solved_yagi, tmp_path):
    deck = tmp_path / "wires.nec"
    deck.write_bytes(resource("yagi.nec").read_bytes())
    open_dataset(window, replace(solved_yagi, results={}, reference=None))
    only(window, "adaptive")
    window.setup.change(support=str(deck), rate=0.1, grid=11)
    click(window.run_panel.run)
    settle(window)
    assert window.solver.twins(window.setup.settings, ["adaptive"])
    os.utime(deck, (1, 1))
    assert not window.solver.twins(window.setup.settings, ["adaptive"])


def test_the_clock_runs_while_a_method_is_silent(window, monkeypatch):
    release, solve = threading.Event(), zero_fill.solve

    def silent(*given):
        release.wait(60)
        yield from solve(*given)

    monkeypatch.setattr(zero_fill, "solve", silent)
    open_dataset(window, lopsided())
    only(window, "zero-fill")
    panel = window.run_panel
    click(panel.run)
    try:
        wait_until(lambda: panel.text.text() == "zero-fill: starting", 30)
        before = panel.clock.text()
        wait_until(lambda: panel.clock.text() != before, 30)
        assert panel.clock.isVisible() and panel.stop.isVisible()
    finally:
        release.set()
    settle(window)
    assert panel.text.text().startswith("Done in") and not panel.stop.isVisible()


def test_a_copied_picture_has_no_stars(shown):
    metrics = page(shown, "Metrics")
    plain = pixels(metrics.picture())
    shown.setup.change(seed=99)
    settle(shown)
    assert not np.array_equal(pixels(metrics.picture()), plain)
    shown.exports.copy(metrics)
    settle(shown)
    assert np.array_equal(pixels(QGuiApplication.clipboard().image()), plain)
    assert shown.document.scene.layers[-1].title == "adaptive*"


@pytest.mark.sweep
@pytest.mark.parametrize(("factor", "title"), [(0.8, "adaptive"), (1.2, "adaptive (σ > |J|)")])
def test_a_deviation_above_the_peak_is_flagged(window, solved, factor, title):
    result = solved.results["adaptive"]
    deviation = Uncertainty((SpectralCurrent(factor * result.coefficients),))
    result = replace(result, uncertainty=deviation, metrics={"estimated_error": 0.6, "data_misfit": 0.1})
    open_dataset(window, replace(solved.with_results([result]), reference=None))
    window.document.look(quantity="uncertainty")
    metrics = page(window, "Metrics")
    assert window.document.scene.layers[0].title == title
    assert ("σ exceeds |J| at the peak" in window.quantity.caveat.text()) == (factor > 1)
    assert metrics.table.item(0, 0).text().strip() == "60%, doubtful" and "may be 60% off" in metrics.verdicts.text()


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["J1", "yagi", "horn"])
def test_the_set_up_fits_a_laptop_and_has_nothing_greyed(window, name):
    window.resize(1366, 700)
    window.opener.open(name)
    settle(window)
    assert window.document.dataset.name == name
    window.setup.change(rate=0.3)
    settle(window)
    assert window.side.findChild(QScrollArea).verticalScrollBar().maximum() == 0
    assert all(one.isEnabled() for one in window.setup.findChildren(QWidget) if one.isVisible())
    assert not window.frequency.isVisible() or window.frequency.y() == window.quantity.y()


def test_the_banner_takes_two_lines_and_tells_the_rest_on_a_click(window):
    notices = tuple(f"<b>Notice {number}</b> " + "goes on and on " * 30 for number in range(6))
    open_dataset(window, replace(lopsided(), notices=notices))
    assert window.banner.height() < 3 * window.fontMetrics().lineSpacing() and window.width() == 1366
    click(window.banner.more)
    assert message(window).split("\n\n") == list(notices)
