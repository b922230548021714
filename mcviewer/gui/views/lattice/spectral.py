"""What the views of the lattice share: spectra, computed off the window's thread and only while visible."""

from functools import partial

from mcviewer.data.dataset import Dataset
from mcviewer.gui.controllers.document import Document
from mcviewer.gui.job_queue import JobQueue
from mcviewer.gui.views.page import Page
from mcviewer.scene.lattice.spectra import Spectrum, SpectrumBuilder


class SpectralPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.jobs = JobQueue(self)
        self.spectra: list[Spectrum] = []
        self._builder = SpectrumBuilder()

    def applies_to(self, dataset: Dataset) -> bool:
        return not dataset.per_frequency

    def forget(self) -> None:
        super().forget()
        self.spectra, self._builder = [], SpectrumBuilder()

    def obstacle(self) -> str | None:
        layers = self.document.scene.layers
        if layers and all(layer.field.coefficients is None for layer in layers):
            return "Another program's volume has no spectrum to show."
        return super().obstacle()

    def refresh(self) -> None:
        scene, dataset = self.document.scene, self.document.dataset
        if dataset is not None and self.is_new("spectra", scene):
            self.jobs.supersede(
                partial(self._builder.build, dataset, scene, self.document.view.quantity),
                partial(self._take, self._builder),
            )
        if self.spectra:
            self.draw()

    def _take(self, builder: SpectrumBuilder, spectra: list[Spectrum]) -> None:
        if builder is self._builder:
            self.spectra = spectra
            self.wake()

    def draw(self) -> None:
        raise NotImplementedError
