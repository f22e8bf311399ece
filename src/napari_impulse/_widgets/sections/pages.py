"""Turn the pages or scenes of a file."""

from magicgui.widgets import PushButton

from ..._document.document import Scene
from ..._document.summary import doubted_scenes
from ..controls.basic import OwnList, WidgetGroup, line, row, set_shown, tip
from ..controls.pickers import ImagePicker
from ..frame.panel import Panel
from ..layers.display import Display
from ..layers.documents import documents_of
from ..layers.stage import Stage

_MARK = "⚠"


class Pages(WidgetGroup):
    """Hidden unless the image is one of several in its file."""

    def __init__(self, panel: Panel, image: ImagePicker) -> None:
        self._panel, self._image, self._documents = panel, image, documents_of(panel.viewer)
        self.list = OwnList()
        self.list.native.setStyleSheet("QComboBox { combobox-popup: 0; }")  # So that it scrolls.
        self.previous, self.next = PushButton(text="◂"), PushButton(text="▸")
        self.next_doubted = PushButton(text=_MARK, tooltip=tip("The next one with a caution"))
        self.previous.tooltip, self.next.tooltip = "Previous (Page Up)", "Next (Page Down)"
        self._row = row("Page", self.list)
        buttons = line(self.previous, self.next, self.next_doubted)
        buttons.native.layout().setSpacing(1)
        self._row.append(buttons)
        super().__init__(self._row)
        for button in buttons:
            button.native.setFixedWidth(26)
        self.previous.clicked.connect(lambda: self.step(-1))
        self.next.clicked.connect(lambda: self.step(1))
        self.next_doubted.clicked.connect(self._to_next_doubted)
        self.list.native.activated.connect(self._turn_to)
        image.changed.connect(self.refresh)
        panel.listen(self._documents.changed, self.refresh)
        panel.bind_key("PageUp", lambda: self.step(-1))
        panel.bind_key("PageDown", lambda: self.step(1))

    def step(self, direction: int) -> None:
        if stage := self._stage():
            self._turn_to(stage.document.scenes.index(stage.scene) + direction)

    def refresh(self) -> None:
        stage = self._stage()
        set_shown(self, stage is not None)
        if stage is None:
            return
        scenes, doubted = stage.document.scenes, set(_doubted(stage))
        at = scenes.index(stage.scene)
        names = [f"{_MARK} {scene.name}" if scene in doubted else scene.name for scene in scenes]
        self.list.list(names, at)
        self._row[0].value = f"{at + 1:,} of {len(scenes):,}"
        self.previous.enabled, self.next.enabled = at > 0, at < len(scenes) - 1
        self.next_doubted.visible = bool(doubted)

    def _stage(self) -> Stage[Display] | None:
        found = self._documents.find(self._image.value)
        return found[0] if found and len(found[0].document.scenes) > 1 else None

    def _turn_to(self, number: int) -> None:
        if (stage := self._stage()) and 0 <= number < len(stage.document.scenes):
            with self._panel.reporting():
                stage.turn_to(stage.document.scenes[number])

    def _to_next_doubted(self) -> None:
        if stage := self._stage():
            scenes = stage.document.scenes
            numbers, at = [*map(scenes.index, _doubted(stage))], scenes.index(stage.scene)
            self._turn_to(next((number for number in numbers if number > at), min(numbers)))


def _doubted(stage: Stage[Display]) -> list[Scene]:
    return doubted_scenes(stage.document, stage.front.version.cleanings) if stage.front else []
