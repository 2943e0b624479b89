"""A figure as SVG, in one pass.

`savefig` draws a figure with a layout twice, on two renderers that each measure every label anew.
"""

import io
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

_POINTS_PER_INCH = 72


class _Renderer(RendererSVG):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)  # type: ignore[no-untyped-call]
        self._text2path = text_to_path  # shared, as it remembers the formulas it has parsed


class _Canvas(FigureCanvasSVG):
    renderer: MixedModeRenderer

    def get_renderer(self) -> MixedModeRenderer:
        """The layout measures with the renderer that draws."""
        return self.renderer


def to_svg(figure: Figure) -> str:
    """The figure's file, with no date in it."""
    own_canvas, own_dpi, image_dpi = figure.canvas, figure.dpi, mpl.rcParams["savefig.dpi"]
    text, inches = io.StringIO(), figure.get_size_inches()
    try:
        canvas = _Canvas(figure)
        figure.dpi = _POINTS_PER_INCH
        vector = _Renderer(
            *inches * _POINTS_PER_INCH, text, image_dpi=image_dpi, metadata={"Date": None}
        )
        canvas.renderer = MixedModeRenderer(figure, inches[0], inches[1], image_dpi, vector)  # type: ignore[no-untyped-call]
        figure.draw(canvas.renderer)  # type: ignore[arg-type]
        vector.finalize()  # type: ignore[no-untyped-call]
    finally:
        figure.set_canvas(own_canvas)
        figure.dpi = own_dpi
    return text.getvalue()
