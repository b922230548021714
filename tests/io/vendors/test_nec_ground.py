"""The ground that a printout states."""

import re

import numpy as np
import pytest

import mcviewer
from mcviewer.data.settings import Settings
from mcviewer.pipeline.ground import ground_of
from mcviewer.solver.model.surroundings import Ground
from mcviewer.solver.operators.forward import radiate
from tests import nec
from tests.grounds import PERFECT, SOIL, SOMMERFELD, antenna, opened, printout

SCREEN, CLIFF = "GN 0 8 0 0 13 0.05 0.5 0.001", "GD 0 0 0 0 5 0.001 1 0.3"


@pytest.mark.parametrize("cards", [[PERFECT], [SOIL], [SOMMERFELD], [SCREEN, CLIFF]])
def test_the_antenna_alone_radiates_the_pattern_over_the_stated_ground(tmp_path, cards):
    dataset = opened(tmp_path, printout(*cards))
    dipoles, measured = dataset.reference.dipoles, dataset.measurements
    assert ground_of(dataset, Settings()) == dipoles.ground == (Ground() if PERFECT in cards else Ground(13, 0.05))
    assert len(dipoles.points) == 36 and not dataset.notices
    assert np.linalg.norm(radiate(dipoles, measured) - measured.values) < 0.002 * np.linalg.norm(measured.values)


def test_the_ground_needs_neither_geometry_nor_currents(tmp_path):
    text = re.sub(r"(?s)-+ SEGMENTATION DATA.*?(?=\n *DATA CARD)", "", printout(SOIL, "PT -1"))
    dataset = opened(tmp_path, text)
    assert dataset.reference is None and dataset.domain.ground == Ground(13, 0.05)


def test_the_constants_as_fortran_prints_them(tmp_path):
    text = printout(SOIL).replace("CONST: 13", "CONST.= 13").replace("CONDUCTIVITY:", "CONDUCTIVITY=")
    assert opened(tmp_path, text).domain.ground == Ground(13, 0.05)
    with pytest.raises(mcviewer.InputError, match=r"constants .* are damaged"):
        opened(tmp_path, text.replace("5.000E-02 MHOS", "******* MHOS"))


@pytest.mark.parametrize(("mode", "name"), [(2, "linear cliff"), (3, "circular cliff"), (4, "radial wire screen")])
def test_a_ground_that_is_not_modelled_is_refused_until_the_user_chooses_one(tmp_path, mode, name):
    mcviewer.save(opened(tmp_path, printout(SCREEN, CLIFF, mode=mode)), tmp_path / "saved.h5")
    for path in tmp_path / "antenna.out", tmp_path / "saved.h5":
        with pytest.raises(mcviewer.InputError, match=rf"{name} \(RP {mode}\).*--ground 13,0.05.*--ground none"):
            mcviewer.reconstruct(path)
        dataset = mcviewer.load(path)
        assert name in dataset.notices[0] and ground_of(dataset, Settings(ground="none")) is None
        assert ground_of(dataset, Settings(ground="5,0.01")) == Ground(5, 0.01)


def test_a_surface_wave_is_no_far_field(tmp_path):
    deck = "\n".join([*antenna(SOIL).structure(), "FR 0 1 0 0 300 0", "RP 1 1 4 1000 1 0 0 90 1000", "EN", ""])
    with pytest.raises(mcviewer.InputError, match=r"surface wave.*RP 0 19 73"):
        opened(tmp_path, nec.run(deck))


def test_a_ground_that_changes_along_the_sweep_is_not_modelled(tmp_path):
    again = "GN 0 0 0 0 5 0.01\nFR 0 1 0 0 310 0\nRP 0 4 6 1000 0 0 30 60\nEN\n"
    dataset = opened(tmp_path, nec.run(antenna(SOIL).deck(30, (0, 90)).removesuffix("EN\n") + again))
    with pytest.raises(mcviewer.InputError, match="changes with the frequency"):
        ground_of(dataset, Settings())


def test_joined_files_keep_their_ground_and_must_share_it(tmp_path):
    for name, card, megahertz in ("a", SOIL, 270), ("b", SOIL, 280), ("c", PERFECT, 290):
        deck = antenna(card).deck(30, (0, 90)).replace("0 0 300 0", f"0 0 {megahertz} 0")
        (tmp_path / f"{name}.out").write_text(nec.run(deck))
    joined = mcviewer.load([tmp_path / "a.out", tmp_path / "b.out"])
    assert joined.domain.ground == joined.reference.dipoles.ground == Ground(13, 0.05)
    with pytest.raises(mcviewer.InputError, match="differ in their ground"):
        mcviewer.load([tmp_path / "a.out", tmp_path / "c.out"])
