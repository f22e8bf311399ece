"""Small building blocks that give every dock the same look."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

from magicgui.widgets import ComboBox, Container, Label, PushButton, Widget
from psygnal import Signal
from qtpy.QtCore import QEvent, QObject, Qt
from qtpy.QtWidgets import (
    QApplication,
    QButtonGroup,
    QComboBox,
    QGraphicsOpacityEffect,
    QScrollArea,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
)

_VIEWER_KEYS = (Qt.Key.Key_B, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
_ARROW_WIDTH = 42
_ELIDE = Qt.TextElideMode.ElideMiddle
_LABEL_WIDTH = 88
_LONG_UNIT = 12
_SPACING = 4


class WidgetGroup(Container[Any]):
    """Widgets in a column or a line, without magicgui's margins and labels."""

    def __init__(self, *widgets: Widget, layout: str = "vertical") -> None:
        super().__init__(widgets=widgets, layout=layout, labels=False)
        self.margins = (0, 0, 0, 0)
        self.native.layout().setSpacing(_SPACING)

    def reset_choices(self, *_: Any) -> None:
        """Our lists keep themselves up to date."""


class _KeyPasser(QObject):
    """A closed list would take the viewer's keys as a choice, and change the method unnoticed."""

    def eventFilter(self, box: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.KeyPress and event.key() in _VIEWER_KEYS:
            event.ignore()
            return True
        return False


class _MiddleElider(QObject):
    """Draws a list's choice cut in its middle, since names mostly differ at their ends."""

    def eventFilter(self, box: Any, event: Any) -> bool:
        if event.type() != QEvent.Type.Paint or box.currentIndex() < 0:
            return False
        painter, option = QStylePainter(box), QStyleOptionComboBox()
        option.initFrom(box)
        room = box.width() - _ARROW_WIDTH
        option.currentText = box.fontMetrics().elidedText(box.currentText(), _ELIDE, room)
        painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)
        return True


class OwnList(ComboBox):
    """A list of names that its owner fills."""

    def __init__(self) -> None:
        super().__init__()
        self.native.installEventFilter(_MiddleElider(self.native))
        self.native.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def list(self, names: Sequence[str], current: int) -> None:
        box = self.native
        if [*names] != [box.itemText(number) for number in range(box.count())]:
            box.clear()
            box.addItems(names)
        box.setCurrentIndex(current)

    def reset_choices(self, *_: Any) -> None:
        """magicgui would empty the list."""


@contextmanager
def waiting() -> Iterator[None]:
    """Show the hourglass, for work on the GUI thread that may have to be compiled first."""
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()


def line(*widgets: Widget) -> WidgetGroup:
    return WidgetGroup(*widgets, layout="horizontal")


def row(label: str, control: Widget, hint: str = "", unit: str = "") -> WidgetGroup:
    """A labelled control. Labels share one width, so rows line up across groups."""
    caption = Label(value=label)
    caption.native.setFixedWidth(_LABEL_WIDTH)
    caption.native.setWordWrap(True)
    caption.native.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
    control.native.setAccessibleName(label)
    policy = control.native.sizePolicy()
    policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)  # A long name must not widen the dock.
    control.native.setSizePolicy(policy)
    if isinstance(control.native, QComboBox):
        box: Any = control.native
        box.setMaxVisibleItems(24)
        box.installEventFilter(_KeyPasser(box))
    labelled = line(caption, control)
    if unit:
        after = Label(value=unit)
        if len(unit) > _LONG_UNIT:
            after.native.setWordWrap(True)
            after.native.setFixedWidth(_LABEL_WIDTH)
        labelled.append(after)
    labelled.native.layout().setStretch(1, 1)
    labelled.tooltip = control.tooltip = tip(hint)
    return labelled


def heading(text: str) -> Label:
    label = Label(value=text)
    label.native.setStyleSheet("font-weight: bold; padding-top: 4px;")
    return label


def tip(text: str) -> str:
    """Qt wraps a tooltip only if it is rich text."""
    return f"<p>{escape(text)}</p>" if text else ""


class _ScrollArea(QScrollArea):
    def keyPressEvent(self, event: Any) -> None:
        """Leave Page Up, Page Down and the arrows to the viewer."""
        event.ignore()


