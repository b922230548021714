"""The choice of a result, for the views that show only one."""

from mcviewer.data.dataset import IMPORTED
from mcviewer.gui import widgets
from mcviewer.gui.controllers.document import Document
from mcviewer.scene.view import subject_of


class SubjectChoice(widgets.Choice):
    def __init__(self, document: Document) -> None:
        super().__init__({}, lambda label: document.look(subject=label), "The result to show")
        self._document = document

    def follow(self, least: int = 1) -> None:
        """It shows only with at least so many results to choose from."""
        dataset = self._document.dataset
        subject = None if dataset is None else subject_of(dataset, self._document.view)
        if dataset is not None and subject is not None:
            self.offer({label: label for label, result in dataset.results.items() if result.method != IMPORTED})
            self.show_value(subject.label)
        else:
            self.offer({})
        self.setVisible(self.count() >= least)
