from mcviewer.data.dataset import Dataset
from mcviewer.gui.views.page import Page


class PatternPage(Page):
    title = "Pattern"
    figure = "pattern"

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.far_field is not None

    def refresh(self) -> None:
        pass
