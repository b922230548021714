"""Using the window as a person would, and looking at its pixels."""

import time

import numpy as np
from matplotlib import colormaps
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the window did not get there"
        QApplication.processEvents()
        time.sleep(0.002)


def settle(window):
    for _ in range(3):
        wait_until(lambda: not window.busy)
        QApplication.processEvents()


def open_dataset(window, dataset):
    window.files.adopt(dataset)
    settle(window)


def page(window, title):
    found = window.workspace.show_page(title)
    settle(window)
    return found


def click(widget, position=None):
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=position or widget.rect().center())


def spot(grid, place, u, v):
    """Where a point of a panel lies in its widget."""
    return grid.mapFromScene(grid.panels[place].mapViewToScene(QPointF(u, v)))


def pixels(image):
    """[row, column, RGB] of a QImage or of a widget."""
    image = (image if isinstance(image, QImage) else image.grab().toImage()).convertToFormat(QImage.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def on_screen(widget):
    """What the X server shows where a widget is. `grab` would repaint it first, and so hide stale pixels."""
    deadline = time.monotonic() + 0.1
    wait_until(lambda: time.monotonic() > deadline)
    corner = widget.mapToGlobal(widget.rect().topLeft())
    return pixels(widget.screen().grabWindow(0, corner.x(), corner.y(), widget.width(), widget.height()).toImage())


def color_at(grid, place, u, v):
    point = spot(grid, place, u, v)
    return pixels(grid.viewport())[point.y(), point.x()]


def hue_mask(picture, color):
    """The pixels of a colour, in any light."""
    wanted = np.array(QColor(color).getRgb()[:3], float)
    return np.abs(picture / np.maximum(picture.max(-1, keepdims=True), 1) - wanted / wanted.max()).max(-1) < 0.08


def message(window):
    """The text of the message on show, which is then dismissed."""
    wait_until(lambda: any(box.isVisible() for box in window.findChildren(QMessageBox)))
    (box,) = (box for box in window.findChildren(QMessageBox) if box.isVisible())
    text = box.text()
    box.close()
    return text


def answer(window, button):
    (box,) = (box for box in window.findChildren(QMessageBox) if box.isVisible())
    click(box.button(button))


def shade(colormap, fraction):
    return np.array(colormaps[colormap](float(fraction), bytes=True)[:3], int)


def only(window, *methods):
    for name, box in window.setup.method_boxes.items():
        box.setChecked(name in methods)


def select(window, *labels):
    window.side.setCurrentWidget(window.results)
    for row in range(window.results.list.count()):
        item = window.results.list.item(row)
        item.setSelected(item.text() in labels)


def press(window, key, modifiers=Qt.KeyboardModifier.NoModifier):
    window.activateWindow()
    wait_until(window.isActiveWindow, 10)
    window.workspace.tabs.setFocus()
    QTest.keyClick(window.workspace.tabs, key, modifiers)
    settle(window)
