"""The Compare methods dock."""

from typing import Any

from magicgui.widgets import CheckBox

from .._api.held_out import HELD_OUT_SEED
from .._api.results import history_of
from .._api.trials import describe_params
from .._core.errors import ImpulseError
from .._core.types import Array
from .._core.wording import counted
from .._document.boxes import cut
from .._document.cleaner import Cleaned, Task, run_of
from .._document.document import Channel
from .._document.run import Run
from .._document.settings import CleaningSettings
from .controls.basic import Note, WidgetGroup, line, row, set_shown, tip
from .controls.pickers import ImagePicker, LayerPicker
from .controls.table import ResultTable
from .frame.drawer import Drawer
from .frame.panel import Panel
from .layers.display import Display
from .layers.gallery import Gallery
from .layers.reading import likely_noise, read_map, read_matching, read_source
from .layers.roles import is_map
from .layers.stage import Stage
from .results.comparison import Comparison, compare_on, differences
from .results.wording import on_screen, short
from .sections.exports import Exportable, Exports
from .sections.method_ticks import MethodTicks
from .sections.review import Review
from .sections.scope import ScopeSwitch

_HELD_OUT = (
    "spoils a few clean pixels on purpose, and ranks the methods by how well they repair those. "
    "It does not count harm done to other clean pixels."
)


