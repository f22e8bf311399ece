"""Open and save the settings that Denoise, Batch and the command line share."""

from ..._io.settings_file import SavedSettings, load_settings, save_settings
from ..._methods.table import METHODS
from ..controls.basic import WidgetGroup
from ..controls.dialogs import ask_what_to_open, ask_where_to_save
from ..frame.panel import Panel
from ..results.wording import on_screen, short
from .shared_settings import shared_settings

_KIND, _SUFFIX = "Impulse settings", ".json"
_ADVICE = "Batch opens them too, and the command line takes them with --settings."


class SettingsButtons(WidgetGroup):
    def __init__(self, panel: Panel) -> None:
        self._panel, self._shared = panel, shared_settings(panel.viewer)
        self.open = panel.action("Open settings…", self._open)
        hint = "The method and its parameters, as a small text file. A region is not saved."
        self.save = panel.action("Save settings…", self._save, hint)
        super().__init__(self.open, self.save, layout="horizontal")

    def _open(self) -> None:
        if path := ask_what_to_open(self, _KIND, _SUFFIX):
            saved = load_settings(path)
            self._shared.take_opened(saved.method, saved.params)
            caution = on_screen(" ".join(saved.cautions))
            self._panel.status.say(f"Opened {short(path.name)}", str(self._shared), caution=caution)

    def _save(self) -> None:
        settings = self._shared.get()
        # With every default too, which a later version may change.
        saved = SavedSettings.of(settings.method, METHODS[settings.method].check(settings.params))
        if path := ask_where_to_save(self, f"{settings.method}_settings", _KIND, _SUFFIX):
            self._panel.save(path, lambda path: save_settings(path, saved), _ADVICE)