def scrolling(column: WidgetGroup) -> QScrollArea:
    """napari would take the column out of one of magicgui's own scrollable containers."""
    area = _ScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(column.native)
    return area


class Note(Label):
    """Wrapped text that is never read as markup, and takes no room while it is empty."""

    def __init__(self, text: str = "", *, quiet: bool = False) -> None:
        super().__init__()
        self.native.setTextFormat(Qt.TextFormat.PlainText)
        self.native.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.native.setWordWrap(True)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.native.setSizePolicy(policy)
        if quiet:  # Fading suits either theme, as no fixed grey does.
            fade = QGraphicsOpacityEffect(self.native)
            fade.setOpacity(0.72)
            self.native.setGraphicsEffect(fade)
        self.say(text)

    def say(self, text: str) -> None:
        self.value = text
        set_shown(self, bool(text))


class Legend(Note):
    def __init__(self) -> None:
        super().__init__()
        self.native.setTextFormat(Qt.TextFormat.RichText)

    def list(
        self, names: Mapping[int, str], colours: Mapping[int, str], counts: Mapping[int, int]
    ) -> None:
        """With counts, only the classes that occur are named."""
        entries = (f"{counts[value]:,} {name}" if counts else name for value, name in names.items())
        self.say(
            " &nbsp; ".join(
                f'<span style="color:{colours[value]}">■</span>&nbsp;{text.replace(" ", "&nbsp;")}'
                for value, text in zip(names, entries, strict=True)
                if not counts or counts[value]
            )
        )


def set_shown(widget: Widget, shown: bool) -> None:
    """Showing a widget that has no parent yet would open it as a window."""
    if not shown or widget.native.parent() is not None:
        widget.visible = shown


class Fold(WidgetGroup):
    """A heading that unfolds its widgets."""

    def __init__(self, title: str, *widgets: Widget, unfolded: bool = False) -> None:
        self._heading, self._content, self._title = PushButton(), WidgetGroup(*widgets), title
        self._top = line(self._heading)
        super().__init__(self._top, self._content)
        self._heading.native.setCheckable(True)
        self._heading.native.setStyleSheet(
            "QPushButton { text-align: left; background: transparent; padding: 3px 0; }"
        )
        self._heading.native.setCursor(Qt.CursorShape.PointingHandCursor)
        self._heading.native.toggled.connect(self.unfold)
        self.unfold(unfolded)

    def unfold(self, unfolded: bool = True) -> None:
        self._heading.native.setChecked(unfolded)
        self._content.visible = unfolded
        self.retitle(self._title)

    def put_beside_heading(self, widget: Widget) -> None:
        self._top.append(widget)

    def extend_content(self, widget: Widget) -> None:
        self._content.append(widget)

    def retitle(self, title: str) -> None:
        self._title = title
        self._heading.text = f"{'▾' if self._heading.native.isChecked() else '▸'}  {title}"


class Switch(WidgetGroup):
    """A line of buttons of which one is down."""

    def __init__(self, options: Iterable[str], chosen: Callable[[], object]) -> None:
        self.buttons = {option: PushButton(text=option) for option in options}
        super().__init__(*self.buttons.values(), layout="horizontal")
        self.native.layout().setSpacing(1)
        exclusive = QButtonGroup(self.native)
        for button in self.buttons.values():
            button.native.setCheckable(True)
            exclusive.addButton(button.native)
            button.clicked.connect(lambda: chosen())
        self.choose(next(iter(self.buttons)))

    @property
    def chosen(self) -> str:
        return next(name for name, button in self.buttons.items() if button.native.isChecked())

    def choose(self, option: str) -> None:
        self.buttons[option].native.setChecked(True)


class ChoiceSwitch(Switch):
    """A parameter's few choices, all in sight."""

    changed = Signal(object)

    def __init__(self, choices: Iterable[str], default: str) -> None:
        super().__init__([choice.capitalize() for choice in choices], self._chosen)
        self.choose(default.capitalize())

    @property
    def value(self) -> str:
        return self.chosen.lower()

    @value.setter
    def value(self, choice: str) -> None:
        if choice != self.value:
            self.choose(choice.capitalize())
            self._chosen()

    def _chosen(self) -> None:
        self.changed.emit(self.value)
