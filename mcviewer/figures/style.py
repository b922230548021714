"""What the printed figures share. Sizes are in inches and points."""

from typing import Any

from matplotlib.cm import ScalarMappable

from mcviewer.scene.scales import Scale

# Text stays text in PDF and SVG, and a label with dollar signs is not typeset as mathematics.
RC: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "mcviewer",
}
WARNING = "#C76A00"
DASHES = "-", "--", "-.", (0, (4, 1, 1, 1, 1, 1))


def color_bar(axes: Any, scale: Scale, title: str) -> None:
    bar = axes.figure.colorbar(ScalarMappable(scale.norm(), scale.colormap), cax=axes)
    marks = scale.ticks()
    bar.set_ticks([at for at, _ in marks], labels=[text for _, text in marks])
    bar.minorticks_off()
    bar.set_label(scale.titled(title), parse_math=False)


def legend(figure: Any, entries: dict[str, Any]) -> None:
    drawn = figure.legend(
        entries.values(),
        entries,
        loc="outside upper center",
        ncols=max(
            1, min(len(entries), int(figure.bbox.width / figure.dpi / (0.5 + 0.06 * max(map(len, entries), default=1))))
        ),
    )
    for text in drawn.get_texts():
        text.set_parse_math(False)
