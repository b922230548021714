import csv

import mcviewer
from tests.support import lopsided

STUDY = """
name = "Small <b>study</b>"
sources = [{file = "data.h5", name = "=mine_1"}]
rates = [0.4, 0.6]
noise = 20
masks = "low-frequency"
trials = 3
seed = 10
grid = 15

[[methods]]
name = "mc-hankel"
rank = 14
gamma = [0, 1]

[[methods]]
name = "zero-fill"
"""
LABELS = "zero-fill", "mc-hankel rank=14 gamma=0", "mc-hankel rank=14 gamma=1"


def write_study(folder, text=STUDY):
    mcviewer.save(lopsided(order=4), folder / "data.h5", overwrite=True)
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return folder / "study.toml"


def rows_of(path, *without):
    rows = csv.DictReader(path.read_text(encoding="utf-8").splitlines())
    return [{name: value for name, value in row.items() if name not in without} for row in rows]
