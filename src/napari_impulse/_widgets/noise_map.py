"""The Noise map dock: detection alone."""

from typing import Any

from .._core.types import Progress
from .._document.cleaner import Cleaned, Cleaner
from .._document.cleaning import Cleaning
from .._document.settings import CleaningSettings
from .controls.basic import Legend, Note, row
from .controls.pickers import ImagePicker, LayerPicker
from .frame.panel import Panel
from .layers.display import Display
from .layers.making import add, discard, map_layer
from .layers.reading import read_map, read_source
from .layers.roles import Role, is_map, result_facts
from .layers.scopes import Scope, tasks_for
from .layers.stage import Stage, ViewMode
from .results.source import Source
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
        layer = self.image.value
        settings = CleaningSettings(self.form.method.name, self.form.params())
        documents = self.review.documents
        ((stage, tasks),) = tasks_for(documents, [layer], Scope.CHANNEL, lambda _: settings).items()
        source = read_source(layer)
        truth = None if self.truth.value is None else read_map(self.truth.value, source)

        def work(progress: Progress) -> tuple[Cleaned, Verdict | None]:
            cleaned = Cleaner().clean_all(tasks, progress)
            cleaning = Cleaning(tasks[0].channel, tuple(run for _, run in cleaned.runs))
            return cleaned, None if truth is None else Verdict.of(cleaning, truth)

        self.run("Detecting…", work, lambda found: self._show(stage, source, *found))

    def _show(
        self, stage: Stage[Display], source: Source, cleaned: Cleaned, verdict: Verdict | None
    ) -> None:
        discard(self.viewer, self.verdict)
        self.review.open(stage, cleaned, with_image=False)
        self.score.say(str(verdict or ""))
        self.legend.list(VERDICT_NAMES if verdict else {}, VERDICT_COLOURS, {})
        if verdict:
            self.review.look_at(ViewMode.AFTER)  # The verdict takes the place of the map.
            run, name = cleaned.runs[-1][1], f"{source.name} hits and misses"
            facts = result_facts(Role.AID, source, method=run.method, params=run.params)
            layer = map_layer(source, verdict.overlay, name, facts, VERDICT_NAMES, VERDICT_COLOURS)
            self.verdict = add(self.viewer, layer)
