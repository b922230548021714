"""What the printed figures share. Sizes are in inches and points."""

from typing import Any

from matplotlib.cm import ScalarMappable

from mcviewer.scene.scales import Scale

# A figure is drawn at its printed size, so these sizes hold on the page. Journals ask for 5 to 7 points.
# Text stays text in PDF and SVG, and a label with dollar signs is not typeset as mathematics.
RC: Any = {
    "font.size": 7,
    "axes.titlesize": 7,
    "axes.linewidth": 0.6,
    "xtick.labelsize": 6,
    "ytick.labelsize": 6,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "mcviewer",
}
MILLIMETRES_PER_INCH = 25.4
# A title up to this long lies flat above its colour bar, since the bars of |J| are illegible on their side.
LONGEST_FLAT_TITLE = 12
WARNING = "#C76A00"
DASHES = "-", "--", "-.", (0, (4, 1, 1, 1, 1, 1))


def color_bar(axes: Any, scale: Scale, title: str) -> None:
    bar = axes.figure.colorbar(ScalarMappable(scale.norm(), scale.colormap), cax=axes)
    marks = scale.ticks()
    bar.set_ticks([at for at, _ in marks], labels=[text for _, text in marks])
    bar.minorticks_off()
    if len(title) <= LONGEST_FLAT_TITLE:
        axes.set_title(scale.titled(title).replace(" (", "\n("), loc="left", parse_math=False)
    else:
        bar.set_label(scale.titled(title), parse_math=False)


def legend(figure: Any, entries: dict[str, Any], edge: str = "upper") -> None:
    drawn = figure.legend(
        entries.values(),
        entries,
        loc=f"outside {edge} center",
        ncols=max(
            1,
            min(len(entries), int(figure.bbox.width / figure.dpi / (0.5 + 0.055 * max(map(len, entries), default=1)))),
        ),
    )
    for text in drawn.get_texts():
        text.set_parse_math(False)
