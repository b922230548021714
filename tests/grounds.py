"""Antennas over a ground, solved by nec2c."""

from dataclasses import replace

import mcviewer
from mcviewer.data.currents import DipoleCurrent
from mcviewer.data.dataset import Result
from mcviewer.data.settings import Settings
from tests import nec

PERFECT, SOIL, SOMMERFELD = "GN 1", "GN 0 0 0 0 13 0.05", "GN 2 0 0 0 13 0.05"


def antenna(*cards):
    """A tilted inverted V at 300 MHz, whose middle is 0.6 m up."""
    return replace(nec.inverted_v(megahertz=(300.0,), offset=(0.2, -0.1, 0.6)), cards=cards)


def printout(*cards, step=10.0, mode=0):
    return nec.run(antenna(*cards).deck(step, (0.0, 90.0)).replace("RP 0", f"RP {mode}"))


def opened(folder, text, name="antenna.out"):
    (folder / name).write_text(text)
    return mcviewer.load(folder / name)


def with_true_result(dataset):
    """The printout's currents stand in for a result, so that what follows from it can be held against NEC."""
    parameters = Settings(grid=31).record("adaptive", dataset.problem())
    return dataset.adding(Result("adaptive", "adaptive", dataset.reference, None, parameters, {}, 0.0, {}, {}))


def as_release_2(dataset):
    """That stated no ground, and its reference held the image."""
    imaged = DipoleCurrent.of(dataset.reference.dipoles.with_image())
    return replace(dataset, reference=imaged, domain=replace(dataset.domain, ground=None))
