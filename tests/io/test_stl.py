import numpy as np
import pytest
import trimesh

from mcviewer.io import stl
from mcviewer.solver.errors import InputError


@pytest.fixture
def mesh():
    sphere = trimesh.creation.icosphere(1)
    return trimesh.Trimesh(sphere.vertices * (0.3, 0.7, 1.1) + (0.2, -5, 40), sphere.faces)


def read(tmp_path, content):
    (tmp_path / "surface.stl").write_bytes(content)
    return stl.read_triangles(tmp_path / "surface.stl")


FORMS = {
    "binary": lambda binary, text: binary,
    "binary that starts with solid": lambda binary, text: b"solid part".ljust(80) + binary[80:],
    "padded binary": lambda binary, text: binary + b"\0\0",
    "ascii": lambda binary, text: text.encode(),
    "capitals from Windows": lambda binary, text: text.upper().replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda binary, text: text.encode("utf-16"),
    "decimal commas": lambda binary, text: text.replace(".", ",").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_reads_what_trimesh_writes(tmp_path, mesh, form):
    content = FORMS[form](mesh.export(file_type="stl"), mesh.export(file_type="stl_ascii"))
    np.testing.assert_allclose(read(tmp_path, content), mesh.triangles, rtol=1e-6)


def test_reads_every_solid(tmp_path, mesh):
    text = mesh.export(file_type="stl_ascii") + "\n"
    assert len(read(tmp_path, 2 * text.encode())) == 2 * len(mesh.faces)


FAULTS = [
    (lambda binary, text: binary[:-30], "cut short"),
    (lambda binary, text: binary[:80] + b"\xff" * 4 + binary[84:], "cut short"),
    (lambda binary, text: binary[:80] + bytes(4), "no triangles"),
    (lambda binary, text: binary[:96] + np.float32("nan").tobytes() + binary[100:], "NaN"),
    (lambda binary, text: text[: len(text) // 2].encode(), "cut short"),
    (lambda binary, text: text.replace("endloop", "vertex 1 2 3\nendloop", 1).encode(), "as triangles"),
    (lambda binary, text: text.replace("vertex ", "vertex x", 1).encode(), "three numbers"),
    (lambda binary, text: b"x,y,z\n1,2,3\n", "not an STL"),
]


@pytest.mark.parametrize(("damage", "message"), FAULTS)
def test_refuses_a_damaged_file(tmp_path, mesh, damage, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, damage(mesh.export(file_type="stl"), mesh.export(file_type="stl_ascii")))


def test_refuses_too_fine_a_mesh(tmp_path, mesh, monkeypatch):
    monkeypatch.setattr(stl, "MAX_TRIANGLES", 10)
    for content in mesh.export(file_type="stl"), mesh.export(file_type="stl_ascii").encode():
        with pytest.raises(InputError, match="coarser"):
            read(tmp_path, content)
