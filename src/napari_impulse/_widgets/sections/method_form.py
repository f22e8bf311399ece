"""Choose a method, and set the parameters of that method only."""

from collections.abc import Mapping
from typing import Any

from magicgui.widgets import ComboBox, PushButton
from psygnal import Signal
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QStyle, QStyledItemDelegate

from ..._methods.common import OPTIONS
from ..._methods.method import Method
from ..._methods.table import METHODS, families
from ..controls.basic import Fold, Note, WidgetGroup, line, row, tip
from ..controls.parameters import Form
from .method_help import show_help

# The other options follow from the layer and from the region.
_OPTIONS = tuple(option for option in OPTIONS if option.name in ("nodata", "repair_nan", "alpha"))


class _Unfaded(QStyledItemDelegate):
    """Headings are disabled, so that they cannot be chosen, but must stay easy to read."""

    def initStyleOption(self, option: Any, index: Any) -> None:
        super().initStyleOption(option, index)
        option.state |= QStyle.StateFlag.State_Enabled


class MethodPicker(ComboBox):
    """The methods by name, under a heading for each family."""

    def __init__(self) -> None:
        super().__init__()
        box = self.native
        box.setItemDelegate(_Unfaded(box))
        box.setStyleSheet("QComboBox { combobox-popup: 0; }")  # A list that scrolls, not a menu.
        for family, methods in families():
            box.addItem(family)
            heading = box.model().item(box.count() - 1)
            font = heading.font()
            font.setBold(True)
            heading.setFont(font)
            heading.setEnabled(False)
            for method in methods:
                box.addItem(f"  {method.title}", method.name)
                box.setItemData(
                    box.count() - 1, tip(method.description), Qt.ItemDataRole.ToolTipRole
                )
        box.view().setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 60)

    def reset_choices(self, *_: Any) -> None:
        """magicgui would empty the list."""


class MethodForm(WidgetGroup):
    """Each method keeps its values while another is chosen. The dock places `advanced`."""

    edited = Signal()
    level_chosen = Signal()
    """The user has pressed one of the levels of Cleaning."""

    def __init__(self, method: str = "auto", *, fixed: bool = False) -> None:
        self.picker, self.description = MethodPicker(), Note(quiet=True)
        self.help = PushButton(text="?", tooltip="About this method and its parameters")
        self.help.native.setFixedWidth(26)
        self._describing = True
        self._main, self._rare = WidgetGroup(), WidgetGroup()
        self._forms: dict[str, tuple[Form, Form]] = {}
        self._options = Form(_OPTIONS)
        self.advanced = Fold("Advanced", self._rare, self._options)
        name = Note(METHODS[method].title) if fixed else self.picker
        heading = line(row("Method", name), self.help)
        super().__init__(heading, self.description, self._main)
        self.picker.value = method
        self._switch()
        self.picker.changed.connect(self._switch)
        self._options.edited.connect(self._edited)
        self.help.clicked.connect(lambda: show_help(self.method, self.native))

    @property
    def method(self) -> Method:
        return METHODS[self.picker.value]

    def control(self, name: str) -> Any:
        main, rare = self._forms[self.method.name]
        return (main.controls | rare.controls | self._options.controls)[name]

    def params(self) -> dict[str, Any]:
        """The values that differ from their defaults."""
        forms = (*self._forms[self.method.name], self._options)
        values = {name: value for form in forms for name, value in form.values().items()}
        defaults = {p.name: p.default for form in forms for p in form.parameters}
        return {name: value for name, value in values.items() if value != defaults[name]}

    def set(self, method: str, params: Mapping[str, Any]) -> None:
        """Advanced unfolds if one of its values is set, which must not act unseen."""
        with self.edited.blocked(), self.level_chosen.blocked():
            self.picker.value = method
            main, rare = self._forms[method]
            for form in (main, rare, self._options):
                form.set_values(params)
        if self.params().keys() - main.controls.keys():
            self.advanced.unfold()
        self._edited()

    def describe(self, describing: bool) -> None:
        """Its description makes room for a result."""
        self._describing = describing
        self.description.say(self.method.description * describing)

    def _switch(self) -> None:
        method = self.method
        if method.name not in self._forms:
            shown = [parameter for parameter in method.parameters if parameter.kind != "mask"]
            main = Form(parameter for parameter in shown if not parameter.advanced)
            rare = Form(parameter for parameter in shown if parameter.advanced)
            self._forms[method.name] = main, rare
            for form, holder in ((main, self._main), (rare, self._rare)):
                form.edited.connect(self._edited)
                holder.append(form)
            if levels := main.controls.get("cleaning"):
                levels.changed.connect(self._level_chosen)
        for name, forms in self._forms.items():
            for form in forms:
                form.visible = name == method.name
        self.description.say(method.description * self._describing)
        self._edited()

    def _level_chosen(self) -> None:
        self.level_chosen.emit()

    def _edited(self) -> None:
        self.edited.emit()
