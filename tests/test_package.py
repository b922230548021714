import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [path.parent for top in ("mcviewer", "solver", "resources") for path in (ROOT / top).rglob("__init__.py")]
    names = {".".join(["mcviewer", *folder.relative_to(ROOT).parts]).replace(".mcviewer", "") for folder in folders}
    assert names == set(listed)


def test_a_users_own_solver_module_does_not_shadow_ours(tmp_path):
    (tmp_path / "solver.py").write_text("raise SystemExit('the wrong solver')")
    (tmp_path / "script.py").write_text("import mcviewer; print(mcviewer.load('meep-a').side)")
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout.strip()) == (0, "1.0")
