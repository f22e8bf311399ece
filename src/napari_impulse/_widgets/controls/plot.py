"""The figure of a sweep, in the viewer's theme."""

from typing import Any

from magicgui.widgets import ComboBox
from napari.utils.theme import get_theme

from ..._report.tables import Rows, heading
from .basic import WidgetGroup

_LEAST_HEIGHT = 200


class SweepPlot(WidgetGroup):
    """The dock places `metric`. matplotlib is loaded with the first rows."""

    def __init__(self, viewer: Any) -> None:
        self.metric = ComboBox(choices=[("All", None)])
        super().__init__()
        self._viewer = viewer
        self._rows: Rows = []
        self.canvas: Any = None
        self.metric.changed.connect(self._draw)
        viewer.events.theme.connect(self._theme_changed)

    def plot(self, rows: Rows) -> None:
        from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
        from matplotlib.figure import Figure

        from ..._report.plots import SWEPT

        if self.canvas is None:
            self.canvas = FigureCanvasQTAgg(Figure(dpi=88))  # type: ignore[no-untyped-call]
            self.canvas.setMinimumHeight(_LEAST_HEIGHT)
            self.native.layout().addWidget(self.canvas)
            for name in SWEPT:
                self.metric.set_choice(heading(name), name)
        self._rows = rows
        self._draw()

    def _theme_changed(self, event: Any) -> None:
        self._draw()

    def _draw(self) -> None:
        if not self._rows:
            return
        from ..._report.plots import SWEPT, draw_sweep

        theme, metric = get_theme(self._viewer.theme), self.metric.value
        draw_sweep(
            self.canvas.figure,
            self._rows,
            metrics=(metric,) if metric else SWEPT,
            foreground=theme.text.as_hex(),
            background=theme.background.as_hex(),
        )
        self.canvas.draw_idle()
