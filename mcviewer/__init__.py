"""Reconstruct a 3D electric current from sparse far-field data or a near-field scan.

import mcviewer

done = mcviewer.reconstruct("J1", rate=0.3)
print(done.results["mc-hankel"].metrics["psnr"])
mcviewer.save(done, "J1-results.h5")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mcviewer.version import __version__

if TYPE_CHECKING:
    from mcviewer.api import (
        Beam,
        Dataset,
        InputError,
        NearField,
        Result,
        Share,
        antenna_figures,
        describe,
        export,
        load,
        near_field,
        plan,
        reconstruct,
        reconstruct_each,
        region_power,
        run_study,
        save,
        simulate,
    )

__all__ = [
    "Beam",
    "Dataset",
    "InputError",
    "NearField",
    "Result",
    "Share",
    "__version__",
    "antenna_figures",
    "describe",
    "export",
    "load",
    "near_field",
    "plan",
    "reconstruct",
    "reconstruct_each",
    "region_power",
    "run_study",
    "save",
    "simulate",
]


def __getattr__(name: str) -> Any:
    # The numerics load on first use, which keeps `mcviewer --help` instant.
    if name in __all__:
        return getattr(import_module("mcviewer.api"), name)
    raise AttributeError(f"module 'mcviewer' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
