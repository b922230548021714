import h5py
import pytest

import mcviewer
from mcviewer.data.examples import resource

STARTS = {
    "Satimo .trx": "TRXV5\n3\n4\n4\n9\nFrequency\n",
    "HFSS near-field source": "#Index, X, Y, Z, Ex(real, imag), Ey(real, imag)\n1 2 3\n",
    "no phase": "NAME a\nFREQUENCY 900\nGAIN 15 dBi\nHORIZONTAL 360\n0 0.0\n",
    "Touchstone": "! a cable\n# GHz S RI R 50\n1 0.1 0.2\n",
    "a NEC deck": "CM a\nCE\nSY h=0.24\nGW 1 11 0 0 -h 0 0 h 0.001\nGE 0\nEN\n",
    "is a NEC deck": "CM a plate\nCE\nSP 0 0 0 0 0 0 0 1\nGE 0\nEN\n",
    "NEC deck": resource("yagi.nec").read_text(),
}


@pytest.mark.parametrize("name", STARTS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_known_file_of_no_use_is_named_with_a_remedy(tmp_path, name, line_end):
    (tmp_path / "a").write_bytes(STARTS[name].replace("\n", line_end).encode())
    with pytest.raises(mcviewer.InputError, match=rf"{name}.*; .*(export|solve it)"):
        mcviewer.load(tmp_path / "a")


def test_nec2c_is_advised_only_for_a_deck_that_it_can_solve(tmp_path):
    for name, program in ("a NEC deck", "4nec2"), ("NEC deck", "nec2c"), ("is a NEC deck", "nec2c"):
        (tmp_path / "a").write_text(STARTS[name])
        with pytest.raises(mcviewer.InputError, match=program):
            mcviewer.load(tmp_path / "a")


def test_a_dump_of_near_fields(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["Mesh/x"], file["FieldData/FD/f0_real"] = [0, 1], [[1.0]]
    with pytest.raises(mcviewer.InputError, match="run nf2ff"):
        mcviewer.load(tmp_path / "a.h5")
