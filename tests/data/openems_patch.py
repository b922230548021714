"""Makes openems-patch.h5: a probe-fed patch on a dielectric, off the middle of its ground plane.

Run it with a Python that has openEMS, such as Debian's with python3-openems. Lengths are in millimetres.
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np

# This release of openEMS still uses an alias that NumPy has dropped.
np.float = float  # noqa: NPY001

from CSXCAD import ContinuousStructure  # noqa: E402
from openEMS import openEMS  # noqa: E402

HEIGHT = 1.6
PATCH = (-9, -25, HEIGHT), (21, 17, HEIGHT)
BOARD = (-36, -42, 0), (40, 38, HEIGHT)
FEED = 0, -13
HERTZ = np.linspace(2e9, 7e9, 6)

solver = openEMS(NrTS=40_000, EndCriteria=1e-5)
solver.SetGaussExcite(4.5e9, 3e9)
solver.SetBoundaryCond(["PML_8"] * 6)
model = ContinuousStructure()
solver.SetCSX(model)
mesh = model.GetGrid()
mesh.SetDeltaUnit(1e-3)
for axis in range(2):
    mesh.AddLine("xy"[axis], [-85, 85, FEED[axis], *(corner[axis] for corner in (*PATCH, *BOARD))])
mesh.AddLine("z", [-45, 50, *np.linspace(0, HEIGHT, 3)])
mesh.SmoothMeshLines("all", 2.5, 1.4)

model.AddMetal("patch").AddBox(*PATCH, priority=10)
model.AddMetal("ground").AddBox(BOARD[0], (*BOARD[1][:2], 0), priority=10)
model.AddMaterial("board", epsilon=3.4, kappa=0.01).AddBox(*BOARD, priority=0)
solver.AddLumpedPort(1, 50, [*FEED, 0], [*FEED, HEIGHT], "z", 1.0, priority=5)
box = solver.CreateNF2FFBox(frequency=HERTZ)

target = Path(__file__).resolve().with_name("openems-patch.h5")
with tempfile.TemporaryDirectory() as folder:
    solver.Run(folder, numThreads=1)
    box.CalcNF2FF(folder, HERTZ, np.arange(0, 181, 10), np.arange(0, 360, 10), outfile="pattern.h5")
    shutil.copy(Path(folder, "pattern.h5"), target)
