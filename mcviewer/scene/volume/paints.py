"""The other quantities by which the shapes of the 3D view can be coloured."""

from mcviewer.data.dataset import Dataset
from mcviewer.scene.comparison import Scene
from mcviewer.scene.kinds import named
from mcviewer.scene.view import ERROR, UNCERTAINTY, quantities_of


def paints_of(dataset: Dataset, scene: Scene) -> dict[str, str]:
    """With their names."""
    names = {name: named(title, scene.kind) for name, title in quantities_of(dataset).items()}
    if not any(layer.result and layer.result.uncertainty for layer in scene.layers):
        names.pop(UNCERTAINTY, None)
    return ({ERROR: scene.error_word} if scene.compared() else {}) | names
