"""A model's surface, joined to a dataset to be drawn."""

from dataclasses import replace

from mcviewer.data.dataset import Dataset
from mcviewer.io import stl


def with_geometry(dataset: Dataset, source: str) -> Dataset:
    return replace(dataset, triangles=stl.read_triangles(source))
