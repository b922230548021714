"""The table of the vendors' formats, which are told by their content. A new one is one module and one row."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from types import ModuleType

from mcviewer.data.import_options import ImportOptions
from mcviewer.io import text, unusable
from mcviewer.io.containers import hdf5
from mcviewer.io.scans import feko as feko_near
from mcviewer.io.scans import hfss, inpe
from mcviewer.io.vendors import (
    cst_ascii,
    cst_ffs,
    feko,
    grasp_cut,
    grasp_grid,
    grasp_sph,
    hfss_ffd,
    hfss_report,
    nec,
    nsi,
    openems,
    satenv,
)
from mcviewer.io.vendors.number_rows import plain_ends
from mcviewer.io.vendors.resaved import restored
from mcviewer.solver.model.source_model import STATIC

MOST_NAMES = 100


@dataclass(frozen=True)
class Vendor:
    """`module` has `recognises(head)` and `read(path, options)`, which gives a pattern or a scan's readings.

    The `suffixes` serve only the file dialog. A format that `is_table` is read as any other table where the user maps
    its columns, or asks for a static current.
    """

    module: ModuleType
    suffixes: tuple[str, ...]
    is_table: bool = False


VENDORS = (
    Vendor(cst_ffs, (".ffs",)),
    Vendor(cst_ascii, (".txt",), is_table=True),
    Vendor(grasp_cut, (".cut",)),
    Vendor(grasp_grid, (".grd",)),
    Vendor(grasp_sph, (".sph",)),
    Vendor(feko, (".ffe",)),
    Vendor(feko_near, (".efe", ".hfe")),
    Vendor(hfss, (".fld",)),
    Vendor(hfss_ffd, (".ffd",)),
    Vendor(hfss_report, (".csv",), is_table=True),
    Vendor(openems, (".h5",)),
    Vendor(nsi, (".txt",)),
    Vendor(satenv, (".txt",), is_table=True),
    Vendor(nec, (".out",)),
    Vendor(inpe, (".txt",)),
)


def _head(path: Path, kind: str) -> str:
    """What a format is told by: the start of a text, or the names at the root of an HDF5 file."""
    if kind == "hdf5":
        with hdf5.open_for_reading(path) as file:
            return "\n".join(["HDF5", *islice(file, MOST_NAMES)])
    with path.open("rb") as stream:
        return text.decode(stream.read(text.SAMPLE_BYTES))


def vendor_of(path: Path, kind: str, options: ImportOptions) -> Vendor | None:
    """The vendor whose reader takes a file of this container `kind`. A known file of no use is refused."""
    if kind not in ("table", "hdf5"):
        return None
    head = _head(path, kind)
    heads = dict.fromkeys([head, restored(plain_ends(head))])
    vendor = next((vendor for start in heads for vendor in VENDORS if vendor.module.recognises(start)), None)
    if vendor is None:
        for start in heads:
            unusable.refuse_if_known(start)
        return None
    describes_a_table = (
        options.map or options.polarization or options.model or options.order or options.current == STATIC
    )
    return None if vendor.is_table and describes_a_table else vendor
