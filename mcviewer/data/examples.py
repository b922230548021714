"""The datasets that ship with mcviewer."""

from importlib.resources import files
from pathlib import Path

EXAMPLES = {
    "J1": "A curl source, standing in for the paper's J1",
    "J2": "A mixed source, standing in for the paper's J2",
    "meep-a": "Three blobs, with the far field computed by the FDTD solver Meep",
}


def resource(name: str) -> Path:
    return Path(str(files("mcviewer.resources"))) / name


def find_example(name: str) -> str | None:
    """The example that a name means, in any case. A file of that name comes first."""
    if Path(name).is_file():
        return None
    return next((example for example in EXAMPLES if example.lower() == name.lower()), None)
