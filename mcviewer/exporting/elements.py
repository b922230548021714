from pathlib import Path

from mcviewer.data.dataset import Dataset
from mcviewer.scene.view import View


def write(dataset: Dataset, view: View, path: Path, overwrite: bool) -> None:
    raise NotImplementedError
