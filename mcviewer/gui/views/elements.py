from mcviewer.data.dataset import Dataset
from mcviewer.gui.views.page import Page


class ElementsPage(Page):
    title = "Elements"
    figure = "elements"

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.per_frequency

    def refresh(self) -> None:
        pass
