"""Which panes and which volumes the Overview shows, in the window and in print."""

from dataclasses import dataclass, replace

from mcviewer.data.dataset import Dataset
from mcviewer.scene.comparison import Scene
from mcviewer.scene.view import View, subject_of
from mcviewer.solver.methods import METHODS

# More volumes than this are too small in a quarter of a laptop's window.
MOST_VOLUMES = 4


@dataclass(frozen=True)
class Pane:
    """The view with this `title`, in a grid of two by two."""

    title: str
    row: int = 0
    column: int = 0
    rows: int = 1
    columns: int = 1


@dataclass(frozen=True)
class Arrangement:
    """`left` and `top` are the shares of the first column and the first row."""

    panes: tuple[Pane, ...]
    left: float = 0.5
    top: float = 0.5


COMPARISON = Arrangement((Pane("3D"), Pane("Slices", 0, 1), Pane("Curves", 1, 0), Pane("Errors", 1, 1)), top=0.6)
ANTENNA = Arrangement((Pane("3D", rows=2), Pane("Slices", 0, 1), Pane("Beam", 1, 1)), left=0.58, top=0.38)
VOLUMES = Arrangement((Pane("3D", rows=2), Pane("Slices", 0, 1, rows=2)))


def alone(title: str) -> Arrangement:
    return Arrangement((Pane(title, rows=2, columns=2),))


def arrangement_of(dataset: Dataset, is_running: bool = False) -> Arrangement:
    """Before there is any current, it is the data that are shown."""
    if not (dataset.results or is_running) and dataset.has_samples and dataset.reference is None:
        return alone("Pattern" if dataset.scan is None else "Scan")
    return ANTENNA if dataset.per_frequency else COMPARISON if dataset.has_samples else VOLUMES


def narrowed(scene: Scene, dataset: Dataset, view: View) -> Scene:
    """Of an antenna, one result. Of the paper's comparison, the rough methods only if they fit."""
    layers, pending = scene.layers, scene.pending
    if scene.absent:
        return scene
    if dataset.per_frequency and (subject := subject_of(dataset, view)) is not None:
        if own := tuple(layer for layer in layers if layer.label == subject.label):
            layers, pending = own, ()
    elif len(layers) + len(pending) > MOST_VOLUMES:
        fine = tuple(layer for layer in layers if not layer.rough)
        to_come = tuple(name for name in pending if not METHODS[name].rough)
        if to_come or any(layer.result for layer in fine):
            layers, pending = fine or layers, to_come
    if (layers, pending) == (scene.layers, scene.pending):
        return scene
    return replace(scene, layers=layers, pending=pending, left_out=len(scene.layers) - len(layers))
