"""The datasets that ship with mcviewer."""

from importlib.resources import files
from pathlib import Path
from typing import Any

EXAMPLES = {
    "J1": "A curl source, standing in for the paper's J1",
    "J2": "A mixed source, standing in for the paper's J2",
    "meep-a": "Three blobs, with the far field computed by the FDTD solver Meep",
    "yagi": "A tilted Yagi antenna at five frequencies, solved by nec2c",
    "broken-yagi": "The example Yagi's noisy pattern, with one wire broken: which?",
    "array": "A 4 × 4 array with a dead and a late element, solved by nec2c",
    "good-unit": "The noisy pattern of a 6 × 6 array that works, solved by nec2c",
    "faulty-unit": "Another unit of that array, with two faults, measured against the good one",
    "sloper": "A bent, sloping wire and its reflector over a lossy ground, solved by nec2c",
    "horn": "A simulated planar scan of Ex and Ey in front of a horn, at three frequencies",
    "probe-scan": "A planar scan of a small array through a probe, whose pattern is probe.out, solved by nec2c",
    "dish": "A simulated spherical scan round a dish that has a dent, with the meshes of its design",
}
# The settings with which the window opens an example. A file of an example is found by its bare name.
PRESETS: dict[str, dict[str, Any]] = {
    "dish": {"support": ("dish-reflector.stl", "dish-feed.stl")},
    "faulty-unit": {"against": "good-unit"},
    "probe-scan": {"probe": "probe.out"},
}


def resource(name: str) -> Path:
    return Path(str(files("mcviewer.resources"))) / name


def located(name: str) -> Path:
    """The file of this name, or else the one that ships with an example."""
    is_bare = name == Path(name).name and not Path(name).exists()
    return resource(name) if is_bare and resource(name).is_file() else Path(name)


def is_antenna(name: str) -> bool:
    """An antenna is a table, or the solver's own printout with its deck beside it."""
    return name in EXAMPLES and example_file(name).suffix != ".h5"


def example_file(name: str) -> Path:
    return next(path for suffix in (".h5", ".out", ".csv") if (path := resource(name + suffix)).exists())


def find_example(name: str) -> str | None:
    """The example that a name means, in any case. A file of that name comes first."""
    if Path(name).is_file():
        return None
    return next((example for example in EXAMPLES if example.lower() == name.lower()), None)