class Compare(Panel):
    """Run several methods on one image, and show their results side by side."""

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.image = ImagePicker(self.viewer)
        self.reference = LayerPicker.optional(self.viewer)
        self.truth = LayerPicker.optional(self.viewer, is_map)
        self._truth_row = row("True map", self.truth, "If known, adds misses and false alarms.")
        self.hold_out = CheckBox(text="Rank by repairing held-out clean pixels")
        self.hold_out.tooltip = tip(f"This {_HELD_OUT}")
        self.methods, self.scope = MethodTicks(self), ScopeSwitch(self.viewer, self.image)
        self.compare = self.action("Compare", self._compare, main=True)
        self.gallery: Gallery | None = None
        self.results, self.review = self._result_controls(), Review(self)
        self.fill(
            row("Image", self.image),
            row("Reference", self.reference, "The clean image, if there is one."),
            self._truth_row,
            self.hold_out,
            self.methods,
            self.scope,
            self.compare,
            self.status,
            self.results,
            self.review,
        )
        self.results.visible = False
        self.reference.follow(self.image, "reference")
        self.truth.follow(self.image, "true_map")
        self.image.changed.connect(self._inputs_changed)
        self.reference.changed.connect(self._inputs_changed)
        self.closing.connect(self._close_gallery)
        self.layers_removed.connect(self._discard_if_removed)
        self.listen(self.viewer.layers.events.inserted, self._layer_added)
        self._inputs_changed()

    def _result_controls(self) -> WidgetGroup:
        self.table, self.exports, self.hint = ResultTable(), Exports(self), Note(quiet=True)
        self.difference = CheckBox(text="Difference")
        self.difference.tooltip = tip("Show what each method removed: input minus result.")
        self.changes = CheckBox(text="Changed pixels")
        self.side_by_side = self.action("Side by side", lambda: self._pick(None))
        self.keep = self.action("Keep this one", self._keep, "Keep its layers, remove the others.")
        self.discard = self.action(
            "Discard", self._discard, "Remove the layers of this comparison."
        )
        self.table.picked.connect(self._arrange)
        self.difference.changed.connect(self._arrange)
        self.changes.changed.connect(self._arrange)
        self.drawer = Drawer(self, self.table)
        return WidgetGroup(
            self.hint,
            line(self.difference, self.changes),
            line(self.side_by_side, self.keep, self.discard),
            self.exports,
        )

    def _inputs_changed(self) -> None:
        known = self.reference.value is not None
        set_shown(self._truth_row, known)
        set_shown(self.hold_out, not known)
        self.scope.refresh()
        self.methods.suggest(likely_noise(self.image.value))

    def _compare(self) -> None:
        whole, entries = read_source(self.image.value), self.methods.entries()
        box, reference = self.scope.box(whole), self.reference.value
        source, compared = whole.part(box), self.review.documents.open(whole.layer)
        facts = {"image": whole.name, "part": source.subscript or "all"}
        known: dict[str, Any] = {"hold_out": reference is None and self.hold_out.value}
        if known["hold_out"]:
            facts["seed of the held-out pixels"] = str(HELD_OUT_SEED)
        if whole.layer.metadata.get("method") == "add_noise":
            facts["noise added, with its seed as rng"] = describe_params(
                whole.layer.metadata["params"]
            )
        if reference is whole.layer:
            raise ImpulseError("The reference must be the clean image, not the noisy one.")
        if reference is not None:
            facts["reference"] = reference.name
            known["reference"] = cut(read_matching(reference, whole), box)
            if self.truth.value is not None:
                known["true_map"] = cut(read_map(self.truth.value, whole), box)
        self.run(
            "Comparing…",
            lambda progress: compare_on(source, entries, progress, **known),
            lambda comparison: self._show(comparison, facts, compared),
        )

    def _show(
        self,
        comparison: Comparison,
        facts: dict[str, str],
        compared: tuple[Stage[Display], Channel],
    ) -> None:
        self._compared = compared
        self._close_gallery()
        self.review.leave()
        self.gallery = Gallery(self.viewer, comparison)
        rows = [trial.row for trial in comparison.trials]
        name = comparison.source.name
        self.exports.findings = Exportable(name, rows, trials=comparison.trials, facts=facts)
        self.methods.unfold(False)
        self.results.visible = True
        self.table.list(rows)
        self.drawer.open()
        if ranking := next((c for c in ("held_out_rank", "psnr") if c in self.table.columns), None):
            self.table.sort_by(ranking)
        self._arrange()

    def _pick(self, number: int | None) -> None:
        self.table.pick(number)
        self._arrange()

    def _arrange(self) -> None:
        if (gallery := self.gallery) is None:
            return
        if self.difference.value and not gallery.differences:
            if not self.locked:
                self.run(
                    "Subtracting…",
                    lambda progress: differences(gallery.comparison, progress),
                    lambda found: self._add_differences(gallery, *found),
                )
            return
        comparison, row_number = gallery.comparison, self.table.current
        picked = row_number if row_number in comparison.results else None
        gallery.show(picked, difference=self.difference.value, changes=self.changes.value)
        self.changes.enabled = picked is not None
        self.hint.say("Click a row to see that result alone." if picked is None else "")
        if not self.locked:
            self._announce(comparison, row_number)

    def _announce(self, comparison: Comparison, number: int | None) -> None:
        if number in comparison.results:
            caution = on_screen(" ".join(comparison.cautions[number]))
            self.status.say(on_screen(comparison.results[number].summary), caution=caution)
        elif number is not None:
            self.status.say(comparison.trials[number].error, failed=True)
        else:
            columns, count = self.table.columns, len(comparison.results)
            unsuited = [trial.label for trial in comparison.trials if trial.error]
            notes = [f"Not suited to this image: {', '.join(unsuited)}."] * bool(unsuited)
            if "held_out_rank" in columns:
                notes.append(f"The held-out test {_HELD_OUT}")
            elif "psnr" not in columns:
                notes.append("Without a reference, the figures say what changed, not what is best.")
            if before := comparison.trials[0].baseline:
                notes.append(f"The input has a PSNR of {before['psnr']:.2f} dB.")
            where = "the plane in view" if comparison.source.box else short(comparison.source.name)
            self.status.say(f"Compared {counted(count, 'method')} on {where}", " ".join(notes))

    def _add_differences(self, gallery: Gallery, arrays: dict[int, Array], limit: float) -> None:
        gallery.add_differences(arrays, limit)
        self._arrange()

    def _keep(self) -> None:
        assert self.gallery is not None
        comparison, number = self.gallery.comparison, self.table.current
        if number not in comparison.results:
            raise ImpulseError("Click the row of the result to keep first.")
        source, result = comparison.source, comparison.results[number]
        if self.review.documents.find(source.layer) != self._compared:
            raise ImpulseError(f"{source.name} is no longer on show: compare again.")
        self._close_gallery()
        documents = self.review.documents
        stage, channel = self._compared
        settings = CleaningSettings(result.method, result.params)
        earlier = documents.display_of(source.layer)
        under = earlier.version.of(channel) if earlier else None
        task = Task(channel, source.box or channel.everything, settings, on_top_of=under)

        def keep(run: Run) -> None:
            run.in_context = False
            self.review.open(stage, Cleaned([(task, run)]), apart=True)

        remarks = history_of(result).remarks
        self.run("Keeping…", lambda step: run_of(task, source.data, result, remarks, step), keep)

    def _discard(self) -> None:
        self._close_gallery()
        self.methods.unfold()
        self.status.say("")

    def _discard_if_removed(self) -> None:
        if self.gallery and self.gallery.removed and not self.locked:
            self._discard()

    def _layer_added(self, event: Any) -> None:
        self.later(self._make_way)

    def _make_way(self) -> None:
        """A new image or result would else be one more small cell, and its map another."""
        if self.gallery and self.gallery.crowded:
            self.gallery.step_aside()
            self.hint.say("Press Side by side, or click a row, to see the comparison again.")

    def _close_gallery(self) -> None:
        gallery, self.gallery = self.gallery, None
        self.drawer.shut()
        if gallery:
            gallery.close()
        self.results.visible = False
