"""What the automatic settings chose, as a starting point for tuning."""

from typing import Any

from ..._api.trials import LITERAL
from ..._methods.common import OPTIONS
from ..._methods.table import METHODS
from ..controls.basic import Fold, Note
from ..controls.parameters import title_of
from ..frame.panel import Panel
from ..results.outcome import Outcome
from .method_form import MethodForm
from .preview import LivePreview
from .review import Review

_OF_ONE_PLANE = "Left automatic, these are found anew for each plane."
_THRESHOLD = (
    "This method has no single threshold: that is the smallest excess which it repaired. "
    "Set as one, it often repairs many more pixels, so check the preview and raise it."
)


class ChosenValues(Fold):
    def __init__(
        self, panel: Panel, review: Review, form: MethodForm, preview: LivePreview
    ) -> None:
        self._panel, self._review, self._form, self._preview = panel, review, form, preview
        self.values, self.remark = Note(), Note(quiet=True)
        self.take = panel.action(
            "Tune from these", self._take, "Puts them in the form, with a preview."
        )
        super().__init__("Values chosen", self.values, self.remark, self.take)
        review.changed.connect(self._refresh)
        self.visible = False

    def _outcome(self) -> Outcome | None:
        display = self._review.display
        if display is None or display.preview or display.outcome.result.method not in METHODS:
            return None
        return display.outcome if display.outcome.result.noise or display.outcome.found else None

    def _refresh(self) -> None:
        outcome = self._outcome()
        self.visible = outcome is not None
        if outcome is None:
            return
        method, params = METHODS[outcome.result.method], _params(outcome)
        lines = [f"Method: {method.title}"]
        for parameter in (*method.parameters, *OPTIONS):
            if (value := params.get(parameter.name, parameter.default)) != parameter.default:
                lines.append(f"{title_of(parameter)}: {_text(value)} {parameter.unit}".strip())
        self.values.say("\n".join(lines))
        found = outcome.found
        self.remark.say(_THRESHOLD if "threshold" in found else _OF_ONE_PLANE * bool(found))

    def _take(self) -> None:
        if outcome := self._outcome():
            self._form.set(outcome.result.method, _params(outcome))
            self._preview.value = True  # Fixed values need not give what the automatic ones did.
            self._panel.reveal(self._form)


def _params(outcome: Outcome) -> dict[str, Any]:
    ran = outcome.result.params
    return {name: value for name, value in ran.items() if isinstance(value, LITERAL)} | {
        **outcome.found
    }


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.7g}" if isinstance(value, float) else str(value)
