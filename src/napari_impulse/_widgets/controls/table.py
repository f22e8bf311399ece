"""A table of results that sorts by a column's values."""

import math
from numbers import Real
from typing import Any

from magicgui.widgets import Table
from psygnal import Signal
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QAbstractItemView, QHeaderView, QStyledItemDelegate

from ..._api.trials import EXPLANATIONS
from ..._report.tables import Rows, cell_text, columns, heading
from .basic import WidgetGroup, tip

_FIRST = ("held_out_rank", "psnr", "ssim", "changed", "seconds")
"""A small screen may not show all columns at once."""

_BEST_IS_HIGHEST = (
    "psnr",
    "ssim",
    "ief",
    "noisy_restored",
    "noisy_attenuated",
    "precision",
    "recall",
)
_NAME_WIDTH = 170
_MOST_ROWS_SHOWN = 9


class ResultTable(WidgetGroup):
    """The first value of a row names it, and stays in sight while the others scroll."""

    picked = Signal(int)
    """With the row's place among those given, however they are sorted."""

    def __init__(self) -> None:
        self.table = Table()
        super().__init__(self.table)
        self.rows: Rows = []
        self.columns: list[str] = []
        self._order: list[int] = []
        self._sorted: tuple[str, bool] | None = None
        self.view = view = self.table.native
        view.setItemDelegate(QStyledItemDelegate(view))  # magicgui's would format numbers again.
        view.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        view.horizontalHeader().sectionClicked.connect(lambda at: self.sort_by(self.columns[at]))
        view.verticalHeader().setMaximumWidth(_NAME_WIDTH)
        view.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        view.verticalHeader().setDefaultSectionSize(24)
        view.itemSelectionChanged.connect(self._selected)

    @property
    def current(self) -> int | None:
        selected = self.view.selectionModel().selectedRows()
        return self._order[selected[0].row()] if selected else None

    def list(self, rows: Rows) -> None:
        names = columns(rows)[1:]
        self.columns = [n for n in _FIRST if n in names] + [n for n in names if n not in _FIRST]
        self.rows, self._order, self._sorted = rows, [*range(len(rows))], None
        self._draw(None)

    def sort_by(self, column: str) -> None:
        """Best first; asked again, the other way. Rows without a value stay last."""
        descending = column in _BEST_IS_HIGHEST
        descending ^= self._sorted == (column, descending)
        current, values = self.current, [row.get(column) for row in self.rows]
        known = [at for at, value in enumerate(values) if _is_known(value)]
        known.sort(key=lambda at: self.rows[at][column], reverse=descending)
        self._order = known + [at for at in range(len(values)) if at not in known]
        self._sorted = column, descending
        self._draw(current)

    def pick(self, number: int | None) -> None:
        if number is None:
            self.view.clearSelection()
        else:
            self.view.selectRow(self._order.index(number))

    def _draw(self, current: int | None) -> None:
        view, rows = self.view, [self.rows[at] for at in self._order]
        view.blockSignals(True)
        self.table.value = {
            "data": [[""] * len(self.columns) for _ in rows],
            "index": [str(next(iter(row.values()))) for row in rows],
            "columns": [self._heading(name) for name in self.columns],
        }
        for across, name in enumerate(self.columns):
            view.horizontalHeaderItem(across).setToolTip(tip(EXPLANATIONS.get(name, "")))
            for down, row in enumerate(rows):
                view.item(down, across).setText(cell_text(row.get(name)))
                if name != "error":
                    right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    view.item(down, across).setTextAlignment(right)
        for down in range(len(rows)):
            item = view.verticalHeaderItem(down)
            item.setToolTip(tip(item.text()))
        self.pick(current)
        view.blockSignals(False)
        frame = view.horizontalHeader().sizeHint().height() + 22
        view.setFixedHeight(frame + 24 * min(len(rows), _MOST_ROWS_SHOWN))

    def _heading(self, name: str) -> str:
        """On two lines, which keeps columns narrow."""
        first, _, rest = heading(name).partition(" ")
        arrow = " ▾" if self._sorted == (name, True) else " ▴" * (self._sorted == (name, False))
        return f"{first}\n{rest}".strip() + arrow

    def _selected(self) -> None:
        if self.current is not None:
            self.picked.emit(self.current)


def _is_known(value: Any) -> bool:
    return value is not None and not (isinstance(value, Real) and math.isnan(value))
