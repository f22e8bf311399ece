"""Room under the canvas for tables and plots, which a dock at the side is too narrow for."""

from magicgui.widgets import Widget
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QDockWidget, QWidget

from ..controls.basic import WidgetGroup
from .panel import Panel

_AREA = Qt.DockWidgetArea
_CORNERS = {
    Qt.Corner.BottomLeftCorner: _AREA.LeftDockWidgetArea,
    Qt.Corner.BottomRightCorner: _AREA.RightDockWidgetArea,
}


class Drawer(WidgetGroup):
    """Once open, it shows whenever its dock does."""

    def __init__(self, panel: Panel, *widgets: Widget, layout: str = "vertical") -> None:
        super().__init__(*widgets, layout=layout)
        self.margins = (6, 4, 6, 4)
        self._panel = panel
        self._dock: QDockWidget | None = None
        self._share = 0.0
        panel.on_show_changed.connect(self._follow_panel)
        panel.closing.connect(self.shut)

    @property
    def is_open(self) -> bool:
        return self._dock is not None

    def open(self, share: float = 0.0) -> None:
        """With this share of the window's height, or else as low as its content allows."""
        window, self._share = self._panel.window, share
        if self._dock is None:
            self._dock = dock = QDockWidget(window)
            dock.setObjectName("impulse drawer")
            dock.setFeatures(QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
            dock.setTitleBarWidget(QWidget(dock))
            dock.setWidget(self.native)
            self.native.show()
            # Otherwise it would run under the docks at the sides, which need their height.
            for corner, area in _CORNERS.items():
                window.setCorner(corner, area)
            window.addDockWidget(_AREA.BottomDockWidgetArea, dock)
        self._follow_panel()

    def shut(self) -> None:
        if (dock := self._dock) is not None:
            self._dock = None
            self.native.hide()
            self.native.setParent(None)
            self._panel.window.removeDockWidget(dock)
            self._lay_out()
            dock.deleteLater()

    def _follow_panel(self) -> None:
        if (dock := self._dock) is not None:
            dock.setVisible(self._panel.on_show)
            window = self._panel.window
            height = max(int(self._share * window.height()), 1)
            window.resizeDocks([dock], [height], Qt.Orientation.Vertical)
            self._lay_out()

    def _lay_out(self) -> None:
        """At once, so that whoever fits the view next finds the canvas at its new size."""
        if (layout := self._panel.window.layout()) is not None:
            layout.activate()
