"""The pictures of first trials: slices at the lowest rate, isosurfaces and error projections at the highest."""

from dataclasses import dataclass, replace

from mcviewer.figures import output
from mcviewer.scene.view import dataset_view
from mcviewer.solver.thread_pool import on_one_core
from mcviewer.study.spec import Study
from mcviewer.study.tasks import Task

MOST_GROUPS = 8
MOST_VARIANTS = 8
KINDS = "pdf", "png"


@dataclass(frozen=True)
class Picture:
    """`figures` holds each figure's preset, its file's stem and its caption."""

    task: Task
    figures: tuple[tuple[str, str, str], ...]

    def files(self) -> list[str]:
        return [f"figures/{stem}.{kind}" for _, stem, _ in self.figures for kind in KINDS]


def pictures(study: Study) -> list[Picture]:
    low, high, cases = min(study.rates), max(study.rates), study.cases()
    groups = [case for case in cases if case.rate == low]
    shown = {group.title("rate") for group in groups[:: -(-len(groups) // MOST_GROUPS)]}
    found = []
    for place, case in enumerate(cases, 1):
        presets = ["paper-slices"] if case.rate == low else []
        if case.rate == high:
            presets += "paper-isosurfaces", "paper-errors"
        if presets and case.title("rate") in shown:
            figures = tuple(
                (name, f"{name.removeprefix('paper-')}-{place}", f"{case.title()}, trial 1") for name in presets
            )
            found.append(Picture(Task.of(study, case, 1), figures))
    return found


@on_one_core()
def draw(picture: Picture) -> dict[str, bytes]:
    dataset = picture.task.reconstruct(curves=False)
    files: dict[str, bytes] = {}
    view = replace(dataset_view(dataset), hidden=tuple(dataset.results)[:-MOST_VARIANTS])
    for name, stem, _ in picture.figures:
        if name != "paper-errors" or len(dataset.fields()) > 1:
            drawn = output.figure_bytes(name, dataset, view, KINDS)
            files |= {f"figures/{stem}.{kind}": content for kind, content in drawn.items()}
    return files
