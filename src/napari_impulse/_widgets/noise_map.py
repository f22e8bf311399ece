"""The Noise map dock: detection alone."""

from typing import Any

from .._core.types import Progress
from .controls.basic import Legend, Note, row
from .controls.pickers import ImagePicker, LayerPicker
from .frame.panel import Panel
from .inputs.settings import Settings
from .layers.display import facts_of
from .layers.making import add, discard, map_layer
from .layers.reading import read_map, read_source
from .layers.roles import Role, is_map
from .layers.view import focus
from .results.outcome import Outcome, clean_all
from .results.verdict import VERDICT_COLOURS, VERDICT_NAMES, Verdict
from .sections.method_form import MethodForm
from .sections.review import Review


class NoiseMap(Panel):
    """Show which pixels a method flags, and how that compares with the truth."""

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.image = ImagePicker(self.viewer)
        self.form = MethodForm()
        self.truth = LayerPicker.optional(self.viewer, is_map)
        self.truth.follow(self.image, "true_map")
        self.detect = self.action("Find noisy pixels", self._detect, main=True)
        self.score, self.legend = Note(), Legend()
        self.review = Review(self)
        self.verdict: Any = None
        self.fill(
            row("Image", self.image),
            self.form,
            row(
                "True map",
                self.truth,
                "If known, adds an overlay of hits, misses and false alarms.",
            ),
            self.form.advanced,
            self.detect,
            self.status,
            self.score,
            self.legend,
            self.review,
        )

    def _detect(self) -> None:
        source = read_source(self.image.value)
        settings, box = (
            Settings(self.form.method.name, self.form.params()),
            focus(self.viewer, source),
        )
        truth = None if self.truth.value is None else read_map(self.truth.value, source)

        def work(progress: Progress) -> tuple[Outcome, Verdict | None]:
            outcome = clean_all(source, settings, box, progress)
            return outcome, None if truth is None else Verdict.of(outcome, truth)

        self.run("Detecting…", work, lambda found: self._show(*found))

    def _show(self, outcome: Outcome, verdict: Verdict | None) -> None:
        discard(self.viewer, self.verdict)
        self.review.open(outcome, with_image=False, with_map=verdict is None)
        self.score.say(str(verdict or ""))
        self.legend.list(VERDICT_NAMES if verdict else {}, VERDICT_COLOURS, {})
        if verdict:
            name, facts = f"{outcome.source.name} hits and misses", facts_of(outcome, Role.AID)
            layer = map_layer(
                outcome.source, verdict.overlay, name, facts, VERDICT_NAMES, VERDICT_COLOURS
            )
            self.verdict = add(self.viewer, layer)
