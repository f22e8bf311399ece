"""The Denoise dock, and the same dock fixed on each paper's filter."""

from functools import partial
from typing import Any

from magicgui.widgets import Label

from .._api.neutrosophic import neutrosophic_sets
from .._core.arrays import is_lazy
from .._core.types import Array, Progress
from .._document.settings import CleaningSettings
from .controls.basic import line, row, set_shown
from .controls.pickers import ImagePicker
from .frame.panel import MAIN_STYLE, Panel
from .layers.making import COVERING, add, image_layer
from .layers.reading import full_resolution, read_source
from .layers.roles import Role, input_behind, is_stack, metadata
from .layers.scopes import Scope, tasks_again, tasks_for
from .layers.selection import chosen_by_user
from .layers.view import focus, is_large
from .sections.chosen_values import ChosenValues
from .sections.method_form import MethodForm
from .sections.pages import Pages
from .sections.preview import LivePreview
from .sections.region_form import RegionForm
from .sections.review import Review
from .sections.settings_buttons import SettingsButtons
from .sections.shared_settings import shared_settings


class Denoise(Panel):
    """Clean a file, check what changed, and save it."""

    only_method: str | None = None

    def __init__(self, napari_viewer: Any) -> None:
        super().__init__(napari_viewer)
        self.image = ImagePicker(self.viewer)
        self.pages = Pages(self, self.image)
        self.form = MethodForm(self.only_method or "auto", fixed=bool(self.only_method))
        self.region = RegionForm(self.viewer, self.image)
        self.review = Review(self, self.only_method or "")
        self.preview = LivePreview(self, self.review, lambda: self.image.value, self.settings)
        self.chosen = ChosenValues(self, self.review, self.form, self.preview)
        self.review.more.extend_content(self.chosen)
        self.clean = self.action("Clean", partial(self._clean, Scope.FILE), main=True)
        self.clean_scene = self.action("", partial(self._clean, Scope.SCENE))
        self.clean_channel = self.action(
            "this channel", partial(self._clean, Scope.CHANNEL), "The one chosen under Image."
        )
        self.clean_plane = self.action(
            "", partial(self._clean, Scope.PLANE), "In the channels that are shown."
        )
        self._only = line(
            Label(value="Only"), self.clean_scene, self.clean_channel, self.clean_plane
        )
        self.clean_several = self.action("", self._clean_several)
        self.add_sets = self.action(
            "Add T, I and F as layers",
            self._add_sets,
            "The truth, indeterminacy and falsity of each pixel of the plane on display.",
        )
        for at in range(1, len(self._only)):
            self._only.native.layout().setStretch(at, 1)
        self.form.advanced.extend_content(self.region)
        self.form.advanced.put_beside_heading(self.preview)
        self.fill(
            row("Image", self.image),
            self.pages,
            self.form,
            self.add_sets,
            self.form.advanced,
            self.clean,
            self._only,
            self.clean_several,
            self.status,
            self.review,
        )
        self._level_pause = self.pause_timer(self._clean_again)
        self._shared = shared_settings(self.viewer)
        if not self.only_method:
            self.files = SettingsButtons(self)
            self.form.advanced.extend_content(self.files)
            self._take_shared()
            self.listen(self._shared.opened, self._take_shared)
        layers = self.viewer.layers
        self.listen(layers.selection.events.active, self._selected)
        for event in (layers.selection.events.changed, layers.events.inserted):
            self.listen(event, self._offer_scopes)
        self.listen(self.review.documents.changed, self._offer_scopes)
        self.listen(self.review.documents.turned, self._image_changed)
        self.image.changed.connect(self._image_changed)
        self.on_show_changed.connect(self._review_chosen)
        self.form.edited.connect(self._form_edited)
        self.form.level_chosen.connect(self._clean_again)
        self.region.edited.connect(self._region_edited)
        self.review.changed.connect(self._review_changed)
        self._image_changed()
        self._form_edited()

    def settings(self, layer: Any = None) -> CleaningSettings:
        region = self.region.region(self.image.value if layer is None else layer)
        return CleaningSettings(self.form.method.name, self.form.params(), region)

    def _take_shared(self) -> None:
        self._shared.give_to(self.form)

    def _selected(self, event: Any) -> None:
        if chosen_by_user(self.viewer) is not None:
            self.later(self._review_chosen)

    def _review_chosen(self) -> None:
        """Review the selected result, or else the result that is shown of the chosen image."""
        documents, review = self.review.documents, self.review
        if not self.on_show or self.preview.value:
            return
        found = documents.find(self.image.value)
        selected = documents.display_of(self.viewer.layers.selection.active)
        display = found[0].front if found else None
        if selected and (not found or selected.stage is found[0]):
            display = selected
        if display and display.with_image and not display.preview:
            if display is not review.display:
                review.attach(display)
        elif not found or (review.display and review.display.stage is not found[0]):
            review.hand_over()

    def _review_changed(self) -> None:
        """With a result, Save is the main button."""
        reviewing = self.review.display is not None and not self.review.display.preview
        self.clean.native.setStyleSheet("" if reviewing else MAIN_STYLE)
        self.form.describe(self.review.display is None)
        self.pages.refresh()

    def _selected_images(self) -> list[Any]:
        """Return a layer of each document that is selected."""
        layers, documents = self.viewer.layers, self.review.documents
        wanted, found = [input_behind(layer, layers) for layer in layers.selection], {}
        for layer in filter(wanted.__contains__, layers):
            known = documents.find(layer)
            found[known[0] if known else documents.composite(layer)[0]] = layer
        return [*found.values()]

    def _offer_scopes(self, *_: object) -> None:
        layer, documents = self.image.value, self.review.documents
        found, stack = documents.find(layer), is_stack(layer)
        scenes, word = (
            (len(found[0].document.scenes), found[0].document.scene_word) if found else (1, "")
        )
        channels = 1 if layer is None else documents.channel_count(layer)
        if scenes > 1 or channels > 1:
            count, what = (scenes, word) if scenes > 1 else (channels, "channel")
            self.clean.text = f"Clean {'both' if count == 2 else f'all {count:,}'} {what}s"
        else:
            self.clean.text = "Clean all planes" if stack else "Clean"
        on_demand = layer is not None and (layer.multiscale or is_lazy(full_resolution(layer)))
        in_parts = stack or (scenes == 1 and (on_demand or is_large(layer)))
        self.clean_scene.text = f"this {word}"
        self.clean_plane.text = "this plane" if stack else "this view"
        offered = (scenes > 1, channels > 1, in_parts)
        for button, shown in zip(self._only[1:], offered, strict=True):
            set_shown(button, shown)
        set_shown(self._only, any(offered))
        count = len(self._selected_images())
        self.clean_several.text = f"Clean the {count} selected images"
        set_shown(self.clean_several, count > 1)

    def _image_changed(self, *_: object) -> None:
        self._offer_scopes()
        self.pages.refresh()
        self.preview.settings_changed()
        self.later(self.preview.restart)  # napari may be in the middle of removing layers.
        self.later(self._review_chosen)

    def _form_edited(self) -> None:
        set_shown(self.add_sets, self.form.method.name == "neutrosophic")
        if not self.only_method:
            self._shared.take_from(self.form)
        self.preview.settings_changed()

    def _region_edited(self) -> None:
        """A folded region must not act unseen."""
        drawn = self.region.picker.value is not None
        self.form.advanced.retitle("Advanced: region set" if drawn else "Advanced")
        self.preview.settings_changed()

    def _clean(self, scope: Scope, layers: list[Any] | None = None) -> None:
        tasks = tasks_for(self.review.documents, layers or [self.image.value], scope, self.settings)
        self.preview.stop()
        self.review.run(tasks)

    def _clean_several(self) -> None:
        self._clean(Scope.FILE, self._selected_images())

    def _clean_again(self) -> None:
        """Redo the cleaning that is on display, at the level just chosen."""
        display = self.review.display
        if self.locked:  # A cleaning under way has the old level, and a save must not be stopped.
            self._level_pause.start()
        elif display and not display.preview:
            with self.reporting():
                tasks, click = tasks_again(display, self.settings())
                if tasks:
                    self.review.run({display.stage: tasks}, click)

    def _add_sets(self) -> None:
        whole = read_source(self.image.value)
        source = whole.part(focus(self.viewer, whole))
        self.preview.stop()

        def work(progress: Progress) -> dict[str, Array]:
            return neutrosophic_sets(
                source.data, channel_axis=source.channel_axis, progress=progress
            )

        def show(sets: dict[str, Array]) -> None:
            for letter, data in reversed(sets.items()):
                facts = metadata(Role.AID, method="neutrosophic", params={}, source=source.name)
                name = f"{source.name} {letter}"
                add(self.viewer, image_layer(source, data, name, facts, (0, 1), **COVERING))
            self.status.say("Added T (truth), I (indeterminacy) and F (falsity).")

        self.run("Computing T, I and F…", work, show)


class Fusion(Denoise):
    only_method = "fusion"


class PeakValley(Denoise):
    only_method = "peak_valley"


class LocalGlobal(Denoise):
    only_method = "local_global"


class Neutrosophic(Denoise):
    only_method = "neutrosophic"


class BlockPrior(Denoise):
    only_method = "block_prior"
