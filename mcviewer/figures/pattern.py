from mcviewer.figures.sheet import FigureKind

PATTERN = FigureKind(lambda figure, sheet: None, lambda sheet: 7.2, lambda sheet: 3.0)
