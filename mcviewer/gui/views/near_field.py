from mcviewer.data.dataset import Dataset
from mcviewer.gui.views.page import Page


class NearFieldPage(Page):
    title = "Near field"
    figure = "near-field"

    def applies_to(self, dataset: Dataset) -> bool:
        return dataset.per_frequency

    def refresh(self) -> None:
        pass
