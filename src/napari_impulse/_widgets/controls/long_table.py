"""A sortable table for any number of rows, which reads only those in sight from its columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from psygnal import Signal
from qtpy.QtCore import QAbstractTableModel, QObject, Qt
from qtpy.QtGui import QFont
from qtpy.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ..._core.types import Array
from ..._report.tables import cell_text
from .basic import WidgetGroup, tip

_ROW_HEIGHT = 22
_ROLE = Qt.ItemDataRole


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    values: Array
    text: Callable[[Any], str] = cell_text
    keys: Array | None = None
    """What it sorts by, if not the values."""
    largest_first: bool = False
    hint: str = ""


class _Model(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.order: Array = np.arange(0)
        self.sorted_by: tuple[int, bool] | None = None
        self.struck: Callable[[int], bool] = lambda number: False

    def rowCount(self, parent: Any = None) -> int:
        return len(self.order)

    def columnCount(self, parent: Any = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Any, role: int = _ROLE.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column, arrows = self.columns[section], {(section, True): " ▾", (section, False): " ▴"}
        if role == _ROLE.DisplayRole:
            return column.title + arrows.get(self.sorted_by or (-1, False), "")
        return tip(column.hint) if role == _ROLE.ToolTipRole else None

    def data(self, index: Any, role: int = _ROLE.DisplayRole) -> Any:
        number, column = int(self.order[index.row()]), self.columns[index.column()]
        if role in (_ROLE.DisplayRole, _ROLE.ToolTipRole):
            text = column.text(column.values[number].tolist())
            return text if role == _ROLE.DisplayRole else tip(text)
        if role == _ROLE.FontRole and self.struck(number):
            font = QFont()
            font.setStrikeOut(True)
            return font
        if role == _ROLE.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None


class LongTable(WidgetGroup):
    picked = Signal(int)
    """With the row's place among those given, however they are sorted."""

    def __init__(self) -> None:
        super().__init__()
        view: Any = QTableView()
        self.view = view
        self.model = _Model(view)
        view.setModel(self.model)
        view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        view.setTextElideMode(Qt.TextElideMode.ElideLeft)
        view.setWordWrap(False)
        view.setStyleSheet("QTableView { background: transparent; }")
        across = view.horizontalHeader()
        down = view.verticalHeader()
        selection = view.selectionModel()
        across.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        across.setHighlightSections(False)
        across.sectionClicked.connect(self.sort_by)
        down.hide()
        down.setDefaultSectionSize(_ROW_HEIGHT)
        self._selection, self._drawing = selection, False
        selection.selectionChanged.connect(self._selected)
        self.native.layout().addWidget(view)

    @property
    def current(self) -> int | None:
        selected = self._selection.selectedIndexes()
        return int(self.model.order[selected[0].row()]) if selected else None

    def list(self, columns: Sequence[Column], sort_by: int | None = None) -> None:
        count = len(columns[0].values) if columns else 0
        self._draw(columns, np.arange(count), None, None)
        if sort_by is not None:
            self.sort_by(sort_by)

    def revise(self, columns: Sequence[Column]) -> None:
        """New values for the same rows, which stay where they are."""
        self.model.columns = columns
        self.repaint()

    def repaint(self) -> None:
        self.view.viewport().update()

    def sort_by(self, section: int) -> None:
        """Asked again, the other way."""
        model, column = self.model, self.model.columns[section]
        descending = column.largest_first ^ (model.sorted_by == (section, column.largest_first))
        keys = column.values if column.keys is None else column.keys
        order = np.lexsort(np.atleast_2d(keys.T)[::-1])
        self._draw(
            model.columns, order[:: -1 if descending else 1], (section, descending), self.current
        )

    def _draw(
        self,
        columns: Sequence[Column],
        order: Array,
        sorted_by: tuple[int, bool] | None,
        current: int | None,
    ) -> None:
        model, self._drawing = self.model, True
        model.beginResetModel()
        model.columns, model.order, model.sorted_by = columns, order, sorted_by
        model.endResetModel()
        if current is not None:
            self.view.selectRow(int(np.flatnonzero(order == current)[0]))
        self.view.scrollToTop()
        self._drawing = False

    def _selected(self, *_: object) -> None:
        if not self._drawing and self.current is not None:
            self.picked.emit(self.current)
