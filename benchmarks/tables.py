"""Loading a table of directions, wavenumbers and H, up to the 2.1 million rows of N = 64."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mcviewer
from benchmarks.common import print_table, timings


def rows(folder: Path) -> Iterator[list[str]]:
    for order in 16, 32, 64:
        far_field, path = mcviewer.simulate("dipoles", order=order).required_far_field(), folder / "field.csv"
        wavenumbers = np.linalg.norm(far_field.wavevectors, axis=1, keepdims=True)
        table = np.hstack([far_field.wavevectors / wavenumbers, wavenumbers, far_field.values.view(float)])
        np.savetxt(path, table, "%.9g", ",", header="dir_x,dir_y,dir_z,k,Hx_re,Hx_im,Hy_re,Hy_im,Hz_re,Hz_im")
        load = partial(mcviewer.load, path, polarization=(0, 0, 1))
        seconds = timings({"ours": load, "loadtxt": partial(np.loadtxt, path, delimiter=",")}, 1)
        tracemalloc.start()
        count = len(load().required_far_field())
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        ratio = seconds["ours"] / seconds["loadtxt"]
        yield [f"{count:,}", f"{seconds['ours'] / count * 1e6:.1f}", f"{ratio:.1f}×", f"{peak / count:.0f}"]


def main() -> None:
    with TemporaryDirectory() as folder:
        print_table(["rows", "µs a row", "against numpy.loadtxt", "peak bytes a row"], rows(Path(folder)))
